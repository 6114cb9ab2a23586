package filestore

import (
	"sync"

	"github.com/otelcolgenai/otelcol-genai/internal/store"
	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

// maxChangeNotices bounds the changes that wait for the next tick. Settled turns are never dropped;
// they are bounded by the open turns that they come from.
const maxChangeNotices = 10_000

type notice struct {
	record, previous *turn.Record
	settled          bool
}

// watchers queues notices, so that they are delivered in order and with no lock of the store held.
type watchers struct {
	mu      sync.Mutex
	all     map[*store.Watcher]bool
	pending []notice

	delivering sync.Mutex
}

// Watch implements store.Reader.
func (s *Store) Watch(watcher store.Watcher) (stop func()) {
	w := &s.watch
	w.mu.Lock()
	defer w.mu.Unlock()
	if w.all == nil {
		w.all = map[*store.Watcher]bool{}
	}
	w.all[&watcher] = true
	return func() {
		w.mu.Lock()
		defer w.mu.Unlock()
		delete(w.all, &watcher)
	}
}

func (w *watchers) post(n notice) {
	w.mu.Lock()
	defer w.mu.Unlock()
	if len(w.all) > 0 && (n.settled || len(w.pending) < maxChangeNotices) {
		w.pending = append(w.pending, n)
	}
}

func (w *watchers) deliver() {
	w.delivering.Lock()
	defer w.delivering.Unlock()
	w.mu.Lock()
	pending, all := w.pending, make([]*store.Watcher, 0, len(w.all))
	w.pending = nil
	for watcher := range w.all {
		all = append(all, watcher)
	}
	w.mu.Unlock()
	for _, n := range pending {
		for _, watcher := range all {
			if n.settled && watcher.Settled != nil {
				watcher.Settled(n.record, n.previous)
			} else if !n.settled && watcher.Changed != nil {
				watcher.Changed(n.record)
			}
		}
	}
}
