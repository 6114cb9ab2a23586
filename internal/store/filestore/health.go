package filestore

import (
	"context"
	"fmt"
	"maps"
	"slices"
	"strings"
	"sync"
	"time"

	"go.uber.org/zap"

	"github.com/otelcolgenai/otelcol-genai/internal/store"
)

// The kinds of work that can fail.
const (
	workWrite     = "write"
	workDisk      = "disk"
	workRecords   = "records"
	workSync      = "sync"
	workRetention = "retention"
	workExpiry    = "expiry"
	workErasure   = "erasure"
)

// consequences say what it means that a kind of work fails.
var consequences = map[string]string{
	workWrite:     "The store cannot write; senders are told to retry",
	workDisk:      "The disk is nearly full; senders are told to retry",
	workRecords:   "The store cannot write the records of turns; their spans are stored, and it will keep trying",
	workSync:      "The store cannot sync its files; senders are still answered, and a loss of power may take what they sent",
	workExpiry:    "The store cannot apply the retention of content and tenants; it will keep trying",
	workRetention: "The store cannot apply retention; it will keep trying",
}

const (
	// maxWarnings bounds the warnings that Status lists, which are the newest, and those logged in warningWindow.
	maxWarnings   = 64
	warningWindow = time.Minute
	// repeatWarningAfter is how soon the same warning is logged again.
	repeatWarningAfter = time.Hour
)

// health holds what is wrong now, and what was wrong with the files.
type health struct {
	logger *zap.Logger

	mu sync.Mutex
	// failures and standing are by the kind of work.
	failures, standing map[string]string
	warnings           []warning
	// logged and unlogged count the warnings since windowStart.
	windowStart      time.Time
	logged, unlogged int
}

type warning struct {
	text string
	at   time.Time
}

func newHealth(logger *zap.Logger) *health {
	return &health{logger: logger, failures: map[string]string{}, standing: map[string]string{}}
}

// report records how some work went. It logs only a change, since a full disk fails every request.
func (h *health) report(work string, err error) {
	h.mu.Lock()
	defer h.mu.Unlock()
	_, failing := h.failures[work]
	switch {
	case err == nil && failing:
		delete(h.failures, work)
		h.logger.Info("The store works again", zap.String("work", work))
	case err != nil:
		h.failures[work] = err.Error()
		if !failing {
			h.logger.Error(consequences[work], zap.String("work", work), zap.Error(err))
		}
	}
}

func (h *health) isFailing(work string) bool {
	h.mu.Lock()
	defer h.mu.Unlock()
	return h.failures[work] != ""
}

// stand sets the warning that holds for a kind of work until it is set again. An empty one clears it.
func (h *health) stand(work, text string) {
	h.mu.Lock()
	defer h.mu.Unlock()
	if text == "" {
		delete(h.standing, work)
	} else if h.standing[work] != text {
		h.standing[work] = text
		h.logger.Warn(text)
	}
}

// warn reports something that was repaired or cannot be read.
func (s *Store) warn(format string, args ...any) {
	s.health.warn(fmt.Sprintf(format, args...), time.Now())
}

func (h *health) warn(text string, now time.Time) {
	h.mu.Lock()
	defer h.mu.Unlock()
	if at := slices.IndexFunc(h.warnings, func(w warning) bool { return w.text == text }); at >= 0 {
		if now.Sub(h.warnings[at].at) < repeatWarningAfter {
			return
		}
		h.warnings = slices.Delete(h.warnings, at, at+1)
	}
	h.warnings = append(h.warnings, warning{text, now})
	if len(h.warnings) > maxWarnings {
		h.warnings = slices.Delete(h.warnings, 0, 1)
	}
	if now.Sub(h.windowStart) >= warningWindow {
		if h.unlogged > 0 {
			h.logger.Warn("Some warnings of the store were not logged", zap.Int("warnings", h.unlogged))
		}
		h.windowStart, h.logged, h.unlogged = now, 0, 0
	}
	if h.logged == maxWarnings {
		h.unlogged++
		return
	}
	h.logged++
	h.logger.Warn(text)
}

func (h *health) describe(status *store.Status) {
	h.mu.Lock()
	defer h.mu.Unlock()
	status.Failure = strings.Join(slices.Compact(slices.Sorted(maps.Values(h.failures))), "; ")
	status.Warnings = slices.Sorted(maps.Values(h.standing))
	for _, w := range h.warnings {
		status.Warnings = append(status.Warnings, w.text)
	}
}

// Status implements store.Reader.
func (s *Store) Status(context.Context) (store.Status, error) {
	status := store.Status{Mode: "files"}
	if s.opts.ReadOnly {
		status.Mode = "read-only"
	} else if s.opts.MemoryOnly {
		status.Mode = "memory"
	}
	s.mu.Lock()
	for _, d := range s.days {
		status.Turns += int64(d.table.Turns())
		status.Bytes += d.diskBytes()
		if oldest, ok := d.table.Oldest(); ok && (status.Oldest.IsZero() || oldest < status.Oldest.UnixNano()) {
			status.Oldest = time.Unix(0, oldest).UTC()
		}
		if !s.opts.MemoryOnly {
			if status.Days++; d.plainBytes() == 0 {
				status.SealedDays++
			}
		}
	}
	for t := range s.open.active.all() {
		if status.OpenTurns++; t.revision == 0 {
			status.Turns++
		}
	}
	s.mu.Unlock()
	s.health.describe(&status)
	if s.dayToUpgrade() != nil {
		status.Warnings = append(status.Warnings, store.UpgradeWarning)
	}
	return status, nil
}
