package api

import (
	"math"
	"strconv"
	"unicode/utf8"

	"go.opentelemetry.io/collector/pdata/pcommon"
)

// flat returns attributes as a JSON object.
func flat(attributes pcommon.Map) map[string]any {
	object := make(map[string]any, attributes.Len())
	for key, value := range attributes.All() {
		object[key] = plain(value)
	}
	return object
}

func plain(value pcommon.Value) any {
	switch value.Type() {
	case pcommon.ValueTypeMap:
		return flat(value.Map())
	case pcommon.ValueTypeSlice:
		list := make([]any, value.Slice().Len())
		for i, element := range value.Slice().All() {
			list[i] = plain(element)
		}
		return list
	case pcommon.ValueTypeBytes:
		if bytes := value.Bytes().AsRaw(); utf8.Valid(bytes) {
			return string(bytes)
		}
	case pcommon.ValueTypeDouble:
		if number := value.Double(); math.IsNaN(number) || math.IsInf(number, 0) { // JSON has no such numbers
			return strconv.FormatFloat(number, 'g', -1, 64)
		}
	}
	return value.AsRaw()
}

func textOf(attributes pcommon.Map, key string) string {
	if value, ok := attributes.Get(key); ok {
		return value.AsString()
	}
	return ""
}
