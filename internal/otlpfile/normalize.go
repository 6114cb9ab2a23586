package otlpfile

import (
	"bytes"
	"encoding/base64"
	"encoding/hex"
	"encoding/json"
	"fmt"
	"math/big"
	"regexp"
	"slices"
	"strings"
)

// idBytes is the length of each kind of id.
var idBytes = map[string]int{
	"traceId": 16, "spanId": 8, "parentSpanId": 8,
	"trace_id": 16, "span_id": 8, "parent_span_id": 8,
}

// renamed has the keys of OTLP before version 0.15, which Tempo kept for years.
var renamed = map[string]string{
	"instrumentationLibrary": "scope", "instrumentation_library": "scope",
	"instrumentationLibrarySpans": "scopeSpans", "instrumentation_library_spans": "scopeSpans",
	"instrumentationLibraryLogs": "scopeLogs", "instrumentation_library_logs": "scopeLogs",
	"instrumentationLibraryMetrics": "scopeMetrics", "instrumentation_library_metrics": "scopeMetrics",
	"logs": "logRecords",
}

var (
	enumKeys = []string{"kind", "code", "severityNumber", "severity_number", "aggregationTemporality", "aggregation_temporality"}

	enumNumber = regexp.MustCompile(`^(0|[1-9]\d?)$`)
	floatForm  = regexp.MustCompile(`^-?\d{1,20}(\.\d{1,20}|(\.\d{1,20})?[eE]\+?\d{1,2})$`)
)

// normalized rewrites what plain protobuf JSON and older writers do differently from OTLP JSON.
// Users' own keys are safe from it, since OTLP holds them as values.
func normalized(request []byte) ([]byte, error) {
	decoder := json.NewDecoder(bytes.NewReader(request))
	decoder.UseNumber()
	var tree any
	if err := decoder.Decode(&tree); err != nil {
		return nil, err
	}
	tree, err := normalize(tree)
	if err != nil {
		return nil, err
	}
	return json.Marshal(tree)
}

func normalize(node any) (any, error) {
	var err error
	switch node := node.(type) {
	case json.Number:
		// Tools that hold every number as a float write 3 as 3.0, and a time as 1.7e+18.
		if floatForm.MatchString(string(node)) {
			if number, ok := new(big.Rat).SetString(string(node)); ok && number.IsInt() && number.Num().IsInt64() {
				return json.Number(number.Num().String()), nil
			}
		}
	case []any:
		for i := range node {
			if node[i], err = normalize(node[i]); err != nil {
				return nil, err
			}
		}
	case map[string]any:
		result := make(map[string]any, len(node))
		for key, value := range node {
			switch text, isText := value.(string); {
			case isText && idBytes[key] > 0:
				value, err = hexID(key, text)
			case isText && slices.Contains(enumKeys, key) && enumNumber.MatchString(text):
				value = json.Number(text)
			default:
				value, err = normalize(value)
			}
			if err != nil {
				return nil, err
			}
			if current, ok := renamed[key]; ok {
				key = current
			}
			if value != nil {
				result[key] = value
			}
		}
		return result, nil
	}
	return node, nil
}

// hexID takes an id in hex, with 0x or without its leading zeros, or in either alphabet of base64.
func hexID(key, id string) (string, error) {
	size := idBytes[key]
	if id == "" {
		return "", nil
	}
	if digits := strings.TrimPrefix(id, "0x"); len(digits) <= 2*size {
		digits = strings.Repeat("0", 2*size-len(digits)) + digits
		if _, err := hex.DecodeString(digits); err == nil {
			return digits, nil
		}
	}
	for _, alphabet := range []*base64.Encoding{base64.RawStdEncoding, base64.RawURLEncoding} {
		if raw, err := alphabet.DecodeString(strings.TrimRight(id, "=")); err == nil && len(raw) == size {
			return hex.EncodeToString(raw), nil
		}
	}
	return "", fmt.Errorf("%s %.48q is not %d bytes in hex or base64", key, id, size)
}
