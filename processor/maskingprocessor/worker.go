package maskingprocessor

import (
	"slices"
	"strings"

	"github.com/zeebo/xxh3"
	"go.opentelemetry.io/collector/pdata/pcommon"

	"github.com/otelcolgenai/otelcol-genai/internal/dialect"
	"github.com/otelcolgenai/otelcol-genai/internal/mask"
	"github.com/otelcolgenai/otelcol-genai/processor/maskingprocessor/internal/keys"
)

const (
	// maxCachedKeys and maxCachedKeyBytes bound a worker's memory of attribute keys.
	maxCachedKeys     = 4096
	maxCachedKeyBytes = 200
	foundKey          = "masking.found"
)

// worker holds what one goroutine needs to mask a batch.
type worker struct {
	*maskingProcessor
	scanner *mask.Scanner
	hasher  *mask.Hasher
	// shuffle is the salt's own order of the short hashes of a prompt.
	shuffle []int
	keys    map[string]*keyInfo
	// first stands before the keys of a map.
	first keyInfo
	// clean holds short texts that had nothing to mask, by their hash. Names and ids come again and again.
	clean  [1024]cleanText
	item   item
	found  []finding
	counts struct {
		found                 map[string]int64
		truncated, ruleErrors int64
	}
}

// item describes the span, log record or other holder of attributes that is being masked.
type item struct {
	policy Policy
	// genAI makes any value but a structural one content, to which the size limits apply.
	genAI, tool bool
	// series marks the attributes of a data point, which must stay apart from those of other points.
	series bool
	// place is that of a key that does not tell its own, such as "content" in an event.
	place dialect.Place
}

type cleanText struct {
	text string
	mode mask.Mode
}

type finding struct {
	kind  string
	place dialect.Place
}

// keyInfo is what an attribute's key says, worked out once.
type keyInfo struct {
	keys.Info
	name mask.Name
	// sensitive is set when the key itself holds something to mask.
	sensitive bool
	allowed   bool
	// key is set for one that is remembered, and next is the one that came after it last.
	key  string
	next *keyInfo
}

func newWorker(p *maskingProcessor, salt []byte) *worker {
	w := &worker{maskingProcessor: p, scanner: p.masker.NewScanner(), hasher: mask.NewHasher(salt), keys: map[string]*keyInfo{}}
	w.counts.found = map[string]int64{}
	return w
}

func (w *worker) begin(it item) { w.item, w.found = it, w.found[:0] }

func (w *worker) key(key string) *keyInfo {
	if info, ok := w.keys[key]; ok {
		return info
	}
	key = strings.Clone(key) // the cache must not hold on to a request
	info := &keyInfo{Info: keys.Classify(key), allowed: slices.Contains(w.config.Allow.Keys, key)}
	if info.Role == dialect.RoleUnknown || info.Role == dialect.RoleContent {
		info.name = mask.ClassifyName(key)
	}
	_, kinds := w.scan(mask.NameOrdinary, key, mask.ModeSensitive)
	info.sensitive = len(kinds) > 0
	if len(key) <= maxCachedKeyBytes && !info.sensitive {
		if len(w.keys) >= maxCachedKeys {
			clear(w.keys)
			w.first.next = nil
		}
		w.keys[key], info.key = info, key
	}
	return info
}

// keyAfter is key for the next attribute of a map. Spans repeat the order of their keys, which spares most lookups.
func (w *worker) keyAfter(before *keyInfo, key string) *keyInfo {
	if before.next != nil && before.next.key == key {
		return before.next
	}
	info := w.key(key)
	if info.key != "" {
		before.next = info
	}
	return info
}

// scan runs the scanner, and drops the value should that ever fail.
func (w *worker) scan(name mask.Name, text string, mode mask.Mode) (masked string, kinds []string) {
	defer func() {
		if recover() != nil {
			masked, kinds = mask.Marker(mask.KindUnmaskable), []string{mask.KindUnmaskable}
		}
	}()
	return w.scanner.MaskNamed(name, text, mode)
}

// text masks one string and notes what was in it.
func (w *worker) text(name mask.Name, text string, mode mask.Mode, place dialect.Place) string {
	var slot *cleanText
	if name == mask.NameOrdinary && len(text) <= maxCachedKeyBytes {
		if slot = &w.clean[xxh3.HashString(text)%uint64(len(w.clean))]; *slot == (cleanText{text, mode}) {
			return text
		}
	}
	masked, kinds := w.scan(name, text, mode)
	for _, kind := range kinds {
		w.note(kind, place)
	}
	if slot != nil && masked == text && len(kinds) == 0 {
		*slot = cleanText{text, mode}
	}
	return masked
}

// field masks a string that is not an attribute, and writes it only if it changed.
func (w *worker) field(text string, set func(string)) {
	if text != "" {
		if masked := w.text(mask.NameOrdinary, text, mask.ModeSensitive, dialect.PlaceOther); masked != text {
			set(masked)
		}
	}
}

func (w *worker) note(kind string, place dialect.Place) {
	w.counts.found[kind]++
	if f := (finding{kind, place}); !slices.Contains(w.found, f) {
		w.found = append(w.found, f)
	}
}

// report adds the item's findings to those that an earlier collector left on it.
func (w *worker) report(attrs pcommon.Map) {
	if len(w.found) == 0 {
		return
	}
	labels := make([]string, 0, len(w.found))
	for _, f := range w.found {
		labels = append(labels, f.kind+":"+f.place.Label(w.item.tool))
	}
	if earlier, ok := attrs.Get(foundKey); ok && earlier.Type() == pcommon.ValueTypeSlice {
		for _, label := range earlier.Slice().All() {
			if label.Str() != "" {
				labels = append(labels, label.Str())
			}
		}
	}
	slices.Sort(labels)
	list := attrs.PutEmptySlice(foundKey)
	for _, label := range slices.Compact(labels) {
		list.AppendEmpty().SetStr(label)
	}
}

// origin masks a resource or a scope's attributes. They lose their unknown keys when anything that
// they describe lost its content.
func (w *worker) origin(attrs pcommon.Map, dropped bool) {
	w.begin(item{policy: PolicyMask})
	if dropped {
		w.item.policy = PolicyDrop
	}
	w.attributes(attrs)
}

func (w *worker) scope(scope pcommon.InstrumentationScope, dropped bool) {
	w.origin(scope.Attributes(), dropped)
	w.field(scope.Name(), scope.SetName)
	w.field(scope.Version(), scope.SetVersion)
}

func (w *worker) hasContentKey(attrs pcommon.Map) bool {
	for key := range attrs.All() {
		if info := w.key(key); info.Role == dialect.RoleContent && !info.Generic {
			return true
		}
	}
	return false
}
