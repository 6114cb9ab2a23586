// Package turn folds the facts of a trace's spans into the record of a turn. The fold is pure: its
// result does not depend on the order of the spans.
package turn

// Kind is the part that a span plays in a turn.
type Kind string

// The kinds of span. Every kind but KindOther makes its trace a GenAI trace.
const (
	KindOther     Kind = ""
	KindModel     Kind = "model"
	KindTool      Kind = "tool"
	KindAgent     Kind = "agent"
	KindChain     Kind = "chain"
	KindRetrieval Kind = "retrieval"
	KindMCP       Kind = "mcp" // a protocol operation other than a tool call
	KindGuardrail Kind = "guardrail"
)

// Operations that the fold tells apart. A span may name any other.
const (
	OperationChat       = "chat"
	OperationEmbeddings = "embeddings"
	OperationRerank     = "rerank"
	OperationTool       = "execute_tool"
	OperationQuery      = "query" // a retrieval that reads; only these make a turn RAG
	// OperationReply is a chain that hands on a model's reply, and so may know more of the call than its span does.
	OperationReply = "reply"
	// OperationDelegate is a chain that sets a subagent to work, where no tool's span lies above that.
	OperationDelegate = "delegate"
	// OperationStreamEnd reports a streamed call whose own span ended before the stream did.
	OperationStreamEnd = "stream_end"
	// OperationSetup makes an agent or a workflow, and runs nothing.
	OperationSetup = "create_agent"
)

// Transports of a tool call that the fold tells apart.
const (
	TransportInProcess = "in-process"
	TransportHTTP      = "http"
	TransportUnknown   = "unknown"
)

// Outcomes of a guardrail, a policy or an approval.
const (
	OutcomeAllowed   = "allowed"
	OutcomeBlocked   = "blocked"
	OutcomeFlagged   = "flagged"
	OutcomeInjection = "injection"
	OutcomeApproved  = "approved"
	OutcomeDenied    = "denied"
	OutcomeTimeout   = "timeout"
)

// Identity says whose turn it is.
type Identity struct {
	ConversationID string `json:"conversation_id,omitempty"`
	SessionID      string `json:"session_id,omitempty"`
	UserID         string `json:"user_id,omitempty"`
	TenantID       string `json:"tenant_id,omitempty"`
	APIKey         string `json:"api_key,omitempty"`
	UserMessageID  string `json:"user_message_id,omitempty"`
	RunID          string `json:"run_id,omitempty"`
}

// Span holds the facts of one span, whatever its dialect. It is all that the fold reads.
type Span struct {
	ID, Parent SpanID
	Start, End int64 // Unix nanoseconds; End is never before Start
	Name       string
	Service    string
	Scope      string
	Kind       Kind
	Operation  string
	Failed     bool
	Cancelled  bool
	// Paused marks a span that stopped to wait for a person, which is no failure.
	Paused bool
	// Derived marks a span that was made from log events.
	Derived bool
	// Skipped marks a span that is kept but counts for nothing.
	Skipped bool
	// RemoteParent marks a span whose parent is in another process, which may never send it.
	RemoteParent bool
	// TenantFixed marks a span whose tenant is that of the token that sent it.
	TenantFixed bool
	Doubts      Doubts
	ErrorType   string
	// Cause is a hash of a failed span's error without its ids and numbers. A store makes it, from masked text.
	Cause string

	// The members below are nil on a span that says nothing of them.
	Identity   *Identity
	Model      *ModelFacts
	Target     *TargetFacts
	Evaluation *EvaluationFacts
	// Tools are those that a model was offered, or that an MCP server listed.
	Tools *ToolSet
	// Labels are the dimensions that the user configured.
	Labels map[string]string
	// Attributes are the span's own, and Resource those of its resource, which other spans share.
	Attributes, Resource []Attribute
	// Masked lists what masking found, as "kind:place".
	Masked []string
}

// ModelFacts describes a model call, or the usage that an agent or chain reports.
type ModelFacts struct {
	Provider string
	Model    string
	// Served is set when Model came from the response, and so is more specific than a request's alias.
	Served       bool
	ResponseID   string
	FinishReason string
	ServiceTier  string
	Usage        Usage
	// Cumulative marks usage that may include that of the earlier rounds of a tool loop.
	Cumulative bool
	Estimated  bool
	// GatewayCached marks a reply that a gateway or a framework served from its own cache.
	GatewayCached bool
	Retries       int
	FirstTokenMs  float64
	// ReportedCost is the emitter's own figure in USD, as a decimal string.
	ReportedCost string
	Billing      *Billing
	// PromptHash is a 16-bit hash of the prompt's opening, or 0: enough to see a repeat, too little to
	// guess the text from.
	PromptHash uint16
	Context    *Context
	Requests   []ToolRequest
	Results    []ToolResult
}

// TargetFacts describes what a tool call, a protocol operation, a retrieval or a guardrail acted on.
type TargetFacts struct {
	// Name is the tool, the collection or the guardrail.
	Name   string
	CallID string
	// Server is the MCP server or the vector database.
	Server string
	// ServerGuessed is set when Server is only the service name of the receiving side.
	ServerGuessed bool
	Transport     string
	// ArgumentsHash is a 16-bit hash of the arguments, or 0.
	ArgumentsHash uint16
	Sandbox       string
	Outcome       string
	TopK          Count
	Documents     Count
	Threshold     float64
	// DocumentTokens is an estimate of the size of the documents.
	DocumentTokens int64
}
