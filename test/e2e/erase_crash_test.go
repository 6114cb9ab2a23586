package e2e

import (
	"bytes"
	"fmt"
	"math/rand/v2"
	"net/http"
	"os"
	"path/filepath"
	"regexp"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/klauspost/compress/zstd"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/otelcolgenai/otelcol-genai/internal/collectortest"
	"github.com/otelcolgenai/otelcol-genai/internal/store/filestore"
	"github.com/otelcolgenai/otelcol-genai/internal/workload"
)

func TestSIGKILLDuringErasure(t *testing.T) {
	t.Parallel()
	const requests = 8
	c, random := collectortest.New(t), rand.New(rand.NewPCG(13, 13))
	c.Env["OBS_AUDIT_KEY"] = "a key for tests"
	configure(c, "exporters::jsonl::seal_after", "1ms")
	c.Start()
	for number := range requests {
		c.Send(workload.Traces(number, daysAgo(number%4)))
	}
	isPending := func() bool {
		_, err := os.Stat(filepath.Join(c.DataDir(), "erasure.json"))
		return err == nil
	}
	left := requests * workload.TurnsPerRequest
	for round := range 4 {
		user := fmt.Sprint("user-", 10+round)
		erased := len(c.API("/turns?user_id=" + user)["turns"].([]any))
		require.Positive(t, erased)
		var answered atomic.Bool
		var asking sync.WaitGroup
		asking.Go(func() {
			body := fmt.Appendf(nil, `{"filter":"user_id:%s","confirm":true}`, user)
			_, _, _ = c.Do(http.MethodPost, c.URL("OBS_DASHBOARD", "/api/v1/erasures"), "application/json", body) // the kill cuts it off
			answered.Store(true)
		})
		require.Eventually(t, func() bool { return isPending() || answered.Load() }, collectortest.Patience, 100*time.Microsecond)
		time.Sleep(time.Duration(random.IntN(80)) * time.Millisecond)
		c.Kill()
		asking.Wait()
		t.Log("killed midway:", isPending())
		_, err := filestore.Verify(c.DataDir(), c.Env["OBS_AUDIT_KEY"])
		require.NoError(t, err)

		c.Start()
		left -= erased
		requireAPI(t, c, "/usage/summary", map[string]any{"turns": left, "input_tokens": left * workload.InputTokensPerTurn})
		require.Eventually(t, func() bool { return !isPending() }, collectortest.Patience, 10*time.Millisecond)
	}
	requireValidTrail(t, c)
	stored := unpackedDays(t, c.DataDir())
	assert.True(t, bytes.Contains(stored, []byte(`"user-14"`)))
	assert.False(t, regexp.MustCompile(`user-1[0-3]"`).Match(stored))
}

func unpackedDays(t *testing.T, directory string) (all []byte) {
	paths, err := filepath.Glob(filepath.Join(directory, "????-??-??", "*"))
	require.NoError(t, err)
	unpacker, err := zstd.NewReader(nil)
	require.NoError(t, err)
	defer unpacker.Close()
	for _, path := range paths {
		data, err := os.ReadFile(path)
		require.NoError(t, err)
		if filepath.Ext(path) == ".zst" {
			data, err = unpacker.DecodeAll(data, nil)
			require.NoError(t, err)
		}
		all = append(all, data...)
	}
	return all
}
