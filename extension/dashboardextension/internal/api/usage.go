package api

import (
	"cmp"
	"context"
	"math"
	"net/http"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/otelcolgenai/otelcol-genai/internal/pricing"
	"github.com/otelcolgenai/otelcol-genai/internal/store"
	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

// usageRow is one model call, and whose it was.
type usageRow struct {
	TraceID turn.TraceID `json:"trace_id"`
	Service string       `json:"service"`
	turn.Identity
	callView
	TotalTokens turn.Count `json:"total_tokens,omitzero"`
}

func rowOf(prices *pricing.Table, record *turn.Record, call *turn.Call) usageRow {
	spend := store.SpendOf(prices, *call)
	identity, owner := record.Identity, record.OwnerOf(&call.Outcome)
	identity.ConversationID, identity.UserID, identity.TenantID = owner.ConversationID, owner.UserID, owner.TenantID
	return usageRow{record.TraceID, record.Service, identity, viewCall(call, &spend), call.Total()}
}

func fitsCall(plan *store.Plan, record *turn.Record, call *turn.Call) bool {
	return plan.Fits(record, store.Row{Source: store.SourceCalls, Outcome: &call.Outcome, Call: call})
}

type usagePage struct {
	Calls      []usageRow `json:"calls"`
	NextCursor string     `json:"next_cursor"`
}

// usageCursor is a place within a page of turns. It names the turn, since new ones shift the first page.
type usageCursor struct {
	page  string
	start int64
	trace string
	call  int
}

func (c usageCursor) String() string {
	return strings.Join([]string{strconv.FormatInt(c.start, 10), c.trace, strconv.Itoa(c.call), c.page}, "_")
}

func (p *params) usageCursor() (c usageCursor) {
	if p.text("cursor") == "" {
		return c
	}
	if parts := strings.SplitN(p.text("cursor"), "_", 4); len(parts) == 4 {
		start, startErr := strconv.ParseInt(parts[0], 10, 64)
		call, callErr := strconv.Atoi(parts[2])
		if startErr == nil && callErr == nil {
			return usageCursor{parts[3], start, parts[1], call}
		}
	}
	p.fail("cursor", "must be the next_cursor of the page before")
	return c
}

// listedAt gives the order of a list by time, in which the far future comes last.
func listedAt(record *turn.Record) int64 {
	if time.Until(record.Start) > store.MaxClockLead {
		return record.Start.UnixNano() + math.MinInt64
	}
	return record.Start.UnixNano()
}

// passed reports whether a call comes before the cursor.
func (c usageCursor) passed(record *turn.Record, call int) bool {
	return c.trace != "" && cmp.Or(
		cmp.Compare(listedAt(record), c.start), cmp.Compare(record.TraceID.String(), c.trace), cmp.Compare(c.call, call)) > 0
}

func (s *Server) listUsage(ctx context.Context, p *params) (usagePage, error) {
	filter, limit, cursor := p.filter(s.prices()), p.limit(defaultPageSize, store.MaxPageSize), p.usageCursor()
	reply, prices := usagePage{Calls: []usageRow{}}, s.prices()
	if p.err != nil {
		return reply, p.err
	}
	plan := filter.Plan(store.SourceCalls)
	for {
		page, err := s.Store.Turns(ctx, store.TurnQuery{Filter: filter, Sort: store.SortStart, Limit: max(limit, defaultPageSize), Cursor: cursor.page})
		if err != nil {
			return reply, err
		}
		for _, record := range page.Turns {
			for i := range record.Calls {
				if call := &record.Calls[i]; fitsCall(plan, record, call) && !cursor.passed(record, i) {
					if len(reply.Calls) == limit {
						reply.NextCursor = usageCursor{cursor.page, listedAt(record), record.TraceID.String(), i}.String()
						return reply, nil
					}
					reply.Calls = append(reply.Calls, rowOf(prices, record, call))
				}
			}
		}
		if cursor.page = page.NextCursor; cursor.page == "" {
			return reply, nil
		}
	}
}

var usageColumns = []column[usageRow]{
	{"start", func(r usageRow) any { return r.Start }},
	{"trace_id", func(r usageRow) any { return r.TraceID.String() }},
	{"span_id", func(r usageRow) any { return r.SpanID.String() }},
	{"service", func(r usageRow) any { return r.Service }},
	{"conversation_id", func(r usageRow) any { return r.ConversationID }},
	{"user_id", func(r usageRow) any { return r.UserID }},
	{"tenant_id", func(r usageRow) any { return r.TenantID }},
	{"api_key", func(r usageRow) any { return r.APIKey }},
	{"operation", func(r usageRow) any { return r.Operation }},
	{"provider", func(r usageRow) any { return r.Provider }},
	{"model", func(r usageRow) any { return r.Model }},
	{"status", func(r usageRow) any { return string(r.Status) }},
	{"duration_ms", func(r usageRow) any { return r.DurationMs }},
	{"input_tokens", func(r usageRow) any { return r.Input }},
	{"cache_read_tokens", func(r usageRow) any { return r.CacheRead }},
	{"cache_write_tokens", func(r usageRow) any { return r.CacheWrite }},
	{"output_tokens", func(r usageRow) any { return r.Output }},
	{"reasoning_tokens", func(r usageRow) any { return r.Reasoning }},
	{"total_tokens", func(r usageRow) any { return r.TotalTokens }},
	{"cost_usd", func(r usageRow) any { return r.Cost }},
	{"reported_cost_usd", func(r usageRow) any { return r.ReportedCost }},
	{"estimated", func(r usageRow) any { return r.Estimated }},
	{"gateway_cached", func(r usageRow) any { return r.GatewayCached }},
	{"approximate", func(u usageRow) any { return namesOf(u.Approximate) }},
	{"host", func(u usageRow) any { return u.Host }},
}

// usage is a page of calls, or with a format all of them.
func (s *Server) usage(w *response, r *http.Request) error {
	if paramsOf(r).text("format") != "" {
		return s.exportUsage(w, r)
	}
	return get(s.listUsage)(w, r)
}

func (s *Server) exportUsage(w *response, r *http.Request) error {
	p, prices := paramsOf(r), s.prices()
	filter, format := p.filter(s.prices()), p.format()
	columns := slices.Concat(usageColumns, unitColumns(func(u usageRow) []turn.Call { return []turn.Call{*u.Call} }))
	if err := s.noteCutTurns(w, r, p, filter); err != nil {
		return err
	}
	return export(s, w, r, p, table[usageRow]{"usage", format, columns}, func(yield func(usageRow) bool) error {
		plan := filter.Plan(store.SourceCalls)
		return store.EachTurn(r.Context(), s.Store, filter, func(record *turn.Record) bool {
			for i := range record.Calls {
				if call := &record.Calls[i]; fitsCall(plan, record, call) && !yield(rowOf(prices, record, call)) {
					return false
				}
			}
			return true
		})
	})
}
