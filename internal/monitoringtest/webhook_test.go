package monitoringtest

import (
	"encoding/json"
	"fmt"
	"net/http"
	"net/http/httptest"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/otelcolgenai/otelcol-genai/internal/collectortest"
	"github.com/otelcolgenai/otelcol-genai/internal/demo"
)

// The turns settle only at the first shutdown, so their findings have to outlast it to be heard of.
func TestAWebhookHearsOfEachFindingOnceAcrossRestarts(t *testing.T) {
	var (
		mu    sync.Mutex
		heard []any
	)
	hook := httptest.NewServer(http.HandlerFunc(func(_ http.ResponseWriter, r *http.Request) {
		var finding struct{ ID string }
		assert.NoError(t, json.NewDecoder(r.Body).Decode(&finding))
		assert.Equal(t, "agents", r.Header.Get("X-Team"))
		mu.Lock()
		defer mu.Unlock()
		heard = append(heard, finding.ID)
	}))
	defer hook.Close()
	c := collectortest.New(t)
	c.Command = append(c.Command, "--set", "exporters.jsonl.settle_after=1h",
		"--set", fmt.Sprintf("extensions.dashboard.findings.webhooks=[{url: %q, headers: {X-Team: agents}}]", hook.URL))
	heardAll := func(t *assert.CollectT) {
		findings, _ := c.API("/findings")["findings"].([]any)
		require.GreaterOrEqual(t, len(findings), 5)
		var ids []any
		for _, finding := range findings {
			ids = append(ids, finding.(map[string]any)["id"])
		}
		mu.Lock()
		defer mu.Unlock()
		assert.ElementsMatch(t, ids, heard)
	}

	c.Start()
	for batch := range demo.New(1, time.Now()).Day(200) {
		c.Send(batch.Traces)
	}
	for range 3 {
		c.Stop()
		c.Start()
		eventually(t, heardAll)
	}
	c.Stop()
}
