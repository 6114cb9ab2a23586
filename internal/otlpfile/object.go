package otlpfile

import (
	"strings"

	"github.com/tidwall/gjson"
)

// object is a JSON object whose members are found however a tool spells their names: "traceid" finds traceId, traceID,
// trace_id and TraceId.
type object struct {
	node    gjson.Result
	members map[string]gjson.Result
}

var punctuation = strings.NewReplacer("_", "", ".", "", "-", "", "@", "", " ", "")

// objectOf also takes an object that was saved as a string. Anything else has no members.
func objectOf(node gjson.Result) object {
	o := object{node: unquoted(node)}
	if !o.node.IsObject() {
		return o
	}
	o.members = map[string]gjson.Result{}
	for key, value := range o.node.ForEach {
		name := strings.ToLower(punctuation.Replace(key.Str))
		if !isSet(o.members[name]) {
			o.members[name] = value
		}
	}
	return o
}

// unquoted returns the object or list that a string holds, or else the node itself.
func unquoted(node gjson.Result) gjson.Result {
	text := strings.TrimSpace(node.Str)
	if isJSON(text) {
		return gjson.Parse(text)
	}
	if strings.HasPrefix(text, "{") {
		if converted, ok := literalAsJSON(text); ok {
			return gjson.Parse(converted)
		}
	}
	return node
}

func isSet(node gjson.Result) bool {
	return node.Type != gjson.Null && (node.Type != gjson.String || node.Str != "")
}

// get returns the first of the members that is neither null nor empty text.
func (o object) get(names ...string) gjson.Result {
	for _, name := range names {
		if value := o.members[name]; isSet(value) {
			return value
		}
	}
	return gjson.Result{}
}

func (o object) text(names ...string) string { return o.get(names...).String() }

func (o object) object(names ...string) object { return objectOf(o.get(names...)) }

// list returns the elements of a member that is a list.
func (o object) list(names ...string) []gjson.Result {
	if value := unquoted(o.get(names...)); value.IsArray() {
		return value.Array()
	}
	return nil
}

// hasAny reports whether one of the members is there, even as null.
func (o object) hasAny(names ...string) bool {
	for _, name := range names {
		if _, ok := o.members[name]; ok {
			return true
		}
	}
	return false
}

// hasAll reports whether all of the members are there, even as null.
func (o object) hasAll(names ...string) bool {
	for _, name := range names {
		if !o.hasAny(name) {
			return false
		}
	}
	return true
}

func firstSet(nodes ...gjson.Result) gjson.Result {
	for _, node := range nodes {
		if isSet(node) {
			return node
		}
	}
	return gjson.Result{}
}
