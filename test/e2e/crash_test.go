package e2e

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"net/http"
	"os"
	"path/filepath"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/otelcolgenai/otelcol-genai/internal/collectortest"
	"github.com/otelcolgenai/otelcol-genai/internal/store/filestore"
	"github.com/otelcolgenai/otelcol-genai/internal/workload"
)

func requireWorkloadTotals(t *testing.T, c *collectortest.Collector, requests int) {
	t.Helper()
	turns := requests * workload.TurnsPerRequest
	want := map[string]any{
		"turns": turns, "model_calls": turns * workload.CallsPerTurn, "tool_calls": turns * workload.CallsPerTurn,
		"input_tokens": turns * workload.InputTokensPerTurn,
	}
	if turns == 0 {
		want["input_tokens"] = nil // a count that no call reported is absent
	}
	requireAPI(t, c, "/usage/summary", want)
}

func requireValidTrail(t *testing.T, c *collectortest.Collector) {
	t.Helper()
	c.Stop()
	_, err := filestore.Verify(c.DataDir(), c.Env["OBS_AUDIT_KEY"])
	require.NoError(t, err)
}

// maxAttempts ends a loop that waits for a kill, should the kill not come.
const maxAttempts = 2000

// untilKilled repeats an attempt until SIGKILL, which comes after a delay, makes it fail.
func untilKilled(t *testing.T, c *collectortest.Collector, delay time.Duration, attempt func() error) {
	killed := make(chan struct{})
	time.AfterFunc(delay, func() {
		c.Kill()
		close(killed)
	})
	for i := 0; i < maxAttempts && attempt() == nil; i++ {
		time.Sleep(time.Millisecond)
	}
	<-killed
	t.Log("killed after", delay)
}

func daysAgo(days int) workload.Shape {
	return workload.Shape{Start: time.Now().UTC().Truncate(24*time.Hour).AddDate(0, 0, -days)}
}

func TestSIGKILLDuringIngestionAndSealing(t *testing.T) {
	t.Parallel()
	c, random := collectortest.New(t), rand.New(rand.NewPCG(5, 5))
	c.Env["OBS_AUDIT_KEY"] = "a key for tests"
	// Days are sealed all the time, so kills land in every step of it.
	configure(c, "exporters::jsonl::seal_after", "1ms")
	c.Start()
	var templates []workload.Template
	for days := range 4 {
		templates = append(templates, workload.NewTemplate(days, daysAgo(days)))
	}
	sent := 0
	for range 6 {
		untilKilled(t, c, time.Duration(50+random.IntN(400))*time.Millisecond, func() error {
			status, _, err := c.Post("traces", templates[sent%len(templates)].Request(sent))
			if status == http.StatusOK {
				sent++
			}
			return err
		})
		c.Start()
		// Only the request that had no answer is sent again.
		status, _, err := c.Post("traces", templates[sent%len(templates)].Request(sent))
		require.NoError(t, err)
		require.Equal(t, http.StatusOK, status)
		sent++
	}
	requireWorkloadTotals(t, c, sent)
	requireAPI(t, c, "/status", map[string]any{"store": map[string]any{"sealed_days": 3, "open_turns": 0}})
	requireValidTrail(t, c)
	report, _ := filestore.Verify(c.DataDir(), c.Env["OBS_AUDIT_KEY"])
	assert.GreaterOrEqual(t, report.Spans, int64(sent*workload.SpansPerRequest))
}

func TestSIGKILLDuringRetention(t *testing.T) {
	t.Parallel()
	const days, kept = 24, 3
	c := collectortest.Start(t)
	for age := range days {
		shape := daysAgo(age)
		shape.Bare = true
		c.Send(workload.Traces(age, shape))
	}
	c.Stop()
	remaining := func() int {
		folders, _ := filepath.Glob(filepath.Join(c.DataDir(), "????-??-??"))
		return len(folders)
	}
	c.Env["OBS_RETAIN_DAYS"] = fmt.Sprint(kept - 1)
	configure(c, "exporters::jsonl::retention_grace", "0s")
	for before := remaining(); before > kept; before = remaining() {
		c.Launch()
		require.Eventually(t, func() bool { return remaining() < before }, collectortest.Patience, time.Millisecond)
		c.Kill()
	}
	c.Start()
	requireWorkloadTotals(t, c, kept)
	leftovers, _ := filepath.Glob(filepath.Join(c.DataDir(), "*.deleted"))
	assert.Empty(t, leftovers)
	requireValidTrail(t, c)
}

func TestSIGKILLDuringPriceWrites(t *testing.T) {
	t.Parallel()
	c, acknowledged := collectortest.Start(t), 0
	set := func() error {
		body := fmt.Appendf(nil, `{"model":"own-%d","input_per_million":"1","output_per_million":"2"}`, acknowledged)
		status, _, err := c.Do(http.MethodPost, c.URL("OBS_DASHBOARD", "/api/v1/pricing/overrides"), "application/json", body)
		if status/100 == 2 {
			acknowledged++
		}
		return err
	}
	for round := range 4 {
		untilKilled(t, c, time.Duration(30+17*round)*time.Millisecond, set)
		c.Start()
		require.NoError(t, set())
		require.Len(t, c.API("/pricing/overrides")["overrides"], acknowledged)
	}
	require.GreaterOrEqual(t, acknowledged, 4)
}

func TestDamagedFilesAreNamedAndTheRestOpens(t *testing.T) {
	t.Parallel()
	c := collectortest.New(t)
	configure(c, "exporters::jsonl::seal_after", "1h")
	c.Start()
	for age := 1; age <= 3; age++ {
		c.Send(workload.Traces(age, daysAgo(age)))
	}
	second := collectortest.New(t)
	second.Env["OBS_DATA_DIR"] = c.DataDir()
	second.Launch()
	require.Error(t, second.Wait())
	assert.Contains(t, second.Log(), "another collector is writing to "+c.DataDir())
	c.Stop()

	path := func(age int, name string) string {
		return filepath.Join(c.DataDir(), daysAgo(age).Start.Format(time.DateOnly), name)
	}
	spoil := func(path, text string) {
		file, err := os.OpenFile(path, os.O_WRONLY|os.O_APPEND, 0)
		require.NoError(t, err)
		_, err = file.WriteString(text)
		require.NoError(t, errors.Join(err, file.Close()))
	}
	spoil(path(1, "spans.jsonl"), "\x00garbage\n"+`{"v":1,"trace_id":"to`)
	spoil(path(2, "turns.jsonl"), `{"v":2}`+"\n")
	spoil(path(2, "index.bin"), "more")
	require.NoError(t, os.Remove(path(3, "index.bin")))
	c.Start()
	requireWorkloadTotals(t, c, 3)
	warnings := fmt.Sprint(c.API("/status"))
	for _, want := range []string{"removed a torn last line", "a line is garbled", "newer format", "the index is damaged"} {
		assert.Contains(t, warnings, want)
	}
}

func TestMemoryOnlyWritesNothing(t *testing.T) {
	t.Parallel()
	c := collectortest.Start(t, "OBS_PERSIST", "false", "OBS_RING_CAPACITY", fmt.Sprint(workload.TurnsPerRequest))
	c.Send(workload.Traces(0, workload.Shape{}))
	c.Send(workload.Traces(1, workload.Shape{}))
	requireWorkloadTotals(t, c, 1)
	c.Stop()
	assert.NoDirExists(t, c.DataDir())
}

func TestMemoryOnlyStartsBesideBrokenPrices(t *testing.T) {
	t.Parallel()
	c := collectortest.New(t)
	c.Env["OBS_PERSIST"] = "false"
	require.NoError(t, os.MkdirAll(c.DataDir(), 0o700))
	require.NoError(t, os.WriteFile(filepath.Join(c.DataDir(), "prices.json"), []byte("{"), 0o600))
	c.Start()
	c.Send(workload.Traces(0, workload.Shape{}))
	requireWorkloadTotals(t, c, 1)
}
