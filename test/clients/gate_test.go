package clients

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/otelcolgenai/otelcol-genai/internal/collectortest"
)

func testGate(t *testing.T) {
	t.Parallel()
	collector, folder := collectortest.Start(t), filepath.Join(collectortest.Root(t), "examples", "gate")
	path := []string{filepath.Join(folder, ".venv", "bin"), filepath.Dir(collectortest.Binary(t, "genaictl")), os.Getenv("PATH")}
	walk := exec.CommandContext(t.Context(), filepath.Join(folder, "walk.sh"))
	walk.Dir = t.TempDir()
	walk.Env = []string{
		"PATH=" + strings.Join(path, string(os.PathListSeparator)), "HOME=" + walk.Dir,
		"OBS_DASHBOARD=" + collector.Env["OBS_DASHBOARD"], "OTEL_EXPORTER_OTLP_ENDPOINT=" + collector.URL("OBS_OTLP_HTTP", ""),
	}
	out, err := walk.CombinedOutput()
	require.NoError(t, err, "%s", out)

	red, green, found := strings.Cut(string(out), "The gate for 1.1 exits with 1.")
	require.True(t, found, "%s", out)
	require.Contains(t, red, "`score.right` changed in 7 test cases")
	require.Regexp(t, "`turn-[0-9a-f]{32}` \\| 1.00 \\| 0.00", red, "the customer's question is among them")
	require.Contains(t, green, "The gate for 1.2 exits with 0.")
	require.NotContains(t, green, "changed in")
}
