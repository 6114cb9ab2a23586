package dialect

import (
	"cmp"
	"encoding/json"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"github.com/tiktoken-go/tokenizer/codec"
	"go.opentelemetry.io/collector/pdata/pcommon"
	"go.opentelemetry.io/collector/pdata/ptrace"

	"github.com/otelcolgenai/otelcol-genai/internal/casetest"
	"github.com/otelcolgenai/otelcol-genai/internal/message"
	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

// eachCapturedCall visits the model spans that real SDKs sent.
func eachCapturedCall(t *testing.T, visit func(name string, span ptrace.Span, facts *turn.Span)) {
	for _, c := range slices.Concat(casetest.Load(t), casetest.LoadCaptures(t)) {
		for _, traces := range c.Traces {
			facts := FactsOf(traces)
			for i, span := range casetest.Spans(traces) {
				if facts[i].Kind == turn.KindModel && facts[i].Operation != turn.OperationEmbeddings {
					visit(c.Name, span, &facts[i])
				}
			}
		}
	}
}

// The skim and the parser that threads use are written apart, so each checks the other.
func TestSkimFindsWhatThreadsShow(t *testing.T) {
	outline := func(pieces []message.Piece) map[string]bool {
		found := map[string]bool{}
		for _, p := range pieces {
			p.Role = cmp.Or(p.Role, message.RoleUser)
			if p.Kind != message.PieceReasoning && !message.Withheld(p.Text) {
				found[fmt.Sprint(p.Role, " ", p.Kind)] = true
			}
		}
		return found
	}
	wrong := map[string]string{}
	eachCapturedCall(t, func(name string, span ptrace.Span, _ *turn.Span) {
		var in input
		in.read(span)
		skimmed := outline(in.pieces)
		parsed := input{pieces: message.AppendPieces(nil, ContentOf(span, turn.KindModel, nil).Input)}
		parsed.tidy()
		for sort := range outline(parsed.pieces) {
			if !skimmed[sort] {
				wrong[name] = sort
			}
		}
	})
	// These put a request or a result inside a text, where only a parser finds it.
	assert.Equal(t, []string{"python-sdks-traceai", "traceloop-langgraph-anthropic-cache", "traceloop-langgraph-gemini"},
		slices.Sorted(maps.Keys(wrong)), wrong)
}

// With -v it prints the figures of docs/context.md.
func TestPartsAreCloseToATokenizer(t *testing.T) {
	tokenizer := codec.NewO200kBase()
	count := func(text string) float64 {
		n, err := tokenizer.Count(text)
		require.NoError(t, err)
		return float64(n)
	}
	var misplaced []float64
	eachCapturedCall(t, func(_ string, span ptrace.Span, facts *turn.Span) {
		c := facts.Model.Context
		if c == nil {
			return
		}
		var want [4]float64 // definitions, system prompt, results and the rest
		for _, d := range DefinitionsOf(span, turn.KindModel) {
			if d.Schema != "" {
				want[0] += count(fmt.Sprintf(`{"type":"function","name":%q,"description":%q,"parameters":%s}`, d.Name, d.Description, d.Schema))
			}
		}
		for _, p := range message.AppendPieces(nil, ContentOf(span, turn.KindModel, nil).Input) {
			switch {
			case p.Role == message.RoleSystem:
				want[1] += pieceFrame + count(p.Text)
			case p.Kind == message.PieceResult:
				want[2] += pieceFrame + count(p.Text)
			default:
				want[3] += pieceFrame + count(p.Name+p.Text)
			}
		}
		got := [4]float64{float64(facts.Tools.Tokens()), float64(c.System), 0, float64(c.History + c.Message)}
		for _, result := range c.Results {
			got[2] += float64(result.Tokens)
		}
		var most float64
		for i := range want {
			most = max(most, math.Abs(got[i]/(got[0]+got[1]+got[2]+got[3])-want[i]/(want[0]+want[1]+want[2]+want[3])))
		}
		if !math.IsNaN(most) {
			misplaced = append(misplaced, 100*most)
		}
	})
	slices.Sort(misplaced)
	median, tail := misplaced[len(misplaced)/2], misplaced[len(misplaced)*95/100]
	t.Logf("%d calls: the worst part's share is off by %.1f points at the median, and %.1f at the 95th percentile", len(misplaced), median, tail)
	assert.Greater(t, len(misplaced), 500)
	assert.Less(t, median, 4.0)
	assert.Less(t, tail, 12.0)
}

func modelSpan(attributes map[string]any) ptrace.Span {
	span := ptrace.NewSpan()
	_ = span.Attributes().FromRaw(attributes)
	span.Attributes().PutStr("gen_ai.operation.name", "chat")
	return span
}

func readSpan(span ptrace.Span) turn.Span {
	facts, _ := NewSource(pcommon.NewResource(), pcommon.NewInstrumentationScope()).Facts(span)
	return facts
}

func TestAPictureInAResultIsNoText(t *testing.T) {
	picture := `{"type":"image","source":{"type":"base64","data":"` + strings.Repeat("QUJD", 100_000) + `"}}`
	c := readSpan(modelSpan(map[string]any{"input.value": `{"messages":[
		{"role":"user","content":[{"type":"document","source":{"type":"text","media_type":"text/plain","data":"Returns take ten days."}}]},
		{"role":"assistant","content":[{"type":"tool_use","id":"a","name":"shoot","input":{}}]},
		{"content":[{"content":[{"type":"text","text":"Here it is."},` + picture + `],"tool_use_id":"a","type":"tool_result"}],"role":"user"}]}`,
	})).Model.Context
	require.Len(t, c.Results, 1)
	assert.Equal(t, "shoot", c.Results[0].Tool)
	assert.True(t, c.Results[0].New)
	assert.Less(t, c.Results[0].Tokens, int64(20))
	assert.EqualValues(t, attachmentTokens, c.Attachments)
	assert.Positive(t, c.Documents)
}

func TestManyResultsKeepTheirSumInAStampOfBoundedSize(t *testing.T) {
	var messages []string
	for i := range 5000 {
		messages = append(messages, fmt.Sprintf(`{"role":"tool","name":"tool,%d","content":"ok"}`, i))
		if i == 2500 {
			messages = append(messages, `{"role":"assistant","content":"More."}`)
		}
	}
	span := modelSpan(map[string]any{"gen_ai.input.messages": "[" + strings.Join(messages, ",") + "]"})
	facts := readSpan(span)
	Stamp(&facts, span.Attributes())
	assert.Equal(t, facts.Model.Context, readSpan(span).Model.Context)
	var sum int64
	for _, result := range facts.Model.Context.Results {
		sum += result.Tokens
	}
	assert.EqualValues(t, 5000*(pieceFrame+1), sum)
	assert.LessOrEqual(t, len(facts.Model.Context.Results), 2*maxResults+1)
}

// BenchmarkContext measures a call of the standard workload, and the 30th call of a coding agent with 100 tools.
func BenchmarkContext(b *testing.B) {
	said := func(role string, n, size int) any {
		text := fmt.Sprint(n, strings.Repeat(" the order's id: 2026, and its \"total\" is not found.\n", size/54))
		return map[string]any{"role": role, "parts": []any{map[string]any{"type": "text", "content": text}}}
	}
	long, tools := []any{said("system", 0, 20_000), said("user", 0, 600)}, []any{}
	for n := range 30 {
		long = append(long, said("assistant", n, 400), said("tool", n, 6000))
	}
	for n := range 100 {
		tools = append(tools, map[string]any{"name": fmt.Sprint("tool", n), "description": strings.Repeat("It does a thing. ", 30)})
	}
	for name, request := range map[string][2][]any{"short": {{said("system", 0, 1200), said("user", 0, 400), said("tool", 0, 1000)}}, "long": {long, tools}} {
		b.Run(name, func(b *testing.B) {
			messages, _ := json.Marshal(request[0])
			definitions, _ := json.Marshal(request[1])
			span := modelSpan(map[string]any{"gen_ai.input.messages": string(messages), "gen_ai.tool.definitions": string(definitions)})
			b.SetBytes(int64(len(messages) + len(definitions)))
			b.ReportAllocs()
			var in input
			for b.Loop() {
				in.read(span)
				Writer{span.Attributes()}.context(in.context())
				stampOfTools(toolSetOf(in.definitions()))
			}
		})
	}
}
