package requestlimiterextension

import (
	"context"
	"sync"
	"sync/atomic"
	"time"

	"go.opentelemetry.io/collector/component"
	"go.opentelemetry.io/collector/extension/extensionmiddleware"
	"go.opentelemetry.io/otel/attribute"
	"go.opentelemetry.io/otel/metric"

	"github.com/otelcolgenai/otelcol-genai/extension/requestlimiterextension/internal/metadata"
	"github.com/otelcolgenai/otelcol-genai/internal/gcpace"
	"github.com/otelcolgenai/otelcol-genai/internal/misdirected"
)

var (
	_ extensionmiddleware.HTTPServer = (*limiter)(nil)
	_ extensionmiddleware.GRPCServer = (*limiter)(nil)
)

const busyMessage = "the collector has as many requests in memory as it may: retry"

// largeRequest is the size of the requests in memory from which garbage is collected more eagerly.
// At the usual pace the heap would grow to twice what such a request needs.
const largeRequest = 16 << 20

type limiter struct {
	component.StartFunc
	component.ShutdownFunc
	maxBytes  int64
	maxDepth  int
	telemetry *metadata.TelemetryBuilder
	// receiving has a slot for each gRPC message that may be arriving.
	receiving chan struct{}
	patience  time.Duration
	now       func() time.Time

	misdirected misdirected.Log
	// allPlaintext is set once the config is known to have no server with TLS and a middleware.
	allPlaintext atomic.Bool

	mu    sync.Mutex
	bytes int64
	// uploads holds the claims whose HTTP body is still arriving.
	uploads map[*claim]bool
	// freed is closed, and replaced, when room is given back while a call waits for it.
	freed chan struct{}
	// relax is set while garbage is collected eagerly.
	relax func()
}

func newLimiter(cfg *Config, telemetry *metadata.TelemetryBuilder) *limiter {
	return &limiter{
		maxBytes: cfg.MaxInFlightMiB << 20, maxDepth: cfg.MaxJSONDepth, telemetry: telemetry,
		receiving: make(chan struct{}, maxReceiving), patience: roomPatience, now: time.Now, uploads: map[*claim]bool{},
	}
}

// claim is the room that one request has taken.
type claim struct {
	limiter *limiter
	bytes   int64
	upload  upload
}

// growTo takes room for a request's size so far. When there is none it gives back all that it had, at
// once, so that of several requests which grow together the last one finishes.
func (c *claim) growTo(bytes int64) bool {
	l := c.limiter
	l.mu.Lock()
	defer l.mu.Unlock()
	if c.upload.cutOff || bytes > c.bytes && !c.makeRoom(bytes) {
		c.resize(0)
		return false
	}
	if bytes-c.upload.mark >= stallBytes {
		c.upload.mark, c.upload.advanced = bytes, l.now()
	}
	c.resize(bytes)
	return true
}

func (c *claim) release() {
	c.limiter.mu.Lock()
	defer c.limiter.mu.Unlock()
	delete(c.limiter.uploads, c)
	c.resize(0)
}

// The caller holds the limiter's lock.
func (c *claim) resize(bytes int64) {
	l := c.limiter
	if bytes < c.bytes && l.freed != nil {
		close(l.freed)
		l.freed = nil
	}
	l.bytes, c.bytes = l.bytes-c.bytes+bytes, bytes
	switch large := l.bytes >= largeRequest; {
	case large && l.relax == nil:
		l.relax = gcpace.Hurry()
	case !large && l.relax != nil:
		l.relax()
		l.relax = nil
	}
}

// await waits until ready holds, trying it whenever room is given back. It reports false if ctx ends first.
func (l *limiter) await(ctx context.Context, ready func() bool) bool {
	for !ready() {
		l.mu.Lock()
		if l.freed == nil {
			l.freed = make(chan struct{})
		}
		freed := l.freed
		l.mu.Unlock()
		// Room may have been given back before there was a channel to close.
		if ready() {
			break
		}
		select {
		case <-freed:
		case <-time.After(stallAfter): // an upload may have stalled meanwhile
		case <-ctx.Done():
			return false
		}
	}
	return true
}

func (l *limiter) isHalfEmpty() bool {
	l.mu.Lock()
	defer l.mu.Unlock()
	return (&claim{limiter: l}).makeRoom(l.maxBytes / 2)
}

func (l *limiter) countRefusal(ctx context.Context, reason string) {
	l.telemetry.ExtensionRequestLimiterRefused.Add(ctx, 1, metric.WithAttributes(attribute.String("reason", reason)))
}
