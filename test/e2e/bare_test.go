package e2e

import (
	"os/exec"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/otelcolgenai/otelcol-genai/internal/collectortest"
	"github.com/otelcolgenai/otelcol-genai/internal/workload"
)

func TestTheBinaryAloneRunsTheShippedConfigAndSaysWhereThingsAre(t *testing.T) {
	c, folder := collectortest.New(t), t.TempDir()
	t.Chdir(folder)
	c.Command = c.Command[:1]
	c.Env["OBS_DATA_DIR"], c.Env["OBS_PERSIST"] = "", ""
	c.Start()
	c.Send(workload.Traces(0, workload.Shape{}))
	requireWorkloadTotals(t, c, 1)
	for _, place := range []string{c.URL("OBS_OTLP_HTTP", ""), c.URL("OBS_DASHBOARD", ""), filepath.Join(folder, "data")} {
		assert.Contains(t, c.Log(), place)
	}
	assert.FileExists(t, filepath.Join(folder, "data", "mask.salt"))

	for _, args := range [][]string{{"validate"}, {"components"}, {"--version"}, {"validate", "--config", "builtin:config", "--config", "yaml:exporters::jsonl::max_size_mib: 500"}} {
		output, err := exec.Command(c.Command[0], args...).CombinedOutput()
		require.NoError(t, err, "%s: %s", args, output)
	}
}
