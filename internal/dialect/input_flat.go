package dialect

import (
	"cmp"
	"slices"
	"strconv"
	"strings"

	"go.opentelemetry.io/collector/pdata/pcommon"

	"github.com/otelcolgenai/otelcol-genai/internal/message"
)

// flatValue is an attribute of a flattened message, such as gen_ai.prompt.3.tool_calls.0.name.
type flatValue struct {
	message    int
	path, text string
}

func newFlatValue(path string, value pcommon.Value) flatValue {
	number, path, _ := strings.Cut(path, ".")
	message, _ := strconv.Atoi(number)
	return flatValue{message, strings.TrimPrefix(path, "message."), documentOf(value)}
}

func compareFlat(a, b flatValue) int {
	return cmp.Or(a.message-b.message, strings.Compare(a.path, b.path))
}

// flatPath returns what follows the name of one of a slot's lists in a key, such as 3.role, or "".
func flatPath(key string, s slot) string {
	for i := range index.slots[s] {
		list := index.slots[s][i].key
		if n := len(list); len(key) > n+1 && key[n] == '.' && key[n+1] >= '0' && key[n+1] <= '9' && key[:n] == list {
			return key[n+1:]
		}
	}
	return ""
}

func (in *input) readFlat() {
	slices.SortFunc(in.flat, compareFlat)
	for rest := in.flat; len(rest) > 0; {
		n := 1
		for n < len(rest) && rest[n].message == rest[0].message {
			n++
		}
		in.readFlatMessage(rest[:n])
		rest = rest[n:]
	}
}

func (in *input) readFlatMessage(values []flatValue) {
	valueOf := func(path string) string {
		if at, found := slices.BinarySearchFunc(values, path, func(v flatValue, path string) int { return strings.Compare(v.path, path) }); found {
			return values[at].text
		}
		return ""
	}
	role, _ := message.RoleNamed(valueOf("role"))
	hasRequests := strings.HasPrefix(values[len(values)-1].path, "tool_calls.")
	for _, v := range values {
		switch call, isRequest := strings.CutSuffix(v.path, "arguments"); {
		case isRequest:
			// OpenInference may list a request among the contents too.
			if !hasRequests || !strings.HasPrefix(call, "contents.") {
				id := valueOf(strings.TrimSuffix(call, "function.") + "id")
				in.pieces = append(in.pieces, message.Piece{
					Kind: message.PieceRequest, Role: message.RoleAssistant, ID: id, Name: valueOf(call + "name"), Text: v.text,
				})
			}
		case strings.HasSuffix(v.path, ".url"):
			in.pieces = append(in.pieces, message.Piece{Kind: message.PieceAttachment, Role: role, Text: v.text})
		case v.text == "" || v.path != "content" && !strings.HasSuffix(v.path, ".text") && !strings.HasPrefix(v.path, "function."):
		case role == message.RoleTool || valueOf("tool_call_id") != "":
			in.pieces = append(in.pieces, message.Piece{
				Kind: message.PieceResult, Role: message.RoleTool, ID: valueOf("tool_call_id"), Name: valueOf("name"), Text: v.text,
			})
		case strings.HasPrefix(v.text, `[{"`) && strings.Contains(v.text, `"type"`): // its parts, as JSON
			in.pieces, _ = message.Skim(in.pieces, v.text, role)
		default:
			in.pieces = append(in.pieces, message.Piece{Role: role, Text: v.text})
		}
	}
}

// joinedDefinitions returns, as one list in JSON, the definitions that were sent as an attribute each or as several.
func joinedDefinitions(attributes pcommon.Map) string {
	var values []flatValue
	for key, value := range attributes.All() {
		if path := flatPath(key, slotFlatDefinitions); path != "" {
			values = append(values, newFlatValue(path, value))
		}
	}
	slices.SortFunc(values, compareFlat)
	var tools []string
	for i, v := range values {
		if strings.HasSuffix(v.path, "json_schema") {
			tools = append(tools, v.text)
		} else if v.path == "name" {
			tool := message.Object{}
			for _, other := range values[max(i-2, 0):min(i+3, len(values))] {
				if other.message == v.message {
					tool[other.path] = other.text
				}
			}
			tools = append(tools, message.AsText(tool))
		}
	}
	return "[" + strings.Join(tools, ",") + "]"
}
