// Package lines is the stored format: one JSON object a line, for spans, log records, metrics and
// turns. docs/file-format.md specifies it.
package lines

import (
	"encoding/base64"
	"math"
	"strconv"

	"go.opentelemetry.io/collector/pdata/pcommon"
)

// Version is the format that this release writes, and the newest that it reads.
const Version = 1

// MaxDepth bounds the nesting of a value. Anything deeper is stored as a note that says so.
const MaxDepth = 64

const tooDeep = `"[nested too deeply]"`

// Keys of the one-member objects that stand for values which JSON lacks.
const (
	tagBytes  = "$bytes"
	tagDouble = "$double"
	tagMap    = "$map"
)

// BytesMark is in every line that holds bytes, whose text cannot be seen until the line is read.
const BytesMark = `{"` + tagBytes + `":"`

func appendValue(b []byte, v pcommon.Value, depth int) []byte {
	switch v.Type() {
	case pcommon.ValueTypeStr:
		return AppendString(b, v.Str())
	case pcommon.ValueTypeInt:
		return strconv.AppendInt(b, v.Int(), 10)
	case pcommon.ValueTypeBool:
		return strconv.AppendBool(b, v.Bool())
	case pcommon.ValueTypeDouble:
		return appendDouble(b, v.Double())
	case pcommon.ValueTypeBytes:
		b = base64.StdEncoding.AppendEncode(append(b, BytesMark...), v.Bytes().AsRaw())
		return append(b, `"}`...)
	case pcommon.ValueTypeSlice:
		if depth >= MaxDepth {
			return append(b, tooDeep...)
		}
		b = append(b, '[')
		for i, element := range v.Slice().All() {
			if i > 0 {
				b = append(b, ',')
			}
			b = appendValue(b, element, depth+1)
		}
		return append(b, ']')
	case pcommon.ValueTypeMap:
		if depth >= MaxDepth {
			return append(b, tooDeep...)
		}
		if looksTagged(v.Map()) {
			return append(appendMap(append(b, `{"`+tagMap+`":`...), v.Map(), depth+1), '}')
		}
		return appendMap(b, v.Map(), depth+1)
	}
	return append(b, "null"...)
}

func looksTagged(m pcommon.Map) bool {
	for key := range m.All() {
		return key == tagBytes || key == tagDouble || key == tagMap
	}
	return false
}

// appendDouble always writes a point or an exponent, which tells a double from an integer.
func appendDouble(b []byte, n float64) []byte {
	if math.IsNaN(n) || math.IsInf(n, 0) {
		return append(strconv.AppendFloat(append(b, `{"`+tagDouble+`":"`...), n, 'g', -1, 64), `"}`...)
	}
	if size := math.Abs(n); size != 0 && (size < 1e-6 || size >= 1e21) {
		return strconv.AppendFloat(b, n, 'e', -1, 64)
	}
	b = strconv.AppendFloat(b, n, 'f', -1, 64)
	if n == math.Trunc(n) {
		b = append(b, ".0"...)
	}
	return b
}

func appendMap(b []byte, m pcommon.Map, depth int) []byte {
	if m.Len() == 0 {
		return append(b, "{}"...)
	}
	separator := byte('{')
	for key, value := range m.All() {
		b = appendValue(append(AppendString(append(b, separator), key), ':'), value, depth)
		separator = ','
	}
	return append(b, '}')
}

func attributesMember(b []byte, attributes pcommon.Map, dropped uint32) []byte {
	b = appendMap(append(b, `,"attributes":`...), attributes, 0)
	return numberMember(b, `,"dropped_attributes":`, int64(dropped))
}

// Origin is the resource and scope that end each line of a span or log record.
type Origin []byte

// NewOrigin encodes a resource and scope once, for all of their lines.
func NewOrigin(resource pcommon.Resource, resourceSchema string, scope pcommon.InstrumentationScope, scopeSchema string) Origin {
	b := AppendString(append(make([]byte, 0, 256), `,"scope":{"name":`...), scope.Name())
	b = TextMember(b, `,"version":`, scope.Version())
	b = TextMember(b, `,"schema_url":`, scopeSchema)
	if scope.Attributes().Len() > 0 || scope.DroppedAttributesCount() > 0 {
		b = attributesMember(b, scope.Attributes(), scope.DroppedAttributesCount())
	}
	b = appendMap(append(b, `},"resource":`...), resource.Attributes(), 0)
	b = numberMember(b, `,"resource_dropped_attributes":`, int64(resource.DroppedAttributesCount()))
	b = TextMember(b, `,"resource_schema_url":`, resourceSchema)
	return append(b, "}\n"...)
}
