package maskingprocessor

import (
	"regexp"
	"strconv"
	"strings"

	"go.opentelemetry.io/collector/pdata/pcommon"

	"github.com/otelcolgenai/otelcol-genai/internal/dialect"
	"github.com/otelcolgenai/otelcol-genai/internal/mask"
	"github.com/otelcolgenai/otelcol-genai/processor/maskingprocessor/internal/cut"
	"github.com/otelcolgenai/otelcol-genai/processor/maskingprocessor/internal/keys"
)

// dropUnknown removes every attribute that is not known to be structure or content, and counts them.
func (w *worker) dropUnknown(attrs pcommon.Map) {
	before := attrs.Len()
	attrs.RemoveIf(func(key string, value pcommon.Value) bool {
		switch info := w.key(key); {
		case info.allowed:
			return false
		case info.Role == dialect.RoleCount:
			return !isCount(value)
		default:
			return info.Role == dialect.RoleUnknown || info.Role == dialect.RoleContent && info.OpenEnded ||
				info.Role != dialect.RoleContent && info.Role != dialect.RoleUsage && !isFlat(value)
		}
	})
	if removed := int64(before - attrs.Len()); removed > 0 {
		if earlier, ok := attrs.Get(keys.Dropped); ok {
			removed += earlier.Int()
		}
		attrs.PutInt(keys.Dropped, removed)
	}
}

// isFlat accepts a scalar or an array of scalars, as structure always is.
func isFlat(value pcommon.Value) bool {
	if value.Type() != pcommon.ValueTypeSlice {
		return value.Type() != pcommon.ValueTypeMap
	}
	for _, element := range value.Slice().All() {
		if element.Type() == pcommon.ValueTypeMap || element.Type() == pcommon.ValueTypeSlice {
			return false
		}
	}
	return true
}

// isCount accepts numbers and booleans, and the strings that Micrometer makes of them.
func isCount(value pcommon.Value) bool {
	switch value.Type() {
	case pcommon.ValueTypeInt, pcommon.ValueTypeDouble, pcommon.ValueTypeBool:
		return true
	case pcommon.ValueTypeStr:
		_, err := strconv.ParseFloat(value.Str(), 64)
		return err == nil || strings.EqualFold(value.Str(), "true") || strings.EqualFold(value.Str(), "false")
	}
	return false
}

var droppedNote = regexp.MustCompile(`^\[DROPPED:content, \d{1,12} bytes, [0-9a-f]{16}\]$`)

// dropText returns a note of a text's size and salted hash. A note is its own note.
func (w *worker) dropText(text string) string {
	if text == "" || strings.HasPrefix(text, "[DROPPED:") && droppedNote.MatchString(text) {
		return text
	}
	return "[DROPPED:content, " + strconv.Itoa(len(text)) + " bytes, " + w.hasher.Digest(text) + "]"
}

// dropValue replaces content with a note, or a list of messages with their roles and a note each.
func (w *worker) dropValue(value pcommon.Value, info *keyInfo) {
	if value.Type() == pcommon.ValueTypeEmpty {
		return
	}
	text := contentText(value)
	if text == "[]" { // a note would pass for a message
		return
	}
	// The findings tell an operator that secrets reach the model, even when no content is kept.
	place := info.Place
	if place == dialect.PlaceOther {
		place = w.item.place
	}
	w.text(info.name, text, mask.ModeSensitive, place)
	messages := cut.Messages(text)
	if len(messages) == 0 {
		value.SetStr(w.dropText(text))
		return
	}
	var out strings.Builder
	out.WriteByte('[')
	for i, message := range messages {
		if i > 0 {
			out.WriteByte(',')
		}
		// Neither a known role nor a note has anything to escape.
		out.WriteString(`{"role":"` + message.Role + `","parts":[{"type":"text","content":"` + w.dropText(message.Text) + `"}]}`)
	}
	out.WriteByte(']')
	value.SetStr(out.String())
}

// contentText returns a value as text, with maps and arrays as JSON.
func contentText(value pcommon.Value) string {
	switch {
	case value.Type() == pcommon.ValueTypeBytes:
		return string(value.Bytes().AsRaw())
	case tooDeep(value, 0):
		return mask.Marker(mask.KindUnmaskable)
	}
	return value.AsString()
}

func tooDeep(value pcommon.Value, depth int) bool {
	for child := range cut.Children(value) {
		if depth >= maxDepth || tooDeep(child, depth+1) {
			return true
		}
	}
	return false
}

// dropEventName keeps a name that identifies an event. Some libraries put a whole log line there.
func (w *worker) dropEventName(name string) string {
	if keys.IsEventName(name) {
		return name
	}
	return w.dropText(name)
}
