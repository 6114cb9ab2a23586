package dialect

import (
	"strconv"
	"strings"

	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

// dagstack reads the spans of the dagstack logger's AI agent pack.
var dagstack = dialect{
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
