package expiry

import (
	"context"
	"crypto/rand"
	"crypto/sha256"
	"errors"
	"fmt"
	"maps"
	"slices"
	"time"

	"github.com/otelcolgenai/otelcol-genai/internal/audit"
	"github.com/otelcolgenai/otelcol-genai/internal/dialect"
	"github.com/otelcolgenai/otelcol-genai/internal/docstore"
	"github.com/otelcolgenai/otelcol-genai/internal/erasure"
	"github.com/otelcolgenai/otelcol-genai/internal/store"
	"github.com/otelcolgenai/otelcol-genai/internal/store/intake"
	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

// Interval is how often a store runs a policy.
const Interval = 10 * time.Minute

// Kind is a kind of stored line.
type Kind uint8

// The kinds of line that a policy changes.
const (
	KindSpan Kind = iota
	KindLog
	KindScore
	KindMetrics
	KindRecord
)

// Target is a store as a policy is run on it.
type Target interface {
	store.Reader
	store.Eraser
	store.Documents
	// Days returns the stored days, each with a mark that changes when it gets a line.
	Days(ctx context.Context) (map[intake.Day]int64, error)
	// Scan yields the lines of a day.
	Scan(ctx context.Context, day intake.Day, kind Kind, yield func(line []byte)) error
	// Rewrite edits the lines of a day, says so in the audit trail, and returns the mark that the day would
	// have if it had got no line meanwhile. After a failure it can be called again.
	Rewrite(ctx context.Context, day intake.Day, editor *Editor) (mark int64, err error)
}

// Progress notes what has been taken of each day, so that none is read twice. Losing it only costs time.
type Progress map[string]string

func stampOf(v verdict, mark int64) string {
	return fmt.Sprintf("%.6x-%d", sha256.Sum256(fmt.Appendf(nil, "%t %q %q", v.allContent, v.content, v.everything)), mark)
}

// Run takes what is past a policy. It calls save after each day that it has noted in the progress.
func Run(ctx context.Context, target Target, policy Policy, today intake.Day, progress Progress, save func() error) error {
	if policy.IsZero() {
		clear(progress)
		return nil
	}
	// One day that cannot be written must not keep all others from expiring.
	err := runDays(ctx, target, policy, today, progress, save)
	return errors.Join(err, eraseTurns(ctx, target, policy, today))
}

func runDays(ctx context.Context, target Target, policy Policy, today intake.Day, progress Progress, save func() error) error {
	marks, err := target.Days(ctx)
	if err != nil {
		return err
	}
	maps.DeleteFunc(progress, func(name, _ string) bool {
		day, _ := intake.ParseDay(name)
		_, stored := marks[day]
		return !stored
	})
	var problems []error
	for _, day := range slices.Sorted(maps.Keys(marks)) {
		v := policy.verdictOn(day, today)
		if v.isZero() || progress[day.String()] == stampOf(v, marks[day]) || ctx.Err() != nil {
			continue
		}
		mark, err := runDay(ctx, target, day, v)
		if err != nil {
			problems = append(problems, fmt.Errorf("the day %s: %w", day, err))
			continue
		}
		progress[day.String()] = stampOf(v, mark)
		if err := errors.Join(save(), tellReaders(ctx, target)); err != nil {
			return err
		}
	}
	return errors.Join(problems...)
}

// tellReaders has every dashboard drop what it remembers.
func tellReaders(ctx context.Context, target Target) error {
	return target.Document(docstore.NameLastErasure).Save(ctx, []byte(`"`+rand.Text()+"\"\n"))
}

func runDay(ctx context.Context, target Target, day intake.Day, v verdict) (mark int64, err error) {
	editor := &Editor{verdict: v}
	if !v.allContent {
		if editor.owners, err = findOwners(ctx, target, day, v.content); err != nil {
			return 0, err
		}
	}
	return target.Rewrite(ctx, day, editor)
}

// eraseTurns erases the turns that ended before their tenants' limits. An erasure reads every day, so the
// tenants with the same limit share one.
func eraseTurns(ctx context.Context, target Target, policy Policy, today intake.Day) error {
	byLimit := map[int][]string{}
	for tenant, limits := range policy.Tenants {
		if limits.Days > 0 {
			byLimit[limits.Days] = append(byLimit[limits.Days], tenant)
		}
	}
	var problems []error
	isDue := func(record *turn.Record) bool {
		due, err := policy.takesTurn(ctx, target, record, today)
		if err != nil && problems == nil {
			problems = append(problems, err)
		}
		return due
	}
	for days, tenants := range byLimit {
		filter := store.Filter{To: (today - intake.Day(days)).Time(), Terms: []store.Term{oneOf(store.DimensionTenant, tenants)}}
		_, err := erasure.RunWhere(ctx, target, filter, isDue, func(e store.Erasure) error {
			if len(e.Turns) == 0 {
				return nil
			}
			// A conversation's scores go with its last turn. A user or a session may go on, or be another tenant's too.
			e.Owners = slices.DeleteFunc(e.Owners, func(o store.Owner) bool { return o.Kind != store.OwnerKindConversation || !o.Gone() })
			e.Actor = audit.ActorRetention
			return errors.Join(target.Erase(ctx, e), tellReaders(ctx, target))
		})
		if err != nil {
			return fmt.Errorf("erase the turns of tenants: %w", err)
		}
	}
	return errors.Join(problems...)
}

// takesTurn reports whether a turn ended before the limit of every tenant that has a part in it.
func (p Policy) takesTurn(ctx context.Context, reader store.Reader, record *turn.Record, today intake.Day) (bool, error) {
	end := intake.DayOf(record.Start.Add(time.Duration(record.DurationMs * float64(time.Millisecond))).UnixNano())
	if record.Status == turn.StatusRunning {
		return false, nil
	}
	if !record.Shared {
		return isPast(p.Tenants[record.TenantID].Days, end, today), nil
	}
	tenants, err := tenantsOfSpans(ctx, reader, record.TraceID)
	for _, tenant := range tenants {
		if !isPast(p.Tenants[tenant].Days, end, today) && tenant != "" {
			return false, nil
		}
	}
	return len(tenants) > 0, err
}

func tenantsOfSpans(ctx context.Context, reader store.Reader, id turn.TraceID) (map[turn.SpanID]string, error) {
	detail, err := reader.Turn(ctx, id)
	if errors.Is(err, store.ErrNotFound) {
		return nil, nil
	} else if err != nil {
		return nil, err
	}
	return turn.TenantsOf(dialect.FactsOf(detail.Spans)), nil
}

func oneOf(field store.Dimension, values []string) store.Term {
	term := store.Term{Field: field}
	for _, value := range values {
		term.Tests = append(term.Tests, store.Test{Operator: store.OperatorIs, Text: value})
	}
	return term
}
