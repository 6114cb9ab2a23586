package lines

import (
	"encoding/base64"
	"encoding/hex"
	"errors"
	"fmt"
	"strconv"
	"strings"
	"time"

	"github.com/tidwall/gjson"
	"go.opentelemetry.io/collector/pdata/pcommon"
)

// ErrGarbled means that a line is not in any known format.
var ErrGarbled = errors.New("a line is garbled")

// ErrNewer means that a later release wrote a line.
var ErrNewer = errors.New("a line is in a newer format than this release reads")

// members holds the members of a line, so that each is found without reading the line again.
type members map[string]gjson.Result

func parse(line []byte) (members, error) {
	text := string(line)
	if !gjson.Valid(text) {
		return nil, ErrGarbled
	}
	m := make(members, 16)
	gjson.Parse(text).ForEach(func(key, value gjson.Result) bool {
		m[key.Str] = value
		return true
	})
	return m, checkVersion(m["v"].Int())
}

func checkVersion(version int64) error {
	switch {
	case version > Version:
		return fmt.Errorf("%w (version %d)", ErrNewer, version)
	case version < 1:
		return ErrGarbled
	}
	return nil
}

// textOf copies a string, so that a short one does not keep its whole line alive.
func textOf(r gjson.Result) string { return strings.Clone(r.Str) }

func timeOf(r gjson.Result) pcommon.Timestamp {
	t, err := time.Parse(time.RFC3339Nano, r.Str)
	if err != nil {
		return 0
	}
	return pcommon.Timestamp(uint64(t.Unix())*1e9 + uint64(t.Nanosecond()))
}

func decodeID(id []byte, text string) bool {
	if len(text) != hex.EncodedLen(len(id)) {
		return false
	}
	_, err := hex.Decode(id, []byte(text))
	return err == nil
}

func traceIDOf(r gjson.Result) (id pcommon.TraceID) {
	decodeID(id[:], r.Str)
	return id
}

func spanIDOf(r gjson.Result) (id pcommon.SpanID) {
	decodeID(id[:], r.Str)
	return id
}

func readMap(r gjson.Result, into pcommon.Map, depth int) {
	if r.IsObject() {
		r.ForEach(func(key, value gjson.Result) bool {
			readValue(value, into.PutEmpty(textOf(key)), depth)
			return true
		})
	}
}

func readValue(r gjson.Result, into pcommon.Value, depth int) {
	switch {
	case r.Type == gjson.String:
		into.SetStr(textOf(r))
	case r.IsBool():
		into.SetBool(r.Bool())
	case r.Type == gjson.Number:
		if n, err := strconv.ParseInt(r.Raw, 10, 64); err == nil {
			into.SetInt(n)
		} else {
			into.SetDouble(r.Num)
		}
	case depth > MaxDepth:
	case r.IsArray():
		list := into.SetEmptySlice()
		r.ForEach(func(_, element gjson.Result) bool {
			readValue(element, list.AppendEmpty(), depth+1)
			return true
		})
	case r.IsObject():
		readObject(r, into, depth)
	}
}

func readObject(r gjson.Result, into pcommon.Value, depth int) {
	var tag string
	var tagged gjson.Result
	if strings.Contains(r.Raw[:min(len(r.Raw), 8)], `"$`) {
		r.ForEach(func(key, value gjson.Result) bool {
			tag, tagged = key.Str, value
			return false
		})
	}
	switch tag {
	case tagBytes:
		data, _ := base64.StdEncoding.DecodeString(tagged.Str)
		into.SetEmptyBytes().FromRaw(data)
	case tagDouble:
		n, _ := strconv.ParseFloat(tagged.Str, 64)
		into.SetDouble(n)
	case tagMap:
		readMap(tagged, into.SetEmptyMap(), depth+1)
	default:
		readMap(r, into.SetEmptyMap(), depth+1)
	}
}

// originKey is equal for lines of one resource and scope.
func (m members) originKey() [4]string {
	return [...]string{m["resource"].Raw, m["scope"].Raw, m["resource_schema_url"].Raw, m["resource_dropped_attributes"].Raw}
}

// readOrigin fills a resource and scope, and returns their schema URLs.
func (m members) readOrigin(resource pcommon.Resource, scope pcommon.InstrumentationScope) (resourceSchema, scopeSchema string) {
	readMap(m["resource"], resource.Attributes(), 0)
	resource.SetDroppedAttributesCount(uint32(m["resource_dropped_attributes"].Uint()))
	stored := m["scope"]
	scope.SetName(textOf(stored.Get("name")))
	scope.SetVersion(textOf(stored.Get("version")))
	readMap(stored.Get("attributes"), scope.Attributes(), 0)
	scope.SetDroppedAttributesCount(uint32(stored.Get("dropped_attributes").Uint()))
	return textOf(m["resource_schema_url"]), textOf(stored.Get("schema_url"))
}
