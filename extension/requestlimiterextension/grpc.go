package requestlimiterextension

import (
	"context"
	"sync"
	"sync/atomic"
	"time"

	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/stats"
	"google.golang.org/grpc/status"

	"github.com/otelcolgenai/otelcol-genai/internal/gcpace"
)

// gRPC tells a message's size only after decoding it, so few may be arriving at once. Flow control holds
// the others back at their senders.
const (
	maxReceiving = 2
	// receiveLease is how long a slow sender may keep others waiting.
	receiveLease = 5 * time.Second
	// A call keeps its slot only while the process allocates receivingBytes in each leaseStep. If it does not,
	// no large message is arriving, and the sender has stalled.
	leaseStep      = 100 * time.Millisecond
	receivingBytes = 1 << 20
	// roomPatience is how long a call waits for room, before its message is read and again after.
	roomPatience = 30 * time.Second
)

type callKey struct{}

// call is one gRPC request.
type call struct {
	claim claim
	size  int64
	// leave gives back the call's slot. It may be called more than once.
	leave func()
	// arrived is set once the message is in memory, or will never be.
	arrived atomic.Bool
}

// watchLease takes the slot from a call whose sender is slow or has stalled.
func (c *call) watchLease(until time.Time) {
	before := gcpace.Allocated()
	time.AfterFunc(leaseStep, func() {
		switch {
		case c.arrived.Load():
		case time.Now().After(until) || gcpace.Allocated()-before < receivingBytes:
			c.leave()
		default:
			c.watchLease(until)
		}
	})
}

// GetGRPCServerOptions implements extensionmiddleware.GRPCServer.
func (l *limiter) GetGRPCServerOptions(context.Context) ([]grpc.ServerOption, error) {
	return append(l.noteOptions(), grpc.StatsHandler(gate{l}), grpc.ChainUnaryInterceptor(l.intercept)), nil
}

func (l *limiter) intercept(ctx context.Context, request any, _ *grpc.UnaryServerInfo, handler grpc.UnaryHandler) (any, error) {
	c, ok := ctx.Value(callKey{}).(*call)
	if !ok {
		return handler(ctx, request)
	}
	// The message is in memory already, so it keeps its slot while it waits for room.
	c.arrived.Store(true)
	waiting, cancel := context.WithTimeout(ctx, l.patience)
	defer cancel()
	if !l.await(waiting, func() bool { return c.claim.growTo(c.size) }) {
		l.countRefusal(ctx, busy.reason)
		// Unlike ResourceExhausted, this is a code that every OTLP sender retries.
		return nil, status.Error(codes.Unavailable, busyMessage)
	}
	c.leave()
	return handler(ctx, request)
}

// gate implements stats.Handler, whose TagRPC is the one hook that runs in a call's own goroutine before its message is read.
type gate struct{ limiter *limiter }

func (g gate) TagRPC(ctx context.Context, _ *stats.RPCTagInfo) context.Context {
	l := g.limiter
	select {
	case l.receiving <- struct{}{}:
	case <-ctx.Done():
		return ctx
	}
	waiting, cancel := context.WithTimeout(ctx, l.patience)
	defer cancel()
	l.await(waiting, l.isHalfEmpty)
	leave := sync.OnceFunc(func() { <-l.receiving })
	// A call to an unknown method never ends as far as HandleRPC is told, but its context does.
	context.AfterFunc(ctx, leave)
	c := &call{claim: claim{limiter: l}, leave: leave}
	c.watchLease(time.Now().Add(receiveLease))
	return context.WithValue(ctx, callKey{}, c)
}

func (gate) HandleRPC(ctx context.Context, event stats.RPCStats) {
	c, ok := ctx.Value(callKey{}).(*call)
	if !ok {
		return
	}
	switch event := event.(type) {
	case *stats.InPayload:
		c.size = int64(event.Length)
	case *stats.End:
		c.claim.release()
		c.arrived.Store(true)
		c.leave()
	}
}

func (gate) TagConn(ctx context.Context, _ *stats.ConnTagInfo) context.Context { return ctx }

func (gate) HandleConn(context.Context, stats.ConnStats) {}
