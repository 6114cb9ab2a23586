package api

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"slices"
	"sync"
	"time"

	"github.com/otelcolgenai/otelcol-genai/internal/access"
	"github.com/otelcolgenai/otelcol-genai/internal/logview"
	"github.com/otelcolgenai/otelcol-genai/internal/store"
)

// A page asks for the same counts every few seconds, so those of a busy slice of time are kept. Records may
// still arrive for it, so they are kept for a time in proportion to the work of counting again.
const (
	maxSlice       = time.Hour
	busySlice      = 200 // records
	keepPerRecord  = 50 * time.Millisecond
	maxKeep        = time.Hour
	maxKeptSlices  = 20_000
	maxFilterBytes = 512
)

type levelCounts struct {
	Time  time.Time `json:"time,omitzero"`
	Trace int       `json:"trace"`
	Debug int       `json:"debug"`
	Info  int       `json:"info"`
	Warn  int       `json:"warn"`
	Error int       `json:"error"`
	Fatal int       `json:"fatal"`
}

type byLevel [logview.LevelFatal + 1]int

func (c *levelCounts) add(counts byLevel) {
	for level, member := range [...]*int{&c.Trace, &c.Debug, &c.Info, &c.Warn, &c.Error, &c.Fatal} {
		*member += counts[level]
	}
}

type sliceKey struct {
	scope, filter string
	start, width  int64 // seconds
}

type keptSlice struct {
	counts byLevel
	until  time.Time
}

type keptSlices struct {
	mu     sync.Mutex
	slices map[sliceKey]keptSlice
}

func (k *keptSlices) get(key sliceKey) (byLevel, bool) {
	k.mu.Lock()
	defer k.mu.Unlock()
	kept := k.slices[key]
	return kept.counts, time.Now().Before(kept.until)
}

func (k *keptSlices) clear() {
	k.mu.Lock()
	defer k.mu.Unlock()
	k.slices = nil
}

func (k *keptSlices) put(key sliceKey, counts byLevel, records int) {
	age := time.Since(time.Unix(key.start+key.width, 0))
	if records < busySlice || age < followWindow || len(key.filter) > maxFilterBytes {
		return
	}
	k.mu.Lock()
	defer k.mu.Unlock()
	if k.slices == nil || len(k.slices) >= maxKeptSlices {
		k.slices = map[sliceKey]keptSlice{}
	}
	k.slices[key] = keptSlice{counts, time.Now().Add(min(time.Duration(records)*keepPerRecord, age, maxKeep))}
}

type logSummary struct {
	Total     levelCounts    `json:"total"`
	Buckets   []*levelCounts `json:"buckets"`
	Truncated bool           `json:"truncated"`
}

func (s *Server) summarizeLogs(ctx context.Context, p *params) (logSummary, error) {
	query, step, summary := p.logQuery(s.prices()), p.bucket(), logSummary{Buckets: []*levelCounts{}}
	if p.err != nil {
		return summary, p.err
	}
	width := step
	if step%maxSlice == 0 {
		width = maxSlice
	}
	buckets := map[int64]*levelCounts{}
	whole, err := s.countLogs(ctx, query, int64(width.Seconds()), func(start int64, counts byLevel) bool {
		summary.Total.add(counts)
		if step > 0 && counts != (byLevel{}) {
			start -= start % int64(step.Seconds())
			if buckets[start] == nil {
				buckets[start] = &levelCounts{Time: time.Unix(start, 0).UTC()}
			}
			buckets[start].add(counts)
		}
		return len(buckets) < store.MaxGroups
	})
	summary.Truncated = !whole
	for _, start := range slices.Sorted(maps.Keys(buckets)) {
		summary.Buckets = append(summary.Buckets, buckets[start])
	}
	return summary, err
}

// countLogs yields the counts of each slice of time, newest first. It reports whether it reached the end.
func (s *Server) countLogs(ctx context.Context, query *logQuery, width int64, yield func(start int64, counts byLevel) bool) (bool, error) {
	f, window, rest := &query.filter, query.stored, query.stored
	key := sliceKey{scope: access.CallerOf(ctx).Scope(), filter: fmt.Sprintf("%d %q %q %v", f.Level, f.Service, f.IDs, f.Text), width: width}
	for _, text := range query.texts {
		key.filter += fmt.Sprintf(" %t %q", text.not, text.Text)
	}
	for _, term := range query.terms {
		key.filter += fmt.Sprintf(" %#v", term.Term)
	}
	inWindow := func() bool {
		return !time.Unix(key.start, 0).Before(window.From) && (window.To.IsZero() || !time.Unix(key.start+width, 0).After(window.To))
	}
	var scan logScan
	for more := true; ; {
		var counts byLevel
		records, skip := 0, false
		finish := func() {
			// A turn may change long after its logs, as by a score or a price.
			if inWindow() && !scan.over && !slices.ContainsFunc(query.terms, func(t logTerm) bool { return t.ofTurn != nil }) {
				s.logCounts.put(key, counts, records)
			}
			more = records == 0 || yield(key.start, counts)
			counts, records = byLevel{}, 0
		}
		err := s.eachLog(ctx, query, rest, func(record *logview.Record) bool {
			if start := record.Time.Unix() / width * width; records == 0 || start != key.start {
				finish()
				key.start = start
				if _, kept := s.logCounts.get(key); !more || (kept && inWindow()) {
					skip = more
					return false
				}
			}
			records++
			if scan.next() && query.matches(record) {
				counts[record.Level]++
			}
			return !scan.over && query.err == nil
		})
		if err := cmp.Or(err, query.err); err != nil {
			return false, err
		}
		if !skip {
			if more {
				finish()
			}
			return more && !scan.over, nil
		}
		// Reading starts again below the run of slices that are kept.
		for ; inWindow(); key.start -= width {
			counts, kept := s.logCounts.get(key)
			if !kept {
				break
			}
			if !yield(key.start, counts) {
				return false, nil
			}
		}
		rest.To = time.Unix(key.start+width, 0)
	}
}
