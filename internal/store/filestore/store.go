package filestore

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"github.com/gofrs/flock"
	"go.uber.org/zap"
	"golang.org/x/sync/errgroup"

	"github.com/otelcolgenai/otelcol-genai/internal/audit"
	"github.com/otelcolgenai/otelcol-genai/internal/docstore"
	"github.com/otelcolgenai/otelcol-genai/internal/store"
	"github.com/otelcolgenai/otelcol-genai/internal/store/index"
	"github.com/otelcolgenai/otelcol-genai/internal/store/intake"
)

var _ store.Backend = (*Store)(nil)

var (
	errReadOnly = errors.New("the store is read-only")
	errClosed   = errors.New("the store is closed")
)

// Store is an open data folder. Locks are taken in the order maintenance, foldMu, trail.mu, mu; mu is never
// held during a query or a long sync.
type Store struct {
	opts      Options
	lock      *flock.Flock
	documents store.Documents
	trail     trail
	health    *health
	feed      *intake.Feed
	logs      storedLogs

	aggregator index.Aggregator
	// lastSearch is in Unix nanoseconds.
	lastSearch atomic.Int64

	// maintenance is held by whoever seals, deletes, rewrites or reopens days, or saves an index.
	maintenance sync.Mutex
	retention   retentionGuard
	changes     map[intake.Day]folderChange

	// syncing is held by whoever syncs.
	syncing sync.Mutex
	// scoring is held from looking up a target's scores until its new ones are written. It is taken before foldMu.
	scoring sync.Mutex
	// foldMu is held by whoever folds turns or writes their records.
	foldMu sync.Mutex

	mu         sync.Mutex
	days       []*day // oldest first
	open       openTurns
	waiting    waitingRoom
	stragglers stragglers
	// erasure is changed with maintenance held too.
	erasure *pendingErasure
	closed  bool

	// life ends when the store begins to close.
	life    context.Context
	stop    context.CancelFunc
	stopped sync.WaitGroup
}

func newStore(opts Options) *Store {
	opts = opts.withDefaults()
	s := &Store{
		opts: opts, open: newOpenTurns(), stragglers: stragglers{}, documents: &docstore.Memory{},
		health: newHealth(opts.Logger), feed: intake.NewFeed(opts.SettleAfter, maxRestingTurns),
	}
	s.trail.store, s.trail.signer, s.retention.store = s, audit.NewSigner(opts.AuditKey), s
	s.life, s.stop = context.WithCancel(context.Background())
	return s
}

// Open opens a store, repairs it, and starts its background work.
func Open(opts Options) (*Store, error) {
	s := newStore(opts)
	if !opts.MemoryOnly {
		s.documents = docstore.Folder(opts.Directory)
		if err := s.openFolder(); err != nil {
			s.stop()
			return nil, errors.Join(err, s.release())
		}
	}
	s.every(tick, func() {
		s.tendTurns(time.Now())
		s.feed.Deliver(time.Now())
	})
	switch {
	case opts.ReadOnly:
		s.every(followInterval, s.follow)
	case !opts.MemoryOnly:
		s.every(s.opts.SyncInterval, s.syncAndReport)
		s.every(time.Second, func() { _ = s.checkDisk() }) // it reports for itself
		newKeeper(s).start()
		s.startIndexer()
	}
	return s, nil
}

func (s *Store) every(interval time.Duration, work func()) {
	s.stopped.Go(func() {
		ticker := time.NewTicker(interval)
		defer ticker.Stop()
		for {
			select {
			case <-s.life.Done():
				return
			case <-ticker.C:
				work()
			}
		}
	})
}

func (s *Store) openFolder() error {
	if s.opts.ReadOnly {
		s.follow()
		return nil
	}
	if err := s.lockFolder(); err != nil {
		return err
	}
	if err := s.openDays(); err != nil {
		return err
	}
	if err := s.trail.resume(); err != nil {
		return err
	}
	if err := s.resumeErasure(); err != nil {
		return err
	}
	for _, d := range s.retention.load() {
		if err := s.dropRepeatedRecords(s.life, d); err != nil {
			s.warn("the day %s has turns that another day has too: %v", d.number, err)
		}
	}
	s.health.report(workRetention, s.applyRetention(s.opts.now()))
	_ = s.checkDisk() // it reports for itself
	s.reconcile()
	for _, d := range s.days {
		// A collector that keeps crashing would otherwise read ever more at each start.
		s.restDay(d, d.indexIsFarBehind())
	}
	return nil
}

// maxOpeningDays bounds the days that are opened side by side. Each may have all its rows on the heap.
const maxOpeningDays = 8

// openDays begins with the newest, which an upgrade then reaches first.
func (s *Store) openDays() error {
	numbers, err := s.listDays()
	if err != nil {
		return err
	}
	days, upgradeUntil := make([]*day, len(numbers)), time.Now().Add(s.opts.upgradeAtStart)
	var opening errgroup.Group
	opening.SetLimit(min(runtime.GOMAXPROCS(0), maxOpeningDays))
	for i, number := range slices.Backward(numbers) {
		opening.Go(func() error {
			d, err := s.openDay(number, upgradeUntil)
			if err != nil {
				return fmt.Errorf("open the day %s: %w", number, err)
			}
			if days[i] = d; d.saved == 0 && d.indexedBytes() > saveEveryBytes/16 {
				s.restDay(d, true)
				s.opts.Logger.Info("Indexed a day", zap.Stringer("day", number))
			}
			return nil
		})
	}
	err = opening.Wait()
	s.days = slices.DeleteFunc(days, func(d *day) bool { return d == nil })
	return err
}

// restDay frees the memory that reading a day took.
func (s *Store) restDay(d *day, save bool) {
	if save {
		if err := s.saveIndex(d); err != nil {
			s.warn("the day %s: %v", d.number, err)
		}
	}
	d.table.Rest()
}

func (s *Store) lockFolder() error {
	if err := os.MkdirAll(s.opts.Directory, folderMode); err != nil {
		return fmt.Errorf("create the data folder: %w", err)
	}
	lock := flock.New(filepath.Join(s.opts.Directory, lockFile))
	switch locked, err := lock.TryLock(); {
	case err != nil:
		return fmt.Errorf("lock the data folder: %w", err)
	case !locked:
		return fmt.Errorf("another collector is writing to %s (it holds %s): stop it, or choose another directory", s.opts.Directory, lockFile)
	}
	s.lock = lock
	return nil
}

// listDays returns the days that have a folder. A writer also finishes any deletion that a crash interrupted.
func (s *Store) listDays() ([]intake.Day, error) {
	entries, err := os.ReadDir(s.opts.Directory)
	if err != nil {
		return nil, ignoreMissing(err)
	}
	var numbers []intake.Day
	for _, entry := range entries {
		name, deleted := strings.CutSuffix(entry.Name(), deletedSuffix)
		switch number, ok := intake.ParseDay(name); {
		case !ok || entry.Type().IsRegular():
		case !deleted:
			numbers = append(numbers, number)
		case !s.opts.ReadOnly:
			if err := os.RemoveAll(filepath.Join(s.opts.Directory, entry.Name())); err != nil {
				return nil, err
			}
		}
	}
	return numbers, nil
}

func (s *Store) today() intake.Day { return intake.DayOf(s.opts.now().UnixNano()) }

func (s *Store) calendar() intake.Calendar {
	return intake.Calendar{Now: s.opts.now(), RetainDays: s.opts.RetainDays}
}

func (s *Store) findDay(number intake.Day) (int, bool) {
	return slices.BinarySearchFunc(s.days, number, func(d *day, n intake.Day) int { return cmp.Compare(d.number, n) })
}

// writableDay returns a day, which it adds if need be. The caller holds mu.
func (s *Store) writableDay(number intake.Day) (*day, error) {
	switch {
	case s.closed:
		return nil, errClosed
	case s.opts.ReadOnly:
		return nil, errReadOnly
	case s.opts.MemoryOnly:
		return s.currentSegment(), nil
	}
	at, ok := s.findDay(number)
	if !ok {
		d := s.newDay(number)
		// A user has copied the folder in.
		if listFolder(d.folder) != "" {
			return nil, d.errChanging()
		}
		s.days = slices.Insert(s.days, at, d)
	}
	if s.days[at].changing {
		return nil, s.days[at].errChanging()
	}
	return s.days[at], nil
}

func (s *Store) folderOf(number intake.Day) string {
	return filepath.Join(s.opts.Directory, number.String())
}

func (s *Store) currentDays() []*day {
	s.mu.Lock()
	defer s.mu.Unlock()
	return slices.Clone(s.days)
}

// sync makes all that has been written last through a loss of power.
func (s *Store) sync() error {
	s.syncing.Lock()
	defer s.syncing.Unlock()
	head := s.trail.currentHead()
	s.mu.Lock()
	var journals []*journal
	for _, d := range s.days {
		journals = append(journals, d.journals[:]...)
	}
	s.mu.Unlock()
	var failed error
	folders := map[string]bool{}
	for _, j := range journals {
		wrote, err := j.sync()
		if wrote {
			folders[filepath.Dir(j.path)], folders[s.opts.Directory] = true, true
		}
		failed = cmp.Or(failed, err)
	}
	for folder := range folders {
		syncFolder(folder)
	}
	if failed != nil {
		// The system may drop what it could not write, so that a later sync succeeds without it.
		s.warn("%v: what was written just before may not outlast a restart of the machine", failed)
		return failed
	}
	return s.trail.saveHead(head)
}

func (s *Store) syncAndReport() { s.health.report(workSync, s.sync()) }

// Flush writes the record of every ended turn and settles it, without waiting for it to go quiet.
func (s *Store) Flush() error {
	if s.opts.ReadOnly {
		return nil
	}
	s.foldMu.Lock()
	s.foldDirty(time.Now(), true)
	err := s.writeRecords(s.pickTurns((*openTurn).ended))
	s.foldMu.Unlock()
	s.feed.Flush()
	return unlessChanging(err)
}

// Close flushes the store and releases its folder. A running turn is found again at the next start.
func (s *Store) Close() error {
	s.stop()
	s.stopped.Wait()
	s.maintenance.Lock()
	defer s.maintenance.Unlock()
	var err error
	if s.lock != nil {
		// A file that has just been replaced holds lines that only this process can still read.
		err = unlessChanging(s.adoptAllChanges(context.Background()))
	}
	err = errors.Join(err, s.Flush())
	s.mu.Lock()
	s.closed = true
	s.mu.Unlock()
	if s.lock != nil {
		err = errors.Join(err, s.sync(), s.retention.save())
		for _, d := range s.currentDays() {
			if d.indexedBytes() != d.saved && !d.changing {
				err = errors.Join(err, s.saveIndex(d))
			}
		}
	}
	return errors.Join(err, s.release())
}

func (s *Store) release() error {
	var err error
	for _, d := range s.currentDays() {
		err = errors.Join(err, d.close())
	}
	if s.lock != nil {
		err = errors.Join(err, s.lock.Unlock())
	}
	return err
}

// Document implements store.Documents.
func (s *Store) Document(name docstore.Name) docstore.Document { return s.documents.Document(name) }

// ReadOnly implements store.Backend.
func (s *Store) ReadOnly() bool { return s.opts.ReadOnly }

// Audit implements store.Backend.
func (s *Store) Audit() audit.Trail { return &s.trail }

// Watch implements store.Reader.
func (s *Store) Watch(watcher store.Watcher) (stop func()) { return s.feed.Watch(watcher) }
