package maskingprocessor

import (
	"maps"
	"slices"
	"strconv"
	"strings"

	"go.opentelemetry.io/collector/pdata/pcommon"
	"go.opentelemetry.io/collector/pdata/ptrace"

	"github.com/otelcolgenai/otelcol-genai/internal/dialect"
	"github.com/otelcolgenai/otelcol-genai/internal/mask"
	"github.com/otelcolgenai/otelcol-genai/processor/maskingprocessor/internal/cut"
	"github.com/otelcolgenai/otelcol-genai/processor/maskingprocessor/internal/keys"
)

// truncation says that the value under a key was cut, and how many bytes it came with.
type truncation struct {
	key  string
	size int
}

// limit cuts a masked value of about the given size, and reports whether it changed.
func (w *worker) limit(value pcommon.Value, info *keyInfo, size int) (wasCut bool) {
	if kind := value.Type(); kind == pcommon.ValueTypeStr && !w.limits.MayCut(value.Str()) || kind == pcommon.ValueTypeInt {
		return false
	}
	defer func() {
		if recover() != nil {
			value.SetStr(mask.Marker(mask.KindUnmaskable))
			w.note(mask.KindUnmaskable, info.Place)
		}
	}()
	return w.limits.Value(value, size)
}

// markTruncated keeps the size that an earlier collector recorded, which is the true original.
func (w *worker) markTruncated(attrs pcommon.Map, t truncation) {
	w.counts.truncated++
	attrs.PutBool(t.key+keys.TruncatedSuffix, true)
	if _, ok := attrs.Get(t.key + keys.OriginalBytesSuffix); !ok {
		attrs.PutInt(t.key+keys.OriginalBytesSuffix, int64(t.size))
	}
}

// limitFlattened applies max_messages to lists that are spread over keys, such as gen_ai.prompt.3.role,
// and numbers the messages that stay from 0.
func (w *worker) limitFlattened(attrs pcommon.Map) {
	type list struct {
		isSystem map[int]bool
		size     int
		newIndex map[int]int
	}
	lists := map[string]*list{}
	for key, value := range attrs.All() {
		info := w.key(key)
		if info.List == "" {
			continue
		}
		l := lists[info.List]
		if l == nil {
			l = &list{isSystem: map[int]bool{}}
			lists[info.List] = l
		}
		l.isSystem[info.Index] = l.isSystem[info.Index] || strings.HasSuffix(key, ".role") && cut.IsSystemRole(value.Str())
		l.size += len(value.Str())
	}
	for _, name := range slices.Sorted(maps.Keys(lists)) {
		l := lists[name]
		if len(l.isSystem) <= w.limits.Messages {
			continue
		}
		indexes := slices.Sorted(maps.Keys(l.isSystem))
		system := slices.IndexFunc(indexes, func(i int) bool { return l.isSystem[i] })
		l.newIndex = map[int]int{}
		for position, index := range indexes {
			if w.limits.Keeps(position, len(indexes), system) {
				l.newIndex[index] = len(l.newIndex)
			}
		}
		w.markTruncated(attrs, truncation{name, l.size})
	}
	rename(attrs, func(key string) string {
		info := w.key(key)
		l := lists[info.List]
		if l == nil || l.newIndex == nil {
			return key
		}
		if index, kept := l.newIndex[info.Index]; kept {
			return info.List + "." + strconv.Itoa(index) + strings.TrimLeft(key[len(info.List)+1:], "0123456789")
		}
		return ""
	})
}

// limitEvents applies max_messages to a prompt that is sent as one span event for each message.
func (w *worker) limitEvents(span ptrace.Span) {
	events := span.Events()
	if w.limits.Messages == 0 || events.Len() <= w.limits.Messages {
		return
	}
	count, system, size := 0, -1, 0
	for _, event := range events.All() {
		if dialect.IsMessageEvent(event.Name()) {
			if system < 0 && event.Name() == "gen_ai.system.message" {
				system = count
			}
			for _, value := range event.Attributes().All() {
				size += cut.Size(value)
			}
			count++
		}
	}
	if count <= w.limits.Messages {
		return
	}
	position := -1
	events.RemoveIf(func(event ptrace.SpanEvent) bool {
		if !dialect.IsMessageEvent(event.Name()) {
			return false
		}
		position++
		return !w.limits.Keeps(position, count, system)
	})
	w.markTruncated(span.Attributes(), truncation{"gen_ai.input.messages", size})
}
