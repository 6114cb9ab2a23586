package store

import (
	"cmp"
	"iter"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/otelcolgenai/otelcol-genai/internal/dialect"
	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

// The fields that code names. A new field needs no constant.
const (
	DimensionService       Dimension = "service"
	DimensionName          Dimension = "name"
	DimensionStatus        Dimension = "status"
	DimensionSetupOnly     Dimension = "setup_only"
	DimensionShared        Dimension = "shared"
	DimensionAttributesCut Dimension = "attributes_cut"
	DimensionTraceID       Dimension = "trace_id"
	DimensionConversation  Dimension = "conversation_id"
	DimensionUser          Dimension = "user_id"
	DimensionTenant        Dimension = "tenant_id"
	DimensionHasRAG        Dimension = "has_rag"
	DimensionHasTools      Dimension = "has_tools"
	DimensionToolBand      Dimension = "tool_band"
	DimensionDurationBand  Dimension = "duration_band"
	DimensionMultiTurn     Dimension = "multi_turn"
	DimensionProvider      Dimension = "provider"
	DimensionModel         Dimension = "model"
	DimensionOperation     Dimension = "operation"
	DimensionCallError     Dimension = "call_error"
	DimensionTool          Dimension = "tool"
	DimensionMCPServer     Dimension = "mcp_server"
	DimensionResponseID    Dimension = "response_id"
	DimensionJudgeCalls    Dimension = "judge_calls"
	DimensionEvaluator     Dimension = "evaluator"
	DimensionScoreName     Dimension = "score_name"
	DimensionScoreSource   Dimension = "score_source"
	DimensionScores        Dimension = "score."
	DimensionMCPMethod     Dimension = "mcp_method"
	DimensionOutcome       Dimension = "outcome"
	DimensionContextPart   Dimension = "context_part"
	DimensionToolSet       Dimension = "tool_set"
	DimensionAgent         Dimension = "agent"
	DimensionCalledBy      Dimension = "called_by"
	DimensionRunAgent      Dimension = "run_agent"
	DimensionRunStart      Dimension = "run_start"
	DimensionErrorCause    Dimension = "error_cause"
)

// fieldsRevision goes up when a field keeps its name and changes its values.
const fieldsRevision = 1

// Fields is every field, in the order of menus. Both stores, the API, genaictl and rules read this table, and
// `make generate` writes the OpenAPI document, the pages' menus and the docs from it.
var Fields = []*Field{
	{
		Name: DimensionService, Label: "Service", Flag: "service", About: "The service of the root span",
		OfTurn: func(r *turn.Record) string { return r.Service },
	},
	{
		Name: DimensionStatus, Label: "Status", Flag: "status", OfConversations: true,
		Choices: []string{"ok", "running", "incomplete", "cancelled", "error"},
		OfTurn:  func(r *turn.Record) string { return string(r.Status) },
	},
	{
		Name: DimensionModel, Label: "Model", Flag: "model",
		OfTurn: func(r *turn.Record) string { return r.Model },
		OfCall: func(c *turn.Call) string { return c.Model },
	},
	{
		Name: DimensionProvider, Label: "Provider", Flag: "provider",
		OfTurn: func(r *turn.Record) string { return r.Provider },
		OfCall: func(c *turn.Call) string { return c.Provider },
	},
	{
		Name: DimensionTool, Label: "Tool", Flag: "tool",
		OfTool:  func(t *turn.Tool) string { return t.Name },
		OfShare: func(s *turn.Share) string { return s.Tool },
	},
	{
		Name: DimensionMCPServer, Label: "MCP server", Flag: "mcp-server",
		OfTool:  func(t *turn.Tool) string { return t.MCPServer },
		OfShare: func(s *turn.Share) string { return s.Server },
		Steps:   SourceMCP, OfStep: func(s *turn.Step) string { return s.Server },
	},
	{
		Name: DimensionUser, Label: "User", Alias: "user", Flag: "user",
		OfOwner: func(o *turn.Owner) string { return o.UserID },
	},
	{
		Name: DimensionTenant, Label: "Tenant", Alias: "tenant", Flag: "tenant",
		OfOwner: func(o *turn.Owner) string { return o.TenantID },
	},
	{
		Name: "api_key", Label: "API key", Flag: "api-key", About: "The key as masked",
		OfTurn: func(r *turn.Record) string { return r.APIKey },
	},
	{
		Name: DimensionConversation, Label: "Conversation", Alias: "conversation", Flag: "conversation", OfConversations: true,
		OfOwner: func(o *turn.Owner) string { return o.ConversationID },
	},
	{
		Name: "environment", Label: "Environment", About: "`deployment.environment.name`, or an SDK's own key for it",
		ManyOfTurn: attribute(dialect.EnvironmentKeys...),
	},
	{
		Name: "version", Label: "Version", About: "`service.version`, or the release that an SDK names",
		ManyOfTurn: attribute(dialect.VersionKeys...),
	},
	{
		Name: DimensionAgent, Label: "Agent", About: "Each agent that took part",
		ManyOfTurn: attribute(dialect.AgentKeys...),
	},
	{
		Name: DimensionCalledBy, Label: "Called by", About: "The agent that made a call, or started another's run",
		OfCall: func(c *turn.Call) string { return c.Agent },
		OfTool: func(t *turn.Tool) string { return t.Agent },
		Steps:  SourceAgentRuns, OfStep: func(s *turn.Step) string { return s.Agent },
	},
	{
		Name: DimensionRunAgent, Label: "Agent that ran",
		Steps: SourceAgentRuns, OfStep: func(s *turn.Step) string { return s.Name },
	},
	{
		Name: DimensionRunStart, Label: "Run started by", About: "`call` or `handoff`; none for a run that no agent started",
		Steps: SourceAgentRuns, OfStep: func(s *turn.Step) string { return s.Operation },
	},
	{
		Name: "prompt", Label: "Prompt", About: "The name of each managed prompt that a call used",
		ManyOfTurn: attribute(dialect.PromptKeys...),
	},
	{
		Name: "prompt_version", Label: "Prompt version", About: "Their versions, or else a hash of each system prompt without its dates and ids",
		ManyOfTurn: attribute(dialect.PromptVersionKeys...),
	},
	{
		Name: DimensionName, Label: "Turn name", About: "The name of the root span",
		OfTurn: func(r *turn.Record) string { return r.Name },
	},
	{
		Name: "session_id", Label: "Session",
		OfTurn: func(r *turn.Record) string { return r.SessionID },
	},
	{
		Name: "run_id", Label: "Run",
		OfTurn: func(r *turn.Record) string { return r.RunID },
	},
	{
		Name: DimensionTraceID, Label: "Trace id", About: "32 hex digits, in lower case",
		OfTurn: func(r *turn.Record) string { return r.TraceID.String() },
	},
	{
		Name: DimensionResponseID, Label: "Response id", About: "The provider's id of each call's response",
		ManyOfTurn: (*turn.Record).ResponseIDs,
	},
	{
		Name: DimensionScoreName, Label: "Score name", About: "The name of each score that has a value or a label",
		ManyOfTurn: func(r *turn.Record) []string { return slices.Sorted(maps.Keys(r.ScoresByName())) },
	},
	{
		Name: DimensionScoreSource, Label: "Scored by", About: "The source of each of its own scores, such as `human`",
		ManyOfTurn: scoreSources,
	},
	{
		Name: DimensionEvaluator, Label: "Evaluator", About: "Each [evaluator](evaluators.md) with its outcome, as in `tone/scored` or `tone/no_content`",
		ManyOfTurn: evaluatorOutcomes,
	},
	{
		Name: "experiment", Label: "Experiment", About: "The [run of test cases](scores.md#experiments) that the turn is, or is part of",
		OfTurn: func(r *turn.Record) string { return r.Experiment },
	},
	{
		Name: "case", Label: "Test case", About: "Each of its test cases",
		ManyOfTurn: caseNames,
	},
	{
		Name: DimensionToolSet, Label: "Tool set", About: "A hash of each list of tools that a model was offered, or that a server listed",
		ManyOfTurn: func(r *turn.Record) []string { return slices.Sorted(maps.Keys(r.ToolSets)) },
	},
	{
		Name: "finish_reason", Label: "Finish reason", About: "That of the last call that gave one",
		OfTurn: func(r *turn.Record) string { return r.FinishReason },
	},
	{
		Name: "failure", Label: "Failure", About: "Whether the turn went on after a span failed",
		Choices: []string{string(turn.FailureInside), string(turn.FailureNoAnswer)},
		OfTurn:  func(r *turn.Record) string { return string(r.Failure) },
	},
	{
		Name: DimensionErrorCause, Label: "Cause of error", About: "A hash of each error's type and text, without its ids and numbers",
		ManyOfTurn: errorCauses,
	},
	{
		Name: "doubt", Label: "Doubt", About: "Each reason why the turn's figures may be wrong", Choices: (^turn.Doubts(0)).Names(),
		ManyOfTurn: func(r *turn.Record) []string { return r.Doubts.Names() },
	},
	{
		Name: DimensionSetupOnly, Label: "Setup only", About: "A handshake or a judge alone, which is left out unless asked for", Choices: trueOrFalse,
		OfTurn: func(r *turn.Record) string { return strconv.FormatBool(r.SetupOnly) },
	},
	{
		Name: DimensionAttributesCut, Label: "Attributes cut", About: "Whether [a bound](#attributes) left some of its attributes out", Choices: trueOrFalse,
		OfTurn: func(r *turn.Record) string { return strconv.FormatBool(r.AttributesCut) },
	},
	{
		Name: DimensionShared, Label: "Shared by tenants", About: "Whether the trace names several tenants", Choices: trueOrFalse,
		OfTurn: func(r *turn.Record) string { return strconv.FormatBool(r.Shared) },
	},
	{
		Name: DimensionOperation, Label: "Operation", About: "Such as `chat` or `embeddings`",
		OfCall: func(c *turn.Call) string { return c.Operation },
	},
	{
		Name: DimensionCallError, Label: "Call error", About: "The type of error, or `error`; none for a success",
		OfCall: CallError,
	},
	{
		Name: DimensionHasTools, Label: "Uses tools", Choices: trueOrFalse, OfConversations: true,
		OfTurn: func(r *turn.Record) string { return strconv.FormatBool(r.ToolCalls > 0) },
	},
	{
		Name: DimensionHasRAG, Label: "Uses RAG", Choices: trueOrFalse, OfConversations: true,
		OfTurn: func(r *turn.Record) string { return strconv.FormatBool(r.HasRAG) },
	},
	{
		Name: DimensionToolBand, Label: "Tool calls", Choices: ToolBands.Names, OfConversations: true,
		OfTurn: func(r *turn.Record) string { return ToolBands.Of(float64(r.ToolCalls)) },
	},
	{
		Name: DimensionDurationBand, Label: "Duration", Choices: DurationBands.Names, OfConversations: true,
		OfTurn: func(r *turn.Record) string { return DurationBands.Of(r.DurationMs) },
	},
	{
		Name: "tool_kind", Label: "Tool kind", About: "`in-process` or `mcp`; `requested` or `provider` where only the messages show it",
		OfTool: ToolKind,
	},
	{
		Name: "sandbox_level", Label: "Sandbox level", About: "The `sandbox.level` of a tool's span",
		OfTool: func(t *turn.Tool) string { return t.Sandbox },
	},
	{
		Name: "mcp_transport", Label: "Transport",
		OfTool: func(t *turn.Tool) string { return t.MCPTransport },
		Steps:  SourceMCP, OfStep: func(s *turn.Step) string { return s.Transport },
	},
	{
		Name: DimensionMCPMethod, Label: "MCP method",
		Steps: SourceMCP, OfStep: func(s *turn.Step) string { return s.Operation },
	},
	{
		Name: "vector_db", Label: "Vector database",
		Steps: SourceRetrievals, OfStep: func(s *turn.Step) string { return s.Server },
	},
	{
		Name: "vector_operation", Label: "Vector operation",
		Steps: SourceRetrievals, OfStep: func(s *turn.Step) string { return s.Operation },
	},
	{
		Name: "top_k", Label: "Top k",
		Steps: SourceRetrievals, OfStep: func(s *turn.Step) string { return countText(s.TopK) },
	},
	{
		Name: "threshold_band", Label: "Similarity threshold", Choices: thresholdBands.Names,
		Steps: SourceRetrievals, OfStep: func(s *turn.Step) string { return thresholdBands.Of(s.Threshold) },
	},
	{
		Name: "guardrail", Label: "Guardrail",
		Steps: SourceGuardrails, OfStep: func(s *turn.Step) string { return s.Name },
	},
	{
		Name: DimensionOutcome, Label: "Outcome",
		Steps: SourceGuardrails, OfStep: func(s *turn.Step) string { return s.Result },
	},
	{
		Name: DimensionContextPart, Label: "Part of the input", Choices: contextParts(),
		OfShare: func(s *turn.Share) string { return string(s.Part) },
	},
	{Name: DimensionMultiTurn, Label: "Several turns", Choices: trueOrFalse, OfConversations: true},

	{Name: "cost_usd", Label: "Cost", Priced: true},
	{Name: "duration_ms", Label: "Duration in ms", Number: func(r *turn.Record) (float64, bool) { return r.DurationMs, true }},
	{Name: "model_calls", Label: "Model calls", Number: func(r *turn.Record) (float64, bool) { return float64(r.ModelCalls), true }},
	{Name: "tool_calls", Label: "Tool calls", Number: func(r *turn.Record) (float64, bool) { return float64(r.ToolCalls), true }},
	{Name: DimensionJudgeCalls, Label: "Judges' calls", Number: func(r *turn.Record) (float64, bool) { return float64(len(r.JudgeCalls)), true }},
	{Name: "input_tokens", Label: "Input tokens", Number: func(r *turn.Record) (float64, bool) { return number(r.Input) }},
	{Name: "cache_read_tokens", Label: "Cache reads", Number: func(r *turn.Record) (float64, bool) { return number(r.CacheRead) }},
	{Name: "cache_write_tokens", Label: "Cache writes", Number: func(r *turn.Record) (float64, bool) { return number(r.CacheWrite) }},
	{Name: "output_tokens", Label: "Output tokens", Number: func(r *turn.Record) (float64, bool) { return number(r.Output) }},
	{Name: "reasoning_tokens", Label: "Reasoning tokens", Number: func(r *turn.Record) (float64, bool) { return number(r.Reasoning) }},
	{Name: "total_tokens", Label: "Tokens", Number: func(r *turn.Record) (float64, bool) { return number(r.Total()) }},

	{
		Name: "label.", Label: "Label", About: "A label of the `genai_trace` processor",
		Entries: func(r *turn.Record) iter.Seq2[string, string] { return maps.All(r.Labels) },
	},
	{
		Name: DimensionScores, Label: "Score", About: "The value and the label of each [score](scores.md) of that name",
		Entries: scoreEntries,
	},
	{
		Name: attributePrefix, Label: "Attribute", About: "Any short attribute of a resource, the root span or an agent's span",
		Entries: attributes,
	},
}

const attributePrefix = "attr."

// AttributeKey returns the key that a name such as attr.app.plan stands for.
func (d Dimension) AttributeKey() (key string, ok bool) {
	return strings.CutPrefix(string(d), attributePrefix)
}

var trueOrFalse = []string{"true", "false"}

func contextParts() (names []string) {
	for _, part := range turn.ContextParts {
		names = append(names, string(part))
	}
	return names
}

// attribute reads the first of some keys that the turn has.
func attribute(keys ...string) func(*turn.Record) []string {
	return func(r *turn.Record) []string {
		for _, key := range keys {
			if values := r.Attributes[key]; values != nil {
				return values
			}
		}
		return nil
	}
}

func attributes(r *turn.Record) iter.Seq2[string, string] {
	return func(yield func(string, string) bool) {
		for key, values := range r.Attributes {
			for _, value := range values {
				if !yield(key, value) {
					return
				}
			}
		}
	}
}

func number(c turn.Count) (float64, bool) { return float64(c.Value()), c.Known() }

func countText(c turn.Count) string {
	if !c.Known() {
		return ""
	}
	return strconv.FormatInt(c.Value(), 10)
}

// CallError returns the type of a call's error, "error" if it has none, or "" for a success.
func CallError(c *turn.Call) string {
	if c.Status != turn.StatusError {
		return ""
	}
	return cmp.Or(c.ErrorType, string(turn.StatusError))
}

func errorCauses(r *turn.Record) (causes []string) {
	for _, e := range r.ErrorCauses {
		causes = append(causes, e.ID)
	}
	return causes
}

// ToolKind returns "in-process", "mcp", "requested" or "provider".
func ToolKind(t *turn.Tool) string {
	switch {
	case t.Hosted:
		return "provider"
	case t.Requested:
		return "requested"
	case t.MCPTransport == turn.TransportInProcess && t.MCPServer == "":
		return turn.TransportInProcess
	}
	return "mcp"
}
