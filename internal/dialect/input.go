package dialect

import (
	"cmp"
	"slices"
	"strings"

	"github.com/tidwall/gjson"
	"go.opentelemetry.io/collector/pdata/ptrace"

	"github.com/otelcolgenai/otelcol-genai/internal/message"
	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

// input is the request of a model span, in pieces that point into its attributes.
type input struct {
	pieces []message.Piece
	// whole is false when an SDK's limit cut some of it off.
	whole bool
	flat  []flatValue
	// parsed is set once the span has had to be parsed.
	parsed *message.Content
}

func (t *tables) addInputKeys() {
	t.inputKeys = map[string]contentKey{}
	for _, s := range []slot{slotSystem, slotRequest, slotQuestion, slotExchange, slotInput, slotDefinitions, slotOutput} {
		for _, k := range t.slots[s] {
			t.inputKeys[k.key] = k
		}
	}
}

// read finds a span's request. It runs for every model call, so it skims what it can, and leaves only the rarer shapes
// to ContentOf.
func (in *input) read(span ptrace.Span) {
	var system, request, definitions, response string
	needsParsing, flatDefinitions := span.Events().Len() > 0, false
	in.pieces, in.flat, in.whole, in.parsed = in.pieces[:0], in.flat[:0], true, nil
	for key, value := range span.Attributes().All() {
		switch k, known := index.inputKeys[key]; {
		case !known:
			if path := flatPath(key, slotFlatRequest); path != "" {
				in.flat = append(in.flat, newFlatValue(path, value))
			}
			flatDefinitions = flatDefinitions || flatPath(key, slotFlatDefinitions) != ""
		case k.slot == slotOutput:
			response = longer(response, value.Str())
		case k.slot == slotSystem:
			system = longer(system, documentOf(value))
		case k.slot == slotDefinitions:
			definitions = longer(definitions, documentOf(value))
		case k.slot == slotQuestion || k.slot == slotExchange || k.reshape != nil:
			needsParsing = true
		default:
			request = longer(request, documentOf(value))
		}
	}
	if isJSON(request) {
		in.pieces, in.whole = message.Skim(in.pieces, request, "")
	}
	if !in.has(isSaid) || len(in.flat) > 0 && in.has(hasNoRole) {
		in.dropMessages(len(in.pieces))
		in.whole = span.DroppedAttributesCount() == 0
		if len(in.flat) == 0 && (needsParsing || request != "") {
			in.pieces = message.AppendPieces(in.pieces, in.contentOf(span).Input)
		}
	}
	// Of two accounts of the messages, the one that shows more wins.
	if skimmed := len(in.pieces); len(in.flat) > 0 {
		inJSON := skimmed - in.count(isDefinitions)
		in.readFlat()
		if len(in.pieces)-skimmed > inJSON {
			in.dropMessages(skimmed)
			in.whole = span.DroppedAttributesCount() == 0
		} else {
			in.pieces = in.pieces[:skimmed]
		}
	}
	in.tidy()
	// OpenAI's Responses API repeats these two in its reply, and some instrumentations record them only there.
	if strings.HasPrefix(response, `{"id":"resp_`) && definitions == "" && !flatDefinitions && !in.has(isDefinitions) {
		echoed := gjson.GetMany(response, "instructions", "tools")
		system, definitions = cmp.Or(system, echoed[0].Str), echoed[1].Raw
	}
	switch {
	case system == "" || in.has(isSystem):
	case isJSON(system):
		in.pieces, _ = message.Skim(in.pieces, system, message.RoleSystem)
	default:
		in.pieces = append(in.pieces, message.Piece{Role: message.RoleSystem, Text: system})
	}
	// A request's own list is what was sent.
	if (definitions != "" || flatDefinitions) && !in.has(isDefinitions) {
		if definitions == "" {
			definitions = joinedDefinitions(span.Attributes())
		}
		in.pieces = append(in.pieces, message.Piece{Kind: message.PieceDefinitions, Text: definitions})
	}
}

func (in *input) contentOf(span ptrace.Span) *message.Content {
	if in.parsed == nil {
		in.parsed = new(ContentOf(span, turn.KindModel, nil))
	}
	return in.parsed
}

// tidy mends what some instrumentations put among the messages.
func (in *input) tidy() {
	for i := range in.pieces {
		// Langfuse's handler for LangChain lists the definitions as if they were results.
		if p := &in.pieces[i]; p.Kind == message.PieceResult && p.ID == "" && isDefinition(p.Text) {
			p.Kind = message.PieceDefinitions
		}
	}
	// Logfire's request for the Agents SDK ends in its reply.
	for n := len(in.pieces); n > 0 && in.pieces[n-1].Role == message.RoleAssistant; n-- {
		in.pieces = in.pieces[:n-1]
	}
}

func isDefinition(json string) bool {
	return (strings.HasPrefix(json, `{"type"`) || strings.HasPrefix(json, `{"name"`)) && containsAny(json, `"parameters":`, `"input_schema":`)
}

func (in *input) count(test func(*message.Piece) bool) (n int) {
	for i := range in.pieces {
		if test(&in.pieces[i]) {
			n++
		}
	}
	return n
}

func (in *input) has(test func(*message.Piece) bool) bool { return in.count(test) > 0 }

// dropMessages keeps only the definitions among the first pieces.
func (in *input) dropMessages(first int) {
	kept := slices.DeleteFunc(in.pieces[:first], func(p message.Piece) bool { return !isDefinitions(&p) })
	in.pieces = append(kept, in.pieces[first:]...)
}

func hasNoRole(p *message.Piece) bool     { return p.Role == "" && !isDefinitions(p) }
func isDefinitions(p *message.Piece) bool { return p.Kind == message.PieceDefinitions }
func isSystem(p *message.Piece) bool      { return p.Role == message.RoleSystem && !isDefinitions(p) }

// isSaid is false for a text with no role, which may be a repr, and for one that holds messages as JSON.
func isSaid(p *message.Piece) bool {
	return p.Role != "" && p.Role != message.RoleSystem && !isDefinitions(p) && !strings.HasPrefix(p.Text, `[{\"role\"`)
}

// longer does not depend on the order of a span's attributes.
func longer(a, b string) string {
	if len(b) > len(a) || len(b) == len(a) && b > a {
		return b
	}
	return a
}

// isJSON reports whether a text opens a list or an object with JSON's quotes, and not with Python's.
func isJSON(text string) bool {
	rest := strings.TrimLeft(text, "[{ \n")
	return len(rest) < len(text) && strings.HasPrefix(rest, `"`)
}
