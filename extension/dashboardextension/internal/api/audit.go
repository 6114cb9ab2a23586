package api

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"net/http"
	"strconv"
	"strings"

	"go.uber.org/zap"

	"github.com/otelcolgenai/otelcol-genai/internal/access"
	"github.com/otelcolgenai/otelcol-genai/internal/audit"
	"github.com/otelcolgenai/otelcol-genai/internal/pricing"
	"github.com/otelcolgenai/otelcol-genai/internal/store"
)

// Record is for the events of signing in.
func (s *Server) Record(ctx context.Context, event audit.Event) error { return s.record(ctx, event) }

// record appends the event of what is about to be done. After an error it must not be done.
func (s *Server) record(ctx context.Context, event audit.Event) error {
	event.Actor = access.CallerOf(ctx).Name
	err := s.Store.Audit().Append(context.WithoutCancel(ctx), event)
	if errors.Is(err, audit.ErrReadOnly) {
		s.Logger.Info("Not in the audit trail, which is read-only here", zap.String("type", event.Type), zap.String("actor", event.Actor))
	} else if err != nil {
		s.Telemetry.ExtensionDashboardAuditFailures.Add(ctx, 1)
		s.Logger.Error("Refused, since the audit trail cannot be written", zap.String("type", event.Type), zap.String("actor", event.Actor), zap.Error(err))
		return refuse(http.StatusServiceUnavailable, "nothing was done, since it could not be put in the audit trail: %v", err)
	}
	return nil
}

// auditPriceChange records a change once it is known to be valid, and before it is saved.
func (s *Server) auditPriceChange(ctx context.Context, action string, subject any, change func(context.Context) error) error {
	recorded := false
	err := change(pricing.WithApproval(ctx, func() error {
		err := s.record(ctx, audit.Event{Type: audit.TypePriceChange, Details: map[string]any{"action": action, "change": subject}})
		recorded = err == nil
		return err
	}))
	if err != nil && recorded {
		_ = s.record(ctx, audit.Event{Type: audit.TypePriceChange, Details: map[string]any{"action": "not_saved", "change": subject}})
	}
	return err
}

// auditExport records which filters were used and not their values, which nothing has masked.
func (s *Server) auditExport(ctx context.Context, what string, p *params) error {
	details, filters := map[string]any{"what": what}, []string{}
	for _, name := range []string{"q", "filter", "level"} {
		if p.values.Has(name) {
			filters = append(filters, name)
		}
	}
	for _, name := range p.fieldNames() {
		// The event has the trace id itself, and the key of an attribute is the caller's own text.
		if field := store.FieldNamed(store.Dimension(name)); field.IsOpen() {
			filters = append(filters, name[:strings.Index(name, ".")+1])
		} else if field.Name != store.DimensionTraceID {
			filters = append(filters, string(field.Name))
		}
	}
	details["filters"] = filters
	from, to := p.window()
	if !from.IsZero() {
		details["from"] = from.UTC()
	}
	if !to.IsZero() {
		details["to"] = to.UTC()
	}
	if what == "otlp" {
		details["signals"] = p.signals()
	}
	event := audit.Event{Type: audit.TypeExport, Details: details}
	if p.text("trace_id") != "" {
		event.TraceID = p.traceID().String()
	}
	return s.record(ctx, event)
}

// auditQuery is what the trail can select, and what is then selected from that.
type auditQuery struct {
	filter  audit.Filter
	traceID string
	after   int64
}

func (p *params) auditQuery() auditQuery {
	seq := func(name string) int64 {
		n, err := strconv.ParseUint(cmp.Or(p.text(name), "0"), 10, 63)
		if err != nil {
			p.fail(name, "must be the seq of an event")
		}
		return int64(n)
	}
	q := auditQuery{filter: audit.Filter{Type: p.text("type"), TenantID: p.text("tenant_id"), BeforeSeq: seq("cursor")}, after: seq("after")}
	if q.filter.Type != "" {
		q.filter.Type = choice(p, "type", audit.TypeTurn, audit.TypePriceChange, audit.TypeExport, audit.TypeImport, audit.TypeRetention, audit.TypeExpiry,
			audit.TypeErasure, audit.TypeErased, audit.TypeRefusal, audit.TypeSignIn, audit.TypeToken)
	}
	q.filter.From, q.filter.To = p.window()
	if p.text("trace_id") != "" {
		q.traceID = p.traceID().String()
	}
	return q
}

func (s *Server) eachEvent(ctx context.Context, q auditQuery, yield func(*audit.Event) bool) error {
	return s.Store.Audit().Scan(ctx, q.filter, func(event *audit.Event) bool {
		return event.Seq > q.after && ((q.traceID != "" && event.TraceID != q.traceID) || yield(event))
	})
}

type auditPage struct {
	Events     []*audit.Event `json:"events"`
	NextCursor string         `json:"next_cursor"`
}

func (s *Server) listAuditEvents(ctx context.Context, p *params) (auditPage, error) {
	query, limit, page := p.auditQuery(), p.limit(defaultPageSize, store.MaxPageSize), auditPage{Events: []*audit.Event{}}
	if p.err != nil {
		return page, p.err
	}
	err := s.eachEvent(ctx, query, func(event *audit.Event) bool {
		if len(page.Events) == limit {
			page.NextCursor = strconv.FormatInt(page.Events[limit-1].Seq, 10)
			return false
		}
		page.Events = append(page.Events, event)
		return true
	})
	return page, err
}

var auditColumns = []column[*audit.Event]{
	{"seq", func(e *audit.Event) any { return e.Seq }},
	{"time", func(e *audit.Event) any { return e.Time }},
	{"type", func(e *audit.Event) any { return e.Type }},
	{"actor", func(e *audit.Event) any { return e.Actor }},
	{"tenant_id", func(e *audit.Event) any { return e.TenantID }},
	{"trace_id", func(e *audit.Event) any { return e.TraceID }},
	{"details", func(e *audit.Event) any {
		details, _ := json.Marshal(e.Details) // it was read from JSON
		return string(details)
	}},
	{"signed", func(e *audit.Event) any { return e.Signed }},
	{"prev", func(e *audit.Event) any { return e.Prev }},
	{"hash", func(e *audit.Event) any { return e.Hash }},
}

func (s *Server) exportAuditEvents(w *response, r *http.Request) error {
	p := paramsOf(r)
	query, format := p.auditQuery(), p.format()
	return export(s, w, r, p, table[*audit.Event]{"audit", format, auditColumns}, func(yield func(*audit.Event) bool) error {
		return s.eachEvent(r.Context(), query, yield)
	})
}
