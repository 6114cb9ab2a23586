package cli

import (
	"io"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/otelcolgenai/otelcol-genai/internal/collectortest"
)

const halfPrices = `[{"id":"openai","model_match":{"starts_with":"gpt-"},"models":[
{"id":"gpt-4o","match":{"equals":"gpt-4o"},"prices":{"input_mtok":1.25,"output_mtok":5}}]}]`

func withOneCall(t *testing.T) *collectortest.Collector {
	c := collectortest.Start(t, "OBS_RETAIN_DAYS=36500")
	use(t, c)
	succeed(t, "send", saved(t, "call.json", oneCall))
	awaitTurns(t, c, 1)
	return c
}

func TestPricesAreUpdatedWithNoRestartAndOutlastOne(t *testing.T) {
	c := withOneCall(t)
	cost := func() any { return c.API("/usage/summary")["cost_usd"] }
	upstream := serve(t, func(w http.ResponseWriter, r *http.Request) {
		assert.Empty(t, r.Header.Get("Authorization"), "the dashboard's token stays with the dashboard")
		switch r.URL.Path {
		case "/moved":
			http.Redirect(w, r, "/data.json", http.StatusFound)
		case "/data.json":
			_, _ = io.WriteString(w, halfPrices)
		default:
			http.NotFound(w, r)
		}
	})

	assert.Regexp(t, `(?s)changed +openai +gpt-4o .*input 2.5 → 1.25.*Nothing was applied`, succeed(t, "prices", "update", "--dry-run", saved(t, "data.json", halfPrices)))
	assert.Contains(t, run(t, "prices", "update", upstream+"/gone").stderr, "404")
	assert.Contains(t, run(t, "prices", "update", saved(t, "data.json", halfPrices[:80])).stderr, "line 2")
	assert.Equal(t, "0.006500", cost())

	assert.Contains(t, succeed(t, "prices", "update", "--token", "ours", upstream+"/moved?signature=hidden"), "Applied: ")
	assert.Equal(t, "0.003250", cost())
	c.Stop()
	c.Start()
	assert.Equal(t, "0.003250", cost())
	assert.Equal(t, upstream+"/moved", c.API("/pricing/catalogue")["version"])

	succeed(t, "prices", "reset")
	assert.Equal(t, "0.006500", cost())
	var actions []any
	for _, event := range c.API("/audit/events?type=price_change")["events"].([]any) {
		actions = append(actions, event.(map[string]any)["details"].(map[string]any)["action"])
	}
	assert.Equal(t, []any{"reset_catalogue", "update_catalogue"}, actions)
}

func TestBrokenPricesShowInTheStatusAndDoNotStopAStartThatKeepsNoFiles(t *testing.T) {
	c := collectortest.Start(t)
	require.NoError(t, os.WriteFile(filepath.Join(c.DataDir(), "prices.json"), []byte("{"), 0o600))
	require.Eventually(t, func() bool {
		failure, _ := c.API("/status")["prices_failure"].(string)
		return strings.Contains(failure, "prices.json")
	}, collectortest.Patience, collectortest.Patience/1000)
	c.Stop()
	c.Env["OBS_PERSIST"] = "false"
	c.Start()
	assert.Equal(t, true, c.API("/status")["healthy"])
}

func TestReconcileNamesTheFlagThatSettlesAFile(t *testing.T) {
	withOneCall(t)
	bill := saved(t, "bill.csv", "day;model;amount\n21.09.2026;gpt-4o;0,0065\n21.09.2026;o3-mini;2,50\n")
	assert.Regexp(t, `(?s)2026-09-21 +o3-mini +\$2.500000 +\$0.000000 +\$2.500000 +traffic we never saw.*TOTAL +\$2.506500 +\$0.006500`,
		succeed(t, "reconcile", bill))

	for flag, row := range map[string]string{"--date-order": "03/04/2026;gpt-4o;1", "--decimal": "2026-09-21;gpt-4o;1,234"} {
		got := run(t, "reconcile", saved(t, "bill.csv", "day;model;amount\n"+row))
		assert.Equal(t, exitMisused, got.code)
		assert.Contains(t, got.stderr, flag+" must settle this: bill.csv: line 2")
	}
}
