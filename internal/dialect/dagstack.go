package dialect

import (
	"cmp"
	"strconv"
	"strings"

	"go.opentelemetry.io/collector/pdata/pcommon"

	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

// dagstack reads the spans of the dagstack logger's AI agent pack.
var dagstack = dialect{
	name: "dagstack",
	keys: spellings{
		fieldRun:        {"agent.run.id"},
		fieldStatus:     {"operation.status"},
		fieldCacheRead:  {"gen_ai.usage.cache.read_input_tokens"},
		fieldCacheWrite: {"gen_ai.usage.cache.creation_input_tokens", "gen_ai.usage.cache.write_input_tokens"},
		fieldTopK:       {"rag.retrieval.top_k"},
		fieldThreshold:  {"rag.retrieval.min_score"},
		fieldDocuments:  {"rag.retrieval.results_count"},
		fieldCollection: {"rag.retrieval.collections"},
	},
	marks: []string{"rag.retrieval.top_k", "rag.retrieval.results_count"},
	names: []string{"ai_agent.", "gen_ai.chat", "mcp.tools/"},
	content: contentKeys{
		slotQuestion:      "prompt.content.markdown",
		slotQuery:         "rag.query.{rewritten,original}",
		slotDocumentEvent: "?rag.chunk.id",
		slotOther:         "rag.query.* agent.decision.rationale",
	},
	structure: structureKeys{
		RoleCount: "agent.iteration",
	},
	eventPrefixes: []string{"ai_agent."},
	read: func(r *reading) {
		retries := 0
		for _, event := range r.span.Events().All() {
			if event.Name() == "ai_agent.llm.retry" {
				retries++
			}
		}
		if retries > 0 {
			r.fallback(fieldRetries, strconv.Itoa(retries))
		}
		switch name := r.name(); {
		case name == "ai_agent.session" || name == "ai_agent.run":
			r.decide(turn.KindAgent, operationAgent)
		case r.has(fieldOperation) || r.has(fieldMCPMethod):
		case name == "gen_ai.chat":
			r.decide(turn.KindModel, turn.OperationChat)
		case strings.HasPrefix(name, "mcp.tools/"):
			method, _, _ := strings.Cut(strings.TrimPrefix(name, "mcp."), " ")
			r.decideByMethod(method)
		case r.has(fieldTopK) || r.has(fieldDocuments) || strings.HasPrefix(name, "ai_agent.retrieval"):
			r.decide(turn.KindRetrieval, turn.OperationQuery)
		default:
			r.decide(turn.KindChain, "")
		}
	},
}

// LoopNote is what a span, an event or a log record says of an agent's loop.
type LoopNote struct {
	Iteration           *int
	Decision, Rationale string
	// PromptTokens and PromptBudget size a prompt, which was cut to fit if Truncated.
	PromptTokens, PromptBudget int
	Truncated                  bool
}

// LoopNoteOf reads a name and its attributes. Only dagstack tells of its loop.
func LoopNoteOf(name string, attributes pcommon.Map) LoopNote {
	text := func(key string) string {
		if value, ok := attributes.Get(key); ok {
			return textOf(value)
		}
		return ""
	}
	note := LoopNote{Decision: text("agent.decision"), Rationale: text("agent.decision.rationale"), Truncated: text("prompt.truncated") == "true"}
	note.PromptTokens, _ = strconv.Atoi(text("prompt.total_tokens"))
	note.PromptBudget, _ = strconv.Atoi(text("prompt.token_budget"))
	iteration := text("agent.iteration")
	if number, ok := strings.CutPrefix(name, "ai_agent.iteration."); ok {
		iteration = cmp.Or(iteration, number)
	}
	if n, err := strconv.Atoi(iteration); err == nil {
		note.Iteration = &n
	}
	return note
}
