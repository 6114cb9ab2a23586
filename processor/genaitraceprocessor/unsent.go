package genaitraceprocessor

import (
	"context"

	"go.opentelemetry.io/collector/consumer/consumererror"
	"go.opentelemetry.io/collector/pdata/ptrace"
	"go.uber.org/zap"
)

// maxUnsentBytes bounds the flushed spans that wait for the next component to take them.
const maxUnsentBytes = 32 << 20

// unsent holds the flushes that have yet to be passed on, oldest first. Their senders were answered long ago,
// so nobody else would send them again. One goroutine at a time uses it.
type unsent struct {
	batches []ptrace.Traces
	bytes   int
	failing bool
}

func sizeOf(traces ptrace.Traces) int { return (&ptrace.ProtoMarshaler{}).TracesSize(traces) }

func (u *unsent) removeOldest() (spans int) {
	oldest := u.batches[0]
	u.batches[0] = ptrace.Traces{}
	u.batches, u.bytes = u.batches[1:], u.bytes-sizeOf(oldest)
	return oldest.SpanCount()
}

// passOn sends a flush after those that failed before. What fails now waits for the next one.
func (p *traceProcessor) passOn(ctx context.Context, flushed ptrace.Traces) {
	u := &p.unsent
	if flushed.SpanCount() > 0 {
		u.batches, u.bytes = append(u.batches, flushed), u.bytes+sizeOf(flushed)
	}
	for len(u.batches) > 0 {
		batch := ptrace.NewTraces()
		u.batches[0].CopyTo(batch) // the next component may change it, and then fail
		err := p.next.ConsumeTraces(ctx, batch)
		if err != nil && !consumererror.IsPermanent(err) {
			if !u.failing {
				p.logger.Warn("Summary spans or held spans could not be passed on, and will be tried again", zap.Error(err))
			}
			u.failing = true
			p.dropUnsent(ctx, maxUnsentBytes)
			return
		}
		u.failing = false
		if spans := u.removeOldest(); err != nil {
			p.countDropped(ctx, spans)
			p.logger.Warn("Summary spans or held spans were refused", zap.Int("spans", spans), zap.Error(err))
		}
	}
}

// dropUnsent drops the oldest flushes until the rest fit in a size.
func (p *traceProcessor) dropUnsent(ctx context.Context, keepBytes int) {
	spans := 0
	for p.unsent.bytes > keepBytes {
		spans += p.unsent.removeOldest()
	}
	if spans > 0 {
		p.countDropped(ctx, spans)
		p.logger.Warn("Summary spans or held spans could not be passed on, and are dropped", zap.Int("spans", spans))
	}
}
