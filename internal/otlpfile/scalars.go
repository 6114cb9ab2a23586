package otlpfile

import (
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"math/big"
	"regexp"
	"strings"
	"time"

	"github.com/tidwall/gjson"
	"go.opentelemetry.io/collector/pdata/pcommon"
)

var (
	// decimal bounds digits and exponent, since big.Rat would work out any.
	decimal = regexp.MustCompile(`^\d{1,40}(\.\d{1,20})?([eE][+-]?\d{1,2})?$`)
	// dressedID is 16 bytes of hex as a UUID, or as X-Ray and MLflow write a trace id.
	dressedID = regexp.MustCompile(`^(?:1-|tr-)?((?:-?[0-9a-fA-F]){32})$`)

	timeLayouts = []string{time.RFC3339, "2006-01-02T15:04:05Z0700", "2006-01-02T15:04:05Z07", "2006-01-02T15:04:05"}
)

func traceIDOf(node gjson.Result) (id pcommon.TraceID) {
	readID(id[:], "traceId", node)
	return id
}

func spanIDOf(node gjson.Result) (id pcommon.SpanID) {
	readID(id[:], "spanId", node)
	return id
}

// readID takes hex, base64 or a number. Any other text becomes its hash, so that spans still find their parents, and
// count once when they are sent again.
func readID(id []byte, kind string, node gjson.Result) {
	if node.Type == gjson.Number {
		if number, ok := ratOf(node); ok && number.IsInt() && number.Num().BitLen() <= 8*len(id) {
			number.Num().FillBytes(id)
			return
		}
	}
	text := strings.TrimSpace(node.String())
	if text == "" || text == "None" || text == "null" {
		return
	}
	if match := dressedID.FindStringSubmatch(text); match != nil {
		text = strings.ToLower(strings.ReplaceAll(match[1], "-", ""))
	}
	if digits, err := hexID(kind, text); err == nil {
		_, _ = hex.Decode(id, []byte(digits)) // hexID has checked them.
		return
	}
	hash := sha256.Sum256([]byte(text))
	copy(id, hash[:])
}

// derivedSpanID names a span that has no id of its own.
func derivedSpanID(seed string) pcommon.SpanID {
	hash := sha256.Sum256([]byte(seed))
	return pcommon.SpanID(hash[:8])
}

// ratOf reads a number that is not negative, quoted or not, with all its digits.
func ratOf(node gjson.Result) (*big.Rat, bool) {
	text := strings.Trim(node.Raw, `" `)
	if !decimal.MatchString(text) {
		return nil, false
	}
	return new(big.Rat).SetString(text)
}

func scaled(number *big.Rat, unit time.Duration) (pcommon.Timestamp, bool) {
	nanos := new(big.Int).Mul(number.Num(), big.NewInt(int64(unit)))
	nanos.Quo(nanos, number.Denom())
	return pcommon.Timestamp(nanos.Uint64()), nanos.IsInt64()
}

// timeOf reads a date, Node's pair of seconds and nanoseconds, or a count since 1970, whose size tells its unit.
// A date with no zone is in UTC, as every tool here writes it. An absent time is 0.
func timeOf(node gjson.Result) (pcommon.Timestamp, error) {
	if !isSet(node) {
		return 0, nil
	}
	if pair := node.Array(); node.IsArray() && len(pair) == 2 {
		return pcommon.NewTimestampFromTime(time.Unix(pair[0].Int(), pair[1].Int())), nil
	}
	if number, ok := ratOf(node); ok {
		if nanos, ok := scaled(number, unitOfTime(number)); ok {
			return nanos, nil
		}
	}
	text := strings.ToUpper(strings.TrimSpace(node.Str))
	text = strings.ReplaceAll(strings.Replace(strings.TrimSuffix(text, " UTC"), " ", "T", 1), " ", "")
	for _, layout := range timeLayouts {
		if at, err := time.Parse(layout, text); err == nil && at.Year() >= 1970 && at.Year() < 2262 {
			return pcommon.NewTimestampFromTime(at), nil
		}
	}
	return 0, fmt.Errorf("the time %.40s is neither like 2026-01-31T12:00:00Z nor a count since 1970", node.Raw)
}

// unitOfTime is right for any time from 1974 on.
func unitOfTime(count *big.Rat) time.Duration {
	switch size, _ := count.Float64(); {
	case size < 1e11:
		return time.Second
	case size < 1e14:
		return time.Millisecond
	case size < 1e17:
		return time.Microsecond
	}
	return time.Nanosecond
}

// durationOf reads a count of a unit, or a duration as ISO 8601 or Go writes it. An absent one is 0.
func durationOf(node gjson.Result, unit time.Duration) (pcommon.Timestamp, error) {
	if !isSet(node) {
		return 0, nil
	}
	if number, ok := ratOf(node); ok {
		if nanos, ok := scaled(number, unit); ok {
			return nanos, nil
		}
	}
	duration, err := time.ParseDuration(strings.TrimPrefix(strings.ToLower(node.Str), "pt"))
	if err != nil || duration < 0 {
		return 0, fmt.Errorf("the duration %.40s is not a number from 0 up", node.Raw)
	}
	return pcommon.Timestamp(duration), nil
}

// enumName returns the last word of an enum's value: "server" for SpanKind.SERVER, SPAN_KIND_SERVER and Server.
func enumName(node gjson.Result) string {
	text := strings.ToLower(strings.TrimSpace(node.String()))
	return text[strings.LastIndexAny(text, "._")+1:]
}

var (
	errNoTraceID = errors.New("it has no trace id")
	errNoSpanID  = errors.New("it has no span id")
	errNoStart   = errors.New("it has no start time")
)
