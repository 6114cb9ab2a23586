// Package store defines how readers see stored turns, whichever engine keeps them.
package store

import (
	"context"
	"errors"
	"fmt"
	"time"

	"go.opentelemetry.io/collector/pdata/plog"
	"go.opentelemetry.io/collector/pdata/pmetric"
	"go.opentelemetry.io/collector/pdata/ptrace"

	"github.com/otelcolgenai/otelcol-genai/internal/audit"
	"github.com/otelcolgenai/otelcol-genai/internal/docstore"
	"github.com/otelcolgenai/otelcol-genai/internal/pricing"
	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

var (
	// ErrNotFound means that no turn has the trace id.
	ErrNotFound = errors.New("no such turn")
	// ErrBadQuery is wrapped by every error that the caller can mend by asking differently.
	ErrBadQuery = errors.New("bad query")
	// ErrBadCursor and ErrBadGrouping tell apart the bad queries that only a store can see.
	ErrBadCursor   = fmt.Errorf("%w: the cursor is not one that a page gave", ErrBadQuery)
	ErrBadGrouping = errors.New("cannot be grouped")
)

// Reader is all that the dashboard, metrics and findings need of a store. Its methods may be called
// concurrently, and no lock is held while a yield function runs. A yield function returns false to stop.
// Records are shared and must not be changed.
type Reader interface {
	// Turns returns one page of turns, highest first.
	Turns(ctx context.Context, query TurnQuery) (TurnPage, error)
	// Turn returns a turn with its spans, or ErrNotFound.
	Turn(ctx context.Context, id turn.TraceID) (*Detail, error)
	// Aggregate filters, groups and measures.
	Aggregate(ctx context.Context, query Query) (Result, error)
	// Logs yields log records, newest first. Each plog.Logs holds one record.
	Logs(ctx context.Context, filter LogFilter, yield func(plog.Logs) bool) error
	// Metrics yields the metrics received in [from, to), oldest first. A zero time is no bound.
	Metrics(ctx context.Context, from, to time.Time, yield func(pmetric.Metrics) bool) error
	// Watch calls the watcher until the returned function is called.
	Watch(watcher Watcher) (stop func())
	// Status describes the store and its health.
	Status(ctx context.Context) (Status, error)
}

// Writer takes telemetry in. Each method returns once the data would outlast the process.
type Writer interface {
	WriteTraces(ctx context.Context, traces ptrace.Traces) error
	WriteLogs(ctx context.Context, logs plog.Logs) error
	WriteMetrics(ctx context.Context, metrics pmetric.Metrics) error
}

// Documents keeps the small texts that live beside the turns.
type Documents interface {
	Document(name docstore.Name) docstore.Document
}

// Backend is a store as a dashboard uses it.
type Backend interface {
	Reader
	Eraser
	Documents
	Audit() audit.Trail
	// ReadOnly reports that another process owns the turns, so that none settles or can be erased here.
	ReadOnly() bool
}

// Watcher hears of turns. Its functions run on the store's own goroutine and must not block; either may be nil.
type Watcher struct {
	// Changed is called when a turn has a new record, running turns included.
	Changed func(*turn.Record)
	// Settled is called once a turn has ended and gone quiet. When spans come later still, it is called
	// again, with the record of the call before as previous.
	Settled func(record, previous *turn.Record)
}

// Sort is the order of a list of turns.
type Sort string

// The orders of a list of turns. Ties are broken by trace id, highest first.
const (
	SortStart    Sort = "start"
	SortCost     Sort = "cost"
	SortDuration Sort = "duration"
	SortTokens   Sort = "tokens"
)

// MaxPageSize bounds TurnQuery.Limit.
const MaxPageSize = 1000

// TurnQuery asks for a page of turns.
type TurnQuery struct {
	Filter Filter
	Sort   Sort
	Limit  int
	// Cursor is the NextCursor of the page before.
	Cursor string
	// Prices is needed for SortCost.
	Prices *pricing.Table
}

// TurnPage is one page of turns. A text search may return a short or empty page with a cursor, so that
// first hits show early: only an empty NextCursor means the end.
type TurnPage struct {
	Turns      []*turn.Record
	NextCursor string
}

// Detail is a turn with its stored spans.
type Detail struct {
	Record *turn.Record
	// Spans holds each span once.
	Spans        ptrace.Traces
	Attributions map[turn.SpanID]turn.Attribution
	// Scores are those of the turn and of its conversation, with their targets and comments.
	Scores []turn.Score
}

// LogFilter selects log records by their own time, or the observed time where they have none.
type LogFilter struct {
	From, To time.Time
	// Contains, when set, lets the store skip records whose values lack this ASCII text in any case, such as
	// a trace id. The store may still yield records without it.
	Contains string
	// Texts are what a user searches for, in any script and case. The store may skip records that lack one of them.
	Texts []string
}

// Status describes a store.
type Status struct {
	// Mode is "files", "read-only", "memory" or the name of an engine.
	Mode       string    `json:"mode"`
	Turns      int64     `json:"turns"`
	OpenTurns  int64     `json:"open_turns"`
	Days       int       `json:"days"`
	SealedDays int       `json:"sealed_days"`
	Bytes      int64     `json:"bytes"`
	Oldest     time.Time `json:"oldest,omitzero"`
	// Failure says why writes fail now. It is empty while the store is healthy.
	Failure string `json:"failure,omitempty"`
	// Warnings name what was repaired or could not be read.
	Warnings []string `json:"warnings,omitempty"`
}

// Prober is a store whose Status is too much work to ask for at every probe of its health.
type Prober interface {
	// Probe returns what Status.Failure would.
	Probe(ctx context.Context) (failure string)
}

// FailureOf says why a store fails now, or returns "".
func FailureOf(ctx context.Context, reader Reader) string {
	if prober, ok := reader.(Prober); ok {
		return prober.Probe(ctx)
	}
	status, err := reader.Status(ctx)
	if err != nil {
		return err.Error()
	}
	return status.Failure
}

// EachTurn yields every turn that the filter selects, newest first, holding one page at a time.
func EachTurn(ctx context.Context, reader Reader, filter Filter, yield func(*turn.Record) bool) error {
	query := TurnQuery{Filter: filter, Sort: SortStart, Limit: MaxPageSize}
	for {
		page, err := reader.Turns(ctx, query)
		if err != nil {
			return err
		}
		for _, record := range page.Turns {
			if !yield(record) {
				return nil
			}
		}
		if page.NextCursor == "" {
			return nil
		}
		query.Cursor = page.NextCursor
	}
}
