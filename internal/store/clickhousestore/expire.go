package clickhousestore

import (
	"bytes"
	"context"
	"crypto/rand"
	"encoding/json"
	"fmt"
	"slices"
	"strings"
	"time"

	"go.uber.org/zap"

	"github.com/otelcolgenai/otelcol-genai/internal/audit"
	"github.com/otelcolgenai/otelcol-genai/internal/store/expiry"
	"github.com/otelcolgenai/otelcol-genai/internal/store/intake"
)

const (
	// limitsDocument is written when a writer starts, and progressDocument by whichever does the work.
	limitsDocument   = "retention"
	progressDocument = "retention_progress"
	// expiryLease is how long the work is left to the writer that last did some of it.
	expiryLease = 3 * expiry.Interval
)

// heldLimits is the policy of the writer that started last, and what is in force until its grace has passed.
type heldLimits struct {
	InForce    expiry.Policy `json:"in_force"`
	Configured expiry.Policy `json:"configured"`
	HeldUntil  time.Time     `json:"held_until"`
}

func (l *heldLimits) at(now time.Time) expiry.Policy {
	if now.Before(l.HeldUntil) {
		return l.InForce
	}
	return l.Configured
}

type expiryProgress struct {
	Worker string          `json:"worker"`
	Time   time.Time       `json:"time"`
	Days   expiry.Progress `json:"days"`
}

func (s *Store) loadJSON(ctx context.Context, name string, value any) error {
	text, err := document{s, name}.Load(ctx)
	if err != nil || text == nil {
		return err
	}
	return json.Unmarshal(text, value)
}

func (s *Store) saveJSON(ctx context.Context, name string, value any) error {
	text, err := json.Marshal(value)
	if err != nil {
		return err
	}
	return document{s, name}.Save(ctx, text)
}

// serverTime is the one clock that all writers share.
func (s *Store) serverTime() time.Time { return time.Now().Add(s.skew).UTC() }

// announceLimits records the writer's policy. What it would take sooner than the one before is held back,
// since that is as often a slip as a wish.
func (w *Writer) announceLimits(ctx context.Context) error {
	var (
		s, policy, now = w.store, w.opts.Expiry, w.store.serverTime()
		held           heldLimits
	)
	if err := s.loadJSON(ctx, limitsDocument, &held); err != nil {
		return err
	}
	if policy.IsZero() && held.Configured.IsZero() {
		return nil
	}
	if until := now.Add(w.opts.RetentionGrace); !held.Configured.Equal(policy) {
		held = heldLimits{policy.NoShorterThan(held.at(now)), policy, until}
	} else if until.Before(held.HeldUntil) {
		held.HeldUntil = until
	}
	if !held.at(now).Equal(policy) {
		s.opts.Logger.Warn(fmt.Sprintf("Retention (%s) would take more than it did before, and is held back until %s. "+
			"If that is a slip, raise the limit and restart; if not, retention_grace: 0s ends the wait", policy, held.HeldUntil.Format(time.RFC3339)))
	}
	return s.saveJSON(ctx, limitsDocument, held)
}

// keepExpiring runs the policy in force until life ends.
func (w *Writer) keepExpiring(life context.Context) {
	name := rand.Text()
	for pause := time.Duration(0); ; pause = expiry.Interval {
		select {
		case <-life.Done():
			return
		case <-time.After(pause):
		}
		if err := w.store.expire(life, name); err != nil && life.Err() == nil {
			w.store.opts.Logger.Warn("Cannot apply the retention of content and tenants; will keep trying", zap.Error(err))
		}
	}
}

// expire leaves the work to another writer that is at it. Two that begin together only do it twice.
func (s *Store) expire(ctx context.Context, worker string) error {
	var (
		held     heldLimits
		progress = expiryProgress{Days: expiry.Progress{}}
		now      = s.serverTime()
	)
	if err := s.loadJSON(ctx, limitsDocument, &held); err != nil || held.at(now).IsZero() {
		return err
	}
	if err := s.loadJSON(ctx, progressDocument, &progress); err != nil || progress.Worker != worker && now.Sub(progress.Time).Abs() < expiryLease {
		return err
	}
	save := func() error {
		progress.Worker, progress.Time = worker, s.serverTime()
		return s.saveJSON(ctx, progressDocument, progress)
	}
	if err := save(); err != nil {
		return err
	}
	return expiry.Run(ctx, expiringStore{s}, held.at(now), intake.DayOf(now.UnixNano()), progress.Days, save)
}

// lineTables has the table of each kind of line, its columns besides the line, and the one that grows with each write.
var lineTables = [...]struct{ name, columns, order string }{
	expiry.KindSpan:    {"spans", "day, batch, trace_id, place", "batch"},
	expiry.KindLog:     {"logs", "day, position, digest, arrival", "arrival"},
	expiry.KindScore:   {"scores", "day, subject, arrival", "arrival"},
	expiry.KindMetrics: {"metrics", "day, position, digest, arrival", "arrival"},
	expiry.KindRecord:  {"turns", "", "written"},
}

// expiringStore implements expiry.Target.
type expiringStore struct{ *Store }

// Days marks each day with its newest write. A line that is replaced keeps its place in that order.
func (s expiringStore) Days(ctx context.Context) (map[intake.Day]int64, error) {
	marks := map[intake.Day]int64{}
	for _, t := range lineTables {
		var (
			q           statement
			day, newest int64
		)
		err := s.each(ctx, &q, "SELECT toInt64(day), max("+t.order+") FROM "+t.name+" GROUP BY day", func() error {
			marks[intake.Day(day)] = max(marks[intake.Day(day)], newest)
			return nil
		}, &day, &newest)
		if err != nil {
			return nil, err
		}
	}
	return marks, nil
}

func onDay(day intake.Day) string { return "day = '" + day.String() + "'" }

func (s expiringStore) Scan(ctx context.Context, day intake.Day, kind expiry.Kind, yield func([]byte)) error {
	var (
		q    statement
		line string
	)
	column := "line"
	if kind == expiry.KindRecord {
		column = "record"
	}
	return s.each(ctx, &q, "SELECT "+column+" FROM "+lineTables[kind].name+" WHERE "+onDay(day), func() error {
		yield([]byte(line))
		return nil
	}, &line)
}

func (s expiringStore) Rewrite(ctx context.Context, day intake.Day, editor *expiry.Editor) (int64, error) {
	marks, err := s.Days(ctx)
	if err != nil {
		return 0, err
	}
	details := audit.Expiry{Day: day.String()}
	for _, kind := range editor.Kinds() {
		if err := s.rewriteDay(ctx, day, kind, editor, &details); err != nil {
			return 0, err
		}
	}
	if details == (audit.Expiry{Day: details.Day}) {
		return marks[day], nil
	}
	s.opts.Logger.Info("Retention took content out of a day", zap.Stringer("day", day), zap.Int("spans", details.Spans),
		zap.Int("log_records", details.LogRecords), zap.Int("comments", details.Comments))
	return marks[day], s.trail.append(ctx, audit.ExpiryEvents(details, nil)...)
}

func (s expiringStore) rewriteDay(ctx context.Context, day intake.Day, kind expiry.Kind, editor *expiry.Editor, details *audit.Expiry) error {
	edit := func(line []byte) []byte {
		edited := editor.Edit(kind, line)
		if !bytes.Equal(edited, line) {
			expiry.Count(details, kind)
		}
		return edited
	}
	if kind == expiry.KindRecord {
		return s.rewriteTurns(ctx, &statement{}, onDay(day), edit)
	}
	var (
		t = lineTables[kind]
		// A row that comes meanwhile with the same line must not go without one in its place.
		r                 = rewriter{store: s.Store, table: t.name, key: hashOf(t.order + ", line"), within: onDay(day)}
		q                 statement
		hash, line, id    string
		date              time.Time
		position, arrival int64
		digest            uint64
		place             uint32
		targets           = []any{&date, &position, &digest, &arrival}
	)
	switch kind {
	case expiry.KindSpan:
		targets = []any{&date, &arrival, &id, &place}
	case expiry.KindScore:
		targets = []any{&date, &id, &arrival}
	}
	columns := strings.Split(t.columns+", line", ", ")
	return r.runWhere(ctx, &q, r.key+", line, "+t.columns, onDay(day), func() error {
		edited := edit([]byte(line))
		if string(edited) == line {
			return nil
		}
		values := []any{date, position, digestOf(edited), arrival, edited}
		switch {
		case edited == nil:
			return r.replace(ctx, "'"+hash+"'", 0)
		case kind == expiry.KindSpan:
			values = []any{date, arrival, []byte(id), place, edited}
		case kind == expiry.KindScore:
			values = []any{date, []byte(id), arrival, edited}
		}
		return r.replace(ctx, "'"+hash+"'", len(edited), namedRow{columns, values})
	}, slices.Concat([]any{&hash, &line}, targets)...)
}
