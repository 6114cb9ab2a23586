package message

import (
	"cmp"
	"encoding/json"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"go.opentelemetry.io/collector/pdata/pcommon"

	"github.com/otelcolgenai/otelcol-genai/internal/pyrepr"
)

// Object is a JSON object, or the attributes of a span, an event or a log record.
type Object = map[string]any

const (
	// maxDepth bounds the nesting that is followed, JSON within JSON included.
	maxDepth = 24
	// maxParts bounds the parts of one message that are joined. A longer list is shown as the JSON that it is.
	maxParts = 1000
)

// Attributes converts attributes. Some exporters send serialised text as bytes.
func Attributes(attributes pcommon.Map) Object {
	values := attributes.AsRaw()
	for key, value := range values {
		if bytes, ok := value.([]byte); ok {
			values[key] = string(bytes)
		}
	}
	return values
}

// Decode parses text that holds a JSON object, array or string, or a Python repr, also when a length limit cut it off.
func Decode(text string) (any, bool) {
	text = strings.TrimSpace(text)
	if pyrepr.Resembles(text) {
		text, _ = pyrepr.ToJSON(text)
		return Unmarshal(text)
	}
	if text == "" || !strings.ContainsRune(`{["`, rune(text[0])) {
		return nil, false
	}
	if value, ok := Unmarshal(text); ok || text[0] == '"' {
		return value, ok
	}
	for _, mended := range closings(escapeControls(text)) {
		if value, ok := Unmarshal(mended); ok && !vacant(value) {
			return value, true
		}
	}
	return nil, false
}

// Unmarshal parses text that is one whole JSON value.
func Unmarshal(text string) (value any, ok bool) {
	decoder := json.NewDecoder(strings.NewReader(text))
	decoder.UseNumber()
	err := decoder.Decode(&value)
	return value, err == nil && decoder.InputOffset() == int64(len(text))
}

// escapeControls mends JSON that was put together by hand, with raw line breaks in its strings.
func escapeControls(text string) string {
	var mended strings.Builder
	inString, escaped := false, false
	for i := range len(text) {
		c := text[i]
		if inString && c < ' ' {
			fmt.Fprintf(&mended, `\u%04x`, c)
			continue
		}
		mended.WriteByte(c)
		inString, escaped = inString != (c == '"' && !escaped), c == '\\' && !escaped
	}
	return mended.String()
}

// closings returns the ways to end cut-off JSON: where it stops, and after its last whole member.
func closings(text string) []string {
	var open []byte
	inString, escaped, lastComma, depthAtComma := false, false, -1, 0
	for i := range len(text) {
		switch c := text[i]; {
		case escaped:
			escaped = false
		case inString:
			escaped, inString = c == '\\', c != '"'
		case c == '"':
			inString = true
		case c == '{' || c == '[':
			open = append(open, c+2) // in ASCII each closing bracket is two past its opening one
		case c == '}' || c == ']':
			if len(open) == 0 {
				return nil
			}
			if open = open[:len(open)-1]; len(open) < depthAtComma {
				lastComma, depthAtComma = i+1, len(open)
			}
		case c == ',':
			lastComma, depthAtComma = i, len(open)
		}
	}
	slices.Reverse(open)
	whole := text
	if escaped {
		whole = whole[:len(whole)-1]
	}
	if inString {
		whole += `"`
	}
	ways := []string{whole + string(open)}
	if lastComma > 0 {
		ways = append(ways, text[:lastComma]+string(open[len(open)-depthAtComma:]))
	}
	return ways
}

// First returns the first of the members that has a value.
func First(o Object, keys ...string) any {
	for _, key := range keys {
		switch value := o[key].(type) {
		case nil:
		case string:
			if value != "" {
				return value
			}
		default:
			return value
		}
	}
	return nil
}

// FirstText returns the first of the members that has a value, as text.
func FirstText(o Object, keys ...string) string { return AsText(First(o, keys...)) }

func firstObject(o Object, keys ...string) (Object, bool) {
	member, ok := First(o, keys...).(Object)
	return member, ok
}

// AsText returns text as it is, and anything else as JSON.
func AsText(value any) string {
	switch value := value.(type) {
	case nil:
		return ""
	case string:
		return value
	}
	var text strings.Builder
	encoder := json.NewEncoder(&text)
	encoder.SetEscapeHTML(false)
	if encoder.Encode(value) != nil {
		return "" // NaN, which JSON cannot hold
	}
	return strings.TrimSuffix(text.String(), "\n")
}

// AsList returns the elements of an array, which may be serialised, or else the value alone.
func AsList(value any) []any {
	if text, ok := value.(string); ok {
		if decoded, ok := Decode(text); ok {
			value = decoded
		}
	}
	if list, ok := value.([]any); ok || value == nil {
		return list
	}
	return []any{value}
}

// Unflatten rebuilds the list that attributes such as prefix.0.message.role were flattened from.
func Unflatten(attributes Object, prefix string) []any {
	var keys []string
	for key, value := range attributes {
		if path, ok := strings.CutPrefix(key, prefix); ok && value != nil && len(path) > 1 && path[0] == '.' && '0' <= path[1] && path[1] <= '9' {
			keys = append(keys, key)
		}
	}
	if len(keys) == 0 {
		return nil
	}
	slices.Sort(keys)
	root := Object{}
	for _, key := range keys {
		node, names, ok := root, strings.SplitN(key[len(prefix)+1:], ".", maxDepth), true
		for _, name := range names[:len(names)-1] {
			child, exists := node[name]
			if !exists {
				child = Object{}
				node[name] = child
			}
			if node, ok = child.(Object); !ok {
				break
			}
		}
		if ok {
			node[names[len(names)-1]] = attributes[key]
		}
	}
	list, _ := withLists(root).([]any)
	return list
}

// withLists turns each object whose keys are all numbers into an array.
func withLists(value any) any {
	node, ok := value.(Object)
	if !ok {
		return value
	}
	numbered := len(node) > 0
	result := make(Object, len(node))
	for key, child := range node {
		result[key] = withLists(child)
		if _, err := strconv.Atoi(key); err != nil {
			numbered = false
		}
	}
	if !numbered {
		return result
	}
	list := make([]any, 0, len(result))
	for _, key := range slices.SortedFunc(maps.Keys(result), func(a, b string) int {
		return cmp.Or(cmp.Compare(len(a), len(b)), cmp.Compare(a, b))
	}) {
		list = append(list, result[key])
	}
	return list
}
