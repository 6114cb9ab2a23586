package lines

import (
	"encoding/hex"
	"math"
	"slices"
	"strconv"
	"time"

	"go.opentelemetry.io/collector/pdata/pcommon"

	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

// The member functions take a key with its punctuation, such as `,"name":`, and leave an empty value out.

// TextMember appends text.
func TextMember(b []byte, key, text string) []byte {
	if text == "" {
		return b
	}
	return AppendString(append(b, key...), text)
}

func numberMember(b []byte, key string, n int64) []byte {
	if n == 0 {
		return b
	}
	return strconv.AppendInt(append(b, key...), n, 10)
}

func idMember(b []byte, key string, id []byte) []byte {
	return append(hex.AppendEncode(append(append(b, key...), '"'), id), '"')
}

func timeMember(b []byte, key string, t pcommon.Timestamp) []byte {
	if t == 0 {
		return b
	}
	return AppendTime(append(b, key...), time.Unix(int64(t/1e9), int64(t%1e9)))
}

// CountMember appends a count.
func CountMember(b []byte, key string, count turn.Count) []byte {
	if !count.Known() {
		return b
	}
	return strconv.AppendInt(append(b, key...), count.Value(), 10)
}

func realMember(b []byte, key string, n float64) []byte {
	if n == 0 {
		return b
	}
	return AppendReal(append(b, key...), n)
}

// ListMember appends a list.
func ListMember[T any](b []byte, key string, list []T, appendElement func([]byte, *T) []byte) []byte {
	if len(list) == 0 {
		return b
	}
	b = append(append(b, key...), '[')
	for i := range list {
		b = append(appendElement(b, &list[i]), ',')
	}
	b[len(b)-1] = ']'
	return b
}

// TextsMember appends a list of strings.
func TextsMember(b []byte, key string, texts []string) []byte {
	return ListMember(b, key, texts, func(b []byte, text *string) []byte { return AppendString(b, *text) })
}

func objectMember[T any](b []byte, key string, object map[string]T, appendValue func([]byte, T) []byte) []byte {
	if len(object) == 0 {
		return b
	}
	b = append(append(b, key...), '{')
	names := make([]string, 0, 16)
	for name := range object {
		names = append(names, name)
	}
	slices.Sort(names)
	for _, name := range names {
		b = append(appendValue(append(AppendString(b, name), ':'), object[name]), ',')
	}
	b[len(b)-1] = '}'
	return b
}

// wholeMember appends a number even when it is 0.
func wholeMember(b []byte, key string, n int) []byte {
	return strconv.AppendInt(append(b, key...), int64(n), 10)
}

// AppendReal appends a finite number in its shortest form.
func AppendReal(b []byte, n float64) []byte {
	if n == math.Trunc(n) && math.Abs(n) < 1<<53 {
		return strconv.AppendInt(b, int64(n), 10)
	}
	return strconv.AppendFloat(b, n, 'f', -1, 64)
}

// AppendTime appends a time as a string in RFC 3339, in UTC.
func AppendTime(b []byte, t time.Time) []byte {
	return append(t.UTC().AppendFormat(append(b, '"'), time.RFC3339Nano), '"')
}
