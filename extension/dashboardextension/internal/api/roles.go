package api

import (
	"context"
	"errors"
	"net/http"
	"sync/atomic"
	"time"

	"golang.org/x/time/rate"

	"github.com/otelcolgenai/otelcol-genai/internal/access"
	"github.com/otelcolgenai/otelcol-genai/internal/audit"
)

// route is a handler with the least role that may call it. Server.Store narrows what the handler reads.
type route struct {
	role access.Role
	// allData keeps out narrow grants.
	allData bool
	handle  handler
}

func analyst(handle handler) route { return route{role: access.RoleAnalyst, handle: handle} }
func viewer(handle handler) route  { return route{role: access.RoleViewer, handle: handle} }
func editor(handle handler) route  { return route{role: access.RoleEditor, handle: handle} }
func admin(handle handler) route   { return route{role: access.RoleAdmin, handle: handle} }

// ofAllData is for a route that shows or changes what all tenants and services have in common.
func (rt route) ofAllData() route {
	rt.allData = true
	return rt
}

func (rt route) serve(w *response, r *http.Request) error {
	caller := access.CallerOf(r.Context())
	err := caller.Require(rt.role)
	if err == nil && rt.allData {
		err = caller.RequireAllData()
	}
	if err != nil {
		return err
	}
	return rt.handle(w, r)
}

// refusalLog bounds the refusals in the audit trail, so that nobody can fill the disk with them.
type refusalLog struct {
	limiter    *rate.Limiter
	unrecorded atomic.Int64
}

func newRefusalLog() *refusalLog {
	const burst = 1000
	return &refusalLog{limiter: rate.NewLimiter(rate.Every(time.Second), burst)}
}

// AuditRefusal records an error that is a refusal. It leaves out the parameters, which nothing has masked.
func (s *Server) AuditRefusal(ctx context.Context, asked string, err error) {
	if !errors.Is(err, access.ErrDenied) {
		return
	}
	if !s.refusals.limiter.Allow() {
		s.refusals.unrecorded.Add(1)
		return
	}
	details := map[string]any{"asked": asked, "role": access.CallerOf(ctx).Role}
	if n := s.refusals.unrecorded.Swap(0); n > 0 {
		details["unrecorded_before"] = n
	}
	_ = s.record(ctx, audit.Event{Type: audit.TypeRefusal, Details: details}) // it logs its own failure
}
