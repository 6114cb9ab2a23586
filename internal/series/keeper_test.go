package series

import (
	"context"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.opentelemetry.io/collector/pdata/pmetric"
)

func TestRecentWindowsAreAnsweredWhileHistoryIsRead(t *testing.T) {
	historyRead := make(chan struct{})
	keeper := NewKeeper(func(ctx context.Context, from, _ time.Time, _ func(pmetric.Metrics) bool) error {
		if from.IsZero() {
			select {
			case <-historyRead:
			case <-ctx.Done():
			}
		}
		return nil
	}, NewProcess("self", time.Now()))
	keeper.wait = time.Millisecond
	var running sync.WaitGroup
	running.Go(func() { keeper.Run(t.Context()) })
	t.Cleanup(running.Wait)

	truncated := func(window time.Duration) bool {
		cache, err := keeper.Cache(t.Context())
		require.NoError(t, err)
		result := cache.Within(everybody).Query(Query{Name: "go.goroutine.count", From: time.Now().Add(-window), To: time.Now().Add(time.Second), Limit: 1})
		require.Len(t, result.Series, 1)
		return result.Truncated
	}
	assert.False(t, truncated(time.Hour))
	assert.True(t, truncated(24*time.Hour), "a part must not pass for the whole")
	close(historyRead)
	for deadline := time.Now().Add(30 * time.Second); truncated(24 * time.Hour); time.Sleep(time.Millisecond) {
		require.True(t, time.Now().Before(deadline))
	}
}
