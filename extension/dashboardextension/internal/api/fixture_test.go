package api

import (
	"bufio"
	"context"
	"encoding/binary"
	"encoding/json"
	"io"
	"net/http"
	"net/http/httptest"
	"os"
	"strings"
	"sync"
	"testing"
	"testing/fstest"
	"time"

	"github.com/stretchr/testify/require"
	"go.opentelemetry.io/collector/component"
	"go.opentelemetry.io/collector/component/componenttest"
	"go.opentelemetry.io/collector/pdata/pcommon"
	"go.opentelemetry.io/collector/pdata/plog"
	"go.opentelemetry.io/collector/pdata/ptrace"
	"go.opentelemetry.io/otel/sdk/metric/metricdata"
	"go.uber.org/goleak"
	"go.uber.org/zap"

	"github.com/otelcolgenai/otelcol-genai/extension/dashboardextension/internal/metadata"
	"github.com/otelcolgenai/otelcol-genai/internal/findings"
	"github.com/otelcolgenai/otelcol-genai/internal/pricing"
	"github.com/otelcolgenai/otelcol-genai/internal/store/filestore"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

type object = map[string]any

// patience is how long a test waits for what should come at once.
const patience = 2 * time.Minute

// fixture is a server over a real store. Every JSON reply that it fetches is held to openapi.yaml.
type fixture struct {
	*testing.T
	api       *Server
	store     *filestore.Store
	http      *httptest.Server
	client    *http.Client
	telemetry *componenttest.Telemetry
}

func newFixture(t *testing.T, changes ...func(*Settings)) *fixture {
	stored, err := filestore.Open(filestore.Options{Directory: t.TempDir()})
	require.NoError(t, err)
	t.Cleanup(func() { require.NoError(t, stored.Close()) })
	// The tests' own models keep their figures apart from the catalogue's.
	book, err := pricing.NewBook(t.Context(), pricing.Config{Overrides: []pricing.OverrideConfig{
		{Model: "small", InputPerMillion: "1", OutputPerMillion: "2", CacheReadPerMillion: "0.1", CacheWritePerMillion: "1.25"},
		{Model: "large", InputPerMillion: "10", OutputPerMillion: "20"},
		{Model: "local", InputPerMillion: "0", OutputPerMillion: "0"},
	}}, pricing.NewMemoryStorage())
	require.NoError(t, err)
	document, err := os.ReadFile("../../openapi.yaml")
	require.NoError(t, err)
	telemetry := componenttest.NewTelemetry()
	t.Cleanup(func() { require.NoError(t, telemetry.Shutdown(context.Background())) })
	builder, err := metadata.NewTelemetryBuilder(telemetry.NewTelemetrySettings())
	require.NoError(t, err)
	engine, err := findings.Start(t.Context(), findings.Settings{Config: findings.NewDefaultConfig(), Store: stored, Prices: book, Logger: zap.NewNop()})
	require.NoError(t, err)
	t.Cleanup(func() { require.NoError(t, engine.Shutdown(context.Background())) })
	settings := Settings{
		Store: stored, Prices: book, Findings: engine, UI: fstest.MapFS{}, OpenAPI: document, Logger: zap.NewNop(), Telemetry: builder,
		Access: Access{Hosts: []string{"*.example.com"}, Origins: []string{"https://friend.example"}},
		Build:  component.BuildInfo{Command: "otelcol-test", Version: "1.2.3"},
	}
	for _, change := range changes {
		change(&settings)
	}
	f := &fixture{T: t, api: New(settings), store: stored, telemetry: telemetry}
	handler, err := f.api.Guard(namingUser(f.api.Handler()))
	require.NoError(t, err)
	f.http = httptest.NewServer(handler)
	f.client = f.http.Client()
	var background sync.WaitGroup
	background.Go(func() { f.api.Run(t.Context()) })
	t.Cleanup(func() {
		f.http.Close()
		background.Wait()
	})
	return f
}

type reply struct {
	status int
	header http.Header
	body   string
}

// do sends a request. Headers are pairs of a name and a value.
func (f *fixture) do(method, path, body string, headers ...string) reply {
	f.Helper()
	request, err := http.NewRequestWithContext(f.Context(), method, f.http.URL+path, strings.NewReader(body))
	require.NoError(f, err)
	for i := 0; i < len(headers); i += 2 {
		request.Header.Set(headers[i], headers[i+1])
	}
	request.Host = request.Header.Get("Host")
	response, err := f.client.Do(request)
	require.NoError(f, err)
	defer response.Body.Close()
	data, err := io.ReadAll(response.Body)
	require.NoError(f, err)
	if response.Header.Get("Content-Type") == jsonType && strings.HasPrefix(path, prefix) {
		checkReply(f.T, request, response.StatusCode, data)
	}
	return reply{response.StatusCode, response.Header, string(data)}
}

func (f *fixture) call(method, route, body string, status int) object {
	f.Helper()
	got := f.do(method, prefix+route, body)
	require.Equal(f, status, got.status, "%s %s: %s", method, route, got.body)
	var decoded object
	require.NoError(f, json.Unmarshal([]byte(got.body), &decoded))
	return decoded
}

func (f *fixture) get(route string) object {
	f.Helper()
	return f.call(http.MethodGet, route, "", http.StatusOK)
}

// counted returns the value of one of the extension's own counters.
func (f *fixture) counted(name string) int64 {
	metric, err := f.telemetry.GetMetric("otelcol_extension_dashboard_" + name)
	require.NoError(f, err)
	return metric.Data.(metricdata.Sum[int64]).DataPoints[0].Value
}

// pluck returns one member of each object in a list.
func pluck(list any, member string) []any {
	values := []any{}
	for _, element := range list.([]any) {
		values = append(values, element.(object)[member])
	}
	return values
}

func at(list any, i int) object { return list.([]any)[i].(object) }

// follow opens a stream, and returns a function that waits for its next event.
func (f *fixture) follow(route string) (next func() (string, object)) {
	ctx, cancel := context.WithTimeout(f.Context(), patience)
	f.Cleanup(cancel)
	request, err := http.NewRequestWithContext(ctx, http.MethodGet, f.http.URL+prefix+route, nil)
	require.NoError(f, err)
	response, err := f.client.Do(request)
	require.NoError(f, err)
	f.Cleanup(func() { response.Body.Close() })
	require.Equal(f, "text/event-stream", response.Header.Get("Content-Type"))
	lines := bufio.NewScanner(response.Body)
	return func() (name string, data object) {
		for lines.Scan() {
			if text, ok := strings.CutPrefix(lines.Text(), "event: "); ok {
				name = text
			} else if text, ok := strings.CutPrefix(lines.Text(), "data: "); ok {
				checkSchema(f.T, ref(map[string]string{"turn": "Turn", "log": "LogRecord", "lagged": "Lag"}[name]), []byte(text))
				require.NoError(f, json.Unmarshal([]byte(text), &data))
				return name, data
			}
		}
		require.FailNow(f, "the stream ended", "%v", lines.Err())
		return "", nil
	}
}

// span is a span of a test's turn. Spans are numbered from 1, and parent 0 is none.
type span struct {
	parent     int
	name       string
	attributes object
}

func agent(attributes object) span {
	all := object{"gen_ai.operation.name": "invoke_agent"}
	for key, value := range attributes {
		all[key] = value
	}
	return span{0, "invoke_agent", all}
}

func chat(model string, input, output int) span {
	return span{1, "chat", object{
		"gen_ai.operation.name": "chat", "gen_ai.provider.name": "acme", "gen_ai.request.model": model,
		"gen_ai.usage.input_tokens": input, "gen_ai.usage.output_tokens": output,
	}}
}

func tool(name string) span {
	return span{1, "execute_tool", object{"gen_ai.operation.name": "execute_tool", "gen_ai.tool.name": name}}
}

func (s span) with(key string, value any) span { s.attributes[key] = value; return s }
func (s span) under(parent int) span           { s.parent = parent; return s }

func traceID(n int) (id pcommon.TraceID) {
	binary.BigEndian.PutUint64(id[8:], uint64(n))
	return id
}

func spanID(n int) (id pcommon.SpanID) {
	binary.BigEndian.PutUint64(id[:], uint64(n))
	return id
}

// recently is an hour ago, so that nothing is filed as from the future.
var recently = time.Now().Add(-time.Hour).Truncate(time.Minute).UTC()

// turnOf lays spans out 10 ms apart. One that has children lasts to the end.
func turnOf(t *testing.T, n int, start time.Time, spans ...span) ptrace.Traces {
	traces := ptrace.NewTraces()
	resource := traces.ResourceSpans().AppendEmpty()
	resource.Resource().Attributes().PutStr("service.name", "shop")
	list := resource.ScopeSpans().AppendEmpty().Spans()
	after := func(steps int) pcommon.Timestamp {
		return pcommon.NewTimestampFromTime(start.Add(time.Duration(steps) * 10 * time.Millisecond))
	}
	for i, s := range spans {
		made := list.AppendEmpty()
		made.SetTraceID(traceID(n))
		made.SetSpanID(spanID(i + 1))
		made.SetParentSpanID(spanID(s.parent))
		made.SetName(s.name)
		made.SetStartTimestamp(after(i))
		made.SetEndTimestamp(after(i + 1))
		require.NoError(t, made.Attributes().FromRaw(s.attributes))
		if s.parent > 0 && s.parent <= i {
			list.At(s.parent - 1).SetEndTimestamp(after(len(spans)))
		}
	}
	return traces
}

func (f *fixture) send(n int, start time.Time, spans ...span) {
	_, err := f.store.WriteTraces(f.Context(), turnOf(f.T, n, start, spans...))
	require.NoError(f, err)
}

func (f *fixture) log(at time.Time, severity plog.SeverityNumber, body string, changes ...func(plog.LogRecord)) {
	logs := plog.NewLogs()
	resource := logs.ResourceLogs().AppendEmpty()
	resource.Resource().Attributes().PutStr("service.name", "shop")
	record := resource.ScopeLogs().AppendEmpty().LogRecords().AppendEmpty()
	record.SetTimestamp(pcommon.NewTimestampFromTime(at))
	record.SetSeverityNumber(severity)
	record.Body().SetStr(body)
	for _, change := range changes {
		change(record)
	}
	require.NoError(f, f.store.WriteLogs(f.Context(), logs))
}

// awaitTurns waits until the store lists this many turns.
func (f *fixture) awaitTurns(n int) {
	f.Helper()
	f.await(func() bool { return f.get("/usage/summary")["turns"] == float64(n) })
}

func (f *fixture) await(holds func() bool) {
	f.Helper()
	for deadline := time.Now().Add(patience); !holds(); time.Sleep(20 * time.Millisecond) {
		require.True(f, time.Now().Before(deadline), "waited in vain")
	}
}

// shop fills the store with three turns. Turn 2 is the dearest, and turn 3 has a model with no price.
func (f *fixture) shop() *fixture {
	f.send(1, recently, agent(object{"user.id": "ann", "gen_ai.conversation.id": "c/1"}),
		chat("small", 1000, 100).with("gen_ai.usage.cache_read.input_tokens", 600), tool("search"), chat("local", 50, 5))
	f.send(2, recently.Add(time.Minute), agent(object{"user.id": "=cmd()", "gen_ai.conversation.id": "c/1"}),
		chat("large", 2000, 300).with("gen_ai.usage.cost", 0.5), chat("small", 100, 10))
	f.send(3, recently.Add(2*time.Minute), agent(nil), chat("house", 4000, 200))
	f.awaitTurns(3)
	return f
}
