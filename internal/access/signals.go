package access

import (
	"cmp"
	"context"
	"errors"
	"time"

	"go.opentelemetry.io/collector/pdata/pcommon"
	"go.opentelemetry.io/collector/pdata/plog"
	"go.opentelemetry.io/collector/pdata/pmetric"

	"github.com/otelcolgenai/otelcol-genai/internal/dialect"
	"github.com/otelcolgenai/otelcol-genai/internal/logview"
	"github.com/otelcolgenai/otelcol-genai/internal/store"
	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

// logsPerLookup is the number of log records whose turns are looked up together.
const logsPerLookup = 500

// Logs implements store.Reader. A record that names no tenant has that of its span or turn. Logs are content, so
// an analyst gets none.
func (s *Store) Logs(ctx context.Context, filter store.LogFilter, yield func(plog.Logs) bool) error {
	grant, err := grantOf(ctx, RoleAnalyst)
	if err != nil || !grant.ReadsContent() {
		return err
	}
	if !grant.IsNarrow() {
		return s.all.Logs(ctx, filter, yield)
	}
	var waiting []plog.Logs
	more := true
	var lookupErr error
	err = s.all.Logs(ctx, filter, func(logs plog.Logs) bool {
		if waiting = append(waiting, logs); len(waiting) == logsPerLookup {
			more, lookupErr = s.yieldCovered(ctx, grant, waiting, yield)
			waiting = waiting[:0]
		}
		return more
	})
	if err == nil && more {
		_, lookupErr = s.yieldCovered(ctx, grant, waiting, yield)
	}
	return cmp.Or(err, lookupErr)
}

// logOrigin is what a log record says of where it belongs.
type logOrigin struct {
	service, tenant string
	logview.IDs
}

func originOf(logs plog.Logs) logOrigin {
	resource := logs.ResourceLogs().At(0)
	scope := resource.ScopeLogs().At(0)
	record := logview.Read(resource.Resource(), scope.Scope(), scope.LogRecords().At(0))
	return logOrigin{record.Service, dialect.TenantOf(resource.Resource(), record.Attributes), record.IDs}
}

func (s *Store) yieldCovered(ctx context.Context, grant Grant, records []plog.Logs, yield func(plog.Logs) bool) (more bool, err error) {
	origins := make([]logOrigin, len(records))
	var ids []string
	for i, logs := range records {
		origins[i] = originOf(logs)
		if id := origins[i].TraceID; id != "" {
			ids = append(ids, id)
		}
	}
	turns, err := s.coveredTurns(ctx, grant, ids)
	if err != nil {
		return false, err
	}
	for i, origin := range origins {
		covered := turns[origin.TraceID]
		hasTenant := grant.coversTenant(origin.tenant) || origin.tenant == "" && covered.has(origin.SpanID)
		hasService := grant.coversService(origin.service) || covered != nil
		if hasTenant && hasService && !yield(records[i]) {
			return false, nil
		}
	}
	return true, nil
}

// coveredTurn is a turn in which a grant has a part. Spans is nil when it has all.
type coveredTurn struct{ spans map[string]bool }

func (t *coveredTurn) has(spanID string) bool { return t != nil && (t.spans == nil || t.spans[spanID]) }

func (s *Store) coveredTurns(ctx context.Context, grant Grant, traceIDs []string) (map[string]*coveredTurn, error) {
	turns := map[string]*coveredTurn{}
	if len(traceIDs) == 0 {
		return turns, nil
	}
	var shared []turn.TraceID
	filter := store.Filter{Terms: append(grant.terms(), oneOf(store.DimensionTraceID, traceIDs...)), Everything: true}
	err := store.EachTurn(ctx, s.all, filter, func(record *turn.Record) bool {
		if grant.splits(record) {
			shared = append(shared, record.TraceID)
		} else {
			turns[record.TraceID.String()] = &coveredTurn{}
		}
		return true
	})
	if err != nil {
		return nil, err
	}
	for _, id := range shared {
		part, err := s.partOf(ctx, grant, id)
		if errors.Is(err, store.ErrNotFound) {
			continue
		} else if err != nil {
			return nil, err
		}
		covered := &coveredTurn{map[string]bool{}}
		for _, span := range dialect.FactsOf(part.Spans) {
			covered.spans[span.ID.String()] = true
		}
		turns[id.String()] = covered
	}
	return turns, nil
}

// Metrics implements store.Reader. A point's tenant is the one that it or its resource names.
func (s *Store) Metrics(ctx context.Context, from, to time.Time, yield func(pmetric.Metrics) bool) error {
	grant, err := grantOf(ctx, RoleAnalyst)
	if err != nil {
		return err
	}
	if !grant.IsNarrow() {
		return s.all.Metrics(ctx, from, to, yield)
	}
	return s.all.Metrics(ctx, from, to, func(all pmetric.Metrics) bool {
		covered := grant.coveredMetrics(all)
		return covered.ResourceMetrics().Len() == 0 || yield(covered)
	})
}

func (g Grant) coveredMetrics(all pmetric.Metrics) pmetric.Metrics {
	covered := pmetric.NewMetrics()
	all.CopyTo(covered)
	store.RemovePoints(covered, func(resource pcommon.Resource, point pcommon.Map) bool {
		service := ""
		if name, ok := resource.Attributes().Get("service.name"); ok {
			service = name.AsString()
		}
		return !g.Covers(service, dialect.TenantOf(resource, point))
	})
	return covered
}
