package dialect

import (
	"math"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/zeebo/xxh3"
	"go.opentelemetry.io/collector/pdata/pcommon"

	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

// maxFactBytes bounds every text among the facts.
const maxFactBytes = 256

// textOf returns a scalar as text, and the last element of a list.
func textOf(v pcommon.Value) string {
	switch v.Type() {
	case pcommon.ValueTypeStr:
		return v.Str()
	case pcommon.ValueTypeBytes:
		return string(v.Bytes().AsRaw())
	case pcommon.ValueTypeSlice:
		if list := v.Slice(); list.Len() > 0 && list.At(list.Len()-1).Type() == pcommon.ValueTypeStr {
			return list.At(list.Len() - 1).Str()
		}
		return ""
	case pcommon.ValueTypeMap, pcommon.ValueTypeEmpty:
		return ""
	}
	return v.AsString()
}

// documentOf returns a value as JSON, whether it came as text, bytes or structure.
func documentOf(v pcommon.Value) string {
	if v.Type() == pcommon.ValueTypeMap || v.Type() == pcommon.ValueTypeSlice {
		return v.AsString()
	}
	return textOf(v)
}

// numberOf reads a finite number from any scalar. Micrometer sends every number as text.
func numberOf(v pcommon.Value) (float64, bool) {
	n := math.NaN()
	switch v.Type() {
	case pcommon.ValueTypeInt:
		n = float64(v.Int())
	case pcommon.ValueTypeDouble:
		n = v.Double()
	case pcommon.ValueTypeStr:
		if parsed, err := strconv.ParseFloat(strings.Trim(v.Str(), ` "`), 64); err == nil {
			n = parsed
		}
	}
	return n, !math.IsNaN(n) && !math.IsInf(n, 0)
}

func countOf(n float64) (turn.Count, bool) {
	if !(n >= 0 && n <= turn.MaxCount) {
		return turn.Count{}, false
	}
	return turn.NewCount(int64(math.Round(n))), true
}

func isTrue(text string) bool { return strings.EqualFold(text, "true") || text == "1" }

// bounded makes a text fit to be a fact. It never cuts inside a word, because masking runs later and
// would not know a part of a key or an address; one long word becomes its hash.
func bounded(text string) string {
	if !utf8.ValidString(text) {
		text = strings.ToValidUTF8(text, "\uFFFD")
	}
	if len(text) <= maxFactBytes {
		return text
	}
	const ellipsis = " …"
	if cut := strings.LastIndexAny(text[:maxFactBytes-len(ellipsis)], " \n\t"); cut > 0 {
		// Cards and IBANs are written in groups, so a trailing run of groups goes too.
		if kept := strings.TrimRight(text[:cut], " -0123456789"); kept != "" {
			return kept + ellipsis
		}
	}
	return digest(text)
}

func digest(text string) string { return "long-" + strconv.FormatUint(xxh3.HashString(text), 36) }

// shortHash returns 16 bits that are 0 only for empty text.
func shortHash(text string, seed uint64) uint16 {
	if text == "" {
		return 0
	}
	return max(uint16(xxh3.HashStringSeed(text, seed)), 1)
}

func containsAny(text string, parts ...string) bool {
	for _, part := range parts {
		if strings.Contains(text, part) {
			return true
		}
	}
	return false
}

func hasAnySuffix(text string, suffixes ...string) bool {
	return slices.ContainsFunc(suffixes, func(suffix string) bool { return strings.HasSuffix(text, suffix) })
}
