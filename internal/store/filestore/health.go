package filestore

import (
	"context"
	"fmt"
	"io"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"time"

	"go.uber.org/zap"

	"github.com/otelcolgenai/otelcol-genai/internal/store"
)

// health holds what is wrong now, and what was wrong with the files.
type health struct {
	mu       sync.Mutex
	failures map[string]string // by the kind of work that failed
	warnings []string
}

const workWrite = "write"

// report records how some work went. It logs only a change, since a full disk fails every request.
func (h *health) report(s *Store, work string, err error) {
	h.mu.Lock()
	defer h.mu.Unlock()
	_, failing := h.failures[work]
	switch {
	case err == nil && failing:
		delete(h.failures, work)
		s.opts.Logger.Info("The store works again", zap.String("work", work))
	case err != nil:
		if h.failures == nil {
			h.failures = map[string]string{}
		}
		h.failures[work] = err.Error()
		if !failing {
			s.opts.Logger.Error("The store cannot write; senders are told to retry", zap.String("work", work), zap.Error(err))
		}
	}
}

func (h *health) isFailing(work string) bool {
	h.mu.Lock()
	defer h.mu.Unlock()
	return h.failures[work] != ""
}

// warn reports something that was repaired or cannot be read, once.
func (s *Store) warn(format string, args ...any) {
	warning := fmt.Sprintf(format, args...)
	h := &s.health
	h.mu.Lock()
	defer h.mu.Unlock()
	if len(h.warnings) < maxWarnings && !slices.Contains(h.warnings, warning) {
		h.warnings = append(h.warnings, warning)
		s.opts.Logger.Warn(warning)
	}
}

// probeBytes is more than the slack that a full disk has left in its last blocks.
const probeBytes = 1 << 20

// probe finds out that the disk takes writes again, even when no sender is trying.
func (s *Store) probe() {
	if !s.health.isFailing(workWrite) {
		return
	}
	path := filepath.Join(s.opts.Directory, probeFile)
	err := writeFile(path, func(w io.Writer) error {
		_, err := w.Write(make([]byte, probeBytes))
		return err
	})
	if err == nil && os.Remove(path) == nil {
		s.health.report(s, workWrite, nil)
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

	s.health.mu.Lock()
	defer s.health.mu.Unlock()
	status.Failure = strings.Join(slices.Compact(slices.Sorted(maps.Values(s.health.failures))), "; ")
	status.Warnings = slices.Clone(s.health.warnings)
	return status, nil
}
