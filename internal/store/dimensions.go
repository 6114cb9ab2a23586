package store

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strconv"

	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

// The dimensions that the rows of each source have of their own, in the order in which the Values
// functions give them. A turn also has a conversation and a user.
var (
	TurnDimensions = []Dimension{
		DimensionService, DimensionName, DimensionStatus, DimensionTenant, DimensionAPIKey, DimensionHasRAG,
		DimensionHasTools, DimensionToolBand, DimensionDurationBand, DimensionProvider, DimensionModel,
	}
	RowDimensions = map[Source][]Dimension{
		SourceCalls:      {DimensionProvider, DimensionModel, DimensionOperation, DimensionCallError},
		SourceTools:      {DimensionTool, DimensionToolKind, DimensionMCPServer, DimensionMCPTransport},
		SourceMCP:        {DimensionMCPMethod, DimensionMCPServer, DimensionMCPTransport},
		SourceRetrievals: {DimensionVectorDB, DimensionVectorOperation, DimensionTopK, DimensionThresholdBand},
		SourceGuardrails: {DimensionGuardrail, DimensionOutcome},
	}
	conversationDimensions = []Dimension{
		DimensionConversation, DimensionStatus, DimensionMultiTurn, DimensionHasRAG, DimensionHasTools, DimensionToolBand, DimensionDurationBand,
	}
)

// TurnValues returns a turn's value of each of TurnDimensions.
func TurnValues(r *turn.Record) [11]string {
	return [...]string{
		r.Service, r.Name, string(r.Status), r.TenantID, r.APIKey, strconv.FormatBool(r.HasRAG),
		strconv.FormatBool(r.ToolCalls > 0), ToolBand(r.ToolCalls), DurationBand(r.DurationMs), r.Provider, r.Model,
	}
}

// CallValues returns a call's value of each of its RowDimensions.
func CallValues(c *turn.Call) [4]string {
	failure := ""
	if c.Status == turn.StatusError {
		failure = cmp.Or(c.ErrorType, string(turn.StatusError))
	}
	return [...]string{c.Provider, c.Model, c.Operation, failure}
}

// ToolValues returns a tool call's value of each of its RowDimensions.
func ToolValues(t *turn.Tool) [4]string {
	kind := "mcp"
	if t.MCPTransport == turn.TransportInProcess && t.MCPServer == "" {
		kind = turn.TransportInProcess
	}
	return [...]string{t.Name, kind, t.MCPServer, t.MCPTransport}
}

// StepValues returns a step's source, and its value of each of that source's RowDimensions.
func StepValues(s *turn.Step) (Source, [4]string) {
	switch s.Kind {
	case turn.KindRetrieval:
		topK := ""
		if s.TopK.Known() {
			topK = strconv.FormatInt(s.TopK.Value(), 10)
		}
		return SourceRetrievals, [...]string{s.Server, s.Operation, topK, ThresholdBand(s.Threshold)}
	case turn.KindMCP:
		return SourceMCP, [4]string{s.Operation, s.Server, s.Transport}
	}
	return SourceGuardrails, [4]string{s.Name, s.Result}
}

// FilterSource returns the source whose rows a filter's dimension is matched against, or "" when there
// is no such dimension. A server or transport is that of a tool call, unless the query is about
// protocol operations.
func FilterSource(d Dimension, filter Filter, queried Source) Source {
	if _, byMethod := filter.Where[DimensionMCPMethod]; (queried == SourceMCP || byMethod) && slices.Contains(RowDimensions[SourceMCP], d) {
		return SourceMCP
	}
	for _, source := range []Source{SourceCalls, SourceTools, SourceMCP, SourceRetrievals, SourceGuardrails} {
		if slices.Contains(RowDimensions[source], d) {
			return source
		}
	}
	if isTurnDimension(d) {
		return SourceTurns
	}
	return ""
}

func isTurnDimension(d Dimension) bool {
	return d == DimensionConversation || d == DimensionUser || slices.Contains(TurnDimensions, d)
}

// Validate returns an ErrBadQuery that names what is wrong, or nil.
func (f Filter) Validate() error {
	for _, d := range slices.Sorted(maps.Keys(f.Where)) {
		if FilterSource(d, f, SourceTurns) == "" {
			return fmt.Errorf("%w: cannot filter by %q", ErrBadQuery, d)
		}
	}
	return nil
}

// Validate returns an ErrBadQuery that names what is wrong, or nil.
func (q Query) Validate() error {
	switch {
	case q.Source != SourceTurns && q.Source != SourceConversations && RowDimensions[q.Source] == nil:
		return fmt.Errorf("%w: unknown source %q", ErrBadQuery, q.Source)
	case len(q.GroupBy) > MaxGroupBy:
		return fmt.Errorf("%w: group by at most %d dimensions", ErrBadQuery, MaxGroupBy)
	case q.Bucket < 0 || q.Bucket > 0 && q.Days != nil:
		return fmt.Errorf("%w: give a positive bucket or a time zone for days, not both", ErrBadQuery)
	case !slices.Contains([]Order{"", OrderCount, OrderCost, OrderTokens, OrderErrors, OrderDuration, OrderLast}, q.Order):
		return fmt.Errorf("%w: unknown order %q", ErrBadQuery, q.Order)
	}
	for _, d := range q.GroupBy {
		groups := isTurnDimension(d) || slices.Contains(RowDimensions[q.Source], d)
		if q.Source == SourceConversations {
			groups = slices.Contains(conversationDimensions, d)
		}
		if !groups {
			return fmt.Errorf("%w: %s %w by %q", ErrBadQuery, q.Source, ErrBadGrouping, d)
		}
	}
	return q.Filter.Validate()
}

// StatusesByGravity orders statuses so that a conversation's is the last that any of its turns has.
var StatusesByGravity = []turn.Status{turn.StatusOK, turn.StatusRunning, turn.StatusCancelled, turn.StatusIncomplete, turn.StatusError}
