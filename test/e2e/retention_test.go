package e2e

import (
	"os/exec"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/otelcolgenai/otelcol-genai/internal/collectortest"
	"github.com/otelcolgenai/otelcol-genai/internal/workload"
)

func TestAShorterRetentionWaitsForItsConfirmation(t *testing.T) {
	t.Parallel()
	c, old := collectortest.Start(t), daysAgo(100)
	old.Bare = true
	c.Send(workload.Traces(0, old))
	c.Stop()
	day := old.Start.Format(time.DateOnly)
	retention := func(flags ...string) string {
		out, err := exec.Command(collectortest.Binary(t, "genaictl"), append([]string{"retention", c.DataDir()}, flags...)...).CombinedOutput()
		require.NoError(t, err, "%s", out)
		return string(out)
	}
	assert.Contains(t, retention(), "Nothing is held back")

	c.Env["OBS_RETAIN_DAYS"] = "30"
	c.Start()
	assert.Contains(t, c.Log(), "It will delete the days from "+day)
	assert.Contains(t, retention(), "retain_days: 30, max_size_mib: 0. Add --confirm")
	requireWorkloadTotals(t, c, 1)

	assert.Contains(t, retention("--confirm"), "Confirmed")
	requireAPI(t, c, "/usage/summary", map[string]any{"turns": 0})
	assert.Regexp(t, "Retention deletes a day.*"+day, c.Log())
	requireValidTrail(t, c)
}

func TestContentExpiresBeforeItsFigures(t *testing.T) {
	t.Parallel()
	c := collectortest.Start(t)
	c.Send(workload.Traces(0, daysAgo(10)))
	requireWorkloadTotals(t, c, 1)
	c.Stop()

	c.Env["OBS_RETAIN_CONTENT_DAYS"] = "7"
	c.Start()
	assert.Contains(t, c.Log(), "It will take content or tenants out of the days from")
	out, err := exec.Command(collectortest.Binary(t, "genaictl"), "retention", c.DataDir(), "--confirm").CombinedOutput()
	require.NoError(t, err, "%s", out)
	require.Eventually(t, func() bool { return strings.Contains(c.Log(), "Retention took content out of a day") }, time.Minute, 50*time.Millisecond)
	requireWorkloadTotals(t, c, 1)
	requireValidTrail(t, c)
}
