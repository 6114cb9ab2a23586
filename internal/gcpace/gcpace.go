// Package gcpace decides how much garbage may gather between two cycles of the garbage collector.
package gcpace

import (
	"os"
	"runtime"
	"runtime/debug"
	"runtime/metrics"
	"sync"
)

const (
	// goalBytes is the heap that Adapt aims at, with garbage between minPercent and maxPercent of what is live.
	goalBytes    = 185 << 20
	minPercent   = 40
	maxPercent   = 250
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
		adapt(struct{}{})
	}
}

func adapt(struct{}) {
	live := []metrics.Sample{{Name: "/gc/heap/live:bytes"}}
	metrics.Read(live)
	percent := percentFor(live[0].Value.Uint64())
	mu.Lock()
	defer mu.Unlock()
	if usualPercent = percent; hurrying == 0 {
		debug.SetGCPercent(percent)
	}
	// The next cycle finds this object dead. It is too large to share its allocation with another.
	runtime.AddCleanup(new([32]byte), adapt, struct{}{})
}

func percentFor(liveBytes uint64) int {
	return int(min(max(100*goalBytes/max(liveBytes, 1), 100+minPercent), 100+maxPercent)) - 100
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
