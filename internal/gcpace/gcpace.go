// Package gcpace decides how much garbage may gather between two cycles of the garbage collector.
package gcpace

import (
	"os"
	"runtime"
	"runtime/debug"
	"runtime/metrics"
	"sync"
	"time"
)

const (
	// Adapt lets garbage gather for goalSeconds, or until the heap has goalBytes if that is sooner, but always to
	// between minPercent and maxPercent of what is live.
	goalSeconds  = 1.5
	goalBytes    = 185 << 20
	minPercent   = 40
	maxPercent   = 500
	eagerPercent = 20
)

var (
	mu sync.Mutex
	// usualPercent is the setting to go back to, while anybody is in a hurry.
	hurrying, usualPercent int
)

// Adapt sets the pace after every cycle. Decoding OTLP makes garbage so fast that Go's own pace, a doubling,
// wastes time on a small heap and memory on a large one. Whoever sets GOGC or GOMEMLIMIT gets just that.
func Adapt() {
	if os.Getenv("GOGC") == "" && os.Getenv("GOMEMLIMIT") == "" {
		adapt(cycle{at: time.Now()})
	}
}

// cycle is the end of one cycle, with all the bytes that had been allocated by then.
type cycle struct {
	at        time.Time
	allocated uint64
}

func adapt(last cycle) {
	heap := []metrics.Sample{{Name: "/gc/heap/live:bytes"}, {Name: "/gc/heap/allocs:bytes"}}
	metrics.Read(heap)
	this := cycle{time.Now(), heap[1].Value.Uint64()}
	perSecond := float64(this.allocated-last.allocated) / max(this.at.Sub(last.at), time.Millisecond).Seconds()
	percent := percentFor(float64(heap[0].Value.Uint64()), perSecond)
	mu.Lock()
	defer mu.Unlock()
	if usualPercent = percent; hurrying == 0 {
		debug.SetGCPercent(percent)
	}
	// The next cycle finds this object dead. It is too large to share its allocation with another.
	runtime.AddCleanup(new([32]byte), adapt, this)
}

func percentFor(liveBytes, bytesPerSecond float64) int {
	garbage := min(goalSeconds*bytesPerSecond, goalBytes-liveBytes)
	return int(min(max(100*garbage/max(liveBytes, 1), minPercent), maxPercent))
}

// Allocated returns the bytes that the process has allocated since it started.
func Allocated() uint64 {
	sample := []metrics.Sample{{Name: "/gc/heap/allocs:bytes"}}
	metrics.Read(sample)
	return sample[0].Value.Uint64()
}

// Hurry collects garbage eagerly until the result is called.
func Hurry() (relax func()) {
	mu.Lock()
	defer mu.Unlock()
	if hurrying++; hurrying == 1 {
		usualPercent = debug.SetGCPercent(eagerPercent)
	}
	return func() {
		mu.Lock()
		defer mu.Unlock()
		if hurrying--; hurrying == 0 {
			debug.SetGCPercent(usualPercent)
		}
	}
}
