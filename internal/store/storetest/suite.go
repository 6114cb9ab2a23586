// Package storetest is the conformance suite: what every store must do, whichever engine it has.
package storetest

import (
	"testing"
	"time"

	"github.com/stretchr/testify/require"
	"go.opentelemetry.io/collector/pdata/ptrace"

	"github.com/otelcolgenai/otelcol-genai/internal/store"
)

// Options are what the suite needs to set. The store must keep all days.
type Options struct {
	MaxSpans             int
	IdleTTL, SettleAfter time.Duration
}

// Writer writes to the store under test.
type Writer = store.Writer

// Opener returns an empty store, and closes it with the test.
type Opener func(*testing.T, Options) (store.Backend, Writer)

const (
	patience = 2 * time.Minute
	pause    = 50 * time.Millisecond
)

// subject is the store under test.
type subject struct {
	store.Backend
	Writer
	t *testing.T
}

func (s subject) write(requests ...ptrace.Traces) {
	s.t.Helper()
	for _, request := range requests {
		require.NoError(s.t, s.WriteTraces(s.t.Context(), request))
	}
}

// Run runs the suite.
func Run(t *testing.T, open Opener) {
	run := func(name string, opts Options, test func(*testing.T, subject)) {
		t.Run(name, func(t *testing.T) {
			if opts.IdleTTL == 0 {
				opts.IdleTTL = time.Hour
			}
			opts.SettleAfter = 100 * time.Millisecond
			backend, writer := open(t, opts)
			test(t, subject{backend, writer, t})
		})
	}
	run("Queries", Options{}, testQueries)
	run("Context", Options{}, testContext)
	run("RandomFilters", Options{}, testRandomFilters)
	run("GoldenCases", Options{}, testGoldenCases)
	run("LifeOfATurn", Options{}, testLifeOfATurn)
	run("LongTrace", Options{}, testLongTrace)
	run("WrongClocks", Options{}, testWrongClocks)
	run("Handshake", Options{}, testHandshake)
	run("RootlessTurn", Options{IdleTTL: 300 * time.Millisecond}, testRootlessTurn)
	run("SpanLimit", Options{MaxSpans: 1}, testSpanLimit)
	run("Erasure", Options{}, testErasure)
	run("LargeErasure", Options{}, testLargeErasure)
	run("LifeOfAScore", Options{}, testLifeOfAScore)
	run("ScoreOfARootlessTurn", Options{IdleTTL: 300 * time.Millisecond}, testScoreOfARootlessTurn)
	run("ScoreTargets", Options{}, testScoreTargets)
	run("ScoreQueries", Options{}, testScoreQueries)
	run("ScoresInAnyOrder", Options{}, testScoresInAnyOrder)
	run("Signals", Options{}, testSignals)
}
