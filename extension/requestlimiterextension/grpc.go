package requestlimiterextension

import (
	"context"
	"sync"
	"time"

	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/stats"
	"google.golang.org/grpc/status"
)

// gRPC tells a message's size only after decoding it, so few may be arriving at once. Flow control holds
// the others back at their senders.
const (
	maxReceiving = 2
	// receiveLease is how long a slow sender may keep others waiting.
	receiveLease = 5 * time.Second
)

type callKey struct{}

// call is one gRPC request.
type call struct {
	claim claim
	size  int64
	// received gives back the call's slot. It may be called more than once.
	received func()
}

// GetGRPCServerOptions implements extensionmiddleware.GRPCServer.
func (l *limiter) GetGRPCServerOptions(context.Context) ([]grpc.ServerOption, error) {
	return []grpc.ServerOption{grpc.StatsHandler(gate{l}), grpc.ChainUnaryInterceptor(l.intercept)}, nil
}

func (l *limiter) intercept(ctx context.Context, request any, _ *grpc.UnaryServerInfo, handler grpc.UnaryHandler) (any, error) {
	c, ok := ctx.Value(callKey{}).(*call)
	if !ok {
		return handler(ctx, request)
	}
	if !c.claim.growTo(c.size) {
		l.countRefusal(ctx, busy.reason)
		// Unlike ResourceExhausted, this is a code that every OTLP sender retries.
		return nil, status.Error(codes.Unavailable, busyMessage)
	}
	// While a large request is being handled, one other arriving is enough.
	if c.size < largeRequest {
		c.received()
	}
	return handler(ctx, request)
}

// gate implements stats.Handler, whose TagRPC is the one hook that runs in a call's own goroutine before its message is read.
type gate struct{ limiter *limiter }

func (g gate) TagRPC(ctx context.Context, _ *stats.RPCTagInfo) context.Context {
	c := &call{claim: claim{limiter: g.limiter}, received: func() {}}
	select {
	case g.limiter.receiving <- struct{}{}:
		leave := sync.OnceFunc(func() { <-g.limiter.receiving })
		lease := time.AfterFunc(receiveLease, leave)
		// A call to an unknown method never ends as far as HandleRPC is told, but its context does.
		stop := context.AfterFunc(ctx, leave)
		c.received = func() {
			lease.Stop()
			stop()
			leave()
		}
	case <-ctx.Done():
	}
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
		c.received()
	}
}

func (gate) TagConn(ctx context.Context, _ *stats.ConnTagInfo) context.Context { return ctx }

func (gate) HandleConn(context.Context, stats.ConnStats) {}
