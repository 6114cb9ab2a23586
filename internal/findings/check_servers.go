package findings

import (
	"cmp"
	"fmt"
	"slices"
	"time"

	"github.com/otelcolgenai/otelcol-genai/internal/pricing"
	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

const (
	maxServers = 2000
	// windowSlices is how finely a server's window slides.
	windowSlices = 10
)

// serverCheck finds MCP servers that fail, whichever services call them.
type serverCheck struct {
	engine  *Engine
	servers map[string]*serverWindow
}

type serverWindow struct {
	slices [windowSlices]struct {
		number          int64
		calls, failures int
	}
	// unreported holds the last failures that no finding has yet, oldest first.
	unreported []failure
}

type failure struct {
	at time.Time
	id turn.TraceID
}

func eachMCPCall(record *turn.Record, visit func(server string, outcome *turn.Outcome)) {
	for i := range record.Tools {
		if tool := &record.Tools[i]; tool.MCPServer != "" {
			visit(tool.MCPServer, &tool.Outcome)
		}
	}
	for i := range record.Steps {
		if step := &record.Steps[i]; step.Kind == turn.KindMCP && step.Server != "" {
			visit(step.Server, &step.Outcome)
		}
	}
}

func (c *serverCheck) check(record, previous *turn.Record, _ *pricing.Table) {
	var known map[string]int // by server, the failures that the revision before had
	if previous != nil {
		known = map[string]int{}
		eachMCPCall(previous, func(server string, outcome *turn.Outcome) {
			if c.count(server, outcome, -1); outcome.Status == turn.StatusError {
				known[server]++
			}
		})
	}
	// The whole turn is counted first, so that a failure is weighed against the retry that mended it.
	eachMCPCall(record, func(server string, outcome *turn.Outcome) { c.count(server, outcome, 1) })
	eachMCPCall(record, func(server string, outcome *turn.Outcome) {
		if outcome.Status != turn.StatusError {
			return
		}
		if known[server] > 0 {
			known[server]--
		} else {
			c.judge(server, outcome, record.TraceID)
		}
	})
}

func (c *serverCheck) forgetTurns() {
	for _, window := range c.servers {
		window.unreported = nil
	}
}

func (c *serverCheck) sliceOf(at time.Time) int64 {
	return max(0, at.UnixNano()) / int64(c.engine.cfg.MCPFailing.Window/windowSlices)
}

func (c *serverCheck) count(server string, outcome *turn.Outcome, sign int) {
	number := c.sliceOf(outcome.Start)
	slice := &slot(&c.servers, server, maxServers).slices[number%windowSlices]
	if slice.number != number {
		// A straggler must not wipe a newer slice, unless a wrong clock put that one in the future.
		if sign < 0 || number < slice.number && slice.number <= c.sliceOf(c.engine.now()) {
			return
		}
		slice.number, slice.calls, slice.failures = number, 0, 0
	}
	slice.calls = max(0, slice.calls+sign)
	if outcome.Status == turn.StatusError {
		slice.failures = max(0, slice.failures+sign)
	}
}

func (c *serverCheck) judge(server string, outcome *turn.Outcome, id turn.TraceID) {
	e, cfg := c.engine, &c.engine.cfg.MCPFailing
	window, number := slot(&c.servers, server, maxServers), c.sliceOf(outcome.Start)
	at := e.notAfterNow(outcome.Start)
	window.unreported = slices.DeleteFunc(window.unreported, func(f failure) bool { return at.Sub(f.at).Abs() > cfg.Window })
	window.unreported = append(window.unreported[max(0, len(window.unreported)-maxTraceIDs):], failure{at, id})

	calls, failures := 0, 0
	for _, slice := range window.slices {
		if max(slice.number-number, number-slice.number) < windowSlices {
			calls, failures = calls+slice.calls, failures+slice.failures
		}
	}
	if failures < cfg.MinFailures || float64(failures) < cfg.Ratio*float64(calls) {
		return
	}
	s := &sighting{key: keyOf(string(KindMCPFailing), server), Finding: Finding{
		Kind: KindMCPFailing, Title: fmt.Sprintf("The MCP server %s is failing", server),
		Detail: fmt.Sprintf("%d of %d calls failed within %g minutes, the last with %s.",
			failures, calls, cfg.Window.Minutes(), cmp.Or(outcome.ErrorType, "an error of no type")),
		FirstSeen: at, LastSeen: at, Count: int64(len(window.unreported)),
	}}
	for _, f := range window.unreported {
		if s.TraceIDs = append(s.TraceIDs, f.id); f.at.Before(s.FirstSeen) {
			s.FirstSeen = f.at
		}
	}
	window.unreported = nil
	e.board.add(s, e.now())
}
