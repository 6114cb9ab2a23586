package requestlimiterextension

import (
	"bytes"
	"context"
	"net"
	"strings"

	"go.opentelemetry.io/collector/extension/extensioncapabilities"
	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/credentials"
	"google.golang.org/grpc/credentials/insecure"
	"google.golang.org/grpc/metadata"
	"google.golang.org/grpc/status"

	"github.com/otelcolgenai/otelcol-genai/internal/misdirected"
)

var _ extensioncapabilities.ConfigSnapshotWatcher = (*limiter)(nil)

// NotifyConfigSnapshot finds out whether the gRPC servers are all without TLS. gRPC shows a connection that is not
// HTTP/2 only to the server's credentials, and ours would take the place of those for TLS.
func (l *limiter) NotifyConfigSnapshot(_ context.Context, snapshot extensioncapabilities.ConfigSnapshot) error {
	conf := snapshot.Effective()
	l.allPlaintext.Store(conf != nil && !hasGuardedTLS(conf.ToStringMap()))
	return nil
}

// hasGuardedTLS reports whether anything in a config has both middlewares and TLS.
func hasGuardedTLS(node any) bool {
	switch node := node.(type) {
	case map[string]any:
		if middlewares, _ := node["middlewares"].([]any); node["tls"] != nil && len(middlewares) > 0 {
			return true
		}
		for _, member := range node {
			if hasGuardedTLS(member) {
				return true
			}
		}
	case []any:
		for _, element := range node {
			if hasGuardedTLS(element) {
				return true
			}
		}
	}
	return false
}

func (l *limiter) noteOptions() []grpc.ServerOption {
	options := []grpc.ServerOption{grpc.UnknownServiceHandler(l.refuseUnknownService)}
	if l.allPlaintext.Load() {
		options = append(options, grpc.Creds(plaintext{insecure.NewCredentials(), &l.misdirected}))
	}
	return options
}

func (l *limiter) refuseUnknownService(_ any, stream grpc.ServerStream) error {
	method, _ := grpc.MethodFromServerStream(stream)
	// Probes and grpcurl send no telemetry.
	if !strings.HasPrefix(method, "/grpc.") {
		userAgent := metadata.ValueFromIncomingContext(stream.Context(), "user-agent")
		l.misdirected.Note(misdirected.UnknownService, method, strings.Join(userAgent, " "))
	}
	return status.Error(codes.Unimplemented, "unknown service or method")
}

// plaintext is a server's want of credentials, with a look at how each connection opens.
type plaintext struct {
	credentials.TransportCredentials
	log *misdirected.Log
}

func (p plaintext) ServerHandshake(conn net.Conn) (net.Conn, credentials.AuthInfo, error) {
	return p.TransportCredentials.ServerHandshake(&watchedConn{Conn: conn, log: p.log})
}

func (p plaintext) Clone() credentials.TransportCredentials { return p }

type watchedConn struct {
	net.Conn
	log    *misdirected.Log
	opened bool
}

func (c *watchedConn) Read(p []byte) (int, error) {
	n, err := c.Conn.Read(p)
	if n > 0 && !c.opened {
		c.opened = true
		c.noteOpening(p[:n])
	}
	return n, err
}

func (c *watchedConn) noteOpening(opening []byte) {
	const tlsHandshake = "\x16\x03"
	if bytes.HasPrefix(opening, []byte(tlsHandshake)) {
		c.log.Note(misdirected.TLSOnGRPC, "", "")
	}
	if request, ok := bytes.CutPrefix(opening, []byte("POST ")); ok {
		path, _, _ := bytes.Cut(request, []byte(" ")) // gRPC reads no further than the length of its own greeting.
		c.log.Note(misdirected.HTTPOnGRPC, string(path), "")
	}
}
