// Package logview reads log records as a person wants them: with a level, and with the ids that tie them
// to a turn, wherever in the record those were written.
package logview

import (
	"cmp"
	"encoding/hex"
	"encoding/json"
	"fmt"
	"regexp"
	"strings"
	"time"

	"go.opentelemetry.io/collector/pdata/pcommon"
	"go.opentelemetry.io/collector/pdata/plog"
)

// Level is the severity of a record.
type Level int

// The levels, lowest first.
const (
	LevelTrace Level = iota
	LevelDebug
	LevelInfo
	LevelWarn
	LevelError
	LevelFatal
)

var levelNames = [...]string{"trace", "debug", "info", "warn", "error", "fatal"}

// LevelNames returns the names of all levels, lowest first.
func LevelNames() []string { return levelNames[:] }

func (l Level) String() string { return levelNames[l] }

// MarshalText implements encoding.TextMarshaler.
func (l Level) MarshalText() ([]byte, error) { return []byte(l.String()), nil }

// ParseLevel reads the names that common logging libraries give their levels, in any case.
func ParseLevel(name string) (Level, bool) {
	switch strings.ToLower(name) {
	case "trace", "finer", "finest", "10":
		return LevelTrace, true
	case "debug", "fine", "20":
		return LevelDebug, true
	case "info", "information", "notice", "30":
		return LevelInfo, true
	case "warn", "warning", "40":
		return LevelWarn, true
	case "error", "err", "severe", "50":
		return LevelError, true
	case "fatal", "critical", "panic", "60":
		return LevelFatal, true
	}
	return LevelInfo, false
}

// IDs tie a record to a turn.
type IDs struct {
	TraceID        string `json:"trace_id,omitempty"`
	SpanID         string `json:"span_id,omitempty"`
	ConversationID string `json:"conversation_id,omitempty"`
	SessionID      string `json:"session_id,omitempty"`
	UserID         string `json:"user_id,omitempty"`
	UserMessageID  string `json:"user_message_id,omitempty"`
}

// Record is one log record.
type Record struct {
	Time      time.Time `json:"time"`
	Level     Level     `json:"level"`
	Service   string    `json:"service"`
	Logger    string    `json:"logger,omitempty"`
	EventName string    `json:"event_name,omitempty"`
	Body      string    `json:"body"`
	IDs
	Attributes pcommon.Map `json:"-"`
	Resource   pcommon.Map `json:"-"`

	source     plog.LogRecord
	levelKnown bool
}

// Joined returns a copy of the OTLP record that carries its span id, also if only its body named it.
func (r *Record) Joined() plog.LogRecord {
	record := plog.NewLogRecord()
	r.source.CopyTo(record)
	var id pcommon.SpanID
	if _, err := hex.Decode(id[:], []byte(r.SpanID)); err == nil {
		record.SetSpanID(id)
	}
	return record
}

// TimeOf returns a record's own time, or the observed time where it has none.
func TimeOf(record plog.LogRecord) time.Time {
	return cmp.Or(record.Timestamp(), record.ObservedTimestamp()).AsTime()
}

// Each yields the records in logs, until yield returns false. It reports whether it yielded all.
func Each(logs plog.Logs, yield func(*Record) bool) bool {
	for _, resource := range logs.ResourceLogs().All() {
		for _, scope := range resource.ScopeLogs().All() {
			for _, record := range scope.LogRecords().All() {
				if !yield(Read(resource.Resource(), scope.Scope(), record)) {
					return false
				}
			}
		}
	}
	return true
}

// Read takes each member from the record's own field, else its attributes, else its body.
func Read(resource pcommon.Resource, scope pcommon.InstrumentationScope, source plog.LogRecord) *Record {
	r := &Record{
		Time: TimeOf(source), EventName: source.EventName(), Body: source.Body().AsString(), Attributes: source.Attributes(),
		IDs: IDs{TraceID: source.TraceID().String(), SpanID: source.SpanID().String()}, source: source,
		Resource: resource.Attributes(),
	}
	if source.Body().Type() == pcommon.ValueTypeBytes {
		r.Body = string(source.Body().Bytes().AsRaw())
	}
	if name, ok := resource.Attributes().Get("service.name"); ok {
		r.Service = name.AsString()
	}
	if number := source.SeverityNumber(); number > 0 {
		r.Level, r.levelKnown = min(Level(number-1)/4, LevelFatal), true
	} else {
		r.Level, r.levelKnown = ParseLevel(source.SeverityText())
	}
	r.takeAttributes(source.Attributes())
	var members map[string]any
	if decoder := json.NewDecoder(strings.NewReader(r.Body)); strings.HasPrefix(r.Body, "{") {
		decoder.UseNumber()
		_ = decoder.Decode(&members) // what is not JSON is read as text
	}
	if members != nil {
		r.takeMembers(members, "")
		for _, key := range [...]string{"message", "msg"} {
			if text, ok := members[key].(string); ok {
				r.takeText(text)
			}
		}
	} else {
		r.takeText(r.Body)
	}
	r.Logger = cmp.Or(r.Logger, scope.Name())
	return r
}

// IDsOf returns the ids among attributes.
func IDsOf(attributes pcommon.Map) IDs {
	var r Record
	r.takeAttributes(attributes)
	return r.IDs
}

func (r *Record) takeAttributes(attributes pcommon.Map) {
	for key, value := range attributes.All() {
		if value.Type() != pcommon.ValueTypeMap && value.Type() != pcommon.ValueTypeSlice {
			r.take(key, value.AsString())
		}
	}
}

// takeMembers reads a JSON log line. Libraries nest context once, as in mdc.traceId or trace.id.
func (r *Record) takeMembers(members map[string]any, parent string) {
	for key, value := range members {
		switch value := value.(type) {
		case string, json.Number:
			text := fmt.Sprint(value)
			if !r.take(parent+key, text) {
				r.take(key, text)
			}
		case map[string]any:
			if parent == "" {
				r.takeMembers(value, key)
			}
		}
	}
}

// headBytes is how much of a line is searched for a level and ids.
const headBytes = 1024

var (
	levelWord = regexp.MustCompile(`\b(?:TRACE|DEBUG|INFO|WARN|WARNING|ERROR|SEVERE|FATAL|CRITICAL)\b`)
	// Spring Boot's own pattern has [traceId-spanId], and once had [app,traceId,spanId].
	correlation = regexp.MustCompile(`[\[,]([0-9a-f]{32})[-,]([0-9a-f]{16})[\],]`)
)

// takeText reads key=value pairs in any order, as in [conv=c-1 msg=m-2 traceId=... spanId=...].
func (r *Record) takeText(text string) {
	text = text[:min(len(text), headBytes)]
	bracketed := false
	for field := range strings.FieldsFuncSeq(text, func(c rune) bool { return c <= ' ' || c == ',' }) {
		bracketed = bracketed || strings.Contains(field, "[")
		if key, value, ok := strings.Cut(field, "="); ok {
			key = key[strings.LastIndexAny(key, "[({")+1:]
			// A masked value has brackets of its own.
			if end := strings.IndexByte(value, ']'); end >= 0 {
				if strings.HasPrefix(value, "[") {
					end++
				}
				value = value[:end]
			}
			if key == "msg" && bracketed { // elsewhere it is logfmt's message
				key = "user_message_id"
			}
			r.take(key, strings.Trim(value, `"'})`))
		}
		bracketed = bracketed && strings.Count(field, "]") <= strings.Count(field, "=[")
	}
	if r.TraceID == "" && hasHexRun(text, 32) {
		if ids := correlation.FindStringSubmatch(text); ids != nil {
			r.take("trace_id", ids[1])
			r.take("span_id", ids[2])
		}
	}
	if !r.levelKnown {
		r.Level, r.levelKnown = ParseLevel(levelWord.FindString(text[:min(len(text), 128)]))
	}
}

// hasHexRun spares most lines the regular expression.
func hasHexRun(text string, length int) bool {
	run := 0
	for i := 0; i < len(text) && run < length; i++ {
		if c := text[i]; ('0' <= c && c <= '9') || ('a' <= c && c <= 'f') {
			run++
		} else {
			run = 0
		}
	}
	return run == length
}

// take fills the member that a key names, if it is still empty. It reports whether the key names one.
func (r *Record) take(key, value string) bool {
	var member *string
	switch strings.Map(foldKey, key) {
	case "traceid", "oteltraceid":
		member, value = &r.TraceID, hexID(value, 32)
	case "spanid", "otelspanid":
		member, value = &r.SpanID, hexID(value, 16)
	case "conv", "conversation", "conversationid", "genaiconversationid":
		member = &r.ConversationID
	case "session", "sessionid", "sid":
		member = &r.SessionID
	case "user", "userid", "enduserid":
		member = &r.UserID
	case "usermessageid", "messageid":
		member = &r.UserMessageID
	case "logger", "loggername", "loglogger":
		member = &r.Logger
	case "eventname", "oteleventname":
		member = &r.EventName
	case "level", "loglevel", "levelname", "severity":
		if !r.levelKnown {
			r.Level, r.levelKnown = ParseLevel(value)
		}
		return true
	default:
		return false
	}
	if *member == "" && value != "-" && value != "null" {
		*member = value
	}
	return true
}

func foldKey(c rune) rune {
	switch {
	case c == '_' || c == '.' || c == '-':
		return -1
	case 'A' <= c && c <= 'Z':
		return c + 'a' - 'A'
	}
	return c
}

// hexID returns an id in lower case, or "" for what is not an id.
func hexID(text string, digits int) string {
	text = strings.ToLower(text)
	if len(text) != digits || strings.Trim(text, "0123456789abcdef") != "" || strings.Trim(text, "0") == "" {
		return ""
	}
	return text
}
