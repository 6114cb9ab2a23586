package api

import (
	"context"
	"encoding/json"
	"errors"
	"net/http"
	"slices"

	"go.opentelemetry.io/collector/pdata/plog"
	"go.opentelemetry.io/collector/pdata/pmetric"
	"go.opentelemetry.io/collector/pdata/ptrace"

	"github.com/otelcolgenai/otelcol-genai/internal/dialect"
	"github.com/otelcolgenai/otelcol-genai/internal/logview"
	"github.com/otelcolgenai/otelcol-genai/internal/store"
	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

// maxRequestBytes is the protobuf size past which a turn is split, so that any receiver takes each line.
const maxRequestBytes = 2 << 20

// scoresPerRequest keeps a request of the longest comments near that size.
const scoresPerRequest = 128

func (s *Server) turnOTLP(w *response, r *http.Request) error {
	p := paramsOf(r)
	detail, err := s.detailOf(r.Context(), p)
	if err != nil {
		return err
	}
	body, err := new(ptrace.JSONMarshaler).MarshalTraces(detail.Spans)
	if err != nil {
		return err
	}
	if err := s.auditExport(r.Context(), "turn", p); err != nil {
		return err
	}
	w.Header().Set("Content-Type", jsonType)
	_, err = w.Write(append(body, '\n'))
	return err
}

func (p *params) signals() []string {
	if signals := p.list("signal"); len(signals) > 0 {
		return signals
	}
	return []string{"traces"}
}

func (s *Server) exportOTLP(w *response, r *http.Request) error {
	p := paramsOf(r)
	filter, signals := p.filter(s.prices()), p.signals()
	filter.Everything = true
	writers := map[string]func(*otlpExport, context.Context) error{
		"traces": (*otlpExport).traces, "logs": (*otlpExport).logs, "metrics": (*otlpExport).metrics,
	}
	for i, signal := range signals {
		if writers[signal] == nil || slices.Index(signals, signal) != i {
			p.fail("signal", "must list each of traces, logs and metrics at most once")
		}
	}
	if err := s.noteCutTurns(w, r, p, filter); err != nil {
		return err
	}
	return export(s, w, r, p, table[json.RawMessage]{name: "otlp", format: formatJSONL}, func(yield func(json.RawMessage) bool) error {
		e := &otlpExport{store: s.Store, filter: filter, yield: yield, withTraces: slices.Contains(signals, "traces")}
		for _, signal := range signals {
			if err := writers[signal](e, r.Context()); err != nil || e.stopped {
				return errors.Join(err, e.err)
			}
		}
		return nil
	})
}

type otlpExport struct {
	store      store.Reader
	filter     store.Filter
	withTraces bool
	yield      func(json.RawMessage) bool
	stopped    bool
	err        error
}

// line writes one request, and reports whether to go on.
func (e *otlpExport) line(request []byte, err error) bool {
	e.err, e.stopped = err, err != nil || !e.yield(request)
	return !e.stopped
}

func (e *otlpExport) traces(ctx context.Context) error {
	return store.EachTurn(ctx, e.store, e.filter, func(record *turn.Record) bool {
		detail, err := e.store.Turn(ctx, record.TraceID)
		if err != nil {
			return errors.Is(err, store.ErrNotFound) || e.line(nil, err) // retention may have taken it since
		}
		return e.spans(detail.Spans) && e.scores(detail)
	})
}

// scores writes those of a turn that its spans do not carry, as the log records that a receiver takes them from.
func (e *otlpExport) scores(detail *store.Detail) bool {
	if len(detail.Scores) == 0 {
		return true
	}
	var carried turn.ScoreSet
	for _, span := range dialect.FactsOf(detail.Spans) {
		for _, score := range span.Scores() {
			carried.Add(score)
		}
	}
	rest := slices.DeleteFunc(slices.Clone(detail.Scores), carried.Has)
	for some := range slices.Chunk(rest, scoresPerRequest) {
		if !e.line(new(plog.JSONMarshaler).MarshalLogs(dialect.ScoresAsLogs(some))) {
			return false
		}
	}
	return true
}

// spans writes traces, halving them until each request is small enough or holds one span.
func (e *otlpExport) spans(traces ptrace.Traces) bool {
	count := traces.SpanCount()
	if count < 2 || new(ptrace.ProtoMarshaler).TracesSize(traces) <= maxRequestBytes {
		return e.line(new(ptrace.JSONMarshaler).MarshalTraces(traces))
	}
	return e.spans(spanRange(traces, 0, count/2)) && e.spans(spanRange(traces, count/2, count))
}

func spanRange(traces ptrace.Traces, from, to int) ptrace.Traces {
	part, i := ptrace.NewTraces(), -1
	traces.CopyTo(part)
	part.ResourceSpans().RemoveIf(func(resource ptrace.ResourceSpans) bool {
		resource.ScopeSpans().RemoveIf(func(scope ptrace.ScopeSpans) bool {
			scope.Spans().RemoveIf(func(ptrace.Span) bool { i++; return i < from || i >= to })
			return scope.Spans().Len() == 0
		})
		return resource.ScopeSpans().Len() == 0
	})
	return part
}

// logs writes the records of the window and service. With any other filter, it writes those of its turns.
func (e *otlpExport) logs(ctx context.Context) error {
	service, byService := e.filter.Where[store.DimensionService]
	selects := func(record *logview.Record) bool { return !byService || record.Service == service }
	if terms := len(e.filter.AllTerms()); terms > 1 || terms == 1 && !byService {
		turns := map[turn.TraceID]bool{}
		if err := store.EachTurn(ctx, e.store, e.filter, func(record *turn.Record) bool {
			turns[record.TraceID] = true
			return true
		}); err != nil {
			return err
		}
		selects = func(record *logview.Record) bool {
			id, err := turn.ParseTraceID(record.TraceID)
			return err == nil && turns[id]
		}
	}
	return e.store.Logs(ctx, store.LogFilter{From: e.filter.From, To: e.filter.To}, func(logs plog.Logs) bool {
		logview.SetHasSpans(logs, e.withTraces)
		return !logview.Each(logs, selects) || e.line(new(plog.JSONMarshaler).MarshalLogs(logs))
	})
}

func (e *otlpExport) metrics(ctx context.Context) error {
	service, byService := e.filter.Where[store.DimensionService]
	return e.store.Metrics(ctx, e.filter.From, e.filter.To, func(metrics pmetric.Metrics) bool {
		if byService {
			all := metrics
			metrics = pmetric.NewMetrics()
			for _, resource := range all.ResourceMetrics().All() {
				if textOf(resource.Resource().Attributes(), "service.name") == service {
					resource.CopyTo(metrics.ResourceMetrics().AppendEmpty())
				}
			}
		}
		return metrics.ResourceMetrics().Len() == 0 || e.line(new(pmetric.JSONMarshaler).MarshalMetrics(metrics))
	})
}
