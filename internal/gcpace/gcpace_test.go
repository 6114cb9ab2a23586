package gcpace

import (
	"runtime"
	"runtime/metrics"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
)

func TestThePaceFollowsTheLiveHeap(t *testing.T) {
	t.Setenv("GOGC", "")
	t.Setenv("GOMEMLIMIT", "")
	settlesAt := func(percent uint64) {
		t.Helper()
		require.Eventually(t, func() bool {
			runtime.GC()
			setting := []metrics.Sample{{Name: "/gc/gogc:percent"}}
			metrics.Read(setting)
			return setting[0].Value.Uint64() == percent
		}, time.Minute, time.Millisecond)
	}
	Adapt()
	settlesAt(maxPercent)
	large := make([]byte, goalBytes)
	settlesAt(minPercent)

	first, second := Hurry(), Hurry()
	first()
	settlesAt(eagerPercent)
	runtime.KeepAlive(large)
	second()
	settlesAt(maxPercent)
}
