package monitoringtest

import (
	"encoding/json"
	"fmt"
	"math"
	"net/http"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/otelcolgenai/otelcol-genai/internal/collectortest"
)

type prometheus struct {
	address   string
	collector *collectortest.Collector
}

// startPrometheus runs the shipped config with the collector's ports and a shorter interval.
func startPrometheus(t *testing.T, c *collectortest.Collector) *prometheus {
	folder := t.TempDir()
	config := strings.NewReplacer(
		"localhost:8889", c.Env["OBS_METRICS"], "localhost:8888", c.Env["OBS_TELEMETRY"], "15s", "2s",
	).Replace(read(t, "deploy/prometheus/prometheus.yaml"))
	require.NoError(t, os.WriteFile(filepath.Join(folder, "prometheus.yaml"), []byte(config), 0o600))
	require.NoError(t, os.WriteFile(filepath.Join(folder, "alerts.yaml"), []byte(read(t, "deploy/prometheus/alerts.yaml")), 0o600))

	p := &prometheus{collectortest.FreeAddress(t), c}
	var log strings.Builder
	cmd := exec.CommandContext(t.Context(), "prometheus", "--config.file=prometheus.yaml", "--storage.tsdb.path=data", "--web.listen-address="+p.address)
	cmd.Dir, cmd.Stderr = folder, &log
	require.NoError(t, cmd.Start())
	t.Cleanup(func() {
		if _ = cmd.Wait(); t.Failed() { // the end of the test's context has killed it
			t.Logf("Prometheus's log:\n%s", log.String())
		}
	})
	return p
}

// query returns the values of an instant query that are numbers.
func (p *prometheus) query(expr string) (values []float64, err error) {
	status, body, err := p.collector.Do(http.MethodGet, "http://"+p.address+"/api/v1/query?query="+url.QueryEscape(expr), "", nil)
	if err != nil {
		return nil, err
	}
	var reply struct {
		Data struct{ Result []struct{ Value [2]any } }
	}
	if err := json.Unmarshal(body, &reply); err != nil || status != http.StatusOK {
		return nil, fmt.Errorf("HTTP %d: %s", status, body)
	}
	for _, series := range reply.Data.Result {
		if value, err := strconv.ParseFloat(fmt.Sprint(series.Value[1]), 64); err == nil && !math.IsNaN(value) && !math.IsInf(value, 0) {
			values = append(values, value)
		}
	}
	return values, nil
}
