package genaitraceprocessor

import (
	"cmp"
	"slices"
	"strconv"
	"strings"
	"sync"

	"go.opentelemetry.io/collector/pdata/pcommon"

	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

const (
	usagePrefix     = "gen_ai.usage."
	keyInputTokens  = usagePrefix + "input_tokens"
	keyOutputTokens = usagePrefix + "output_tokens"
	// repeatedPrefix replaces usagePrefix on a span whose usage has already gone on, in keys that we added to another.
	repeatedPrefix = "genai_trace.span.repeated_usage."
)

// maxFoldedSpans bounds the earlier spans that are folded for each request. The spans of one call come close together.
const maxFoldedSpans = 2000

// emitted is what a vendor has been shown of a trace's calls. A vendor counts every span that has an
// operation or usage, so only one span of each call may get those.
type emitted struct {
	mu    sync.Mutex
	spans map[turn.SpanID]shown
}

// shown is what one span went on with, under the conventions' keys.
type shown struct {
	input, output int64
	operation     bool
	// added marks usage that is not the sender's.
	added bool
	// derived marks an operation on a span that was made from a log record.
	derived bool
}

func (s shown) hasUsage() bool { return s.input+s.output > 0 }

func (s shown) plus(other shown) shown {
	return shown{
		input: s.input + other.input, output: s.output + other.output,
		operation: s.operation || other.operation, added: s.added || other.added, derived: s.derived || other.derived,
	}
}

// folded is what the fold counts of a trace's latest spans.
type folded struct {
	record    *turn.Record
	explained map[turn.SpanID]turn.Attribution
	// calls has each model call by its counted span.
	calls map[turn.SpanID]*turn.Call
}

func foldWindow(id turn.TraceID, spans []turn.Span) *folded {
	f := &folded{record: turn.Fold(id, spans, turn.StatusRunning), explained: turn.Explain(spans), calls: map[turn.SpanID]*turn.Call{}}
	for i := range f.record.JudgeCalls {
		f.calls[f.record.JudgeCalls[i].SpanID] = &f.record.JudgeCalls[i]
	}
	for i := range f.record.Calls {
		f.calls[f.record.Calls[i].SpanID] = &f.record.Calls[i]
	}
	return f
}

// callOf returns the counted span of the call that a span describes.
func (f *folded) callOf(id turn.SpanID) turn.SpanID { return cmp.Or(f.explained[id].Repeats, id) }

// tally sets what has been shown beside what the fold counts.
type tally struct {
	*folded
	// byCall leaves out the passing spans until they have been judged, and so does total.
	byCall map[turn.SpanID]shown
	total  shown
}

func (t *tally) add(id turn.SpanID, s shown) {
	t.byCall[t.callOf(id)], t.total = t.byCall[t.callOf(id)].plus(s), t.total.plus(s)
}

func (e *emitted) tally(v *visit, now map[turn.SpanID]*passing) *tally {
	spans := v.spans[max(len(v.spans)-len(v.passing)-maxFoldedSpans, 0):]
	t := &tally{folded: foldWindow(v.id, spans), byCall: map[turn.SpanID]shown{}}
	for i := range spans {
		if s, ok := e.spans[spans[i].ID]; ok && now[spans[i].ID] == nil {
			t.add(spans[i].ID, s)
		}
	}
	return t
}

// count adds an operation and usage to one passing span of each call that has gone on without.
func (e *emitted) count(v *visit) {
	spans := slices.DeleteFunc(slices.Clone(v.passing), func(s *passing) bool { return s.facts.Model == nil && s.facts.Kind != turn.KindTool })
	if len(spans) == 0 {
		return
	}
	// Of a span that comes twice in one request, the pruner keeps the last.
	last := make(map[turn.SpanID]*passing, len(spans))
	for _, s := range spans {
		last[s.facts.ID] = s
	}
	spans = slices.DeleteFunc(spans, func(s *passing) bool { return last[s.facts.ID] != s })
	e.mu.Lock()
	defer e.mu.Unlock()
	if e.spans == nil {
		e.spans = map[turn.SpanID]shown{}
	}
	t := e.tally(v, last)
	// A resent span speaks for its call as it did before. Else the sender's choice does, or the span that the fold counts.
	const lastClaim = 6
	claim := func(s *passing) int {
		own, id, isCurrent := shownBy(s), s.facts.ID, !filler{s.span.Attributes()}.lacks(keyInputTokens)
		if s.facts.Derived && !e.spans[id].derived {
			return lastClaim
		}
		return slices.Index([]bool{e.spans[id].added || e.spans[id].derived, isCurrent, own.hasUsage(), own.operation, t.explained[id].Counted, true}, true)
	}
	slices.SortStableFunc(spans, func(a, b *passing) int { return cmp.Compare(claim(a), claim(b)) })
	for _, s := range spans {
		t.admit(s)
	}
	for _, s := range spans {
		own, added := shownBy(s), false
		// An agent's span gets no usage: it looks like a call until the calls beneath it have come.
		if s.facts.IsGenAI() && (s.facts.Kind == turn.KindModel || s.facts.Kind == turn.KindTool) {
			added = t.speak(s)
		}
		result := shownBy(s)
		result.added = result.added || added
		e.spans[s.facts.ID] = result
		t.add(s.facts.ID, shown{input: result.input - own.input, output: result.output - own.output, operation: result.operation})
	}
}

// admit notes a span's own keys. Spans are not held back, so they may turn out to repeat what was added
// to an earlier span; they are then moved out of a vendor's sight. All of a derived span is ours.
func (t *tally) admit(s *passing) {
	id := s.facts.ID
	own, ofCall := shownBy(s), t.byCall[t.callOf(id)]
	repeatsCall := ofCall.added || own.added && ofCall.hasUsage()
	repeatsSum := t.total.added && !t.explained[id].Counted && t.exceeds(own)
	if own.hasUsage() && (repeatsCall || repeatsSum) {
		setUsageAside(s.span.Attributes())
	}
	if own.operation && ofCall.operation && (own.derived || ofCall.derived) {
		s.span.Attributes().Remove(keyOperation)
	}
	t.add(id, shownBy(s))
}

func (t *tally) exceeds(more shown) bool {
	return more.input > 0 && t.total.input+more.input > t.record.Input.Value() ||
		more.output > 0 && t.total.output+more.output > t.record.Output.Value()
}

// speak gives a span what its call lacks, and reports whether that included usage.
func (t *tally) speak(s *passing) (addedUsage bool) {
	attributes, id := filler{s.span.Attributes()}, t.callOf(s.facts.ID)
	own, ofCall, call := shownBy(s), t.byCall[id], t.calls[id]
	names := own.operation || !ofCall.operation
	if names && s.facts.Kind == turn.KindTool {
		attributes.text(keyOperation, turn.OperationTool)
	}
	if call == nil {
		return false
	}
	if names {
		attributes.nameCall(call, &s.facts)
	}
	if own.input != ofCall.input || own.output != ofCall.output || s.facts.Model == nil || !s.facts.Model.Usage.Known() {
		return false // the call's usage is another span's
	}
	usage := shown{input: call.Input.Value(), output: call.Output.Value()}
	if !own.hasUsage() {
		if t.exceeds(usage) {
			return false // an agent's span has gone on with the sum
		}
		own = usage
	}
	addedUsage = attributes.lacks(keyInputTokens) && attributes.lacks(keyOutputTokens) && own.hasUsage()
	// The conventions' details are parts of their totals, so they cannot stand beside a total that leaves them out.
	if own.input == usage.input {
		attributes.number(keyInputTokens, call.Input)
		attributes.number(usagePrefix+"cache_read.input_tokens", call.CacheRead)
		if attributes.lacks(usagePrefix + "cache_creation.input_tokens") {
			attributes.number(usagePrefix+"cache_write.input_tokens", call.CacheWrite)
		}
	}
	if own.output == usage.output {
		attributes.number(keyOutputTokens, call.Output)
		attributes.number(usagePrefix+"reasoning.output_tokens", call.Reasoning)
	}
	return addedUsage
}

// shownBy reads a span as a vendor does, which also knows the conventions' earlier names.
func shownBy(s *passing) shown {
	f := filler{s.span.Attributes()}
	count := func(key, earlierKey string) int64 {
		n, _ := strconv.ParseFloat(cmp.Or(f.own(key), f.own(earlierKey)), 64) // what is no number counts for nothing
		if n > 0 && n <= turn.MaxCount {
			return int64(n)
		}
		return 0
	}
	own := shown{
		input: count(keyInputTokens, usagePrefix+"prompt_tokens"), output: count(keyOutputTokens, usagePrefix+"completion_tokens"),
		operation: (s.facts.Kind == turn.KindModel || s.facts.Kind == turn.KindTool) && !f.lacks(keyOperation),
	}
	own.added, own.derived = s.facts.Derived && own.hasUsage(), s.facts.Derived && own.operation
	return own
}

func setUsageAside(attributes pcommon.Map) {
	aside := pcommon.NewMap()
	attributes.RemoveIf(func(key string, value pcommon.Value) bool {
		name, isUsage := strings.CutPrefix(key, usagePrefix)
		// Masking takes our keys for structure, so nothing but a number may move under one.
		if _, err := strconv.ParseFloat(value.AsString(), 64); !isUsage || err != nil {
			return false
		}
		value.CopyTo(aside.PutEmpty(repeatedPrefix + name))
		return true
	})
	for key, value := range aside.All() {
		value.CopyTo(attributes.PutEmpty(key))
	}
}
