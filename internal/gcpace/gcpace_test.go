package gcpace

import (
	"runtime"
	"runtime/metrics"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestGarbageMayGatherOnlyWhileItComesFastAndThereIsRoom(t *testing.T) {
	const mib = 1 << 20
	assert.Equal(t, minPercent, percentFor(30*mib, 0), "idle")
	assert.Equal(t, 100, percentFor(30*mib, 20*mib), "steady")
	assert.Equal(t, maxPercent, percentFor(30*mib, 500*mib), "busy")
	assert.Equal(t, 85, percentFor(100*mib, 500*mib), "busy, and near the goal")
	assert.Equal(t, minPercent, percentFor(900*mib, 500*mib), "past the goal")
}

func TestThePaceIsSetAfterEachCycleUnlessSomebodyHurries(t *testing.T) {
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
	large := make([]byte, goalBytes)
	settlesAt(minPercent)

	first, second := Hurry(), Hurry()
	first()
	settlesAt(eagerPercent)
	second()
	settlesAt(minPercent)
	runtime.KeepAlive(large)
}
