package genaieventsconnector

import (
	"context"
	"errors"
	"sync"
	"time"

	"go.opentelemetry.io/collector/component"
	"go.opentelemetry.io/collector/consumer"
	"go.opentelemetry.io/collector/pdata/plog"
	"go.uber.org/zap"

	"github.com/otelcolgenai/otelcol-genai/connector/genaieventsconnector/internal/metadata"
)

// logsConnector emits a span for each event at once, and a root span when the turn ends.
type logsConnector struct {
	config    *Config
	logger    *zap.Logger
	telemetry *metadata.TelemetryBuilder
	next      consumer.Traces
	release   func()
	sightings *sightings
	// warned is when a failure to save the sightings was last logged. Their lock guards it.
	warned time.Time

	mu        sync.Mutex
	assembler *assembler

	stop    context.CancelFunc
	sweeper sync.WaitGroup
}

func (*logsConnector) Capabilities() consumer.Capabilities { return consumer.Capabilities{} }

func (c *logsConnector) Start(context.Context, component.Host) error {
	if c.config.Persist && c.config.Directory != "" {
		if err := c.assembler.prompts.load(c.config.Directory); err != nil {
			return err
		}
		if err := c.sightings.load(c.config.Directory, time.Now()); err != nil {
			return err
		}
	}
	ctx, stop := context.WithCancel(context.Background())
	c.stop = stop
	c.sweeper.Go(func() { c.sweep(ctx) })
	return nil
}

func (c *logsConnector) Shutdown(ctx context.Context) error {
	defer c.telemetry.Shutdown()
	c.release()
	if c.stop == nil {
		return nil
	}
	c.stop()
	c.sweeper.Wait()
	c.mu.Lock()
	out := c.assembler.endAll()
	err := c.assembler.prompts.save()
	c.mu.Unlock()
	c.sightings.Lock()
	err = errors.Join(err, c.sightings.journal.close())
	c.sightings.Unlock()
	return errors.Join(err, c.deliver(ctx, out))
}

func (c *logsConnector) ConsumeLogs(ctx context.Context, logs plog.Logs) error {
	now := time.Now()
	return c.consumeEvents(ctx, readEvents(logs, now), now)
}

func (c *logsConnector) consumeEvents(ctx context.Context, events []*event, now time.Time) error {
	if len(events) == 0 {
		return nil
	}
	c.mu.Lock()
	out := c.assembler.add(events, now)
	err := c.assembler.prompts.save()
	c.mu.Unlock()
	if err != nil {
		// The spans are right without the file; only a restart would miss it.
		c.logger.Warn("Cannot save the times of prompts; will try again", zap.Error(err))
	}
	c.saveSightings(now)
	if out.evicted > 0 {
		c.telemetry.GenaiEventsEvictedTurns.Add(ctx, out.evicted)
	}
	return c.deliver(ctx, out)
}

// saveSightings comes before the spans go on, so that a restart knows of every span that was stored.
func (c *logsConnector) saveSightings(now time.Time) {
	c.sightings.Lock()
	defer c.sightings.Unlock()
	if err := c.sightings.journal.save(now); err != nil && now.Sub(c.warned) >= time.Minute {
		c.warned = now
		c.logger.Warn("Cannot save which calls have been seen; one that comes again after a restart may count twice", zap.Error(err))
	}
}

func (c *logsConnector) sweep(ctx context.Context) {
	ticker := time.NewTicker(min(max(c.config.IdleTimeout/4, time.Millisecond), time.Second))
	defer ticker.Stop()
	for {
		select {
		case <-ctx.Done():
			return
		case now := <-ticker.C:
			c.saveSightings(now)
			c.mu.Lock()
			out := c.assembler.endIdle(now)
			c.mu.Unlock()
			if err := c.deliver(ctx, out); err != nil {
				c.logger.Warn("Cannot end idle turns; will try again", zap.Error(err))
			}
		}
	}
}

// deliver passes the spans on. A sender resends its own events after a failure, but nobody would resend
// a root, so the turns that ended here are opened again.
func (c *logsConnector) deliver(ctx context.Context, out *output) error {
	count := out.traces.SpanCount()
	if count == 0 {
		return nil
	}
	if err := c.next.ConsumeTraces(ctx, out.traces); err != nil {
		c.mu.Lock()
		for _, t := range out.ended {
			t.ended = false
		}
		c.mu.Unlock()
		return err
	}
	c.telemetry.GenaiEventsDerivedSpans.Add(ctx, int64(count))
	return nil
}
