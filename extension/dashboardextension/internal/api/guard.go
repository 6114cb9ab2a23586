package api

import (
	"crypto/rand"
	"fmt"
	"net"
	"net/http"
	"net/netip"
	"regexp"
	"slices"
	"strings"

	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

const (
	traceIDHeader  = "X-Trace-ID"
	securityPolicy = "default-src 'none'; script-src 'self'; style-src 'self'; font-src 'self'; img-src 'self' data:; " +
		"connect-src 'self'; base-uri 'none'; form-action 'self'; frame-ancestors 'none'"
)

var (
	plainID     = regexp.MustCompile(`^[\w.:-]{1,128}$`)
	traceparent = regexp.MustCompile(`^[0-9a-f]{2}-([0-9a-f]{32})-`)
)

// Access says who may reach the server.
type Access struct {
	// Hosts are the names that a request may be addressed to, besides localhost and IP addresses.
	// "*" allows any, and "*.example.com" any beneath that domain.
	Hosts []string
	// Origins are the other sites whose pages may write.
	Origins []string
	// Authenticated is set when the handler that is guarded asks for credentials.
	Authenticated bool
	// Exposed is set when it does not, and other machines can reach it.
	Exposed bool
}

// Guard wraps the whole server, authentication included. It answers /healthz itself, since probes
// have no credentials.
func (s *Server) Guard(next http.Handler) (http.Handler, error) {
	crossOrigin := http.NewCrossOriginProtection()
	for _, origin := range s.Access.Origins {
		if strings.Contains(origin, "*") {
			continue // a wildcard lets other sites read, never write
		}
		if err := crossOrigin.AddTrustedOrigin(origin); err != nil {
			return nil, fmt.Errorf("cors::allowed_origins: %w", err)
		}
	}
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		header := w.Header()
		header.Set(traceIDHeader, requestID(r))
		header.Set("Content-Security-Policy", securityPolicy)
		header.Set("X-Content-Type-Options", "nosniff")
		header.Set("Referrer-Policy", "same-origin")
		header.Set("Cache-Control", "no-store")
		switch {
		case !allowsHost(s.Access.Hosts, r.Host):
			WriteError(w, r, fmt.Sprintf("the host %q is not allowed; add it to the dashboard's allowed_hosts", r.Host), http.StatusForbidden)
		case crossOrigin.Check(r) != nil:
			WriteError(w, r, "a page of another site may not write; add its origin to the dashboard's cors::allowed_origins", http.StatusForbidden)
		case r.URL.Path == "/healthz":
			s.health(w, r, !s.Access.Authenticated)
		default:
			next.ServeHTTP(w, r)
		}
	}), nil
}

// allowsHost stops DNS rebinding, which needs a name that somebody else controls.
func allowsHost(allowed []string, host string) bool {
	if name, _, err := net.SplitHostPort(host); err == nil {
		host = name
	}
	host = strings.TrimSuffix(strings.ToLower(strings.Trim(host, "[]")), ".")
	if _, err := netip.ParseAddr(host); err == nil || host == "localhost" || strings.HasSuffix(host, ".localhost") {
		return true
	}
	return slices.ContainsFunc(allowed, func(pattern string) bool {
		suffix, wild := strings.CutPrefix(strings.ToLower(pattern), "*")
		return host == suffix || (wild && strings.HasSuffix(host, suffix))
	})
}

// requestID echoes the caller's id, or mints one.
func requestID(r *http.Request) string {
	if id := r.Header.Get(traceIDHeader); plainID.MatchString(id) {
		return id
	}
	if match := traceparent.FindStringSubmatch(r.Header.Get("Traceparent")); match != nil {
		return match[1]
	}
	var id turn.TraceID
	_, _ = rand.Read(id[:]) // never fails
	return id.String()
}
