package filestore

import (
	"context"
	"crypto/rand"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"go.uber.org/zap"

	"github.com/otelcolgenai/otelcol-genai/internal/atomicfile"
	"github.com/otelcolgenai/otelcol-genai/internal/audit"
	"github.com/otelcolgenai/otelcol-genai/internal/store"
	"github.com/otelcolgenai/otelcol-genai/internal/store/index"
	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

var _ store.Eraser = (*Store)(nil)

// pendingErasure is an erasure that has begun. Its file lets the next start finish it.
type pendingErasure struct {
	store.Erasure
	ID string `json:"id"`
	// Found is how many of the turns were stored when it began.
	Found int `json:"found"`

	scrubber *store.Scrubber
}

// covers reports whether a turn is being erased. The erasure may be nil.
func (e *pendingErasure) covers(id turn.TraceID) bool { return e != nil && e.scrubber.HasTurn(id) }

func (s *Store) erasurePath() string { return filepath.Join(s.opts.Directory, erasureFile) }

// Erase implements store.Eraser. Once it has begun, it goes on even if the caller gives up.
func (s *Store) Erase(ctx context.Context, erasure store.Erasure) error {
	if s.opts.ReadOnly {
		return errReadOnly
	}
	s.maintenance.Lock()
	defer s.maintenance.Unlock()
	return s.erase(ctx, erasure)
}

// erase is Erase for a caller that holds maintenance.
func (s *Store) erase(ctx context.Context, erasure store.Erasure) error {
	if s.life.Err() != nil {
		return errClosed
	}
	if err := errors.Join(ctx.Err(), s.finishErasure(s.life)); err != nil {
		return err
	}
	if err := s.beginErasure(erasure); err != nil {
		return err
	}
	return s.finishErasure(s.life)
}

func (s *Store) beginErasure(erasure store.Erasure) error {
	e := &pendingErasure{Erasure: erasure, ID: newErasureID()}
	for _, id := range erasure.Turns {
		s.mu.Lock()
		key := index.KeyOf(id)
		if slices.ContainsFunc(s.days, func(d *day) bool { return d.holds(key) }) {
			e.Found++
		}
		s.mu.Unlock()
	}
	if !s.opts.MemoryOnly {
		data, err := json.Marshal(e)
		if err == nil {
			err = atomicfile.WriteBytes(s.erasurePath(), data)
		}
		if err != nil {
			return fmt.Errorf("begin the erasure: %w", err)
		}
	}
	s.takeUpErasure(e)
	return nil
}

func newErasureID() string { return strings.ToLower(rand.Text()[:12]) }

// resumeErasure takes up the erasure that the last writer did not finish, if there is one.
func (s *Store) resumeErasure() error {
	if err := atomicfile.RemoveDrafts(s.erasurePath()); err != nil {
		return err
	}
	data, err := os.ReadFile(s.erasurePath())
	if err != nil {
		return ignoreMissing(err)
	}
	e := &pendingErasure{}
	if json.Unmarshal(data, e) != nil {
		return fmt.Errorf("%s is garbled, so the erasure that it describes cannot be finished: delete it, start, and erase again", s.erasurePath())
	}
	s.opts.Logger.Info("Finishing an erasure that was interrupted", zap.Int("turns", e.Found))
	s.takeUpErasure(e)
	return nil
}

// takeUpErasure hides the turns at once. Until the erasure is finished, their spans are dropped as they come.
func (s *Store) takeUpErasure(e *pendingErasure) {
	e.scrubber = store.NewScrubber(e.Erasure)
	s.foldMu.Lock()
	s.mu.Lock()
	s.erasure = e
	s.stragglers.forgetOlderThan(s.opts.now().Add(-s.opts.IdleTTL))
	for _, id := range e.Turns {
		s.waiting.remove(id)
		if t := s.open.byID[id]; t != nil {
			if !t.rooted {
				s.stragglers[id] = s.opts.now()
			}
			s.open.remove(t)
		}
	}
	for _, d := range s.days {
		s.hideErased(d)
	}
	s.mu.Unlock()
	s.foldMu.Unlock()
	s.feed.Forget(e.covers)
}

// hideErased takes the turns that are being erased out of a day's index. The caller holds mu.
func (s *Store) hideErased(d *day) {
	if s.erasure == nil {
		return
	}
	for _, id := range s.erasure.Turns {
		if entry, ok := d.table.Find(index.KeyOf(id)); ok {
			d.table.Remove(entry)
		}
	}
}

// finishErasure does what is left of the pending erasure, if any. Every step can be done again. The caller
// holds maintenance.
func (s *Store) finishErasure(ctx context.Context) error {
	if s.erasure == nil {
		return nil
	}
	err := s.eraseFromFiles(ctx, s.erasure)
	if err == nil && !s.opts.MemoryOnly {
		err = errors.Join(removeIfPresent(s.erasurePath()), atomicfile.SyncFolder(s.opts.Directory))
	}
	if err != nil {
		err = fmt.Errorf("an erasure is not finished: its turns are hidden but still in the files, and it will be tried again: %w", err)
		if ctx.Err() == nil {
			s.health.stand(workErasure, err.Error())
		}
		return err
	}
	s.opts.Logger.Info("Erased turns", zap.Int("turns", s.erasure.Found))
	s.health.stand(workErasure, "")
	s.mu.Lock()
	s.erasure = nil
	s.mu.Unlock()
	return nil
}

func (s *Store) eraseFromFiles(ctx context.Context, e *pendingErasure) error {
	if err := s.adoptAllChanges(ctx); err != nil {
		return err
	}
	editor := newErasureEditor(e, s.opts.AuditKey)
	// An event is never in an earlier day than its spans, so this order keeps the trail valid throughout.
	days := s.currentDays()
	slices.Reverse(days)
	plans := make([]*dayPlan, len(days))
	for i, d := range days {
		var err error
		if plans[i], err = editor.plan(ctx, d.number, s.journalsOf(d)); s.unlessDropped(err) != nil {
			return err
		}
	}
	if err := s.trail.Append(ctx, audit.Event{Type: audit.TypeErasure, Actor: e.Actor, Details: editor.details}); err != nil {
		return err
	}
	if !s.opts.MemoryOnly {
		if err := s.sync(); err != nil {
			return err
		}
	}
	for i, d := range days {
		if err := s.trimSearches(d); err != nil {
			return err
		}
		if !plans[i].changesAnything() {
			continue
		}
		if err := s.removeLeftovers(d); err != nil {
			return err
		}
		if err := s.rewriteDay(ctx, d, editor.edits(plans[i]), plans[i].redacted); s.unlessDropped(err) != nil {
			return fmt.Errorf("the day %s: %w", d.number, err)
		}
	}
	return nil
}

// unlessDropped passes over the one error that is none: the ring has dropped the segment that was being read.
func (s *Store) unlessDropped(err error) error {
	if s.opts.MemoryOnly && errors.Is(err, errMoved) {
		return nil
	}
	return err
}

// trimSearches cuts from a day's search indexes what they have of lines that are gone, as after a restore.
func (s *Store) trimSearches(d *day) error {
	if s.opts.MemoryOnly {
		return nil
	}
	for _, of := range searchedStreams {
		if _, err := s.journalsOf(d)[of].trimSearch(); err != nil {
			return err
		}
	}
	return nil
}

// removeLeftovers deletes the files that a crash or a repair has left in a day, which cannot be edited.
func (s *Store) removeLeftovers(d *day) error {
	if s.opts.MemoryOnly {
		return nil
	}
	err := removeIfPresent(filepath.Join(d.folder, indexFile+tempSuffix))
	for _, name := range streamFiles {
		path := filepath.Join(d.folder, name+sealedSuffix+damagedSuffix)
		if _, missing := os.Stat(path); missing == nil {
			s.warn("%s was deleted, since it may hold what is being erased", path)
			err = errors.Join(err, os.Remove(path))
		}
	}
	return err
}
