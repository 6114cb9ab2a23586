package cut

import (
	"iter"
	"strings"

	"go.opentelemetry.io/collector/pdata/pcommon"
)

// scalarSize is what a number or a boolean counts for.
const scalarSize = 8

// Value brings a value within the limits and reports whether it changed. The size is what Size would
// return. The caller has bounded the value's depth.
func (l Limits) Value(value pcommon.Value, size int) bool {
	if text, ok := leafText(value); ok {
		return setLeaf(value, text, l.Text(text))
	}
	list, ok := structuredMessages(value)
	if !ok {
		return l.Bytes > 0 && size > l.Bytes && l.shortenValue(value, l.Bytes)
	}
	count, system := list.Len(), -1
	for i, message := range list.All() {
		if system < 0 && IsSystemRole(structuredRole(message)) {
			system = i
		}
	}
	position := -1
	list.RemoveIf(func(pcommon.Value) bool {
		position++
		return !l.Keeps(position, count, system)
	})
	changed := list.Len() < count
	if l.Bytes == 0 || size <= l.Bytes {
		return changed
	}
	for _, message := range list.All() {
		changed = l.shortenValue(message, max(l.Bytes, minMessage)) || changed
	}
	if value.Type() == pcommon.ValueTypeMap {
		for key, member := range value.Map().All() {
			changed = key != "messages" && l.shortenValue(member, l.Bytes) || changed
		}
	}
	return changed
}

func structuredMessages(value pcommon.Value) (list pcommon.Slice, ok bool) {
	if value.Type() == pcommon.ValueTypeMap {
		if value, ok = value.Map().Get("messages"); !ok {
			return list, false
		}
	}
	if value.Type() == pcommon.ValueTypeSlice {
		for _, message := range value.Slice().All() {
			if structuredRole(message) != "" {
				return value.Slice(), true
			}
		}
	}
	return list, false
}

func structuredRole(message pcommon.Value) string {
	if message.Type() != pcommon.ValueTypeMap {
		return ""
	}
	if role, ok := message.Map().Get("role"); ok {
		for key := range message.Map().All() {
			if isBodyKey(key) {
				return knownRole(role.Str())
			}
		}
	}
	return ""
}

// shortenValue does for a map or an array what shortenJSON does for text.
func (l Limits) shortenValue(value pcommon.Value, room int) bool {
	size := Size(value)
	if size <= l.Bytes {
		return false
	}
	var sizes []int
	budget := l.Bytes - size
	eachLeaf(value, func(_ pcommon.Value, text string) {
		sizes, budget = append(sizes, len(text)), budget+len(text)
	})
	each := Limits{Bytes: max(share(sizes, budget), min(minString, room))}
	eachLeaf(value, func(leaf pcommon.Value, text string) {
		setLeaf(leaf, text, each.shorten(text, each.Bytes))
	})
	dropTail(value, &room)
	return Size(value) < size
}

// dropTail removes the members and elements that lie past the room, and reports whether the value
// itself does.
func dropTail(value pcommon.Value, room *int) bool {
	switch value.Type() {
	case pcommon.ValueTypeMap:
		value.Map().RemoveIf(func(key string, member pcommon.Value) bool {
			if key == "role" && member.Type() == pcommon.ValueTypeStr && len(member.Str()) < minString {
				return false
			}
			*room -= len(key)
			return *room < 0 || dropTail(member, room)
		})
	case pcommon.ValueTypeSlice:
		value.Slice().RemoveIf(func(element pcommon.Value) bool { return *room < 0 || dropTail(element, room) })
	default:
		*room -= Size(value)
		return *room < 0
	}
	return false
}

// Size counts the bytes of a value's keys and leaves.
func Size(value pcommon.Value) int {
	size := 0
	switch value.Type() {
	case pcommon.ValueTypeStr:
		return len(value.Str())
	case pcommon.ValueTypeBytes:
		return value.Bytes().Len()
	case pcommon.ValueTypeMap:
		for key, member := range value.Map().All() {
			size += len(key) + Size(member)
		}
	case pcommon.ValueTypeSlice:
		for _, element := range value.Slice().All() {
			size += Size(element)
		}
	default:
		return scalarSize
	}
	return size
}

// Children yields the members of a map or the elements of an array.
func Children(value pcommon.Value) iter.Seq[pcommon.Value] {
	return func(yield func(pcommon.Value) bool) {
		switch value.Type() {
		case pcommon.ValueTypeMap:
			value.Map().Range(func(_ string, member pcommon.Value) bool { return yield(member) })
		case pcommon.ValueTypeSlice:
			value.Slice().All()(func(_ int, element pcommon.Value) bool { return yield(element) })
		}
	}
}

func eachLeaf(value pcommon.Value, visit func(leaf pcommon.Value, text string)) {
	if text, ok := leafText(value); ok {
		visit(value, text)
	}
	for child := range Children(value) {
		eachLeaf(child, visit)
	}
}

func leafText(value pcommon.Value) (string, bool) {
	if value.Type() == pcommon.ValueTypeBytes {
		return string(value.Bytes().AsRaw()), true
	}
	return value.Str(), value.Type() == pcommon.ValueTypeStr
}

// setLeaf copies the shortened text, so that it does not keep the long one in memory.
func setLeaf(leaf pcommon.Value, text, shortened string) bool {
	switch {
	case shortened == text:
		return false
	case leaf.Type() == pcommon.ValueTypeBytes:
		leaf.SetEmptyBytes().FromRaw([]byte(shortened))
	default:
		leaf.SetStr(strings.Clone(shortened))
	}
	return true
}
