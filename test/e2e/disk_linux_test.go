package e2e

import (
	"net/http"
	"os"
	"path/filepath"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/sys/unix"

	"github.com/otelcolgenai/otelcol-genai/internal/collectortest"
	"github.com/otelcolgenai/otelcol-genai/internal/workload"
)

// onSmallDisk gives the collector a file system of its own, which takes the right to mount one.
func onSmallDisk(t *testing.T) (c *collectortest.Collector, disk string) {
	disk = t.TempDir()
	if err := unix.Mount("tmpfs", disk, "tmpfs", 0, "size=16m"); err != nil {
		t.Skip("cannot mount a small file system:", err)
	}
	t.Cleanup(func() { assert.NoError(t, unix.Unmount(disk, unix.MNT_DETACH)) })
	c = collectortest.New(t)
	c.Env["OBS_DATA_DIR"] = filepath.Join(disk, "data")
	c.Start()
	return c, disk
}

func requireHealth(t *testing.T, c *collectortest.Collector, want int, reason string) {
	t.Helper()
	require.EventuallyWithT(t, func(t *assert.CollectT) {
		status, reply, _ := c.Do(http.MethodGet, c.URL("OBS_DASHBOARD", "/healthz"), "", nil)
		assert.Equal(t, want, status)
		assert.Contains(t, string(reply), reason)
	}, collectortest.Patience, 20*time.Millisecond)
}

// requireRefusalThenRecovery sends the request with a number while writes fail, and again once they work.
func requireRefusalThenRecovery(t *testing.T, c *collectortest.Collector, number int, reason string, mend func()) {
	request := workload.NewTemplate(number, workload.Shape{}).Request(number)
	status, reply, err := c.Post("traces", request)
	require.NoError(t, err)
	require.Equal(t, http.StatusServiceUnavailable, status)
	assert.Contains(t, string(reply), reason)
	requireHealth(t, c, http.StatusServiceUnavailable, reason)
	requireWorkloadTotals(t, c, number)

	mend()
	requireHealth(t, c, http.StatusOK, "")
	status, _, err = c.Post("traces", request)
	require.NoError(t, err)
	require.Equal(t, http.StatusOK, status)
	requireWorkloadTotals(t, c, number+1)
	requireValidTrail(t, c)
	c.Start()
	requireWorkloadTotals(t, c, number+1)
}

func TestAFullDisk(t *testing.T) {
	t.Parallel()
	c, disk := onSmallDisk(t)
	c.Send(workload.Traces(0, workload.Shape{}))
	filler := filepath.Join(disk, "filler")
	require.ErrorIs(t, os.WriteFile(filler, make([]byte, 16<<20), 0o600), unix.ENOSPC)
	// A part of the next request fits, so its write is torn.
	info, err := os.Stat(filler)
	require.NoError(t, err)
	require.NoError(t, os.Truncate(filler, info.Size()-300_000))
	requireRefusalThenRecovery(t, c, 1, "no space left on device", func() { require.NoError(t, os.Remove(filler)) })
}

func TestAReadOnlyDisk(t *testing.T) {
	t.Parallel()
	c, disk := onSmallDisk(t)
	require.Eventually(t, func() bool { return unix.Mount("", disk, "", unix.MS_REMOUNT|unix.MS_RDONLY, "") == nil }, collectortest.Patience, 20*time.Millisecond)
	requireRefusalThenRecovery(t, c, 0, "read-only file system", func() { require.NoError(t, unix.Mount("", disk, "", unix.MS_REMOUNT, "")) })
}
