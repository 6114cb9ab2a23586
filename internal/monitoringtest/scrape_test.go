package monitoringtest

import (
	"fmt"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/otelcolgenai/otelcol-genai/internal/collectortest"
	"github.com/otelcolgenai/otelcol-genai/internal/demo"
	"github.com/otelcolgenai/otelcol-genai/internal/findings"
)

// onlyUnderPressure is a metric that exists only once a request has been refused.
const onlyUnderPressure = "otelcol_extension_request_limiter_refused"

func eventually(t *testing.T, check func(*assert.CollectT)) {
	t.Helper()
	require.EventuallyWithT(t, check, collectortest.Patience, 500*time.Millisecond)
}

func (p *prometheus) awaitData(t *testing.T, exprs ...string) {
	t.Helper()
	eventually(t, func(c *assert.CollectT) {
		exprs = slices.DeleteFunc(exprs, func(expr string) bool {
			values, err := p.query(expr)
			return assert.NoError(c, err, expr) && assert.NotEmpty(c, values, expr)
		})
	})
}

func TestPrometheusScrapesTheDemo(t *testing.T) {
	needPrometheus(t)
	c := collectortest.New(t)
	c.Command = append(c.Command, "--config", repoFile("tools/demo.yaml"),
		"--set", "exporters.jsonl.settle_after=500ms", "--set", "exporters.jsonl.active_trace_ttl=2s",
		"--set", "receivers.genai_metrics.collection_interval=1s", "--set", `processors.genai_trace.labels.host=resource.attributes["host.name"]`)
	c.Start()
	p := startPrometheus(t, c)
	p.awaitData(t, "count(up == 1) == 2")

	// A rate needs a counter that has grown, so the day comes twice with a scrape between.
	turns := 0
	for range 2 {
		for batch := range demo.New(1, time.Now()).Day(500) {
			c.Send(batch.Traces)
			c.Send(batch.Traces)
			c.Send(batch.Logs)
			c.Send(batch.Metrics)
			turns += batch.Turns
		}
		p.awaitData(t, fmt.Sprintf("sum(genai_turns_total) == %d", turns))
	}

	t.Run("counters equal the API's totals", func(t *testing.T) { eventually(t, p.checkTotals) })
	t.Run("every query of the dashboards returns data", p.testDashboards)
	t.Run("alerts and monitors name what is scraped", p.testNames)
	t.Run("the demo shows each finding", func(t *testing.T) {
		for _, kind := range findings.Kinds {
			p.awaitData(t, fmt.Sprintf("genai_findings_total{kind=%q} > 0", kind))
			assert.NotEmpty(t, c.API("/findings?kind=" + string(kind))["findings"], kind)
		}
	})
	t.Run("the demo's incidents raise alerts", func(t *testing.T) {
		for _, alert := range []string{"PromptInjection", "ApprovalTimeouts", "AgentLoop", "SecretInTelemetry", "SecretSentToMCP", "UnpricedModel"} {
			p.awaitData(t, fmt.Sprintf(`ALERTS{alertname="GenAI%s", alertstate="firing"}`, alert))
		}
	})
}

func (p *prometheus) checkTotals(t *assert.CollectT) {
	exprs := map[string]string{
		"turns": "genai_turns_total", "model_calls": "genai_calls_total", "tool_calls": "genai_tool_calls_total",
		"cost_usd": "genai_cost_usd_total", "unpriced_calls": "genai_unpriced_calls_total",
	}
	for _, kind := range []string{"input", "cache_read", "cache_write", "output", "reasoning"} {
		exprs[kind+"_tokens"] = fmt.Sprintf("genai_tokens_total{type=%q}", kind)
	}
	for filter, labels := range map[string]string{"": `host="demo-host"`, "tenant_id=acme": `tenant="acme"`} {
		summary := p.collector.API("/usage/summary?" + filter)
		for member, expr := range exprs {
			want, err := strconv.ParseFloat(fmt.Sprint(summary[member]), 64)
			require.NoError(t, err, member)
			require.Positive(t, want, member)
			got, err := p.query(fmt.Sprintf("sum(%s and on (host, tenant) genai_turns_total{%s})", expr, labels))
			require.NoError(t, err)
			assert.InDeltaSlice(t, []float64{want}, got, 1e-6, "%s %s", member, filter)
		}
	}
}

func (p *prometheus) testDashboards(t *testing.T) {
	type dashboard struct {
		Panels     []struct{ Targets []struct{ Expr string } }
		Templating struct {
			List []struct{ Type, Query string }
		}
	}
	variables := strings.NewReplacer("$__rate_interval", "5m", "$__interval", "5m", "$__range", "1h", "$service", ".*", "$tenant", ".*", "$instance", ".*")
	labelValues := regexp.MustCompile(`^label_values\((\w+), (\w+)\)$`)
	files, err := filepath.Glob(repoFile("deploy/grafana/dashboards/*.json"))
	require.NoError(t, err)
	require.Len(t, files, 4)
	var exprs []string
	for _, file := range files {
		board := decode[dashboard](t, "deploy/grafana/dashboards/"+filepath.Base(file))
		require.NotEmpty(t, board.Panels)
		for _, panel := range board.Panels {
			require.NotEmpty(t, panel.Targets)
			for _, target := range panel.Targets {
				exprs = append(exprs, variables.Replace(target.Expr))
			}
		}
		for _, variable := range board.Templating.List {
			if variable.Type == "query" {
				exprs = append(exprs, labelValues.ReplaceAllString(variable.Query, `$1{$2!=""}`))
			}
		}
	}
	t.Logf("%d queries", len(exprs))
	p.awaitData(t, exprs...)
}

// testNames closes the gap that promtool leaves, whose input series are made up.
func (p *prometheus) testNames(t *testing.T) {
	var selectors []string
	for _, r := range alertRules(t) {
		selectors = append(selectors, regexp.MustCompile(`\b(genai|otelcol)_\w+(\{[^}]*\})?`).FindAllString(r.Expr, -1)...)
	}
	selectors = slices.DeleteFunc(selectors, func(s string) bool { return s == onlyUnderPressure })

	datadogName := regexp.MustCompile(`:(genai|otelcol)\.(\w+)(?:\.count)?\{([^}]*)\}`)
	for _, monitor := range decode[[]struct{ Query string }](t, "deploy/datadog/monitors.json") {
		names := datadogName.FindAllStringSubmatch(monitor.Query, -1)
		require.NotEmpty(t, names, monitor.Query)
		for _, name := range names {
			labels := regexp.MustCompile(`(\w+):(\w+)`).ReplaceAllString(strings.Trim(name[3], "*"), `$1="$2"`)
			selectors = append(selectors, fmt.Sprintf(`{__name__=~"%s_%s(_total|_bucket)?", %s}`, name[1], name[2], labels))
		}
	}
	p.awaitData(t, selectors...)
}
