package dialect

import (
	"fmt"
	"slices"
	"strings"

	"go.opentelemetry.io/collector/pdata/pcommon"
	"go.opentelemetry.io/collector/pdata/ptrace"

	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

// reading is one span while the dialects look at it.
type reading struct {
	source *Source
	span   ptrace.Span
	values [fieldCount]pcommon.Value
	ranks  [fieldCount]uint16 // 0 for a field that is absent
	// unread holds the numbers that look like usage, and that no dialect spells.
	unread []unreadCount
	// input and reply are read for a model call alone.
	input, reply input

	findings
}

// findings is what the dialects have concluded of the span so far.
type findings struct {
	kind      turn.Kind
	operation string
	decided   bool
	// marked holds the dialects that the span is known to be of. The decider is the one that set its kind.
	marked  dialectSet
	decider *dialect
	doubts  turn.Doubts

	failed, skipped, derived, viaMCP bool
	// cacheOutside and reasoningOutside say what the emitter does where the counts themselves do not.
	cacheOutside, reasoningOutside bool
	// normalised is set when input is known to include the cache, and output reasoning.
	normalised bool
	cumulative bool
	// unnamed is set on a tool span whose own name is not that of a tool.
	unnamed bool
	// embedded is usage found inside content. It fills gaps, or replaces the span's own when overrules is set.
	embedded  turn.Usage
	overrules bool
	// compaction is what the provider billed for summarising the history, apart from the call's own usage.
	compaction turn.Usage
	billing    turn.Billing

	evaluation turn.EvaluationFacts
	// playsCase makes a turn of a test that called no model of its own.
	playsCase bool

	problems Problems
}

// Ranks outside those of spellings.
const (
	rankOverride = 1
	rankFallback = 1<<16 - 1
)

// scan finds the best spelling of every field, and returns the dialects that the keys mark or hint at.
func (r *reading) scan(attributes pcommon.Map) (marked, hinted dialectSet) {
	for key, value := range attributes.All() {
		if strings.HasPrefix(key, recordPrefix) {
			continue
		}
		m, ok := index.meanings[key]
		if !ok {
			if !r.readNamedUnit(key, value) {
				r.noteUnread(key, value)
			}
			continue
		}
		marked, hinted = marked|m.marks, hinted|m.hints
		if m.unit != 0 {
			quantity, _ := numberOf(value)
			r.noteUnit(turn.Units[m.unit].Name, quantity)
		}
		if rank := m.rank + rankOverride; m.field != noField && (r.ranks[m.field] == 0 || rank < r.ranks[m.field]) && usable(m.field, value) {
			r.values[m.field], r.ranks[m.field] = value, rank
		}
	}
	return marked, hinted
}

func usable(f field, v pcommon.Value) bool {
	if v.Type() != pcommon.ValueTypeStr {
		return v.Type() != pcommon.ValueTypeEmpty
	}
	switch text := v.Str(); {
	case f >= fieldToolName:
		return text != ""
	case f == fieldProvider && isFramework(text):
		return false
	default:
		return text != "" && (f == fieldMCPTransport || !isPlaceholder(text))
	}
}

// decide sets the span's kind, unless an earlier dialect has.
func (r *reading) decide(kind turn.Kind, operation string) {
	if !r.decided {
		r.kind, r.operation, r.decided = kind, operation, true
	}
}

// decideByLabel decides from one of the words for a span's type that tracing libraries share.
func (r *reading) decideByLabel(label string) {
	switch strings.ToLower(strings.Trim(label, `"`)) {
	case "":
	case "llm", "chat_model", "generation", "model", "chat", "completion", "acompletion":
		r.decide(turn.KindModel, turn.OperationChat)
	case "embedding", "embeddings", "embedder", "aembedding":
		r.decide(turn.KindModel, turn.OperationEmbeddings)
	case "rerank", "reranker":
		r.decide(turn.KindModel, turn.OperationRerank)
	case "tool":
		r.decide(turn.KindTool, turn.OperationTool)
	case "retriever":
		r.decide(turn.KindRetrieval, turn.OperationQuery)
	case "agent":
		r.decide(turn.KindAgent, operationAgent)
	case "guardrail":
		r.decide(turn.KindGuardrail, operationGuardrail)
	default:
		r.decide(turn.KindChain, "")
	}
}

func (r *reading) name() string { return r.span.Name() }

func (r *reading) has(f field) bool { return r.ranks[f] != 0 }

func (r *reading) text(f field) string {
	if !r.has(f) {
		return ""
	}
	return textOf(r.values[f])
}

func (r *reading) fact(f field) string { return bounded(r.text(f)) }

func (r *reading) number(f field) float64 {
	if !r.has(f) {
		return 0
	}
	n, ok := numberOf(r.values[f])
	if !ok || n < 0 {
		return 0
	}
	return n
}

// count reads a field as a count. One that is negative, huge or no number is unknown, and a problem.
func (r *reading) count(f field) turn.Count {
	if !r.has(f) {
		return turn.Count{}
	}
	if n, ok := numberOf(r.values[f]); ok {
		if count, ok := countOf(n); ok {
			return count
		}
	}
	r.problems |= ProblemCount
	return turn.Count{}
}

// attribute returns an attribute as text or JSON, or "" when the span lacks it.
func (r *reading) attribute(key string) string {
	if v, ok := r.span.Attributes().Get(key); ok {
		return documentOf(v)
	}
	return ""
}

// fallback gives a field a value unless it has one.
func (r *reading) fallback(f field, text string) {
	if !r.has(f) {
		r.put(f, text, rankFallback)
	}
}

// prefer gives a field a value unless the user has mapped one.
func (r *reading) prefer(f field, text string) {
	if r.ranks[f] != rankOverride {
		r.put(f, text, rankFallback)
	}
}

// unquote reads fields whose text may have been sent as a JSON string.
func (r *reading) unquote(fields ...field) {
	for _, f := range fields {
		if text := r.text(f); len(text) > 2 && text[0] == '"' && text[len(text)-1] == '"' {
			r.prefer(f, text[1:len(text)-1])
		}
	}
}

func (r *reading) put(f field, text string, rank uint16) {
	if text == "" {
		return
	}
	if v := pcommon.NewValueStr(text); usable(f, v) {
		r.values[f], r.ranks[f] = v, rank
	}
}

// forget makes a field absent unless the user has mapped it.
func (r *reading) forget(f field) {
	if r.ranks[f] != rankOverride {
		r.ranks[f] = 0
	}
}

// event returns the attributes of the span's first event of a name.
func (r *reading) event(name string) (pcommon.Map, bool) {
	for _, event := range r.span.Events().All() {
		if event.Name() == name {
			return event.Attributes(), true
		}
	}
	return pcommon.Map{}, false
}

// eventAttribute returns an attribute of the span's first event of a name as text or JSON, or "".
func (r *reading) eventAttribute(name, key string) string {
	if attributes, ok := r.event(name); ok {
		if v, ok := attributes.Get(key); ok {
			return documentOf(v)
		}
	}
	return ""
}

// olderThan reports whether the scope's version is before major.minor. It is unknown where the scope gives none.
func (r *reading) olderThan(major, minor int) (older, known bool) {
	var own [2]int
	if _, err := fmt.Sscanf(strings.TrimPrefix(r.source.version, "v"), "%d.%d", &own[0], &own[1]); err != nil {
		return false, false
	}
	return slices.Compare(own[:], []int{major, minor}) < 0, true
}

func (r *reading) inScope(parts ...string) bool { return containsAny(r.source.lowerScope, parts...) }

func (r *reading) model() string {
	if r.has(fieldResponseModel) {
		return r.text(fieldResponseModel)
	}
	return r.text(fieldRequestModel)
}

func (r *reading) reportsUsage() bool {
	return r.has(fieldInput) || r.has(fieldOutput) || r.embedded.Known()
}

func (r *reading) provider() string { return providerOf(r.text(fieldProvider), r.model()) }

// rawAPILeavesCacheOut reports whether the provider's own API counts the cache apart from input.
func (r *reading) rawAPILeavesCacheOut() bool {
	provider := r.provider()
	return provider == providerAnthropic || provider == providerBedrock
}

func (r *reading) isGemini() bool {
	return strings.HasPrefix(r.provider(), "gcp.") && !strings.Contains(r.model(), "claude")
}

// isBare reports whether a field came from a key without a namespace.
func (r *reading) isBare(f field) bool { return r.ranks[f] > index.lastNamespacedRank[f]+rankOverride }
