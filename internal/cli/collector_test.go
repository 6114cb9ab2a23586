package cli

import (
	"bufio"
	"context"
	"encoding/csv"
	"encoding/json"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.opentelemetry.io/collector/pdata/plog"
	"go.opentelemetry.io/collector/pdata/pmetric"
	"go.opentelemetry.io/collector/pdata/ptrace"

	"github.com/otelcolgenai/otelcol-genai/internal/collectortest"
	"github.com/otelcolgenai/otelcol-genai/internal/demo"
	"github.com/otelcolgenai/otelcol-genai/internal/otlpfile"
)

const oneCall = `{"resourceSpans":[{"scopeSpans":[{"spans":[{"traceId":"CvdlGRbNQ92ESOshHIAxnA==","spanId":"t61rcWkgP/4=","name":"chat",
"startTimeUnixNano":"1790000000000000000","endTimeUnixNano":"1790000001000000000","attributes":[
{"key":"gen_ai.operation.name","value":{"stringValue":"chat"}},{"key":"gen_ai.request.model","value":{"stringValue":"gpt-4o"}},
{"key":"gen_ai.prompt.0.role","value":{"stringValue":"user"}},{"key":"gen_ai.prompt.0.content","value":{"stringValue":"What time is it?"}},
{"key":"gen_ai.usage.input_tokens","value":{"intValue":"1200"}},{"key":"gen_ai.usage.output_tokens","value":{"intValue":350}}]}]}]}]}`

func use(t *testing.T, c *collectortest.Collector) {
	for _, name := range []string{"OBS_OTLP_HTTP", "OBS_DASHBOARD", "OBS_DATA_DIR", "OBS_AUDIT_KEY"} {
		t.Setenv(name, c.Env[name])
	}
}

func awaitTurns(t *testing.T, c *collectortest.Collector, count int) {
	require.Eventually(t, func() bool { return c.API("/usage/summary")["turns"] == float64(count) }, collectortest.Patience, collectortest.Patience/1000)
}

func TestFromInitToVerify(t *testing.T) {
	const id = "0af7651916cd43dd8448eb211c80319c"
	c := collectortest.New(t)
	config := filepath.Join(t.TempDir(), "new", "config.yaml")
	succeed(t, "init", config)
	c.Command[len(c.Command)-1], c.Env["OBS_AUDIT_KEY"] = config, "a key for thi$$ test alone"
	c.Start()
	use(t, c)

	ctx, interrupt := context.WithTimeout(t.Context(), collectortest.Patience)
	defer interrupt()
	tailed, screen := io.Pipe()
	go func() {
		screen.CloseWithError(fmt.Errorf("tail exited with %d", Run(ctx, []string{"tail"}, nil, screen, io.Discard)))
	}()
	lines := bufio.NewScanner(tailed)
	require.True(t, lines.Scan(), "the titles come once it follows")
	assert.Equal(t, "Sent 1 span, 0 log records and 0 data points.\n", succeed(t, "send", saved(t, "call.json", oneCall)))
	require.True(t, lines.Scan())
	assert.Regexp(t, id+` +ok +1.0 s +1,550 +0 +\$0.006500`, lines.Text())
	interrupt()
	_, err := io.Copy(io.Discard, tailed)
	assert.EqualError(t, err, "tail exited with 0")

	assert.Contains(t, succeed(t, "turns", "--model", "gpt-4o"), id)
	assert.NotContains(t, succeed(t, "turns", "--status", "error"), id)
	assert.Contains(t, succeed(t, "turns", "--filter", "model:gpt* cost_usd>0.006", "--filter", `"what time"`), id)
	assert.NotContains(t, succeed(t, "turns", "--filter", "-model:gpt*", "--filter", "time"), id)
	for _, ago := range []string{"2w", "1h30m", "-7d"} {
		succeed(t, "turns", "--from", ago)
	}
	for _, line := range []string{"turns --from soon", "turns --sort size", "turns --filter modle:x", "usage --group-by colour", "export --signals x --format otlp"} {
		got := run(t, strings.Fields(line)...)
		assert.Equal(t, exitMisused, got.code, line)
		assert.Contains(t, got.stderr, "genaictl: "+strings.Fields(line)[1]+" ", line)
	}
	assert.Regexp(t, `(?s)chat +model +0 ms +1.0 s +1,200 +350 +\$0.006500.*user:\n  What time is it\?`, succeed(t, "show", c.URL("OBS_DASHBOARD", "/traces/"+id)))
	assert.Regexp(t, `gpt-4o +1 +1 +1,200 +- +- +350 +\$0.006500 +0\nTOTAL`, succeed(t, "usage"))
	assert.Equal(t, "\uFEFF"+succeed(t, "export"), succeed(t, "export", "--bom"))
	rows, err := csv.NewReader(strings.NewReader(succeed(t, "export", "--calls"))).ReadAll()
	require.NoError(t, err)
	assert.Equal(t, "0.006500", rows[1][slices.Index(rows[0], "cost_usd")])

	c.Stop()
	assert.Regexp(t, `holds: .* 1 turn, 1 span.\nThe signatures`, succeed(t, "verify"))
	files, err := filepath.Glob(filepath.Join(c.DataDir(), "*", "spans.jsonl"))
	require.NoError(t, err)
	require.NoError(t, os.WriteFile(files[0], []byte(strings.Replace(readFile(t, files[0]), "What time", "What year", 1)), 0o600))
	tampered := run(t, "verify", c.DataDir())
	assert.Equal(t, exitFailed, tampered.code)
	assert.Contains(t, tampered.stderr, "b7ad6b7169203ffe")
	assert.Equal(t, exitFailed, run(t, "verify", t.TempDir()).code)
}

// itemsOf lists each span, log record and metric of an export with its resource, in an order that batching cannot change.
func itemsOf(t *testing.T, export string) []string {
	var items []string
	add := func(parts ...any) {
		text, err := json.Marshal(parts)
		require.NoError(t, err)
		items = append(items, string(text))
	}
	for document, err := range otlpfile.Read(strings.NewReader(export)) {
		require.NoError(t, err)
		for _, resource := range document.Traces.ResourceSpans().All() {
			for _, scope := range resource.ScopeSpans().All() {
				for _, span := range scope.Spans().All() {
					add(resource.Resource().Attributes().AsRaw(), scope.Scope().Name(), spanParts(span))
				}
			}
		}
		for _, resource := range document.Logs.ResourceLogs().All() {
			for _, scope := range resource.ScopeLogs().All() {
				for _, record := range scope.LogRecords().All() {
					add(resource.Resource().Attributes().AsRaw(), scope.Scope().Name(), logParts(record))
				}
			}
		}
		for _, resource := range document.Metrics.ResourceMetrics().All() {
			alone := pmetric.NewMetrics()
			resource.CopyTo(alone.ResourceMetrics().AppendEmpty())
			encoded, err := (&pmetric.JSONMarshaler{}).MarshalMetrics(alone)
			require.NoError(t, err)
			items = append(items, string(encoded))
		}
	}
	slices.Sort(items)
	return items
}

func spanParts(span ptrace.Span) []any {
	return []any{
		span.TraceID().String(), span.SpanID().String(), span.ParentSpanID().String(), span.Name(), span.Kind(), span.StartTimestamp(),
		span.EndTimestamp(), span.Status().Code(), span.Status().Message(), span.Events().Len(), span.Attributes().AsRaw(),
	}
}

func logParts(record plog.LogRecord) []any {
	return []any{record.TraceID().String(), record.Timestamp(), record.SeverityNumber(), record.Body().AsRaw(), record.Attributes().AsRaw()}
}

func TestSendTakesBackAnExportWithoutLoss(t *testing.T) {
	const turns = 40
	export := func() string {
		return succeed(t, "export", "--format", "otlp", "--signals", "traces,logs") +
			succeed(t, "export", "--format", "otlp", "--signals", "metrics", "--service", "demo-travel-planner")
	}
	first := collectortest.Start(t)
	use(t, first)
	succeed(t, "demo", "--no-trickle", "--turns", fmt.Sprint(turns))
	awaitTurns(t, first, turns+demo.IncidentTurns())
	usage, exported := succeed(t, "usage", "--json", "--group-by", "user,api_key,model"), export()

	second := collectortest.Start(t)
	use(t, second)
	succeed(t, "send", saved(t, "export.jsonl", exported))
	awaitTurns(t, second, turns+demo.IncidentTurns())
	assert.JSONEq(t, usage, succeed(t, "usage", "--json", "--group-by", "user,api_key,model"))
	before, after := itemsOf(t, exported), itemsOf(t, export())
	require.Len(t, after, len(before))
	for i := range before {
		require.Equal(t, before[i], after[i])
	}
}
