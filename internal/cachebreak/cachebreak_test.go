package cachebreak

import (
	"encoding/json"
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.opentelemetry.io/collector/pdata/pcommon"
	"go.opentelemetry.io/collector/pdata/ptrace"

	"github.com/otelcolgenai/otelcol-genai/internal/dialect"
	"github.com/otelcolgenai/otelcol-genai/internal/pricing"
	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

type object = map[string]any

// provider caches as Anthropic does: by model, the longest start of a prompt that it has seen within five minutes.
// A token is four bytes.
type provider struct{ seen map[string]time.Time }

func (p *provider) serve(model string, at time.Time, blocks []string) (input, read int) {
	prefix := model
	for _, block := range blocks {
		prefix, input = prefix+block, input+len(block)/4
		if at.Sub(p.seen[prefix]) <= 5*time.Minute {
			read = input
		}
		p.seen[prefix] = at
	}
	return input, read
}

// agent sends its whole history in each call.
type agent struct {
	model, system   string
	tools, messages []object
	// blind leaves all content out of its spans.
	blind bool
}

func words(seed string, n int) string { return strings.Repeat(seed+" goes with the order. ", n) }

func tool(name string) object {
	return object{"name": name, "description": words(name, 100), "parameters": object{"required": []string{}, "type": "object"}}
}

func newAgent(role string) *agent {
	return &agent{model: "claude-sonnet-4-5", system: words(role, 300) + "Now: 09:41:07", tools: []object{tool("find"), tool("book")}}
}

// play collects the calls of one turn at a time.
type play struct {
	provider
	Conversation
	prices *pricing.Table
	clock  time.Time
	traces ptrace.Traces
	sets   map[string][]turn.Definition
	breaks []Break
	// missed is what the provider did not read from its cache, of the last call's input that an earlier one had sent.
	calls, last, missed int
}

func newPlay(t *testing.T) *play {
	book, err := pricing.NewBook(t.Context(), pricing.Config{}, pricing.NewMemoryStorage())
	require.NoError(t, err)
	return &play{
		provider: provider{map[string]time.Time{}}, prices: book.Table(), clock: time.Date(2026, 5, 1, 9, 0, 0, 0, time.UTC),
		traces: ptrace.NewTraces(), sets: map[string][]turn.Definition{},
	}
}

func asJSON(value any) string {
	text, _ := json.Marshal(value)
	return string(text)
}

func (p *play) call(a *agent) {
	p.calls, p.clock = p.calls+1, p.clock.Add(10*time.Second)
	a.messages = append(a.messages, object{"role": "user", "content": words(fmt.Sprint("question ", p.calls), 200)})
	blocks := []string{asJSON(a.tools), a.system}
	for _, m := range a.messages {
		blocks = append(blocks, m["content"].(string))
	}
	input, read := p.serve(a.model, p.clock, blocks)
	p.last, p.missed = input, p.last-read
	attributes := object{
		"gen_ai.operation.name": "chat", "gen_ai.provider.name": "anthropic", "gen_ai.request.model": a.model, "gen_ai.conversation.id": "c",
		"gen_ai.usage.input_tokens": input, "gen_ai.usage.output_tokens": 9,
		"gen_ai.usage.cache_read.input_tokens": read, "gen_ai.usage.cache_write.input_tokens": input - read,
	}
	if !a.blind {
		attributes["gen_ai.system_instructions"], attributes["gen_ai.tool.definitions"] = a.system, asJSON(a.tools)
		attributes["gen_ai.input.messages"] = asJSON(a.messages)
	}
	span := p.traces.ResourceSpans().AppendEmpty().ScopeSpans().AppendEmpty().Spans().AppendEmpty()
	_ = span.Attributes().FromRaw(attributes)
	span.SetSpanID(pcommon.SpanID{byte(p.calls)})
	span.SetStartTimestamp(pcommon.NewTimestampFromTime(p.clock))
	span.SetEndTimestamp(pcommon.NewTimestampFromTime(p.clock.Add(time.Second)))
	a.messages = append(a.messages, object{"role": "assistant", "content": fmt.Sprint("answer ", p.calls)})
}

func (p *play) endTurn() {
	record := turn.Fold(turn.TraceID{byte(p.calls)}, dialect.FactsOf(p.traces), turn.StatusOK)
	for id, tools := range record.ToolSets {
		p.sets[id] = tools
	}
	p.breaks = append(p.breaks, p.Add(record, func(id string) []turn.Definition { return p.sets[id] }, p.prices)...)
	p.traces = ptrace.NewTraces()
}

func TestEachCauseIsNamed(t *testing.T) {
	for name, c := range map[string]struct {
		blind  bool
		plant  func(*play, *agent)
		cause  Cause
		detail string
	}{
		"time":       {plant: func(_ *play, a *agent) { a.system = strings.Replace(a.system, "41:07", "41:19", 1) }, cause: CauseSystemTime},
		"system":     {plant: func(_ *play, a *agent) { a.system = "Be brief. " + a.system }, cause: CauseSystemChanged},
		"reordered":  {plant: func(_ *play, a *agent) { slices.Reverse(a.tools) }, cause: CauseToolsReordered},
		"added":      {plant: func(_ *play, a *agent) { a.tools = append(a.tools, tool("pay")) }, cause: CauseToolsChanged, detail: "added (pay)"},
		"removed":    {plant: func(_ *play, a *agent) { a.tools = a.tools[:1] }, cause: CauseToolsChanged, detail: "removed (book)"},
		"redefined":  {plant: func(_ *play, a *agent) { a.tools[0]["description"] = words("seek", 100) }, cause: CauseToolsChanged, detail: "redefined (find)"},
		"edited":     {plant: func(_ *play, a *agent) { a.messages[0]["content"] = words("another", 200) }, cause: CauseHistory},
		"slid":       {plant: func(_ *play, a *agent) { a.messages = a.messages[2:] }, cause: CauseHistory},
		"model":      {plant: func(_ *play, a *agent) { a.model = "claude-haiku-4-5" }, cause: CauseModel, detail: "claude-haiku-4-5"},
		"pause":      {plant: func(p *play, _ *agent) { p.clock = p.clock.Add(12 * time.Minute) }, cause: CausePause, detail: "13 minutes"},
		"evicted":    {plant: func(p *play, _ *agent) { clear(p.seen) }, cause: CauseUnknown, detail: "Nothing that the spans show"},
		"blind":      {blind: true, plant: func(_ *play, a *agent) { slices.Reverse(a.tools) }, cause: CauseUnknown, detail: "do not show enough"},
		"blind wait": {blind: true, plant: func(p *play, _ *agent) { p.clock = p.clock.Add(time.Hour) }, cause: CausePause},
		"keys reordered": {cause: CauseToolsReordered, detail: "keys of their schemas", plant: func(_ *play, a *agent) {
			a.tools[0]["parameters"] = json.RawMessage(`{"type":"object","required":[]}`)
		}},
		"two at once": {cause: CauseToolsReordered, plant: func(_ *play, a *agent) {
			slices.Reverse(a.tools)
			a.system += " Be brief."
		}},
	} {
		for _, betweenTurns := range []bool{false, true} {
			t.Run(fmt.Sprint(name, " ", betweenTurns), func(t *testing.T) {
				p, a := newPlay(t), newAgent("helper")
				a.blind = c.blind
				for range 3 {
					p.call(a)
				}
				if betweenTurns {
					p.endTurn()
				}
				c.plant(p, a)
				p.call(a)
				missed := p.missed
				p.call(a)
				p.endTurn()

				require.Len(t, p.breaks, 1)
				found := p.breaks[0]
				assert.Equal(t, c.cause, found.Cause)
				assert.Contains(t, found.Detail, c.detail)
				assert.NotEmpty(t, found.Cause.Mend())
				if c.cause != CauseHistory {
					assert.EqualValues(t, missed, found.Tokens)
				}
				if c.cause != CauseModel { // written at $3.75 a million, and not read at $0.30
					assert.InDelta(t, float64(found.Tokens)*3.45e-6, found.Lost.Float64(), 1e-9)
				}
			})
		}
	}
}

func TestHealthyConversationRaisesNothing(t *testing.T) {
	for _, blind := range []bool{false, true} {
		p, main := newPlay(t), newAgent("helper")
		main.blind = blind
		for range 4 {
			p.call(main)
			p.call(main)
			// Subagents that run side by side, and a small model that makes a title.
			first, second, title := newAgent("scout"), newAgent("scout"), newAgent("title")
			title.model = "claude-haiku-4-5"
			for _, other := range []*agent{first, second, first, second, title} {
				other.blind = blind
				p.call(other)
			}
			p.call(main)
			p.endTurn()
			p.clock = p.clock.Add(2 * time.Minute)
		}
		assert.Empty(t, p.breaks, "blind: %v", blind)
	}
}

func TestTimeBreaksTheCacheOfCallsWithNoHistory(t *testing.T) {
	p := newPlay(t)
	for minute := range 2 {
		a := newAgent("helper")
		a.system = fmt.Sprintf("It is 10:0%d. %s", minute, a.system)
		p.call(a)
		p.endTurn()
	}
	require.Len(t, p.breaks, 1)
	assert.Equal(t, CauseSystemTime, p.breaks[0].Cause)
}
