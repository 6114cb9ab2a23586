package requestlimiterextension

import (
	"context"
	"runtime"
	"sync"

	"go.opentelemetry.io/collector/component"
	"go.opentelemetry.io/collector/extension/extensionmiddleware"
	"go.opentelemetry.io/otel/attribute"
	"go.opentelemetry.io/otel/metric"

	"github.com/otelcolgenai/otelcol-genai/extension/requestlimiterextension/internal/metadata"
)

var (
	_ extensionmiddleware.HTTPServer = (*limiter)(nil)
	_ extensionmiddleware.GRPCServer = (*limiter)(nil)
)

const busyMessage = "the collector has as many requests in memory as it may: retry"

// largeRequest is the size from which a request's garbage is collected before its room is given to another.
const largeRequest = 16 << 20

type limiter struct {
	component.StartFunc
	component.ShutdownFunc
	maxBytes  int64
	maxDepth  int
	telemetry *metadata.TelemetryBuilder
	// receiving has a slot for each gRPC message that may be arriving.
	receiving chan struct{}

	mu    sync.Mutex
	bytes int64
}

func newLimiter(cfg *Config, telemetry *metadata.TelemetryBuilder) *limiter {
	return &limiter{
		maxBytes: cfg.MaxInFlightMiB << 20, maxDepth: cfg.MaxJSONDepth, telemetry: telemetry,
		receiving: make(chan struct{}, maxReceiving),
	}
}

// claim is the room that one request has taken.
type claim struct {
	limiter *limiter
	bytes   int64
}

// growTo takes room for a request's size so far. When there is none it gives back all that it had, at
// once, so that of several requests which grow together the last one finishes.
func (c *claim) growTo(bytes int64) bool {
	if bytes <= c.bytes {
		return true
	}
	l := c.limiter
	l.mu.Lock()
	defer l.mu.Unlock()
	others := l.bytes - c.bytes
	if others > 0 && others+bytes > l.maxBytes {
		l.bytes, c.bytes = others, 0
		return false
	}
	l.bytes, c.bytes = others+bytes, bytes
	return true
}

func (c *claim) release() {
	if c.bytes >= largeRequest {
		runtime.GC()
	}
	c.limiter.mu.Lock()
	defer c.limiter.mu.Unlock()
	c.limiter.bytes, c.bytes = c.limiter.bytes-c.bytes, 0
}

func (l *limiter) countRefusal(ctx context.Context, reason string) {
	l.telemetry.ExtensionRequestLimiterRefused.Add(ctx, 1, metric.WithAttributes(attribute.String("reason", reason)))
}
