package filestore

import (
	"context"
	"os"
	"slices"
	"time"

	"github.com/otelcolgenai/otelcol-genai/internal/store/expiry"
)

const (
	// resealFactor makes a sealed day wait longer, since each late span means packing it again.
	resealFactor = 20
	// saveEveryBytes, or a few times the index's own size, bounds what a start after a crash must read.
	saveEveryBytes = 128 << 20
	// retryAfter spaces out housekeeping that has failed, as it does on a full disk.
	retryAfter        = 30 * time.Second
	retryErasureAfter = 5 * time.Minute
	erasureHeadStart  = 3 * time.Second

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
	// pausedUntil holds back sealing, and erasePausedUntil an erasure, after it has failed.
	pausedUntil, erasePausedUntil time.Time
	// expired is the policy that was last run, at expiredAt.
	expired   expiry.Policy
	expiredAt time.Time
}

func newKeeper(s *Store) *keeper {
	return &keeper{store: s, wall: s.opts.now().Round(0), monotonic: time.Now()}
}

// trustedNow is the time, unless the clock has just leapt: a wrong clock must not erase history.
func (k *keeper) trustedNow() time.Time {
	wall, expected := k.store.opts.now().Round(0), k.wall.Add(time.Since(k.monotonic))
	if wall.Sub(expected) > maxClockJump {
		if k.jumpedAt.IsZero() {
			k.jumpedAt = time.Now()
			k.store.warn("the clock jumped from %s to %s: retention by age keeps to the old time for a day",
				expected.UTC().Format(time.RFC3339), wall.UTC().Format(time.RFC3339))
		}
		if time.Since(k.jumpedAt) < clockHold {
			return expected
		}
	}
	k.wall, k.monotonic, k.jumpedAt = wall, time.Now(), time.Time{}
	return wall
}

// start begins the keeper's rounds. It gives an interrupted erasure a moment to finish, and then lets the
// collector start beside it.
func (k *keeper) start() {
	s := k.store
	if s.erasure != nil {
		done := make(chan struct{})
		s.stopped.Go(func() {
			defer close(done)
			k.tend(s.life)
		})
		select {
		case <-done:
		case <-time.After(erasureHeadStart):
		}
	}
	s.every(min(time.Second, s.opts.SealAfter), func() { k.tend(s.life) })
}

func (k *keeper) tend(ctx context.Context) {
	s := k.store
	s.maintenance.Lock()
	defer s.maintenance.Unlock()
	s.probe()
	s.keepLock()
	_ = s.adoptChanges(ctx, time.Now()) // a day that is still changing is looked at again in the next round
	if time.Now().After(k.erasePausedUntil) && s.finishErasure(ctx) != nil {
		k.erasePausedUntil = time.Now().Add(retryErasureAfter)
	}
	now := k.trustedNow()
	s.health.report(workRetention, unlessChanging(s.applyRetention(now)))
	k.expire(ctx, now)
	if time.Now().Before(k.pausedUntil) {
		return
	}
	for _, d := range s.currentDays() {
		if err := k.tendDay(ctx, d); unlessChanging(err) != nil && ctx.Err() == nil {
			// Nothing is lost: the plain files stay, and the index is only a cache.
			s.warn("the day %s could not be sealed or indexed, and will be tried again: %v", d.number, err)
			k.pausedUntil = time.Now().Add(retryAfter)
		}
	}
	if err := s.upgradeADay(ctx); unlessChanging(err) != nil && ctx.Err() == nil {
		s.warn("an earlier release's day could not be indexed, and will be tried again: %v", err)
		k.pausedUntil = time.Now().Add(retryAfter)
	}
}

// expire runs the policy in force at its interval, and at once when it has changed.
func (k *keeper) expire(ctx context.Context, now time.Time) {
	s := k.store
	policy := s.retention.state.InForce.Policy
	if now.Sub(k.expiredAt).Abs() < expiry.Interval && policy.Equal(k.expired) {
		return
	}
	k.expiredAt, k.expired = now, policy
	if err := s.expireContent(ctx, now); ctx.Err() == nil {
		s.health.report(workExpiry, unlessChanging(err))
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
	seal := d.number < s.today() && quiet && slices.ContainsFunc(d.journals[:], (*journal).hasPlainLines)
	save := d.indexedBytes() != d.saved && quiet || d.indexIsFarBehind()
	changing := d.changing || slices.ContainsFunc(d.journals[:], (*journal).mayBeCopying)
	s.mu.Unlock()
	switch {
	case changing:
		return nil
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

// keepLock locks the folder again when its lock file has been replaced or removed, which would let a second writer in.
func (s *Store) keepLock() {
	held, err := s.lock.Stat()
	if err != nil {
		return
	}
	if named, err := os.Stat(s.lock.Path()); err == nil && os.SameFile(held, named) {
		return
	}
	// Making the folder again would get in the way of one that is about to be moved into its place.
	if _, err := os.Stat(s.opts.Directory); err != nil {
		return
	}
	old := s.lock
	if err := s.lockFolder(); err != nil {
		s.warn("%v", err)
		return
	}
	_ = old.Unlock() // it guards nothing any more
}
