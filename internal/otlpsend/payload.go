package otlpsend

import (
	"go.opentelemetry.io/collector/pdata/plog"
	"go.opentelemetry.io/collector/pdata/plog/plogotlp"
	"go.opentelemetry.io/collector/pdata/pmetric"
	"go.opentelemetry.io/collector/pdata/pmetric/pmetricotlp"
	"go.opentelemetry.io/collector/pdata/ptrace"
	"go.opentelemetry.io/collector/pdata/ptrace/ptraceotlp"
)

// payload is one signal's data. pdata's three trees share no types, so each has its own few lines.
type payload interface {
	path() string
	// items counts what OTLP counts: spans, log records or data points.
	items() int
	// parts counts what a request can be split into: spans, log records or metrics.
	parts() int
	// slice copies a range of the parts, with their resources and scopes.
	slice(from, to int) payload
	size() int
	marshal() ([]byte, error)
	rejected(reply []byte) (count int64, reason string, err error)
}

// outside returns a test that is called once for each part in order, and is true for those not in the range.
func outside[Part any](from, to int) func(Part) bool {
	next := 0
	return func(Part) bool {
		next++
		return next <= from || next > to
	}
}

type tracesPayload struct{ ptrace.Traces }

func (tracesPayload) path() string { return "v1/traces" }
func (p tracesPayload) items() int { return p.SpanCount() }
func (p tracesPayload) parts() int { return p.SpanCount() }
func (p tracesPayload) size() int  { return (&ptrace.ProtoMarshaler{}).TracesSize(p.Traces) }

func (p tracesPayload) marshal() ([]byte, error) {
	return ptraceotlp.NewExportRequestFromTraces(p.Traces).MarshalProto()
}

func (tracesPayload) rejected(reply []byte) (int64, string, error) {
	response := ptraceotlp.NewExportResponse()
	err := response.UnmarshalProto(reply)
	return response.PartialSuccess().RejectedSpans(), response.PartialSuccess().ErrorMessage(), err
}

func (p tracesPayload) slice(from, to int) payload {
	part, unwanted := ptrace.NewTraces(), outside[ptrace.Span](from, to)
	p.CopyTo(part)
	part.ResourceSpans().RemoveIf(func(resource ptrace.ResourceSpans) bool {
		resource.ScopeSpans().RemoveIf(func(scope ptrace.ScopeSpans) bool {
			scope.Spans().RemoveIf(unwanted)
			return scope.Spans().Len() == 0
		})
		return resource.ScopeSpans().Len() == 0
	})
	return tracesPayload{part}
}

type logsPayload struct{ plog.Logs }

func (logsPayload) path() string { return "v1/logs" }
func (p logsPayload) items() int { return p.LogRecordCount() }
func (p logsPayload) parts() int { return p.LogRecordCount() }
func (p logsPayload) size() int  { return (&plog.ProtoMarshaler{}).LogsSize(p.Logs) }

func (p logsPayload) marshal() ([]byte, error) {
	return plogotlp.NewExportRequestFromLogs(p.Logs).MarshalProto()
}

func (logsPayload) rejected(reply []byte) (int64, string, error) {
	response := plogotlp.NewExportResponse()
	err := response.UnmarshalProto(reply)
	return response.PartialSuccess().RejectedLogRecords(), response.PartialSuccess().ErrorMessage(), err
}

func (p logsPayload) slice(from, to int) payload {
	part, unwanted := plog.NewLogs(), outside[plog.LogRecord](from, to)
	p.CopyTo(part)
	part.ResourceLogs().RemoveIf(func(resource plog.ResourceLogs) bool {
		resource.ScopeLogs().RemoveIf(func(scope plog.ScopeLogs) bool {
			scope.LogRecords().RemoveIf(unwanted)
			return scope.LogRecords().Len() == 0
		})
		return resource.ScopeLogs().Len() == 0
	})
	return logsPayload{part}
}

type metricsPayload struct{ pmetric.Metrics }

func (metricsPayload) path() string { return "v1/metrics" }
func (p metricsPayload) items() int { return p.DataPointCount() }
func (p metricsPayload) parts() int { return p.MetricCount() }
func (p metricsPayload) size() int  { return (&pmetric.ProtoMarshaler{}).MetricsSize(p.Metrics) }

func (p metricsPayload) marshal() ([]byte, error) {
	return pmetricotlp.NewExportRequestFromMetrics(p.Metrics).MarshalProto()
}

func (metricsPayload) rejected(reply []byte) (int64, string, error) {
	response := pmetricotlp.NewExportResponse()
	err := response.UnmarshalProto(reply)
	return response.PartialSuccess().RejectedDataPoints(), response.PartialSuccess().ErrorMessage(), err
}

func (p metricsPayload) slice(from, to int) payload {
	part, unwanted := pmetric.NewMetrics(), outside[pmetric.Metric](from, to)
	p.CopyTo(part)
	part.ResourceMetrics().RemoveIf(func(resource pmetric.ResourceMetrics) bool {
		resource.ScopeMetrics().RemoveIf(func(scope pmetric.ScopeMetrics) bool {
			scope.Metrics().RemoveIf(unwanted)
			return scope.Metrics().Len() == 0
		})
		return resource.ScopeMetrics().Len() == 0
	})
	return metricsPayload{part}
}
