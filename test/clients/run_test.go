package clients

import (
	"context"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
)

const root = "../.."

// run runs the example as its README says, against the given provider and collector.
func (e example) run(t *testing.T, provider, collector string) {
	ctx, cancel := context.WithTimeout(t.Context(), 10*time.Minute)
	defer cancel()
	cmd := exec.CommandContext(ctx, e.command[0], e.command[1:]...)
	cmd.Dir, cmd.WaitDelay = filepath.Join(root, "examples", e.name), 30*time.Second
	// The developer's own keys and endpoints must not reach the example.
	cmd.Env = slices.DeleteFunc(os.Environ(), func(variable string) bool {
		return slices.ContainsFunc([]string{"OTEL_", "OPENAI_", "ANTHROPIC_", "MODEL="}, func(prefix string) bool {
			return strings.HasPrefix(variable, prefix)
		})
	})
	cmd.Env = append(cmd.Env,
		"OTEL_EXPORTER_OTLP_ENDPOINT="+collector,
		"OPENAI_BASE_URL="+provider+"/v1", "OPENAI_API_KEY=unused",
		"ANTHROPIC_BASE_URL="+provider, "ANTHROPIC_API_KEY=unused",
		"FASTMCP_CHECK_FOR_UPDATES=off", "npm_config_update_notifier=false",
		// Short runs are over before the optimising compiler pays.
		"JAVA_TOOL_OPTIONS="+os.Getenv("JAVA_TOOL_OPTIONS")+" -XX:TieredStopAtLevel=1",
	)
	output, err := cmd.CombinedOutput()
	t.Cleanup(func() {
		if t.Failed() {
			t.Logf("%s printed:\n%s", e.name, output)
		}
	})
	require.NoError(t, err)
}
