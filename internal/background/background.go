// Package background has what the loops of engines share.
package background

import (
	"context"
	"sync"
	"time"

	"go.uber.org/zap"
)

// Sleep reports whether the context outlasted the wait.
func Sleep(ctx context.Context, wait time.Duration) bool {
	select {
	case <-ctx.Done():
		return false
	case <-time.After(wait):
		return true
	}
}

// Failures logs why work fails, once for as long as the cause stays the same. The zero value is ready.
type Failures struct{ last sync.Map }

// Last returns why some work last failed, or "" if its last try went well.
func (f *Failures) Last(work string) string {
	last, _ := f.last.Load(work)
	text, _ := last.(string)
	return text
}

// Report takes the outcome of one try.
func (f *Failures) Report(ctx context.Context, logger *zap.Logger, work string, err error) {
	if err == nil {
		f.last.Delete(work)
	} else if ctx.Err() == nil {
		if last, _ := f.last.Swap(work, err.Error()); last != err.Error() {
			logger.Warn("Cannot "+work+", and will try again", zap.Error(err))
		}
	}
}
