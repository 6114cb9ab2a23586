package filestore

import (
	"context"
	"errors"
	"io/fs"
	"os"
	"slices"
	"time"
)

const (
	// resealFactor makes a sealed day wait longer, since each late span means packing it again.
	resealFactor = 20
	// saveEveryBytes, or a few times the index's own size, bounds what a start after a crash must read.
	saveEveryBytes = 128 << 20
	// retryAfter spaces out housekeeping that has failed, as it does on a full disk.
	retryAfter = 30 * time.Second

	// maxClockJump is how far the wall clock may leap ahead before retention stops trusting it, and
	// clockHold is for how long.
	maxClockJump = 36 * time.Hour
	clockHold    = 24 * time.Hour
)

// keeper does the slow work on files: retention, sealing and saving indexes.
type keeper struct {
	store *Store
	// wall and monotonic are the two clocks when they last agreed.
	wall, monotonic time.Time
	jumpedAt        time.Time
	pausedUntil     time.Time
}

func newKeeper(s *Store) *keeper {
	return &keeper{store: s, wall: s.opts.now().Round(0), monotonic: time.Now()}
}

// trustedToday is today, unless the clock has just leapt: a wrong clock must not erase history.
func (k *keeper) trustedToday() dayNumber {
	wall, expected := k.store.opts.now().Round(0), k.wall.Add(time.Since(k.monotonic))
	if wall.Sub(expected) > maxClockJump {
		if k.jumpedAt.IsZero() {
			k.jumpedAt = time.Now()
			k.store.warn("the clock jumped from %s to %s: retention by age keeps to the old time for a day",
				expected.UTC().Format(time.RFC3339), wall.UTC().Format(time.RFC3339))
		}
		if time.Since(k.jumpedAt) < clockHold {
			return dayOf(expected.UnixNano())
		}
	}
	k.wall, k.monotonic, k.jumpedAt = wall, time.Now(), time.Time{}
	return dayOf(wall.UnixNano())
}

func (k *keeper) tend(ctx context.Context) {
	s := k.store
	s.probe()
	s.forgetRemovedDays()
	s.health.report(s, "retention", s.applyRetention(k.trustedToday()))
	if time.Now().Before(k.pausedUntil) {
		return
	}
	for _, d := range s.currentDays() {
		if err := k.tendDay(ctx, d); err != nil && ctx.Err() == nil {
			// Nothing is lost: the plain files stay, and the index is only a cache.
			s.warn("the day %s could not be sealed or indexed, and will be tried again: %v", d.number, err)
			k.pausedUntil = time.Now().Add(retryAfter)
		}
	}
}

func (k *keeper) tendDay(ctx context.Context, d *day) error {
	s := k.store
	s.mu.Lock()
	wait := s.opts.SealAfter
	if slices.ContainsFunc(d.journals[:], func(j *journal) bool { return j.sealed != nil }) {
		wait *= resealFactor
	}
	quiet := time.Since(d.lastWrite) >= wait
	seal := d.number < s.today() && quiet && d.plainBytes() > 0
	save := d.indexedBytes() != d.saved && quiet || d.indexIsFarBehind()
	s.mu.Unlock()
	switch {
	case ctx.Err() != nil:
		return ctx.Err()
	case seal:
		return s.seal(ctx, d)
	case save:
		return s.saveIndex(d)
	}
	return nil
}

func (d *day) indexIsFarBehind() bool {
	return d.indexedBytes()-d.saved > max(saveEveryBytes, 4*d.savedBytes)
}

// forgetRemovedDays notices a folder that a user has deleted, whose open files would swallow new lines.
func (s *Store) forgetRemovedDays() {
	for _, d := range s.currentDays() {
		s.mu.Lock()
		empty := d.diskBytes() == 0
		s.mu.Unlock()
		if empty {
			continue
		}
		if _, err := os.Stat(d.folder); errors.Is(err, fs.ErrNotExist) {
			s.warn("%s was removed while the collector was running", d.folder)
			s.forgetDay(d)
		}
	}
}

// forgetDay drops a day whose folder is gone.
func (s *Store) forgetDay(d *day) {
	s.foldMu.Lock()
	defer s.foldMu.Unlock()
	s.mu.Lock()
	defer s.mu.Unlock()
	s.dropDay(d)
	s.forgetSpansIn(d.number)
}

// forgetSpansIn leaves the open turns with only the spans that a restart would find, so that no later
// audit event vouches for spans that are gone. The caller holds foldMu and mu.
func (s *Store) forgetSpansIn(number dayNumber) {
	now := time.Now()
	for _, t := range s.open.byID {
		if !slices.ContainsFunc(t.sums, func(sum storedSum) bool { return sum.day == number }) {
			continue
		}
		s.open.dropSpans(t)
		if t.queue != s.open.active {
			continue
		}
		t.rooted = false
		if _, err := s.reopen(t.id, t.key, now); err != nil || t.spans.Len() == 0 {
			s.open.remove(t)
		} else {
			s.open.markDirty(t)
		}
	}
}

// dropDay takes a day out of the store. The caller holds mu.
func (s *Store) dropDay(d *day) {
	s.days = slices.DeleteFunc(s.days, func(other *day) bool { return other == d })
	_ = d.close() // nothing more will be read from it
}
