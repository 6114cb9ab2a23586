package store

import (
	"cmp"
	"fmt"
	"slices"
	"time"

	"github.com/otelcolgenai/otelcol-genai/internal/pricing"
	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

// Source is what the rows of a query are.
type Source string

// The sources.
const (
	SourceTurns          Source = "turns"
	SourceConversations  Source = "conversations" // turns without a conversation id are left out
	SourceCalls          Source = "calls"
	SourceTools          Source = "tools"
	SourceRetrievals     Source = "retrievals"
	SourceMCP            Source = "mcp" // protocol operations other than tool calls
	SourceGuardrails     Source = "guardrails"
	SourceRequestedTools Source = "requested_tools" // those that only the messages show, which have no duration
	// SourceContext is the parts of the calls' input. A group counts each call that has any of its tokens, and no durations.
	SourceContext   Source = "context"
	SourceAgentRuns Source = "agent_runs"
)

// RowSources are the sources whose rows lie within a turn.
var RowSources = []Source{SourceCalls, SourceTools, SourceMCP, SourceRetrievals, SourceGuardrails, SourceRequestedTools, SourceAgentRuns}

// TestedAs returns the source whose terms a row must pass. A term about tools holds for a requested one too.
func (s Source) TestedAs() Source {
	switch s {
	case SourceRequestedTools:
		return SourceTools
	case SourceContext:
		return SourceCalls
	}
	return s
}

// Bounds of a query.
const (
	MaxGroupBy = 3
	MaxGroups  = 10_000
)

// Order is the measure by which groups are ranked, highest first; ties are in order of their keys.
type Order string

// The orders of groups.
const (
	OrderCount    Order = "count"
	OrderCost     Order = "cost"
	OrderTokens   Order = "tokens"
	OrderErrors   Order = "errors"
	OrderDuration Order = "duration"
	OrderLast     Order = "last"
)

// Query asks for measures of the rows of one source. A call, tool call or step is in the group of its own owner
// and time. A turn is in the group of each of its owners and values, at the time when that owner's part starts,
// or else the window does. A conversation is made of parts, and is at its start with all that is in it.
type Query struct {
	Source  Source
	Filter  Filter
	GroupBy []Dimension
	// Bucket, when set, also groups by time, in steps counted from the Unix epoch.
	Bucket time.Duration
	// Days, when set instead of Bucket, groups by calendar day in this zone.
	Days *time.Location
	// Order ranks the groups; the default is OrderCount. Groups with a time come in order of time first.
	Order Order
	// Limit keeps the highest groups; the default and maximum is MaxGroups.
	Limit int
	// Percentiles and Conversations ask for the measures that cost extra.
	Percentiles   bool
	Conversations bool
	// WithoutCalls lets the store leave a turn's model calls out of the measures, which saves most of the work.
	WithoutCalls bool
	// Score, when set, is the name of a score to measure. The source must be turns.
	Score string
	// Prices prices the calls; without it no cost is measured.
	Prices *pricing.Table
}

// Result holds the measures of all selected rows, and of each group of them.
type Result struct {
	Total  Totals
	Groups []Group
	// GroupCount is the number of groups before Limit.
	GroupCount int
}

// Group is the rows that share a value of each dimension and, if asked, a time bucket.
type Group struct {
	Keys []string
	Time time.Time
	Totals
}

// Totals holds the measures of some rows.
type Totals struct {
	// Count and Errors count rows of the source.
	Count, Errors int64
	// Turns and Conversations count the distinct ones that the rows belong to. Where conversations are the source,
	// a turn counts once for each that it is in.
	Turns, Conversations int64
	// Doubts counts those of the turns that have each doubt.
	Doubts DoubtCounts
	// First and Last are the earliest and latest start of a row; for conversations, of a turn's part in them.
	First, Last time.Time
	// Durations are those of the source's rows. Percentiles are within 1%.
	DurationSumMs, DurationMaxMs float64
	P50Ms, P95Ms, P99Ms          float64

	// Model calls are measured for turns, conversations and calls; tool calls for turns, conversations and tools.
	ModelCalls, ToolCalls int64
	// MaxToolCalls is the most fitting tool calls in one turn, whoever's they are, for turns and conversations.
	MaxToolCalls int64
	Usage        turn.Usage
	Spend
	EstimatedCalls int64
	// FirstTokens counts the calls that reported a time to first token.
	FirstTokens                      int64
	FirstTokenSumMs, FirstTokenMaxMs float64

	// Scored counts the turns that have a value of the query's score, and ScoreSum adds up each one's mean.
	Scored   int64
	ScoreSum float64

	// TopKs and DocumentCounts count the retrievals that reported each.
	TopKs, TopKSum               int64
	DocumentCounts, DocumentsSum int64
}

// Validate returns an ErrBadQuery that names what is wrong, or nil.
func (q Query) Validate() error {
	switch {
	case q.Source != SourceTurns && q.Source != SourceConversations && q.Source != SourceContext && !slices.Contains(RowSources, q.Source):
		return fmt.Errorf("%w: unknown source %q", ErrBadQuery, q.Source)
	case q.Score != "" && q.Source != SourceTurns:
		return fmt.Errorf("%w: a score is a measure of turns, not of %s", ErrBadQuery, q.Source)
	case len(q.GroupBy) > MaxGroupBy:
		return fmt.Errorf("%w: group by at most %d dimensions", ErrBadQuery, MaxGroupBy)
	case q.Bucket < 0 || q.Bucket > 0 && q.Days != nil:
		return fmt.Errorf("%w: give a positive bucket or a time zone for days, not both", ErrBadQuery)
	case !slices.Contains([]Order{"", OrderCount, OrderCost, OrderTokens, OrderErrors, OrderDuration, OrderLast}, q.Order):
		return fmt.Errorf("%w: unknown order %q", ErrBadQuery, q.Order)
	}
	for _, name := range q.GroupBy {
		if field := FieldNamed(name); field == nil || !field.Groups(q.Source) {
			return fmt.Errorf("%w: %s %w by %q", ErrBadQuery, q.Source, ErrBadGrouping, name)
		}
	}
	return q.Filter.Validate()
}

// GroupFields returns the fields of a valid query's GroupBy.
func (q Query) GroupFields() []*Field {
	fields := make([]*Field, len(q.GroupBy))
	for i, name := range q.GroupBy {
		field := FieldNamed(name)
		fields[i] = cmp.Or(field.groupedBy, field)
	}
	return fields
}

// Timed reports whether the query groups by time.
func (q Query) Timed() bool { return q.Bucket > 0 || q.Days != nil }

// StatusesByGravity orders statuses so that a conversation's is the last that any of its turns has.
var StatusesByGravity = []turn.Status{turn.StatusOK, turn.StatusRunning, turn.StatusCancelled, turn.StatusIncomplete, turn.StatusError}
