package otlpfile

import (
	"encoding/json"
	"math/rand/v2"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.opentelemetry.io/collector/pdata/plog"
	"go.opentelemetry.io/collector/pdata/ptrace"

	"github.com/otelcolgenai/otelcol-genai/internal/casetest"
	"github.com/otelcolgenai/otelcol-genai/internal/dialect"
	"github.com/otelcolgenai/otelcol-genai/internal/thread"
	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

// savedForms are the files in testdata. Each holds the turn that tools/capture/saved/capture.py scripts.
var savedForms = map[string]*form{
	"python.log": &pythonForm, "javascript.log": &javaScriptForm, "zipkin.json": &zipkinForm, "jaeger.json": &jaegerForm,
	"cloudwatch.json": &cloudWatchForm, "mlflow.json": &mlflowForm, "mlflow-table.jsonl": &mlflowForm,
	"langfuse.json": &langfuseForm, "langfuse-api.json": &langfuseForm, "langfuse-rows.jsonl": &langfuseForm,
	"phoenix.json": &phoenixForm, "phoenix-rows.jsonl": &phoenixForm, "phoenix-columns.json": &phoenixForm, "phoenix-otlp.json": &spanForm,
}

func savedFile(name string) string { return string(must(os.ReadFile(filepath.Join("testdata", name)))) }

func factsOf(traces ptrace.Traces) (facts []turn.Span) {
	for _, resource := range traces.ResourceSpans().All() {
		for _, scope := range resource.ScopeSpans().All() {
			for _, span := range scope.Spans().All() {
				read, _ := dialect.NewSource(resource.Resource(), scope.Scope()).Facts(span)
				facts = append(facts, read)
			}
		}
	}
	return facts
}

func recordOf(d *Document) *turn.Record {
	return turn.Fold(turn.TraceID{1}, factsOf(d.Traces), turn.StatusIncomplete)
}

func threadOf(d *Document) []thread.Entry {
	var records []plog.LogRecord
	for _, resource := range d.Logs.ResourceLogs().All() {
		records = append(records, resource.ScopeLogs().At(0).LogRecords().At(0))
	}
	one := thread.NewTurn(recordOf(d), d.Traces, turn.Explain(factsOf(d.Traces)))
	one.AddLogs(records)
	return thread.New().Add(one)
}

func mustRead(t *testing.T, file string) *Document {
	t.Helper()
	document, problems := readAll(file)
	require.Empty(t, problems)
	return document
}

func onlySpan(t *testing.T, file string) ptrace.Span {
	t.Helper()
	spans := casetest.Spans(mustRead(t, file).Traces)
	require.Len(t, spans, 1)
	return spans[0]
}

func TestEverySavedFormGivesWhatWasServed(t *testing.T) {
	assert.Len(t, savedForms, len(must(os.ReadDir("testdata"))))
	for name, form := range savedForms {
		t.Run(name, func(t *testing.T) {
			for first, err := range Read(strings.NewReader(savedFile(name))) {
				require.NoError(t, err)
				require.NotNil(t, first)
				assert.Equal(t, form.name, first.Form)
				break
			}
			document := mustRead(t, savedFile(name))
			assert.Equal(t, 4, document.Traces.SpanCount())
			record := recordOf(document)
			assert.Empty(t, casetest.Differences(map[string]any{
				"status": "ok", "model_calls": 2.0, "tool_calls": 1.0, "input_tokens": 300.0, "output_tokens": 45.0, "cache_read_tokens": 100.0,
				"conversation_id": "s-1", "tools": []any{map[string]any{"name": "find_order"}},
			}, casetest.AsJSON(t, record)))
			assert.Contains(t, record.Model, "gpt-4o-mini")
			assert.True(t, record.Start.Year() >= 2026 && record.DurationMs > 50 && record.DurationMs < 600_000, "%v for %v ms", record.Start, record.DurationMs)
			entries := threadOf(document)
			assert.Equal(t, "Where is order A-17?\nWrite to ann@example.com.", entries[0].Text)
			assert.Equal(t, `It's in "Lyon" {café}.`, entries[len(entries)-1].Text)
		})
	}
}

func TestEventsOutlastEachForm(t *testing.T) {
	for _, name := range []string{"python.log", "javascript.log", "zipkin.json", "jaeger.json", "phoenix.json", "phoenix-otlp.json"} {
		spans := casetest.Spans(mustRead(t, savedFile(name)).Traces)
		tool := spans[slices.IndexFunc(spans, func(span ptrace.Span) bool { return strings.Contains(span.Name(), "find_order") })]
		require.Equal(t, 1, tool.Events().Len(), name)
		event := tool.Events().At(0)
		assert.Equal(t, "cache miss", event.Name(), name)
		assert.Equal(t, map[string]any{"shelf": int64(3)}, event.Attributes().AsRaw(), name)
		assert.WithinDuration(t, tool.StartTimestamp().AsTime(), event.Timestamp().AsTime(), time.Minute, name)
	}
}

func TestConsoleOutputIsFoundAmongOtherOutput(t *testing.T) {
	eachLine := regexp.MustCompile(`(?m)^`)
	for _, name := range []string{"python.log", "javascript.log"} {
		file := savedFile(name)
		for how, changed := range map[string]string{
			"Compose":    eachLine.ReplaceAllString(file, "shop-1  | "),
			"timestamps": eachLine.ReplaceAllString(file, "2026-12-21T10:00:00.123456789Z "),
			"colours":    eachLine.ReplaceAllString(strings.ReplaceAll(file, ": ", ": \x1b[32m"), "\x1b[36mshop-1  |\x1b[0m "),
			"CRLF":       strings.ReplaceAll(file, "\n", "\r\n"),
			"noise": strings.ReplaceAll(file, "\n{\n", "\n[12:00] said \"so\": {\n"+`INFO reply {"text": "it's cut, `+"\n"+
				`{"name":"log","message":"m","trace_id":"1","span_id":"2","timestamp":1,"duration":3}`+"\n{\n"),
			"a prompt with no line end": strings.ReplaceAll(file, "\n{\n", "\nYou> {\n"),
			"console metrics":           file + `{"resource_metrics":[{"resource":{"attributes":{"a":"b"}}}]}`,
		} {
			got, problems := readAll(changed)
			assert.Empty(t, problems, name, how)
			assert.True(t, asProtobuf(mustRead(t, file)) == asProtobuf(got), "%s: %s", name, how)
		}
		got, problems := readAll(file[:strings.LastIndex(file, "attributes")])
		assert.Len(t, problems, 1, "a span that is cut short is no noise")
		assert.Equal(t, 3, got.Traces.SpanCount())
	}
}

func TestOneSpanAsProgramsDumpIt(t *testing.T) {
	const trace, id, parent = `"000000000000000000000000000001ff"`, `"00000000000000ab"`, `"00000000000000cd"`
	const times = `"start_time":"2026-12-20T12:00:00.25Z","end_time":"2026-12-20 13:00:01.25+01:00"`
	python := `{"name":"chat","context":{"trace_id":"0x1ff","span_id":"0xab"},"kind":"SpanKind.CLIENT","parent_id":"0xcd",` + times +
		`,"status":{"status_code":"ERROR","description":"no"},"attributes":{"n.tokens":3,"gap":NaN}}`
	for how, file := range map[string]string{
		"NaN":             python,
		"a list of texts": string(must(json.Marshal([]string{python}))),
		"Python's repr":   strings.NewReplacer(`"`, "'", "NaN", "None").Replace(python),
		"ids as numbers": `{"spans":[{"name":"chat","kind":"client","context":{"trace_id":511,"span_id":171},"parent":{"span_id":205},` +
			`"start_time":1797768000250000000,"end_time":1797768001.25,"status":{"status_code":"error","description":"no"},"attributes":{"n.tokens":3.0}}]}`,
		"a ClickHouse row": `{"Timestamp":"2026-12-20 12:00:00.250000","TraceId":` + trace + `,"SpanId":` + id + `,"ParentSpanId":` + parent +
			`,"SpanName":"chat","SpanKind":"Client","ScopeName":"s","SpanAttributes":{"n.tokens":"3"},"Duration":1000000000,"StatusCode":"Error","StatusMessage":"no"}`,
		"the trace id outside": `{"traceId":` + trace + `,"spans":[{"spanId":` + id + `,"parentSpanId":` + parent + `,"name":"chat","kind":3,` + times +
			`,"status":{"code":2,"message":"no"},"attributes":[{"key":"n.tokens","value":{"intValue":"3"}}]}]}`,
		"Go's stdout exporter": `{"Name":"chat","SpanContext":{"TraceID":` + trace + `,"SpanID":` + id + `},"Parent":{"SpanID":` + parent + `},"SpanKind":3,` +
			times + `,"Attributes":[{"Key":"n.tokens","Value":{"Type":"INT64","Value":3}}],"Status":{"Code":"Error","Description":"no"}}`,
		"JSON.stringify": `{"_spanContext":{"traceId":` + trace + `,"spanId":` + id + `},"parentSpanId":` + parent + `,"name":"chat","kind":2,` +
			`"startTime":[1797768000,250000000],"endTime":[1797768001,250000000],"status":{"code":2,"message":"no"},"attributes":{"n.tokens":3}}`,
		"Zipkin": `[[{"traceId":"00000000000001ff","id":"ab","parentId":"cd","name":"chat","kind":"CLIENT","timestamp":1797768000250000,"duration":1000000,` +
			`"tags":{"error":"no","n.tokens":"3","otel.library.name":"s"}}]]`,
		"Jaeger": `{"traceID":"1ff","spanID":"ab","operationName":"chat","references":[{"refType":"FOLLOWS_FROM","traceID":"1ff","spanID":"cd"}],` +
			`"startTime":1797768000250000,"duration":1000000,"tags":[{"key":"error","type":"bool","value":true},{"key":"span.kind","value":"client"},` +
			`{"key":"otel.status_description","value":"no"},{"key":"n.tokens","type":"int64","value":"3"}]}`,
	} {
		t.Run(how, func(t *testing.T) {
			span := onlySpan(t, file)
			assert.Equal(t, []any{
				trace[1:33], id[1:17], parent[1:17], "chat", ptrace.SpanKindClient, ptrace.StatusCodeError, "no",
				int64(1797768000250), int64(1797768001250), map[string]any{"n.tokens": int64(3)},
			}, []any{
				span.TraceID().String(), span.SpanID().String(), span.ParentSpanID().String(), span.Name(), span.Kind(), span.Status().Code(), span.Status().Message(),
				span.StartTimestamp().AsTime().UnixMilli(), span.EndTimestamp().AsTime().UnixMilli(), span.Attributes().AsRaw(),
			})
		})
	}
}

func TestLogRecordsAreReadAloneAndAmongEvents(t *testing.T) {
	const ids, body = `"trace_id":"0x1ff","span_id":"0xab",`, `"timestamp":"2026-12-20T12:00:00Z","body":{"content":"hi"},"attributes":{"a":1}`
	for _, file := range []string{
		"{" + ids + body + `,"severity_number":"<SeverityNumber.INFO: 9>"}`,
		"{ traceId: '1ff', spanId: 'ab', timestamp: 1797768000000000, severityNumber: undefined, body: { content: 'hi' }, attributes: { a: 1 } }",
		"{" + ids + `"name":"chat","start_time":1,"attributes":{},"span_events":[{` + body + "}]}",
	} {
		logs := mustRead(t, file).Logs
		require.Equal(t, 1, logs.LogRecordCount(), file)
		record := logs.ResourceLogs().At(0).ScopeLogs().At(0).LogRecords().At(0)
		assert.Equal(t,
			[]any{"000000000000000000000000000001ff", "00000000000000ab", int64(1797768000), `{"content":"hi"}`, map[string]any{"a": int64(1)}},
			[]any{record.TraceID().String(), record.SpanID().String(), record.Timestamp().AsTime().Unix(), record.Body().AsString(), record.Attributes().AsRaw()})
	}
}

func TestZipkinKeepsOtherDigitsAsTextForMasking(t *testing.T) {
	spans := casetest.Spans(mustRead(t, `[{"traceId":"1","id":"2","timestamp":1,"duration":1,"tags":{"otel.scope.name":"s","phone":"612345678"}},`+
		`{"traceId":"1","id":"2","shared":true,"timestamp":1,"duration":1}]`).Traces)
	require.Len(t, spans, 2, "a server that shares its client's id is a span of its own")
	assert.Equal(t, map[string]any{"phone": "612345678"}, spans[0].Attributes().AsRaw())
	assert.Equal(t, spans[0].SpanID(), spans[1].ParentSpanID())
}

func TestLangfuseUsageIsTakenForWhatItIs(t *testing.T) {
	const own = `"metadata":{"attributes":{"gen_ai.operation.name":"chat"}},`
	for members, want := range map[string]map[string]any{
		`"usageDetails":{"input":7,"output":2}`:                           {"input_tokens": 7.0, "estimated": nil},
		`"usage":{"input":7,"output":2,"unit":"TOKENS"}`:                  {"input_tokens": 7.0},
		`"usage":{"input":7,"output":2,"unit":"CHARACTERS"}`:              {"input_tokens": nil},
		`"usageDetails":{"total":0},"inputUsage":0`:                       {"input_tokens": nil},
		own + `"usageDetails":{"input":7,"output":2}`:                     {"input_tokens": 7.0, "estimated": true},
		`"providedUsageDetails":{},"usageDetails":{"input":7,"output":2}`: {"input_tokens": 7.0, "estimated": true},
		`"costDetails":{"total":2}`:                                       {"reported_cost_usd": nil},
		`"providedCostDetails":{"total":2}`:                               {"reported_cost_usd": "2"},
	} {
		record := recordOf(mustRead(t, `{"data":[{"id":"o","traceId":"t","type":"GENERATION","startTime":"2026-12-20T12:00:00Z","model":"m",`+members+"}]}"))
		require.Len(t, record.Calls, 1, members)
		for member, value := range want {
			assert.Equal(t, value, casetest.AsJSON(t, record.Calls[0])[member], "%s of %s", member, members)
		}
	}
}

func TestABadSpanCostsNoOther(t *testing.T) {
	got, problems := readAll(strings.Replace(savedFile("jaeger.json"), "1797768000001000", `"20/12/2026"`, 1))
	assert.Equal(t, 3, got.Traces.SpanCount())
	require.Len(t, problems, 1)
	assert.Contains(t, problems[0], `the span "chat gpt-4o-mini" is left out: the time "20/12/2026" is neither`)

	got, problems = readAll(strings.Replace(savedFile("cloudwatch.json"), `\"UNSET\"}}`, "", 1))
	assert.Equal(t, 3, got.Traces.SpanCount())
	require.Len(t, problems, 1)
	assert.Contains(t, problems[0], "cut short")
}

func TestAnyOtherFileGetsOneMessageThatNamesIt(t *testing.T) {
	for file, name := range map[string]string{
		strings.Repeat(`{"id":"1","trace_id":"1","name":"n","run_type":"llm","inputs":{},"start_time":"2026-12-20T12:00:00"}`+"\n", 30): "LangSmith's runs",
		`{"data":[{"id":"1","timestamp":"t","htmlPath":"/","observations":["a"]}]}`:                                                     "Langfuse's traces without their observations",
		`[[{"trace_id":1,"span_id":2,"name":"n","start":1,"duration":1,"meta":{}}]]`:                                                    "Datadog's spans",
		`[{"role":"user","content":"hi"},{"role":"assistant","content":"ho"}]`:                                                          "chat messages",
		`{"name":"shop","version":"1.0.0"}`:                                                                                             "JSON with no spans in it (its members are name, version)",
		"id,name,input\r\n" + strings.Repeat(`1,chat,"{""trace_id"": 1}"`+"\r\n", 30):                                                   "a CSV table",
		"<!doctype html>\n<script>let a = { traceId: f() }</script>":                                                                    "HTML",
		"PAR1\x15\x04\x00":                              "a Parquet file",
		"%PDF-1.7\n":                                    "application/pdf",
		"Span #0\n    Trace ID       : 1\n":             "debug exporter",
		"Activity.TraceId:   1\nActivity.SpanId:   2\n": ".NET's console exporter",
		strings.Repeat("Dear diary,\n", 300):            "text with no spans",
	} {
		got, problems := readAll(file)
		assert.True(t, got.IsEmpty(), name)
		if assert.Len(t, problems, 1, name) {
			assert.Regexp(t, "^it seems to be .*"+regexp.QuoteMeta(name), problems[0])
		}
	}
}

func TestAFileThatUnpacksPastItsLimitEndsThere(t *testing.T) {
	var last error
	for _, err := range ReadAtMost(strings.NewReader(gzipped(strings.Repeat(" ", 1<<20)+traces)), 1<<19) {
		last = err
	}
	assert.ErrorIs(t, last, ErrOverLimit)
}

func TestDamageToAnyFormNeverPanics(t *testing.T) {
	random := rand.New(rand.NewPCG(7, 8))
	for _, path := range must(filepath.Glob("testdata/*")) {
		whole := must(os.ReadFile(path))
		for range 30 {
			file := slices.Clone(whole)
			for range 1 + random.IntN(3) {
				file[random.IntN(len(file))] = "{}[]\"',\\\n-0e"[random.IntN(12)]
			}
			assert.NotPanics(t, func() { readAll(string(file)) })
		}
	}
}
