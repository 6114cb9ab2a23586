package maskingprocessor

import (
	"context"

	"github.com/open-telemetry/opentelemetry-collector-contrib/pkg/ottl/contexts/ottllog"
	"go.opentelemetry.io/collector/pdata/pcommon"
	"go.opentelemetry.io/collector/pdata/plog"

	"github.com/otelcolgenai/otelcol-genai/internal/dialect"
	"github.com/otelcolgenai/otelcol-genai/processor/maskingprocessor/internal/keys"
)

// bodyKey stands for a log record's body, as the key of its marks of truncation too.
var bodyKey = &keyInfo{Info: keys.Info{Name: "body", Key: dialect.Key{Role: dialect.RoleContent, Generic: true}}}

func (p *maskingProcessor) processLogs(ctx context.Context, logs plog.Logs) (plog.Logs, error) {
	return logs, p.withWorker(ctx, func(w *worker) {
		for _, resource := range logs.ResourceLogs().All() {
			droppedInResource := false
			for _, scope := range resource.ScopeLogs().All() {
				dropped := false
				for _, record := range scope.LogRecords().All() {
					w.begin(w.describeRecord(ctx, resource, scope, record))
					w.record(record)
					dropped = dropped || w.item.policy == PolicyDrop
				}
				w.scope(scope.Scope(), dropped)
				w.field(scope.SchemaUrl(), scope.SetSchemaUrl)
				droppedInResource = droppedInResource || dropped
			}
			w.origin(resource.Resource().Attributes(), droppedInResource)
			w.field(resource.SchemaUrl(), resource.SetSchemaUrl)
		}
	})
}

// describeRecord applies drop to every record, since any log line may quote a prompt.
func (w *worker) describeRecord(ctx context.Context, resource plog.ResourceLogs, scope plog.ScopeLogs, record plog.LogRecord) item {
	described := dialect.DescribeRecord(record, scope.Scope().Name())
	it := item{genAI: described.GenAI, tool: described.Tool, place: described.Place}
	if len(w.rules.logs) > 0 {
		transform := ottllog.NewTransformContext(resource, scope, record)
		it.policy = matchRule(ctx, w, w.rules.logs, transform)
		transform.Close()
	}
	if it.policy == "" {
		it.policy = w.config.Content
	}
	return it
}

func (w *worker) record(record plog.LogRecord) {
	attrs, body, drop := record.Attributes(), record.Body(), w.item.policy == PolicyDrop
	w.attributes(attrs)
	switch {
	case drop && body.Type() == pcommon.ValueTypeMap:
		w.attributes(body.Map())
	case drop && dialect.IsGenAIName(body.Str()) && keys.IsEventName(body.Str()):
		w.field(body.Str(), body.SetStr) // some agents name the event in the body
	default:
		if size, wasCut := w.content(body, bodyKey); wasCut {
			w.markTruncated(attrs, truncation{bodyKey.Name, size})
		}
	}
	if drop {
		record.SetEventName(w.dropEventName(record.EventName()))
	}
	w.field(record.EventName(), record.SetEventName)
	w.field(record.SeverityText(), record.SetSeverityText)
	w.report(attrs)
}
