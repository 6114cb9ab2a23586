package turn

import "time"

// Status is the outcome of a turn or of one of its calls.
type Status string

// The statuses. A call is only ever ok, error or cancelled, and a requested tool may be incomplete.
const (
	StatusOK         Status = "ok"
	StatusError      Status = "error"
	StatusCancelled  Status = "cancelled"
	StatusRunning    Status = "running"
	StatusIncomplete Status = "incomplete"
)

// Record is the ledger entry of one turn. It holds tokens and no computed cost.
type Record struct {
	TraceID    TraceID   `json:"trace_id"`
	Name       string    `json:"name"`
	Service    string    `json:"service"`
	Start      time.Time `json:"start"`
	DurationMs float64   `json:"duration_ms"`
	SpanCount  int       `json:"span_count"`
	Revision   int       `json:"revision"`
	Status     Status    `json:"status"`
	Failure    Failure   `json:"failure,omitempty"`
	Doubts     Doubts    `json:"doubts,omitempty"`
	// SetupOnly marks a trace that only prepares for turns, such as an MCP handshake. Lists and counts leave it out.
	SetupOnly bool `json:"setup_only,omitempty"`
	// Shared marks a trace whose spans name several tenants, or of which a tenant's token sent only some.
	Shared bool `json:"shared,omitempty"`
	Identity

	Provider     string   `json:"provider,omitempty"`
	Model        string   `json:"model,omitempty"`
	Models       []string `json:"models,omitempty"`
	FinishReason string   `json:"finish_reason,omitempty"`
	ModelCalls   int      `json:"model_calls"`
	Retries      int      `json:"retries"`
	Usage
	TotalTokens Count `json:"total_tokens,omitzero"`
	ToolCalls   int   `json:"tool_calls"`
	HasRAG      bool  `json:"has_rag"`

	// Calls, Tools and Steps are in order of start time.
	Calls []Call `json:"calls,omitempty"`
	Tools []Tool `json:"tools,omitempty"`
	Steps []Step `json:"steps,omitempty"`
	// RequestedTools are those that only the messages show. They are in none of the totals.
	RequestedTools []Tool `json:"requested_tools,omitempty"`
	// AgentRuns has a step of KindAgent for each run of a named agent, whose Agent is the one that started it.
	AgentRuns   []Step       `json:"agent_runs,omitempty"`
	ErrorCauses []ErrorCause `json:"error_causes,omitempty"`
	// ToolSets holds the definitions that calls were offered and that servers listed, by the id of each list.
	ToolSets map[string][]Definition `json:"tool_sets,omitempty"`

	// Scores are the turn's own, and ConversationScores those of its conversation, oldest first. A store adds them.
	Scores             []Score `json:"scores,omitempty"`
	ConversationScores []Score `json:"conversation_scores,omitempty"`
	ScoresCut          bool    `json:"scores_cut,omitempty"`
	// JudgeCalls were made to score the turn, and are in none of its totals.
	JudgeCalls []Call `json:"judge_calls,omitempty"`
	Experiment string `json:"experiment,omitempty"`
	Cases      []Case `json:"cases,omitempty"`

	Labels map[string]string `json:"labels,omitempty"`
	// Attributes holds the values of each short attribute of the resources, the root and the agents' spans.
	Attributes map[string][]string `json:"attributes,omitempty"`
	// AttributesCut is set when a bound left some of them out.
	AttributesCut bool `json:"attributes_cut,omitempty"`
	// Masked counts the spans in which masking found each kind of value.
	Masked map[string]int `json:"masked,omitempty"`
	// Cyclic is set when some spans were their own ancestors.
	Cyclic bool `json:"-"`
}

// Outcome is what every call, tool call and step has.
type Outcome struct {
	// SpanID is the span that was counted; others may describe the same call.
	SpanID     SpanID    `json:"span_id"`
	Start      time.Time `json:"start"`
	DurationMs float64   `json:"duration_ms"`
	Status     Status    `json:"status"`
	ErrorType  string    `json:"error_type,omitempty"`
	// Agent is the agent that made the call.
	Agent string `json:"agent,omitempty"`
	// Owner is set where it is not the turn's.
	Owner *Owner `json:"owner,omitempty"`
}

// Call is one model call.
type Call struct {
	Outcome
	Operation    string `json:"operation"`
	Provider     string `json:"provider,omitempty"`
	Model        string `json:"model,omitempty"`
	ServiceTier  string `json:"service_tier,omitempty"`
	ResponseID   string `json:"response_id,omitempty"`
	FinishReason string `json:"finish_reason,omitempty"`
	Usage
	Billing
	// Summed is set when the usage is that of several calls, which nothing tells apart.
	Summed        bool    `json:"summed,omitempty"`
	Retries       int     `json:"retries,omitempty"`
	FirstTokenMs  float64 `json:"time_to_first_token_ms,omitempty"`
	ReportedCost  string  `json:"reported_cost_usd,omitempty"`
	Estimated     bool    `json:"estimated,omitempty"`
	GatewayCached bool    `json:"gateway_cached,omitempty"`
	PromptHash    uint16  `json:"prompt_hash,omitempty"`
	// UsageInLaterCall is set when the emitter gave only a total for several rounds, which the last of them holds.
	UsageInLaterCall bool   `json:"usage_in_later_call,omitempty"`
	Doubts           Doubts `json:"doubts,omitempty"`
	ToolSet          string `json:"tool_set,omitempty"`
	// Context is nil when all of the input is unseen.
	Context *Context `json:"context,omitempty"`
}

// CostsNothing reports whether the call adds nothing to its turn's cost, whatever its model's price.
func (c *Call) CostsNothing() bool { return c.GatewayCached || c.UsageInLaterCall }

// Tool is one tool call.
type Tool struct {
	Outcome
	Name          string `json:"name"`
	CallID        string `json:"call_id,omitempty"`
	MCPServer     string `json:"mcp_server,omitempty"`
	MCPTransport  string `json:"mcp_transport"`
	ArgumentsHash uint16 `json:"arguments_hash,omitempty"`
	// MaskedArguments lists the kinds of value that masking found in the arguments.
	MaskedArguments []string `json:"masked_arguments,omitempty"`
	Sandbox         string   `json:"sandbox_level,omitempty"`
	// A Requested tool has the span and start of the call that asked for it, and no duration. It is incomplete
	// until a result is seen. Hosted and Repeats are those of its ToolRequest.
	Requested bool `json:"requested,omitempty"`
	Hosted    bool `json:"run_by_provider,omitempty"`
	Repeats   int  `json:"repeats,omitempty"`
}

// Step is a retrieval, an MCP protocol operation, a guardrail check or an agent's run.
type Step struct {
	Outcome
	Kind Kind `json:"kind"`
	// Operation is the vector operation, the MCP method, one of guardrail, policy and approval, or how a run began.
	Operation string `json:"operation,omitempty"`
	Name      string `json:"name,omitempty"`
	// Server is the MCP server or the vector database.
	Server    string  `json:"server,omitempty"`
	Transport string  `json:"transport,omitempty"`
	Result    string  `json:"outcome,omitempty"`
	TopK      Count   `json:"top_k,omitzero"`
	Documents Count   `json:"documents,omitzero"`
	Threshold float64 `json:"similarity_threshold,omitempty"`
	// ToolSet is what a server answered to tools/list.
	ToolSet string `json:"tool_set,omitempty"`
}

// outcomes yields what each of the turn's rows has.
func (r *Record) outcomes(yield func(*Outcome) bool) {
	for i := range r.Calls {
		if !yield(&r.Calls[i].Outcome) {
			return
		}
	}
	for _, tools := range [][]Tool{r.Tools, r.RequestedTools} {
		for i := range tools {
			if !yield(&tools[i].Outcome) {
				return
			}
		}
	}
	for _, steps := range [][]Step{r.Steps, r.AgentRuns} {
		for i := range steps {
			if !yield(&steps[i].Outcome) {
				return
			}
		}
	}
}

// Attribution says how the fold used one span.
type Attribution struct {
	Kind    Kind `json:"kind,omitempty"`
	Counted bool `json:"counted"`
	// Repeats is the counted span of the call that this span also describes.
	Repeats SpanID `json:"repeats,omitzero"`
	Reason  string `json:"reason,omitempty"`
	// Judges is set on a judge's work, which is counted apart from the app's.
	Judges bool `json:"judges,omitempty"`
}
