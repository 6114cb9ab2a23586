package genaitraceprocessor

import (
	"go.opentelemetry.io/collector/pdata/pcommon"

	"github.com/otelcolgenai/otelcol-genai/internal/dialect"
	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

// emitted is what the emit option remembers of a trace.
type emitted struct {
	// conventional holds the spans that have passed with the conventions' operation or usage keys.
	conventional     map[turn.SpanID]bool
	question, answer excerpt
}

// The caller holds the assembler's lock.
func (t *trace) emissions() *emitted {
	if t.emitted == nil {
		t.emitted = &emitted{conventional: map[turn.SpanID]bool{}}
	}
	return t.emitted
}

const (
	keyOperation   = "gen_ai.operation.name"
	keyInputTokens = "gen_ai.usage.input_tokens"
)

// maxExplainedSpans bounds the turns that are folded for every request. In a longer one, a span is judged by itself.
const maxExplainedSpans = 2000

// emitSemconv adds the conventions' keys where a span lacks them. A vendor counts a call for each span
// with an operation or usage, so only one span of each call gets those.
func (a *assembler) emitSemconv(v *visit) {
	var explained map[turn.SpanID]turn.Attribution
	if len(v.spans) <= maxExplainedSpans {
		explained = turn.Explain(v.spans)
	}
	callOf := func(id turn.SpanID) turn.SpanID {
		if repeats := explained[id].Repeats; !repeats.IsZero() {
			return repeats
		}
		return id
	}
	a.mu.Lock()
	defer a.mu.Unlock()
	conventional := v.trace.emissions().conventional
	for _, s := range v.passing {
		if isCall := s.facts.Kind == turn.KindModel || s.facts.Kind == turn.KindTool; isCall && isConventional(s) {
			conventional[s.facts.ID] = true
		}
	}
	spokenFor := map[turn.SpanID]turn.SpanID{}
	for i := 0; explained != nil && i < len(v.spans); i++ {
		if id := v.spans[i].ID; conventional[id] {
			spokenFor[callOf(id)] = id
		}
	}
	for _, s := range v.passing {
		if !s.facts.IsGenAI() {
			continue
		}
		id, attributes := s.facts.ID, filler{s.span.Attributes()}
		attributes.describe(&s.facts)
		speaker, spoken := spokenFor[callOf(id)]
		if s.facts.Kind == turn.KindModel || s.facts.Kind == turn.KindTool {
			if !conventional[id] && (spoken && speaker != id || explained != nil && !explained[id].Counted) {
				continue
			}
			conventional[id], spokenFor[callOf(id)] = true, id
		}
		attributes.count(&s.facts)
	}
}

func isConventional(s *passing) bool {
	for key := range s.span.Attributes().All() {
		if key == keyInputTokens || key == "gen_ai.usage.prompt_tokens" || key == keyOperation && s.facts.Kind == turn.KindTool {
			return true
		}
	}
	return false
}

// filler adds attributes, and never replaces one.
type filler struct{ pcommon.Map }

func (f filler) lacks(key string) bool {
	_, ok := f.Get(key)
	return !ok
}

func (f filler) text(key, value string) {
	if f.lacks(key) {
		dialect.Writer{Map: f.Map}.Text(key, value)
	}
}

func (f filler) number(key string, value turn.Count) {
	if f.lacks(key) {
		dialect.Writer{Map: f.Map}.Count(key, value)
	}
}

// agrees reports whether the sender's count, if there is one, is the normalised count.
func (f filler) agrees(key string, count turn.Count) bool {
	own, ok := f.Get(key)
	return !ok || own.AsString() == pcommon.NewValueInt(count.Value()).AsString()
}

// describe adds the keys that no vendor counts.
func (f filler) describe(facts *turn.Span) {
	if id := facts.Identity; id != nil {
		f.text("gen_ai.conversation.id", id.ConversationID)
		f.text("gen_ai.conversation.id", id.SessionID)
	}
	f.text("error.type", facts.ErrorType)
	if t := facts.Target; t != nil && facts.Kind == turn.KindTool {
		f.text("gen_ai.tool.name", t.Name)
		f.text("gen_ai.tool.call.id", t.CallID)
	}
}

// count adds the keys that make a vendor count the span as a call.
func (f filler) count(facts *turn.Span) {
	switch facts.Kind {
	case turn.KindTool:
		f.text(keyOperation, turn.OperationTool)
	case turn.KindAgent:
		f.text(keyOperation, "invoke_agent")
	case turn.KindRetrieval:
		if facts.Operation == turn.OperationQuery {
			f.text(keyOperation, "retrieval")
		}
	case turn.KindModel:
		f.text(keyOperation, facts.Operation)
		if facts.Model != nil {
			f.model(facts.Model)
		}
	}
}

func (f filler) model(m *turn.ModelFacts) {
	f.text("gen_ai.provider.name", m.Provider)
	f.text("gen_ai.request.model", m.Model)
	if m.Served {
		f.text("gen_ai.response.model", m.Model)
	}
	f.text("gen_ai.response.id", m.ResponseID)
	if m.FinishReason != "" && f.lacks("gen_ai.response.finish_reasons") {
		f.PutEmptySlice("gen_ai.response.finish_reasons").AppendEmpty().SetStr(m.FinishReason)
	}
	// The conventions' details are parts of their totals, so they cannot stand beside a total that leaves them out.
	if f.agrees(keyInputTokens, m.Usage.Input) {
		f.number(keyInputTokens, m.Usage.Input)
		f.number("gen_ai.usage.cache_read.input_tokens", m.Usage.CacheRead)
		if f.lacks("gen_ai.usage.cache_creation.input_tokens") {
			f.number("gen_ai.usage.cache_write.input_tokens", m.Usage.CacheWrite)
		}
	}
	if f.agrees("gen_ai.usage.output_tokens", m.Usage.Output) {
		f.number("gen_ai.usage.output_tokens", m.Usage.Output)
		f.number("gen_ai.usage.reasoning.output_tokens", m.Usage.Reasoning)
	}
}
