package clickhousestore

import (
	"context"
	"fmt"
	"sync"
	"time"

	"github.com/otelcolgenai/otelcol-genai/internal/store/expiry"
	"github.com/otelcolgenai/otelcol-genai/internal/store/intake"
	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

// WriterOptions says what is kept, and for how long.
type WriterOptions struct {
	// RetainDays is the number of days kept before today. 0 keeps all.
	RetainDays int
	// Expiry has the limits that are shorter, and RetentionGrace is how long those are held back when they have
	// become shorter. Only a writer that ends turns applies them.
	Expiry         expiry.Policy
	RetentionGrace time.Duration
	// MaxSpans is the number of a turn's spans that are stored in full. 0 stores all in full.
	MaxSpans int
	// IdleTTL is how long a turn without a root stays running. With 0, this writer ends no turn.
	IdleTTL time.Duration
}

const (
	// tracesPerWrite and bytesPerWrite bound one round of queries.
	tracesPerWrite = 2000
	bytesPerWrite  = 16 << 20
	// rememberedSpans is half the most spans whose facts a writer keeps, to spare reading them back.
	rememberedSpans   = 50_000
	rememberedTariffs = 10_000
)

// Writer writes to a store. It holds nothing that the database does not, so it may be killed at any time.
// Its methods may be called concurrently. After an error, the same data may be written again.
type Writer struct {
	store   *Store
	opts    WriterOptions
	spans   memo[extent, []storedSpan]
	tariffs memo[uint64, intake.Day]

	stop    context.CancelFunc
	stopped sync.WaitGroup
}

// NewWriter sets the tables' retention, and returns a writer.
func (s *Store) NewWriter(ctx context.Context, opts WriterOptions) (*Writer, error) {
	if s.opts.CreateSchema {
		if err := s.retain(ctx, opts.RetainDays); err != nil {
			return nil, err
		}
	}
	w := &Writer{store: s, opts: opts, stop: func() {}}
	w.spans.capacity, w.tariffs.capacity = rememberedSpans, rememberedTariffs
	if opts.IdleTTL > 0 {
		if err := w.announceLimits(ctx); err != nil {
			return nil, fmt.Errorf("record the retention: %w", err)
		}
		var life context.Context
		life, w.stop = context.WithCancel(s.life)
		s.every(life, &w.stopped, min(max(opts.IdleTTL/4, pollInterval), 15*time.Second), "end idle turns", w.expire)
		if !opts.Expiry.IsZero() {
			w.stopped.Go(func() { w.keepExpiring(life) })
		}
	}
	return w, nil
}

// Close ends the writer, and has this process's watchers hear of the turns that have ended.
func (w *Writer) Close(ctx context.Context) {
	w.stop()
	w.stopped.Wait()
	w.store.flush(ctx)
}

func (w *Writer) calendar() intake.Calendar {
	return intake.Calendar{Now: time.Now(), RetainDays: w.opts.RetainDays}
}

// expire ends the turns that have had no root and no span for too long, whoever wrote them.
func (w *Writer) expire(ctx context.Context) error {
	for {
		var (
			q       statement
			idle    []*trace
			id      turn.TraceID
			version uint64
		)
		err := w.store.each(ctx, &q, "SELECT trace_id, version FROM turns FINAL WHERE ended = false AND live AND written < "+serverNanos+" - "+
			q.integer(int64(w.opts.IdleTTL))+" LIMIT "+q.integer(tracesPerWrite), func() error {
			idle = append(idle, &trace{id: id, idleVersion: version})
			return nil
		}, traceColumn{&id}, &version)
		if err != nil || len(idle) == 0 {
			return err
		}
		if err := w.load(ctx, idle); err != nil {
			return err
		}
		if written, err := w.writeRecords(ctx, idle); err != nil || written == 0 || len(idle) < tracesPerWrite {
			return err
		}
	}
}
