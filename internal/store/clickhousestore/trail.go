package clickhousestore

import (
	"cmp"
	"context"
	"crypto/rand"
	"math"
	"strings"
	"time"

	"github.com/otelcolgenai/otelcol-genai/internal/audit"
	"github.com/otelcolgenai/otelcol-genai/internal/lines"
	"github.com/otelcolgenai/otelcol-genai/internal/store/intake"
)

// trail is this process's audit chain. An event's Seq is the time in microseconds, or the next free
// number, so that the events of all chains have one order.
type trail struct {
	store  *Store
	writer string
	// turn is held by the one who appends.
	turn   chan struct{}
	signer *audit.Signer
	head   audit.Head
	// unsure holds the rows of an insert that failed. It may have been stored all the same, so the chain
	// goes on from them, and they are sent again before any other.
	unsure [][]any
}

func newTrail(s *Store) *trail {
	return &trail{
		store: s, writer: cmp.Or(s.opts.WriterName, "collector") + "-" + strings.ToLower(rand.Text()[:8]),
		turn: make(chan struct{}, 1), signer: audit.NewSigner(s.opts.AuditKey),
	}
}

// Audit implements store.Backend.
func (s *Store) Audit() audit.Trail { return s.trail }

// Append implements audit.Trail.
func (t *trail) Append(ctx context.Context, event audit.Event) error {
	ctx, cancel := context.WithTimeout(ctx, chorePatience)
	defer cancel()
	return t.append(ctx, event)
}

func (t *trail) append(ctx context.Context, events ...audit.Event) error {
	if len(events) == 0 {
		return nil
	}
	select {
	case t.turn <- struct{}{}:
		defer func() { <-t.turn }()
	case <-ctx.Done():
		return ctx.Err()
	}
	if err := t.send(ctx); err != nil {
		return err
	}
	for _, event := range events {
		now := time.Now()
		event.Writer, t.head.Seq = t.writer, max(t.head.Seq, now.UnixMicro()-1)
		line, head, err := t.signer.Append(nil, t.head, event, now)
		if err != nil {
			return err
		}
		digest := digestOf(line)
		t.head, t.unsure = head, append(t.unsure, []any{intake.DayOf(now.UnixNano()).Time(), head.Seq, digest, int64(digest), line})
	}
	return t.send(ctx)
}

func (t *trail) send(ctx context.Context) error {
	err := t.store.insert(ctx, "audit"+lineColumns, t.unsure)
	if err == nil {
		t.unsure = nil
	}
	return err
}

// Scan implements audit.Trail.
func (t *trail) Scan(ctx context.Context, filter audit.Filter, yield func(*audit.Event) bool) error {
	query := lineQuery{table: "audit", to: cmp.Or(filter.BeforeSeq, math.MaxInt64), newestFirst: true, pageSize: 2000}
	if !filter.From.IsZero() {
		query.from = filter.From.UnixMicro()
	}
	if !filter.To.IsZero() {
		// Seq runs ahead of the time after a clock was set back.
		query.to = min(query.to, filter.To.Add(time.Hour).UnixMicro())
	}
	query.contains = []string{string(lines.TextMember(nil, `"type":`, filter.Type)), string(lines.TextMember(nil, `"tenant_id":`, filter.TenantID))}
	return t.store.eachStoredLine(ctx, query, func(line []byte) bool {
		event, err := audit.ReadEvent(line)
		return err != nil || !filter.Selects(event) || yield(event)
	})
}
