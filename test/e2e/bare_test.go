package e2e

import (
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/otelcolgenai/otelcol-genai/internal/collectortest"
	"github.com/otelcolgenai/otelcol-genai/internal/variables"
	"github.com/otelcolgenai/otelcol-genai/internal/workload"
)

func TestTheBinaryAloneRunsTheShippedConfigAndSaysWhereThingsAre(t *testing.T) {
	t.Parallel()
	c, folder := collectortest.New(t), t.TempDir()
	c.Command, c.Dir = c.Command[:1], folder
	c.Env["OBS_DATA_DIR"], c.Env["OBS_PERSIST"] = "", ""
	c.Start()
	c.Send(workload.Traces(0, workload.Shape{}))
	requireWorkloadTotals(t, c, 1)
	for _, place := range []string{c.URL("OBS_OTLP_HTTP", ""), c.URL("OBS_DASHBOARD", ""), filepath.Join(folder, "data")} {
		assert.Contains(t, c.Log(), place)
	}
	assert.FileExists(t, filepath.Join(folder, "data", "mask.salt"))

	for _, args := range [][]string{{"validate"}, {"components"}, {"validate", "--config", "builtin:config", "--config", "yaml:exporters::jsonl::max_size_mib: 500"}} {
		output, err := exec.Command(c.Command[0], args...).CombinedOutput()
		require.NoError(t, err, "%s: %s", args, output)
	}
}

func TestBothProgramsNameTheirCommit(t *testing.T) {
	t.Parallel()
	if exec.Command("git", "rev-parse", "HEAD").Run() != nil {
		t.Skip("this is no checkout")
	}
	for _, program := range []string{"otelcol-genai", "genaictl"} {
		output, err := exec.Command(collectortest.Binary(t, program), "--version").Output()
		require.NoError(t, err)
		assert.Regexp(t, `^`+program+` version \d+\.\d+\.\d+\+[0-9a-f]{12}(-dirty)?\n$`, string(output))
	}
}

func TestAPortInUseNamesItsVariable(t *testing.T) {
	t.Parallel()
	for _, taken := range [][]string{{"OBS_OTLP_GRPC"}, {"OBS_OTLP_HTTP"}, {"OBS_DASHBOARD"}, {"OBS_METRICS"}, variables.Listeners} {
		c := collectortest.New(t)
		for _, name := range taken {
			listener, err := net.Listen("tcp", c.Env[name])
			require.NoError(t, err)
			t.Cleanup(func() { _ = listener.Close() })
		}
		c.Launch()
		require.Error(t, c.Wait())
		for _, name := range variables.Listeners {
			assert.Equal(t, slices.Contains(taken, name), strings.Contains(c.Log(), "set "+name), "%s, with %s taken", name, taken)
		}
	}
}

func TestAConfigThatLacksTheRestSaysWhatToAdd(t *testing.T) {
	t.Parallel()
	changes := filepath.Join(t.TempDir(), "mine.yaml")
	require.NoError(t, os.WriteFile(changes, []byte("service: {extensions: [dashboard]}"), 0o600))
	for advice, configs := range map[string][]string{
		"put --config builtin:config before it": {"--config", changes},
		"Add it to service::extensions":         {"--config", "builtin:config", "--config", changes},
	} {
		c := collectortest.New(t)
		c.Command = append(c.Command[:1], configs...)
		c.Launch()
		require.Error(t, c.Wait())
		assert.Contains(t, c.Log(), advice)
	}
}

func TestSIGHUPAppliesAChangedFileAndLosesNothing(t *testing.T) {
	t.Parallel()
	c, changes, moved := collectortest.New(t), filepath.Join(t.TempDir(), "mine.yaml"), collectortest.FreeAddress(t)
	require.NoError(t, os.WriteFile(changes, []byte("{}"), 0o600))
	c.Command = append(c.Command, "--config", changes)
	c.Start()
	c.Send(workload.Traces(0, workload.Shape{}))
	require.NoError(t, os.WriteFile(changes, []byte("extensions: {dashboard: {endpoint: '"+moved+"'}}"), 0o600))
	c.Signal(syscall.SIGHUP)
	require.Eventually(t, func() bool { return strings.Count(c.Log(), "Everything is ready") == 2 }, collectortest.Patience, 20*time.Millisecond)
	c.Env["OBS_DASHBOARD"] = moved
	c.Send(workload.Traces(1, workload.Shape{}))
	requireWorkloadTotals(t, c, 2)
}
