package otlpfile

import (
	"bytes"
	"compress/gzip"
	"encoding/binary"
	"encoding/json"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/klauspost/compress/zstd"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.opentelemetry.io/collector/pdata/plog"
	"go.opentelemetry.io/collector/pdata/pmetric"
	"go.opentelemetry.io/collector/pdata/ptrace"
	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"

	"github.com/otelcolgenai/otelcol-genai/internal/lines"
	"github.com/otelcolgenai/otelcol-genai/internal/logview"
	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

const (
	traces = `{"resourceSpans":[{"resource":{"attributes":[{"key":"traceId","value":{"stringValue":"é } \" 日本"}}]},"scopeSpans":[{"scope":{"name":"s"},` +
		`"spans":[{"traceId":"0af7651916cd43dd8448eb211c80319c","spanId":"b7ad6b7169203ffe","name":"chat","kind":3,"startTimeUnixNano":"1797768000123456789"}]}]}]}`
	logs        = `{"resourceLogs":[{"scopeLogs":[{"logRecords":[{"timeUnixNano":"1","body":{"stringValue":"hello"}}]}]}]}`
	metrics     = `{"resourceMetrics":[{"scopeMetrics":[{"metrics":[{"name":"sixteen.letters.","gauge":{"dataPoints":[{"asInt":"3"}]}}]}]}]}`
	everySignal = traces + "\n" + logs + "\n" + metrics + "\n"
)

func readAll(file string) (*Document, []string) {
	all, problems := NewDocument(), []string(nil)
	for document, err := range Read(strings.NewReader(file)) {
		if err != nil {
			problems = append(problems, err.Error())
		} else {
			all.Take(document)
		}
	}
	return all, problems
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// asProtobuf is a document's three signals, in a form that tests can compare.
func asProtobuf(d *Document) [3]string {
	return [3]string{
		string(must((&ptrace.ProtoMarshaler{}).MarshalTraces(d.Traces))),
		string(must((&plog.ProtoMarshaler{}).MarshalLogs(d.Logs))),
		string(must((&pmetric.ProtoMarshaler{}).MarshalMetrics(d.Metrics))),
	}
}

var want = asProtobuf(&Document{
	Traces:  must((&ptrace.JSONUnmarshaler{}).UnmarshalTraces([]byte(traces))),
	Logs:    must((&plog.JSONUnmarshaler{}).UnmarshalLogs([]byte(logs))),
	Metrics: must((&pmetric.JSONUnmarshaler{}).UnmarshalMetrics([]byte(metrics))),
})

func pretty(text, indent string) string {
	var out bytes.Buffer
	if err := json.Indent(&out, []byte(text), "", indent); err != nil {
		panic(err)
	}
	return out.String()
}

func gzipped(text string) string {
	var out bytes.Buffer
	writer := gzip.NewWriter(&out)
	must(writer.Write([]byte(text)))
	must(0, writer.Close())
	return out.String()
}

func framed(messages ...string) string {
	var out []byte
	for _, message := range messages {
		out = append(binary.BigEndian.AppendUint32(out, uint32(len(message))), message...)
	}
	return string(out)
}

func storedLines() string {
	d, _ := readAll(everySignal)
	spans, records := d.Traces.ResourceSpans().At(0), d.Logs.ResourceLogs().At(0)
	span := spans.ScopeSpans().At(0).Spans().At(0)
	text := lines.AppendSpan(nil, turn.TraceID(span.TraceID()), turn.SpanID(span.SpanID()), span,
		lines.NewOrigin(spans.Resource(), "", spans.ScopeSpans().At(0).Scope(), ""))
	text = lines.AppendLog(text, records.ScopeLogs().At(0).LogRecords().At(0),
		lines.NewOrigin(records.Resource(), "", records.ScopeLogs().At(0).Scope(), ""), time.Now())
	return string(must(lines.AppendMetrics(text, d.Metrics, time.Now())))
}

func TestEveryFormReadsTheSame(t *testing.T) {
	with := func(pairs ...string) string { return strings.NewReplacer(pairs...).Replace(everySignal) }
	encoded := func(as encoding.Encoding) string { return must(as.NewEncoder().String("\n" + everySignal)) }
	array := "[" + traces + "," + logs + "," + metrics + "]"
	for form, file := range map[string]string{
		"lines":             everySignal,
		"CRLF":              with("\n", "\r\n"),
		"CR":                with("\n", "\r"),
		"empty lines":       "\n" + with("\n", "\n \t\n\n"),
		"no line ends":      with("\n", ""),
		"joined BOM files":  "\ufeff" + with("\n", "\n\ufeff"),
		"array":             array,
		"pretty array":      pretty(array, "  "),
		"pretty, no indent": pretty(array, ""),
		"pretty documents":  pretty(traces, "\t") + pretty(logs, "\t") + pretty(metrics, "\t"),
		"one document":      with("}\n{", ","),
		"base64 ids":        with("0af7651916cd43dd8448eb211c80319c", "CvdlGRbNQ92ESOshHIAxnA==", "b7ad6b7169203ffe", "t61rcWkgP/4="),
		"URL-safe id":       with("b7ad6b7169203ffe", "t61rcWkgP_4"),
		"short and 0x ids":  with("0af765", "af765", "b7ad6b", "0xB7AD6B"),
		"protobuf's JSON":   with(`"kind":3`, `"kind":"SPAN_KIND_CLIENT"`, "resourceSpans", "resource_spans", `"spanId"`, `"span_id"`),
		"floats":            with(`"kind":3`, `"kind":3.0`, `"1797768000123456789"`, "1.797768000123456789e+18"),
		"enum as text":      with(`"kind":3`, `"kind":"3"`),
		"nulls":             with(`"kind":3`, `"kind":3,"status":null,"parentSpanId":null`),
		"unquoted time":     with(`"1797768000123456789"`, "1797768000123456789", "b7ad6b7169203ffe", "t61rcWkgP/4="),
		"old Tempo":         with("resourceSpans", "batches", "scopeSpans", "instrumentationLibrarySpans", `"scope"`, `"instrumentationLibrary"`),
		"Tempo's reply":     `{"metrics":{},"trace":` + traces + "}" + logs + metrics,
		"in a fence":        "```json\n// saved on Monday\n" + everySignal + "```",
		"in a wrapper":      `{"total":3,"data":{"items":` + array + "}}",
		"as a message":      `{"events":[{"message":` + strconv.Quote(traces) + "}]}" + logs + metrics,
		"after a prefix":    with(`{"resourceSpans":[`, "12:00:01 INFO exporter - ", `789"}]}]}]}`, `789"}]}]}`),
		"gzip":              gzipped(traces) + gzipped(logs+metrics),
		"zstd":              string(must(zstd.NewWriter(nil)).EncodeAll([]byte(everySignal), nil)),
		"UTF-16LE":          encoded(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)),
		"UTF-16BE, gzip":    gzipped(encoded(unicode.UTF16(unicode.BigEndian, unicode.UseBOM))),
		"UTF-16LE unmarked": encoded(unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)),
		"UTF-16BE unmarked": encoded(unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)),
		"UTF-32":            encoded(utf32.UTF32(utf32.LittleEndian, utf32.UseBOM)),
		"framed protobuf":   framed(want[:]...),
	} {
		got, problems := readAll(file)
		assert.Empty(t, problems, form)
		assert.Equal(t, want, asProtobuf(got), form)
	}
}

func TestStoredLinesComeBackWithTheirLogsMarked(t *testing.T) {
	got := mustRead(t, storedLines())
	assert.True(t, logview.HasSpans(got.Logs.ResourceLogs().At(0).ScopeLogs().At(0).Scope()))
	logview.SetHasSpans(got.Logs, false)
	assert.Equal(t, want, asProtobuf(got))
}

func TestProtobufTellsItsSignal(t *testing.T) {
	for i, message := range want {
		var only [3]string
		only[i] = message
		got, problems := readAll(gzipped(message))
		assert.Empty(t, problems)
		assert.Equal(t, only, asProtobuf(got))
	}
}

func TestAFaultIsNamedAndCostsNothingElse(t *testing.T) {
	for bad, problem := range map[string]string{
		traces[:40]:                             "line 2: the line ends inside a JSON string",
		traces[:18]:                             "line 2: the JSON object is cut short",
		traces[33:]:                             "line 2: ",
		"# saved on Monday":                     `line 2: "# saved on Monday" is not`,
		`{"data":[],"a":1}`:                     "line 2: this seems to be JSON with no spans in it (its members are data, a)",
		"{\n\"a\":\n[1,,2]}":                    "line 4: invalid character",
		strings.Replace(traces, "é", "\xe9", 1): "line 2: the text is not UTF-8",
		strings.Replace(traces, "b7ad6b7169203ffe", "xyz", 1):       `line 2: resourceSpans: spanId "xyz" is not 8 bytes`,
		strings.Replace(pretty(traces, "  "), `"chat"`, `"chat`, 1): "line 24: the line ends inside",
	} {
		got, problems := readAll(traces + "\n" + bad + "\n" + logs + "\n" + metrics)
		if assert.Len(t, problems, 1, bad) {
			assert.Contains(t, problems[0], problem)
		}
		assert.Equal(t, want, asProtobuf(got), bad)
	}
}

func TestAFileThatIsCutShortIsNeverSilent(t *testing.T) {
	for form, file := range map[string]string{
		"JSON": pretty(traces, " "), "array": "[" + traces + "," + logs + "]", "gzip": gzipped(everySignal), "protobuf": want[0], "framed": framed(want[0]),
	} {
		for length := 5; length < len(file); length++ {
			_, problems := readAll(file[:length])
			require.NotEmpty(t, problems, fmt.Sprint(form, " cut at ", length))
		}
	}
}

func TestDamageNeverPanics(t *testing.T) {
	random := rand.New(rand.NewPCG(5, 6))
	files := []string{everySignal, pretty(traces, " "), want[0], framed(want[:]...)}
	for i := range 1000 {
		file := []byte(files[i%len(files)])
		for range 1 + random.IntN(3) {
			file[random.IntN(len(file))] = "{}[]\",\\\n\x00\xff0n"[random.IntN(12)]
		}
		assert.NotPanics(t, func() { readAll(string(file)) })
	}
}

func FuzzRead(f *testing.F) {
	for _, file := range []string{
		everySignal, pretty("["+traces+"]", " "), want[0], framed(want[:]...), gzipped(logs), storedLines(),
		strings.Replace(traces, "resourceSpans", "batches", 1), must(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(metrics)),
	} {
		f.Add(file)
	}
	for _, path := range must(filepath.Glob("testdata/*")) {
		f.Add(string(must(os.ReadFile(path))))
	}
	f.Add(`{"columns":["name","context.span_id"],"data":[["a","1"]]} { a: 'b' + "c", d: [Object], e: Map(1) { 'f' => 1n } }`)
	f.Fuzz(func(t *testing.T, file string) {
		read, _ := readAll(file)
		_, err := (&ptrace.ProtoUnmarshaler{}).UnmarshalTraces([]byte(asProtobuf(read)[0]))
		require.NoError(t, err, "whatever is read can be sent")
	})
}
