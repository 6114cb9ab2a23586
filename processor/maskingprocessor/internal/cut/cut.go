// Package cut shortens GenAI content so that it stays readable: a text keeps its start and its end, JSON stays
// valid, a list of messages stays a list of messages, and no character is split.
package cut

import (
	"bytes"
	"encoding/json"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/otelcolgenai/otelcol-genai/internal/message"
)

// Limits bound content. A zero turns its limit off.
type Limits struct {
	// Bytes bounds each message, or a whole value that is not a list of messages.
	Bytes int
	// Messages bounds a list of messages.
	Messages int
}

const (
	// minString is the least that a string in JSON is cut to, so that ids and names stay whole.
	minString = 64
	// minMessage is the room that a message's own structure may take under any limit.
	minMessage = 512
	gap        = message.Gap
)

// MayCut is a quick test that is false for most text that needs no cutting.
func (l Limits) MayCut(text string) bool {
	return l.Bytes > 0 && len(text) > l.Bytes || l.Messages > 0 && isContainer(text) && strings.Count(text, "{") > l.Messages
}

// Keeps reports whether a message stays, given the count of messages and the position of the first
// system message or -1. The newest always stays.
func (l Limits) Keeps(position, count, system int) bool {
	oldest := count - l.Messages
	if l.Messages == 0 || oldest <= 0 {
		return true
	}
	if system >= 0 && system < oldest && l.Messages > 1 {
		return position == system || position > oldest
	}
	return position >= oldest
}

// Text returns the text within the limits, and the same string when it already is.
func (l Limits) Text(text string) string {
	if !l.MayCut(text) {
		return text
	}
	var spare [32]span
	list, messages := findMessages(text, spare[:0])
	if len(messages) == 0 {
		return l.shorten(text, l.Bytes)
	}
	over := func(size int) bool { return l.Bytes > 0 && size > l.Bytes }
	if (l.Messages == 0 || len(messages) <= l.Messages) && !over(len(text)-list.len()) &&
		!slices.ContainsFunc(messages, func(m span) bool { return over(m.len()) }) {
		return text
	}
	if !json.Valid([]byte(text)) {
		return l.shorten(text, l.Bytes)
	}
	system := slices.IndexFunc(messages, func(m span) bool { return IsSystemRole(roleOf(m.in(text))) })
	var kept []string
	for i, m := range messages {
		if l.Keeps(i, len(messages), system) {
			kept = append(kept, l.Message(m.in(text)))
		}
	}
	return l.around(text, list, "["+strings.Join(kept, ",")+"]")
}

// Message shortens one message of a list. It moves the role and the body to the front when a cut would take either away.
func (l Limits) Message(text string) string {
	room := max(l.Bytes, minMessage)
	short := l.shorten(text, room)
	if len(short) == len(text) {
		return short
	}
	if role := roleOf(text); role == roleOf(short) || role == "" {
		return short
	}
	var head, body, rest []string
	for key, value := range members(text, 0) {
		switch name, member := unquoted(key.in(text)), text[key.start:value.end]; {
		case name == "role" || name == "type" || name == "id":
			head = append(head, member)
		case isBodyKey(name):
			body = append(body, member)
		default:
			rest = append(rest, member)
		}
	}
	return l.shorten("{"+strings.Join(slices.Concat(head, body, rest), ",")+"}", room)
}

// around puts a list of messages back in the object that held it, whose other members share one limit.
func (l Limits) around(text string, list span, messages string) string {
	if l.Bytes == 0 || len(text)-list.len() <= l.Bytes || text[skipSpace(text, 0)] != '{' {
		return text[:list.start] + messages + text[list.end:]
	}
	// The member that holds the list goes first, where no cut reaches it.
	var holder string
	var others []string
	for key, value := range members(text, skipSpace(text, 0)) {
		if value.start <= list.start && list.end <= value.end {
			inner := span{list.start - value.start, list.end - value.start}
			holder = key.in(text) + ":" + l.around(value.in(text), inner, messages)
		} else {
			others = append(others, text[key.start:value.end])
		}
	}
	room := Limits{Bytes: max(l.Bytes-minString, 2)}
	if rest := room.shorten("{"+strings.Join(others, ",")+"}", room.Bytes); len(rest) > len("{}") {
		return "{" + holder + "," + rest[1:]
	}
	return "{" + holder + "}"
}

// shorten cuts one value or message to l.Bytes. The structure of JSON may take up to room bytes.
func (l Limits) shorten(text string, room int) string {
	if l.Bytes == 0 || len(text) <= l.Bytes {
		return text
	}
	if first := byteAt(text, skipSpace(text, 0)); first == '{' || first == '[' || first == '"' {
		if compact, valid := compacted(text); valid {
			return shortenJSON(compact, l.Bytes, room, 0)
		}
	}
	head, gap, tail := ends(text, l.Bytes)
	return head + gap + tail
}

func compacted(text string) (compact string, valid bool) {
	var out bytes.Buffer
	err := json.Compact(&out, []byte(text))
	return out.String(), err == nil
}

// ends returns the start and the end of a text that is over the limit, and what goes between them. Under a limit
// with no room for that, only the start stays.
func ends(text string, limit int) (head, between, tail string) {
	if limit < 4*len(gap) {
		return prefix(text, limit), "", ""
	}
	head = prefix(text, (limit-len(gap))/2)
	return head, gap, suffix(text, limit-len(gap)-len(head))
}

// prefix returns at most the first limit bytes of a text, and splits neither a character nor a marker.
func prefix(text string, limit int) string {
	end := min(max(limit, 0), len(text))
	for end > 0 && limit-end < utf8.UTFMax-1 && !utf8.RuneStart(byteAt(text, end)) {
		end--
	}
	return text[:markerAround(text, end).start]
}

// suffix is prefix for the last bytes.
func suffix(text string, limit int) string {
	start := len(text) - limit
	for skipped := 0; skipped < utf8.UTFMax-1 && !utf8.RuneStart(byteAt(text, start)); skipped++ {
		start++
	}
	return text[markerAround(text, start).end:]
}

// markerAround returns the marker of masking that a cut at i would split, or else the empty range at i.
func markerAround(text string, i int) span {
	from := max(i-minString, 0)
	open := from + strings.LastIndexByte(text[from:i], '[')
	if open >= from && (strings.HasPrefix(text[open:], "[REDACTED:") || strings.HasPrefix(text[open:], "[OMITTED:")) {
		if end := open + strings.IndexByte(text[open:min(i+minString, len(text))], ']') + 1; end > i {
			return span{open, end}
		}
	}
	return span{i, i}
}

// share returns the largest size to which the longest of some strings can be cut so that all of them
// fit the budget together.
func share(sizes []int, budget int) int {
	slices.Sort(sizes)
	for i, size := range sizes {
		if left := len(sizes) - i; size*left > budget {
			return budget / left
		}
		budget -= size
	}
	return int(^uint(0) >> 1)
}
