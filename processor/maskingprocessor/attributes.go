package maskingprocessor

import (
	"strconv"
	"unicode/utf8"

	"go.opentelemetry.io/collector/pdata/pcommon"

	"github.com/otelcolgenai/otelcol-genai/internal/dialect"
	"github.com/otelcolgenai/otelcol-genai/internal/mask"
)

// maxDepth bounds the nesting of maps and arrays in one value. What lies deeper is dropped.
const maxDepth = 64

// attributes applies the item's policy to a map of attributes.
func (w *worker) attributes(attrs pcommon.Map) {
	if w.item.policy == PolicyDrop {
		w.dropUnknown(attrs)
	}
	var cuts []truncation
	var sensitiveKey, manyMessages bool
	info := &w.first
	for key, value := range attrs.All() {
		if info = w.keyAfter(info, key); info.allowed {
			continue
		}
		sensitiveKey = sensitiveKey || info.sensitive
		manyMessages = manyMessages || info.List != "" && w.limits.Messages > 0 && info.Index >= w.limits.Messages
		switch role := info.Role; {
		case role == dialect.RoleIdentity, role == dialect.RoleAPIKey, info.LikeIdentity:
			w.identity(value, info)
		case role == dialect.RoleOpaque, role == dialect.RoleCount:
			w.structure(value, mask.ModeSecrets)
		case role == dialect.RoleStructural, role == dialect.RoleUsage:
			w.structure(value, mask.ModeSensitive)
		default:
			if size, wasCut := w.content(value, info); wasCut {
				cuts = append(cuts, truncation{key, size})
			}
		}
	}
	for _, c := range cuts {
		w.markTruncated(attrs, c)
	}
	if manyMessages {
		w.limitFlattened(attrs)
	}
	if sensitiveKey {
		w.maskKeys(attrs, mask.ModeSensitive, dialect.PlaceOther)
	}
}

// structure masks a value that is never cut or dropped.
func (w *worker) structure(value pcommon.Value, mode mask.Mode) {
	switch value.Type() {
	case pcommon.ValueTypeInt, pcommon.ValueTypeDouble, pcommon.ValueTypeBool:
	default:
		w.value(value, &walk{mode: mode}, mask.NameOrdinary, 0)
	}
}

// content handles a value that is not known to be structure. It returns the size that the value came
// with, and whether it was cut.
func (w *worker) content(value pcommon.Value, info *keyInfo) (size int, wasCut bool) {
	known := info.Role == dialect.RoleContent && (w.item.genAI || !info.Generic)
	if w.item.policy == PolicyDrop {
		w.dropValue(value, info)
		return 0, false
	}
	limited := (known || w.item.genAI) && !info.Diagnostic && !w.item.series
	pass := walk{mode: mask.ModeSensitive, place: info.Place, cards: info.Card}
	if pass.place == dialect.PlaceOther && known {
		pass.place = w.item.place
	}
	if known && w.item.policy == PolicyKeep && !info.Diagnostic && info.name == mask.NameOrdinary {
		pass.mode = 0
	}
	if limited && !w.config.KeepMedia {
		pass.mode |= mask.ModeMedia
		pass.vectors = info.Vector
	}
	if text := value.Str(); limited && len(text) >= minRemembered && info.name == mask.NameOrdinary {
		kept, wasCut := w.longText(text, &pass)
		if kept != text {
			value.SetStr(kept)
		}
		return len(text), wasCut
	}
	w.value(value, &pass, info.name, 0)
	return pass.size, limited && w.limit(value, info, pass.size+pass.growth)
}

// identity replaces a personal or secret identity with its pseudonym.
func (w *worker) identity(value pcommon.Value, info *keyInfo) {
	switch value.Type() {
	case pcommon.ValueTypeStr, pcommon.ValueTypeInt:
	default:
		w.value(value, &walk{mode: mask.ModeSensitive}, mask.ClassifyName(info.Name), 0)
		return
	}
	identity := value.AsString()
	if identity == "" || mask.IsPseudonym(identity) {
		return
	}
	masked := w.text(mask.NameOrdinary, identity, mask.ModeSensitive, dialect.PlaceOther)
	if masked != identity || info.Role == dialect.RoleAPIKey {
		value.SetStr(w.hasher.Pseudonym(identity))
	}
}

// walk is the state of one pass over a value.
type walk struct {
	mode  mask.Mode
	place dialect.Place
	// cards and vectors are set when the key says that whole numbers may be one.
	cards, vectors bool
	// size counts the bytes of the keys and leaves that came in, and growth what masking added.
	size, growth int
}

// value masks every string in a value. The name is that of the nearest key.
func (w *worker) value(value pcommon.Value, pass *walk, name mask.Name, depth int) {
	switch kind := value.Type(); {
	case kind == pcommon.ValueTypeStr:
		text := value.Str()
		if masked := w.leaf(text, pass, name); masked != text {
			value.SetStr(masked)
		}
	case kind == pcommon.ValueTypeBytes:
		w.bytes(value, pass, name)
	case kind == pcommon.ValueTypeInt && (name.MayHide(value.Int()) || (pass.cards || depth > 0) && value.Int() >= 1e12):
		text := strconv.FormatInt(value.Int(), 10)
		if masked := w.leaf(text, pass, name); masked != text {
			value.SetStr(masked)
		}
	case kind != pcommon.ValueTypeMap && kind != pcommon.ValueTypeSlice:
		pass.size += scalarSize
	case depth >= maxDepth:
		value.SetStr(mask.Marker(mask.KindUnmaskable))
		w.note(mask.KindUnmaskable, pass.place)
	case kind == pcommon.ValueTypeMap:
		w.members(value.Map(), pass, depth+1)
	case pass.mode&mask.ModeMedia != 0 && isVector(value.Slice(), pass.vectors):
		value.SetStr(mask.VectorNote(value.Slice().Len()))
	default:
		for _, element := range value.Slice().All() {
			w.value(element, pass, name, depth+1)
		}
	}
}

// scalarSize is what a number or a boolean counts for.
const scalarSize = 8

func (w *worker) leaf(text string, pass *walk, name mask.Name) string {
	masked := w.text(name, text, pass.mode, pass.place)
	if w.item.series && masked != text {
		// Two series that differ only in a masked value would otherwise collide.
		masked += " " + w.hasher.Pseudonym(text)
	}
	pass.size, pass.growth = pass.size+len(text), pass.growth+len(masked)-len(text)
	return masked
}

func (w *worker) bytes(value pcommon.Value, pass *walk, name mask.Name) {
	const minMedia = 64 // anything shorter is an id or a hash
	data := value.Bytes().AsRaw()
	if pass.mode&mask.ModeMedia != 0 && len(data) > minMedia && !utf8.Valid(data) {
		value.SetStr(mask.MediaNote(mask.MediaType(data), len(data)))
	} else if masked := w.leaf(string(data), pass, name); masked != string(data) {
		value.SetEmptyBytes().FromRaw([]byte(masked))
	}
}

func (w *worker) members(members pcommon.Map, pass *walk, depth int) {
	sensitiveKey := false
	for key, value := range members.All() {
		info := w.key(key)
		sensitiveKey = sensitiveKey || info.sensitive
		pass.size += len(key)
		name := info.name
		switch {
		case info.Role == dialect.RoleAPIKey:
			name = mask.NameSecret
		case key == "value": // {name: DB_PASSWORD, value: ...}
			if sibling, ok := members.Get("name"); ok {
				name = mask.ClassifyName(sibling.Str())
			}
		}
		w.value(value, pass, name, depth)
	}
	if sensitiveKey && pass.mode&mask.ModeSensitive != 0 {
		w.maskKeys(members, mask.ModeSensitive, pass.place)
	}
}

func isVector(list pcommon.Slice, named bool) bool {
	if list.Len() < mask.MinVector {
		return false
	}
	for _, element := range list.All() {
		if element.Type() == pcommon.ValueTypeDouble {
			named = true
		} else if element.Type() != pcommon.ValueTypeInt {
			return false
		}
	}
	return named
}

// maskKeys masks the keys of a map, such as one that is keyed by e-mail address. A pseudonym after the
// marker keeps the members apart.
func (w *worker) maskKeys(members pcommon.Map, mode mask.Mode, place dialect.Place) {
	rename(members, func(key string) string {
		if masked := w.text(mask.NameOrdinary, key, mode, place); masked != key {
			return masked + " " + w.hasher.Pseudonym(key)
		}
		return key
	})
}

// rename changes the keys of a map in linear time, which Put on a large map would not take. A member
// whose new key is empty is removed.
func rename(members pcommon.Map, newKey func(string) string) {
	const maxPut = 256
	if members.Len() > maxPut {
		raw := make(map[string]any, members.Len())
		values := make(map[string]pcommon.Value, members.Len())
		for key, value := range members.All() {
			if key = newKey(key); key != "" {
				raw[key], values[key] = nil, value
			}
		}
		renamed := pcommon.NewMap()
		_ = renamed.FromRaw(raw) // nil always converts
		for key, value := range renamed.All() {
			values[key].MoveTo(value)
		}
		renamed.MoveTo(members)
		return
	}
	renamed := pcommon.NewMap()
	for key, value := range members.All() {
		if key = newKey(key); key != "" {
			value.MoveTo(renamed.PutEmpty(key))
		}
	}
	renamed.MoveTo(members)
}
