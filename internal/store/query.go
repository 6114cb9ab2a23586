package store

import (
	"time"

	"github.com/otelcolgenai/otelcol-genai/internal/pricing"
	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

// Source is what the rows of a query are.
type Source string

// The sources.
const (
	SourceTurns         Source = "turns"
	SourceConversations Source = "conversations" // turns without a conversation id are left out
	SourceCalls         Source = "calls"
	SourceTools         Source = "tools"
	SourceRetrievals    Source = "retrievals"
	SourceMCP           Source = "mcp" // protocol operations other than tool calls
	SourceGuardrails    Source = "guardrails"
)

// Dimension is something to filter or group by. Its values are text; an absent value is "".
type Dimension string

// Dimensions of a turn. They apply to every source; conversations are grouped by their own.
const (
	DimensionService      Dimension = "service"
	DimensionName         Dimension = "name"
	DimensionStatus       Dimension = "status"
	DimensionConversation Dimension = "conversation_id"
	DimensionUser         Dimension = "user_id"
	DimensionTenant       Dimension = "tenant_id"
	DimensionAPIKey       Dimension = "api_key"
	DimensionHasRAG       Dimension = "has_rag"       // "true" or "false"
	DimensionHasTools     Dimension = "has_tools"     // "true" or "false"
	DimensionToolBand     Dimension = "tool_band"     // see ToolBand
	DimensionDurationBand Dimension = "duration_band" // see DurationBand
)

// DimensionMultiTurn ("true" or "false") groups conversations. They can also be grouped by status (the
// worst of their turns), has_rag, has_tools, tool_band (of the turn with most tool calls), duration_band
// (first start to last end) and conversation_id.
const DimensionMultiTurn Dimension = "multi_turn"

// Dimensions of a model call. Turns grouped by provider or model use those of their record.
const (
	DimensionProvider  Dimension = "provider"
	DimensionModel     Dimension = "model"
	DimensionOperation Dimension = "operation"
	DimensionCallError Dimension = "call_error" // the error type, "error" if it has none, "" for a success
)

// Dimensions of a tool call. Server and transport also apply to protocol operations.
const (
	DimensionTool         Dimension = "tool"
	DimensionToolKind     Dimension = "tool_kind" // "in-process" or "mcp"
	DimensionMCPServer    Dimension = "mcp_server"
	DimensionMCPTransport Dimension = "mcp_transport"
)

// Dimensions of steps.
const (
	DimensionMCPMethod       Dimension = "mcp_method"
	DimensionVectorDB        Dimension = "vector_db"
	DimensionVectorOperation Dimension = "vector_operation"
	DimensionTopK            Dimension = "top_k"
	DimensionThresholdBand   Dimension = "threshold_band" // see ThresholdBand
	DimensionGuardrail       Dimension = "guardrail"
	DimensionOutcome         Dimension = "outcome"
)

// Filter selects turns. A turn and all that is in it belong to the time of the turn's start.
type Filter struct {
	// From is inclusive and To exclusive. A zero time is no bound.
	From, To time.Time
	// Text is searched for, ignoring case, in ids, names and the stored content of spans.
	Text string
	// Where holds exact matches. A dimension of calls, tool calls or steps selects the turns that have a
	// matching one, and an aggregate then measures only the matching ones of that sort.
	Where map[Dimension]string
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

// Query asks for measures of the rows of one source.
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
	// Turns and Conversations count the distinct ones that the rows belong to.
	Turns, Conversations int64
	// First and Last are the earliest and latest turn start.
	First, Last time.Time
	// Durations are those of the source's rows. Percentiles are within 1%.
	DurationSumMs, DurationMaxMs float64
	P50Ms, P95Ms, P99Ms          float64

	// Model calls are measured for turns, conversations and calls; tool calls for turns, conversations and tools.
	ModelCalls, ToolCalls int64
	// MaxToolCalls is the most tool calls in one turn, for turns and conversations.
	MaxToolCalls int64
	Usage        turn.Usage
	Spend
	EstimatedCalls int64
	// FirstTokens counts the calls that reported a time to first token.
	FirstTokens                      int64
	FirstTokenSumMs, FirstTokenMaxMs float64

	// TopKs and DocumentCounts count the retrievals that reported each.
	TopKs, TopKSum               int64
	DocumentCounts, DocumentsSum int64
}

// ToolBand names the band of a number of tool calls.
func ToolBand(calls int) string {
	switch {
	case calls == 0:
		return "0"
	case calls <= 2:
		return "1-2"
	case calls <= 5:
		return "3-5"
	case calls <= 10:
		return "6-10"
	}
	return "11+"
}

// DurationBand names the band of a duration.
func DurationBand(ms float64) string {
	switch {
	case ms < 1e3:
		return "<1s"
	case ms < 5e3:
		return "1-5s"
	case ms < 30e3:
		return "5-30s"
	case ms < 120e3:
		return "30s-2m"
	case ms < 600e3:
		return "2-10m"
	}
	return "10m+"
}

// ThresholdBand names the band of a similarity threshold.
func ThresholdBand(threshold float64) string {
	switch {
	case threshold <= 0:
		return "none"
	case threshold < 0.2:
		return "<0.2"
	case threshold < 0.4:
		return "0.2-0.4"
	case threshold < 0.6:
		return "0.4-0.6"
	case threshold < 0.8:
		return "0.6-0.8"
	}
	return "0.8+"
}
