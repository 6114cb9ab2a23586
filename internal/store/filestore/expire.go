package filestore

import (
	"bytes"
	"context"
	"maps"
	"slices"
	"time"

	"go.uber.org/zap"

	"github.com/otelcolgenai/otelcol-genai/internal/audit"
	"github.com/otelcolgenai/otelcol-genai/internal/lines"
	"github.com/otelcolgenai/otelcol-genai/internal/store"
	"github.com/otelcolgenai/otelcol-genai/internal/store/expiry"
	"github.com/otelcolgenai/otelcol-genai/internal/store/intake"
	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

var streamOfKind = [...]stream{
	expiry.KindSpan: streamSpans, expiry.KindLog: streamLogs, expiry.KindScore: streamScores, expiry.KindMetrics: streamMetrics,
	expiry.KindRecord: streamTurns,
}

// expireContent takes the content and the tenants that are past the limits in force. The caller holds maintenance.
func (s *Store) expireContent(ctx context.Context, now time.Time) error {
	state := &s.retention.state
	if state.Expired == nil {
		state.Expired = expiry.Progress{}
	}
	return expiry.Run(ctx, expiringStore{s}, state.InForce.Policy, intake.DayOf(now.UnixNano()), state.Expired, s.retention.save)
}

// expiringStore implements expiry.Target for a caller that holds maintenance.
type expiringStore struct{ *Store }

func (s expiringStore) Erase(ctx context.Context, erasure store.Erasure) error {
	return s.erase(ctx, erasure)
}

// Days marks each day with the size of its lines, which sealing does not change.
func (s expiringStore) Days(context.Context) (map[intake.Day]int64, error) {
	marks := map[intake.Day]int64{}
	for _, d := range s.currentDays() {
		marks[d.number] = 0
		for _, of := range streamOfKind {
			marks[d.number] += s.journalsOf(d)[of].size()
		}
	}
	return marks, nil
}

func (s expiringStore) dayNumbered(number intake.Day) *day {
	s.mu.Lock()
	defer s.mu.Unlock()
	at, _ := s.findDay(number) // only whoever holds maintenance takes a day away
	return s.days[at]
}

func (s expiringStore) Scan(ctx context.Context, number intake.Day, kind expiry.Kind, yield func([]byte)) error {
	j := s.journalsOf(s.dayNumbered(number))[streamOfKind[kind]]
	return j.scan(0, j.size(), passOver, func(_ int64, line []byte) error {
		yield(line)
		return ctx.Err()
	})
}

// expiryPlan is what an editor changes in one day.
type expiryPlan struct {
	edits   [streamCount]lineEdit
	details audit.Expiry
	changes []audit.SpanChange
	turns   map[turn.TraceID]bool
	// size is that of the lines that were looked at, once they are edited.
	size int64
}

// Rewrite writes the audit events first, so that the trail holds for the old files and for the new.
func (s expiringStore) Rewrite(ctx context.Context, number intake.Day, editor *expiry.Editor) (int64, error) {
	d := s.dayNumbered(number)
	plan := &expiryPlan{details: audit.Expiry{Day: number.String()}, turns: map[turn.TraceID]bool{}}
	for kind, of := range streamOfKind {
		j := s.journalsOf(d)[of]
		if !slices.Contains(editor.Kinds(), expiry.Kind(kind)) {
			plan.size += j.size()
		} else if err := plan.add(ctx, editor, expiry.Kind(kind), j); err != nil {
			return 0, err
		}
	}
	if err := s.trimSearches(d); err != nil || !slices.ContainsFunc(plan.edits[:], func(edit lineEdit) bool { return edit != nil }) {
		return plan.size, err
	}
	for _, event := range audit.ExpiryEvents(plan.details, plan.changes) {
		if err := s.trail.Append(ctx, event); err != nil {
			return 0, err
		}
	}
	if err := s.sync(); err != nil {
		return 0, err
	}
	if err := s.removeLeftovers(d); err != nil {
		return 0, err
	}
	if err := s.rewriteDay(ctx, d, plan.edits, slices.Collect(maps.Keys(plan.turns))); err != nil {
		return 0, err
	}
	s.opts.Logger.Info("Retention took content out of a day", zap.Stringer("day", number), zap.Int("spans", len(plan.changes)),
		zap.Int("log_records", plan.details.LogRecords), zap.Int("comments", plan.details.Comments))
	return plan.size, nil
}

// add plans one journal. Lines that come later are left for the next round.
func (p *expiryPlan) add(ctx context.Context, editor *expiry.Editor, kind expiry.Kind, j *journal) error {
	var offsets []int64
	size, damaged := j.size(), false
	p.size += size
	err := j.scan(0, size, func(error) { damaged = true }, func(offset int64, line []byte) error {
		edited := editor.Edit(kind, line)
		if bytes.Equal(edited, line) {
			return ctx.Err()
		}
		offsets, p.size = append(offsets, offset), p.size+int64(len(edited)-len(line))
		expiry.Count(&p.details, kind)
		if kind == expiry.KindSpan {
			id, _ := lines.TraceOf(edited)
			p.turns[id], p.changes = true, append(p.changes, audit.ChangeOf(line, edited))
		}
		return ctx.Err()
	})
	// A frame that cannot be read may hold content too, and is left out when its file is written again.
	if offsets != nil || damaged {
		p.edits[streamOfKind[kind]] = func(offset int64, line []byte) []byte {
			if _, planned := slices.BinarySearch(offsets, offset); planned {
				return editor.Edit(kind, line)
			}
			return line
		}
	}
	return err
}
