package genaitraceprocessor

import (
	"cmp"
	"encoding/json"
	"slices"
	"strings"
	"sync"

	"go.opentelemetry.io/collector/pdata/ptrace"

	"github.com/otelcolgenai/otelcol-genai/internal/dialect"
	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

// Langfuse adds up every span of a trace, and takes these keys before any others.
const (
	keyLangfuseType  = "langfuse.observation.type"
	keyLangfuseModel = "langfuse.observation.model.name"
	keyLangfuseUsage = "langfuse.observation.usage_details"
	keyLangfuseCost  = "langfuse.observation.cost_details"
	// sentPrefix keeps a sender's value that had to be replaced.
	sentPrefix = "langfuse.observation.metadata.sent."
	// noAmount is not empty, because Langfuse estimates the usage of a span that has a model and gives none.
	noAmount = `{"total":0}`
)

// Langfuse's types of observation. It takes usage from all of these but typeSpan.
const (
	typeGeneration = "generation"
	typeEmbedding  = "embedding"
	typeTool       = "tool"
	typeChain      = "chain"
	typeSpan       = "span"
)

var langfuseTypes = map[turn.Kind]string{
	turn.KindOther: typeSpan, turn.KindMCP: typeSpan, turn.KindAgent: "agent", turn.KindRetrieval: "retriever", turn.KindGuardrail: "guardrail",
}

// charge is what Langfuse counts of one span, or of several.
type charge struct {
	// input includes the cache, and output reasoning.
	input, cacheRead, cacheWrite, output, reasoning int64
	// asCall is set once a span has stood for the call, and priced once one has given its cost.
	asCall, priced bool
	// free is set on a span whose tokens Langfuse must not price.
	free bool
}

func chargeOf(u turn.Usage) charge {
	return charge{
		input: u.Input.Value(), cacheRead: u.CacheRead.Value(), cacheWrite: u.CacheWrite.Value(),
		output: u.Output.Value(), reasoning: u.Reasoning.Value(),
	}
}

func (c charge) hasUsage() bool { return c.input+c.output > 0 }

func (c charge) plus(other charge) charge {
	return charge{
		input: c.input + other.input, cacheRead: c.cacheRead + other.cacheRead, cacheWrite: c.cacheWrite + other.cacheWrite,
		output: c.output + other.output, reasoning: c.reasoning + other.reasoning,
		asCall: c.asCall || other.asCall, priced: c.priced || other.priced,
	}
}

// usageDetails writes the usage in Langfuse's buckets, which do not overlap.
func (c charge) usageDetails() string {
	if !c.hasUsage() {
		return noAmount
	}
	details, _ := json.Marshal(struct { // Numbers always encode.
		Input      int64 `json:"input"`
		CacheRead  int64 `json:"input_cached_tokens,omitempty"`
		CacheWrite int64 `json:"input_cache_creation,omitempty"`
		Output     int64 `json:"output"`
		Reasoning  int64 `json:"output_reasoning_tokens,omitempty"`
	}{c.input - c.cacheRead - c.cacheWrite, c.cacheRead, c.cacheWrite, c.output - c.reasoning, c.reasoning})
	return string(details)
}

// charges is what each span of a trace has taken to Langfuse.
type charges struct {
	mu     sync.Mutex
	bySpan map[turn.SpanID]charge
}

// account sets what has gone to Langfuse beside what the fold counts.
type account struct {
	*folded
	// gone leaves out the leaving spans until they have been charged, and so do byCall and total.
	gone   map[turn.SpanID]charge
	byCall map[turn.SpanID]charge
	total  charge
}

// chargeLeaving tells Langfuse what to count of the spans that go on now. It runs after keep has held
// them, when the other spans of their calls have nearly always come.
func (e *emitter) chargeLeaving(v *visit, spans []ptrace.Span) {
	if !e.langfuse || v == nil || len(spans) == 0 {
		return
	}
	leaving := map[turn.SpanID][]ptrace.Span{}
	for _, span := range spans {
		_, id := dialect.IDs(span)
		leaving[id] = append(leaving[id], span)
	}
	facts, window := factsOf(v.spans, leaving)
	if !v.genAI {
		for _, f := range facts {
			for _, span := range leaving[f.ID] {
				filler{span.Attributes()}.charge(f, nil, charge{})
			}
		}
		return
	}

	c := &v.trace.charges
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.bySpan == nil {
		c.bySpan = map[turn.SpanID]charge{}
	}
	a := &account{folded: foldWindow(v.id, window), gone: c.bySpan, byCall: map[turn.SpanID]charge{}}
	// Langfuse replaces a span that is sent again.
	for id := range leaving {
		delete(c.bySpan, id)
	}
	for i := range window {
		if earlier, ok := c.bySpan[window[i].ID]; ok {
			a.add(window[i].ID, earlier)
		}
	}
	for _, counted := range []bool{true, false} {
		for _, f := range facts {
			if a.explained[f.ID].Counted != counted {
				continue
			}
			call, owed := a.owedBy(f)
			a.add(f.ID, owed)
			for _, span := range leaving[f.ID] {
				filler{span.Attributes()}.charge(f, call, owed)
			}
		}
	}
}

// factsOf returns the facts of the leaving spans, oldest first, and the spans to fold them with.
func factsOf(all []turn.Span, leaving map[turn.SpanID][]ptrace.Span) (facts []*turn.Span, window []turn.Span) {
	first := len(all)
	for first > 0 && len(facts) < len(leaving) {
		first--
		if leaving[all[first].ID] != nil {
			facts = append(facts, &all[first])
		}
	}
	slices.Reverse(facts)
	return facts, all[max(first-maxFoldedSpans, 0):]
}

func (a *account) add(id turn.SpanID, c charge) {
	a.gone[id] = c
	a.byCall[a.callOf(id)], a.total = a.byCall[a.callOf(id)].plus(c), a.total.plus(c)
}

// owedBy returns the span's model call, if any, and what Langfuse lacks of that. A span that has gone
// cannot be corrected, so a later span of the same call takes the difference.
func (a *account) owedBy(facts *turn.Span) (*turn.Call, charge) {
	id := facts.ID
	counted := a.callOf(id)
	call, shown := a.calls[counted], a.byCall[counted]
	if _, hasGone := a.gone[counted]; counted != id && !hasGone {
		return call, charge{}
	}
	if call == nil {
		return nil, charge{asCall: a.explained[counted].Kind == turn.KindTool && !shown.asCall}
	}
	if facts.Kind == turn.KindAgent && facts.Model != nil && facts.Model.Cumulative {
		return call, charge{} // Its sum may cover earlier turns.
	}
	want, ofTurn := chargeOf(call.Usage), chargeOf(a.record.Usage)
	// An agent with usage looks like a call until the calls beneath it have come, so it keeps its type.
	owed := charge{asCall: facts.Kind == turn.KindModel && !shown.asCall}
	owed.input = max(min(want.input-shown.input, ofTurn.input-a.total.input), 0)
	owed.cacheRead = max(min(want.cacheRead-shown.cacheRead, owed.input), 0)
	owed.cacheWrite = max(min(want.cacheWrite-shown.cacheWrite, owed.input-owed.cacheRead), 0)
	owed.output = max(min(want.output-shown.output, ofTurn.output-a.total.output), 0)
	owed.reasoning = max(min(want.reasoning-shown.reasoning, owed.output), 0)
	// A reported cost is that of the whole call.
	isWhole := owed.input == want.input && owed.output == want.output && !shown.hasUsage()
	owed.priced = !shown.priced && isWhole && call.ReportedCost != ""
	owed.free = shown.priced || call.CostsNothing()
	return call, owed
}

// charge writes what Langfuse is to count of a span. call is nil on a span that describes no model call.
func (f filler) charge(facts *turn.Span, call *turn.Call, owed charge) {
	isMetered := call != nil || facts.Kind == turn.KindModel || f.hasKey(langfuseMeters)
	if kind := observationType(facts, call, owed); owed.asCall || owed.hasUsage() || slices.Contains(callTypes, f.own(keyLangfuseType)) {
		f.replace(keyLangfuseType, kind)
	} else if isMetered || f.looksLikeCall() || facts.Kind != turn.KindOther && facts.Kind != turn.KindChain {
		f.text(keyLangfuseType, kind)
	}
	if !isMetered {
		return
	}
	if call != nil && (owed.asCall || owed.hasUsage()) {
		f.text(keyLangfuseModel, call.Model)
		// Langfuse takes no usage from these, as it expects that to be a sum.
		if operation := f.own(keyOperation); operation == "invoke_agent" || operation == "agent_step" {
			f.replace(keyOperation, turn.OperationChat)
		}
	}
	// The sender's own details may name more buckets than we know.
	if !owed.hasUsage() || !addsUpTo(f.own(keyLangfuseUsage), owed) {
		f.replace(keyLangfuseUsage, owed.usageDetails())
	}
	if owed.priced && !owed.free {
		f.text(keyLangfuseCost, `{"total":`+call.ReportedCost+`}`)
	} else if owed.free || f.hasKey(langfuseCosts) && !owed.asCall {
		f.replace(keyLangfuseCost, noAmount)
	}
}

// addsUpTo reports whether usage details have flat buckets that Langfuse sums to the charge.
func addsUpTo(details string, c charge) bool {
	var buckets map[string]int64
	if json.Unmarshal([]byte(details), &buckets) != nil {
		return false
	}
	var input, output int64
	for name, count := range buckets {
		if strings.Contains(name, "input") {
			input += count
		} else if strings.Contains(name, "output") {
			output += count
		}
	}
	return input == c.input && output == c.output
}

var callTypes = []string{typeGeneration, typeEmbedding, typeTool}

func observationType(facts *turn.Span, call *turn.Call, owed charge) string {
	switch {
	case owed.asCall && call == nil:
		return typeTool
	case owed.asCall && call.Operation == turn.OperationEmbeddings:
		return typeEmbedding
	case owed.asCall:
		return typeGeneration
	}
	return cmp.Or(langfuseTypes[facts.Kind], typeChain)
}

// The keys from which Langfuse takes a cost, and those from which it takes that, a model or usage.
// One that ends in a dot is a prefix.
var (
	langfuseCosts  = []string{keyLangfuseCost, "gen_ai.usage.cost", "llm.cost.total"}
	langfuseMeters = append([]string{
		keyLangfuseModel, keyLangfuseUsage, usagePrefix, "llm.token_count.", "ai.usage.", "gen_ai.request.model", "gen_ai.response.model",
		"ai.model.id", "llm.response.model", "llm.model_name", "model", "genkit:output",
	}, langfuseCosts...)
)

// looksLikeCall reports whether Langfuse might take the span for a model call or a tool call.
func (f filler) looksLikeCall() bool {
	return f.hasKey([]string{keyOperation, "gen_ai.tool.", "ai.toolCall."}) ||
		slices.Contains([]string{"LLM", "EMBEDDING", "TOOL"}, f.own("openinference.span.kind"))
}

func (f filler) hasKey(keys []string) bool {
	for key := range f.All() {
		for _, wanted := range keys {
			if key == wanted || strings.HasSuffix(wanted, ".") && strings.HasPrefix(key, wanted) {
				return true
			}
		}
	}
	return false
}

// replace sets a key, and keeps a different value of the sender's among the observation's metadata.
func (f filler) replace(key, value string) {
	if sent := f.own(key); sent != "" && sent != value {
		f.PutStr(sentPrefix+strings.TrimPrefix(key, "langfuse.observation."), sent)
	}
	f.PutStr(key, value)
}
