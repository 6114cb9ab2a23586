package otlpfile

import (
	"math"
	"strconv"
	"strings"

	"github.com/tidwall/gjson"
	"go.opentelemetry.io/collector/pdata/pcommon"
)

// maxValueDepth is where a nested value is kept as JSON text instead.
const maxValueDepth = 32

// putAttributes takes an object, a list of keys and values as OTLP and Jaeger have it, or a list of pairs.
func putAttributes(into pcommon.Map, node gjson.Result) { putMembers(into, unquoted(node), 0) }

func putMembers(into pcommon.Map, node gjson.Result, depth int) {
	if !node.IsObject() && !node.IsArray() {
		return
	}
	for key, value := range node.ForEach {
		switch {
		case node.IsObject():
			put(into, key.Str, value, depth)
		case value.IsArray():
			put(into, value.Get("0").String(), value.Get("1"), depth)
		case value.IsObject():
			entry := objectOf(value)
			putTyped(into, entry.text("key"), entry.text("type"), entry.members["value"], depth)
		}
	}
}

func put(into pcommon.Map, key string, node gjson.Result, depth int) {
	if node.Type != gjson.Null {
		setValue(into.PutEmpty(key), node, depth)
	}
}

// putTyped takes a value whose type is named beside it, as by Jaeger, or around it, as by OTLP.
func putTyped(into pcommon.Map, key, kind string, node gjson.Result, depth int) {
	switch {
	case node.IsObject():
		setAnyValue(into.PutEmpty(key), node, depth)
	case node.Type == gjson.String && (kind == "int64" || kind == "float64" || kind == "bool") && isScalar(node.Str):
		put(into, key, gjson.Parse(node.Str), maxValueDepth)
	default:
		put(into, key, node, depth)
	}
}

func setValue(value pcommon.Value, node gjson.Result, depth int) {
	switch {
	case node.Type == gjson.String:
		value.SetStr(node.Str)
	case node.IsBool():
		value.SetBool(node.Bool())
	case node.Type == gjson.Number:
		setNumber(value, node)
	case node.Type == gjson.Null:
	case depth >= maxValueDepth:
		value.SetStr(node.Raw)
	case node.IsArray():
		list := value.SetEmptySlice()
		for _, element := range node.ForEach {
			setValue(list.AppendEmpty(), element, depth+1)
		}
	default:
		putMembers(value.SetEmptyMap(), node, depth+1)
	}
}

// setNumber takes 3.0 for 3, as pandas writes every count in a column that has gaps.
func setNumber(value pcommon.Value, node gjson.Result) {
	if whole, err := strconv.ParseInt(node.Raw, 10, 64); err == nil {
		value.SetInt(whole)
	} else if node.Num == math.Trunc(node.Num) && math.Abs(node.Num) < 1<<53 {
		value.SetInt(int64(node.Num))
	} else {
		value.SetDouble(node.Num)
	}
}

// setAnyValue reads OTLP's AnyValue. An object that is none is kept as it is.
func setAnyValue(value pcommon.Value, node gjson.Result, depth int) {
	typed := objectOf(node)
	switch number := typed.get("intvalue", "doublevalue"); {
	case depth >= maxValueDepth:
		value.SetStr(node.Raw)
	case number.Exists():
		setValue(value, gjson.Parse(strings.Trim(number.Raw, `"`)), maxValueDepth)
	case typed.get("arrayvalue").Exists():
		list := value.SetEmptySlice()
		for _, element := range typed.object("arrayvalue").list("values") {
			setAnyValue(list.AppendEmpty(), element, depth+1)
		}
	case typed.get("kvlistvalue").Exists():
		putMembers(value.SetEmptyMap(), typed.object("kvlistvalue").get("values"), depth+1)
	case typed.get("boolvalue").Exists():
		value.SetBool(typed.get("boolvalue").Bool())
	case len(typed.members) == 2 && typed.hasAll("type", "value"): // as Go's stdout exporter writes it
		setValue(value, typed.members["value"], depth)
	case typed.hasAny("stringvalue", "bytesvalue"):
		value.SetStr(typed.text("stringvalue", "bytesvalue"))
	default:
		setValue(value, node, depth)
	}
}

// putText sets an attribute that the span lacks, unless the text is empty.
func putText(into pcommon.Map, key, text string) {
	if _, has := into.Get(key); !has && text != "" {
		into.PutStr(key, text)
	}
}

// take removes attributes, and returns the text of the first that was there.
func take(from pcommon.Map, keys ...string) (text string) {
	for _, key := range keys {
		if value, ok := from.Get(key); ok && text == "" {
			text = value.AsString()
		}
		from.Remove(key)
	}
	return text
}

func isCountKey(key string) bool {
	key = strings.ToLower(key)
	return strings.Contains(key, "tokens") || strings.Contains(key, "token_count")
}

// restoreCounts undoes what a store that keeps only text did to token counts: counts in text are how the dialects
// know Spring AI when no scope names it. Other digits stay text, which masking reads.
func restoreCounts(attributes pcommon.Map, from scope) {
	if from.name == "" {
		return
	}
	for key, value := range attributes.All() {
		if count, err := strconv.ParseInt(value.Str(), 10, 32); err == nil && isCountKey(key) {
			value.SetInt(count)
		}
	}
}
