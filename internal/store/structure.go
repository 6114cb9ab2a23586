package store

import (
	"slices"
	"strings"

	lru "github.com/hashicorp/golang-lru/v2"
	"go.opentelemetry.io/collector/pdata/pcommon"

	"github.com/otelcolgenai/otelcol-genai/internal/dialect"
	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

var structureKeys, _ = lru.New[string, bool](4096) // a positive size cannot fail

// IsStructure reports whether an attribute is known to hold no content.
func IsStructure(key string) bool {
	structure, known := structureKeys.Get(key)
	if !known {
		description := dialect.DescribeKey(key)
		structure = description.Role >= dialect.RoleStructural && !holdsNumbers(description) || isReadByField(key)
		structureKeys.Add(strings.Clone(key), structure)
	}
	return structure
}

// holdsNumbers reports whether a key is structure only as long as its value is no text.
func holdsNumbers(key dialect.Key) bool {
	return key.Role == dialect.RoleCount || key.Role == dialect.RoleUsage
}

// isReadByField reports whether a field such as environment takes its value from an attribute.
func isReadByField(key string) bool {
	record := &turn.Record{Attributes: map[string][]string{key: {key}}}
	return slices.ContainsFunc(Fields, func(f *Field) bool { return !f.IsFamily() && slices.Contains(f.Values(record), key) })
}

// KeepStructure removes every attribute that may hold what somebody said.
func KeepStructure(attributes pcommon.Map) {
	attributes.RemoveIf(func(key string, value pcommon.Value) bool {
		switch value.Type() {
		case pcommon.ValueTypeInt, pcommon.ValueTypeDouble, pcommon.ValueTypeBool:
			return !IsStructure(key) && !holdsNumbers(dialect.DescribeKey(key))
		case pcommon.ValueTypeStr:
			return !IsStructure(key)
		case pcommon.ValueTypeSlice:
			return !IsStructure(key) || strings.Contains(value.AsString(), "{")
		}
		return true
	})
}
