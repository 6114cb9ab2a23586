package thread

import (
	"cmp"
	"encoding/json"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"go.opentelemetry.io/collector/pdata/pcommon"
)

// object is a JSON object, or the attributes of a span, an event or a log record.
type object = map[string]any

const (
	// maxDepth bounds the nesting that is followed, JSON within JSON included.
	maxDepth = 24
	// maxParts bounds the parts of one message that are joined. A longer list is shown as the JSON that it is.
	maxParts = 1000
)

// raw converts attributes. Some exporters send serialised text as bytes.
func raw(attributes pcommon.Map) object {
	values := attributes.AsRaw()
	for key, value := range values {
		if bytes, ok := value.([]byte); ok {
			values[key] = string(bytes)
		}
	}
	return values
}

// decode parses text that holds a JSON object, array or string, also when a length limit cut it off.
func decode(text string) (any, bool) {
	text = strings.TrimSpace(text)
	if text == "" || !strings.ContainsRune(`{["`, rune(text[0])) {
		return nil, false
	}
	if value, ok := unmarshal(text); ok || text[0] == '"' {
		return value, ok
	}
	for _, mended := range closings(escapeControls(text)) {
		if value, ok := unmarshal(mended); ok && !vacant(value) {
			return value, true
		}
	}
	return nil, false
}

func unmarshal(text string) (value any, ok bool) {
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

// first returns the first of the members that has a value.
func first(o object, keys ...string) any {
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

func firstText(o object, keys ...string) string { return asText(first(o, keys...)) }

func firstObject(o object, keys ...string) (object, bool) {
	member, ok := first(o, keys...).(object)
	return member, ok
}

// asText returns text as it is, and anything else as JSON.
func asText(value any) string {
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

// asList returns the elements of an array, which may be serialised, or else the value alone.
func asList(value any) []any {
	if text, ok := value.(string); ok {
		if decoded, ok := decode(text); ok {
			value = decoded
		}
	}
	if list, ok := value.([]any); ok || value == nil {
		return list
	}
	return []any{value}
}

// unflatten rebuilds the list that attributes such as prefix.0.message.role were flattened from.
func unflatten(attributes object, prefix string) []any {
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
	root := object{}
	for _, key := range keys {
		node, names, ok := root, strings.SplitN(key[len(prefix)+1:], ".", maxDepth), true
		for _, name := range names[:len(names)-1] {
			child, exists := node[name]
			if !exists {
				child = object{}
				node[name] = child
			}
			if node, ok = child.(object); !ok {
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
	node, ok := value.(object)
	if !ok {
		return value
	}
	numbered := len(node) > 0
	result := make(object, len(node))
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
