package maskingprocessor

import (
	"context"

	"github.com/open-telemetry/opentelemetry-collector-contrib/pkg/ottl/contexts/ottlspan"
	"go.opentelemetry.io/collector/pdata/ptrace"

	"github.com/otelcolgenai/otelcol-genai/internal/dialect"
	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

// processTraces masks a resource and a scope after their spans, so that rules see them as they came.
func (p *maskingProcessor) processTraces(ctx context.Context, traces ptrace.Traces) (ptrace.Traces, error) {
	return traces, p.withWorker(ctx, func(w *worker) {
		for _, resource := range traces.ResourceSpans().All() {
			droppedInResource := false
			for _, scope := range resource.ScopeSpans().All() {
				dropped := w.spans(ctx, resource, scope)
				w.scope(scope.Scope(), dropped)
				w.field(scope.SchemaUrl(), scope.SetSchemaUrl)
				droppedInResource = droppedInResource || dropped
			}
			w.origin(resource.Resource().Attributes(), droppedInResource)
			w.field(resource.SchemaUrl(), resource.SetSchemaUrl)
		}
	})
}

// spans masks the spans of one scope, and reports whether any lost its content.
func (w *worker) spans(ctx context.Context, resource ptrace.ResourceSpans, scope ptrace.ScopeSpans) (dropped bool) {
	var source *dialect.Source
	for _, span := range scope.Spans().All() {
		w.begin(w.describeSpan(ctx, resource, scope, span))
		drop := w.item.policy == PolicyDrop
		if drop && w.item.genAI && !dialect.IsStamped(span) {
			// Some dialects keep their usage inside the content that is about to go.
			if source == nil {
				source = dialect.NewSource(resource.Resource(), scope.Scope())
			}
			facts, _ := source.Read(span, nil)
			dialect.Stamp(&facts, span.Attributes())
		}
		w.span(span)
		dropped = dropped || drop
	}
	return dropped
}

func (w *worker) describeSpan(ctx context.Context, resource ptrace.ResourceSpans, scope ptrace.ScopeSpans, span ptrace.Span) item {
	kind, inTurn := dialect.KindOf(span, scope.Scope().Name())
	it := item{genAI: kind != turn.KindOther, tool: kind == turn.KindTool}
	if len(w.rules.spans) > 0 {
		transform := ottlspan.NewTransformContext(resource, scope, span)
		it.policy = matchRule(ctx, w, w.rules.spans, transform)
		transform.Close()
	}
	if it.policy == "" {
		it.policy = w.config.Content
		if it.policy == PolicyDrop && !it.genAI && !inTurn && !w.carriesContent(span) {
			it.policy = PolicyMask
		}
	}
	return it
}

// carriesContent reports whether a span of no known kind has GenAI content all the same.
func (w *worker) carriesContent(span ptrace.Span) bool {
	found := w.hasContentKey(span.Attributes())
	for _, event := range span.Events().All() {
		found = found || dialect.IsGenAIName(event.Name()) || w.hasContentKey(event.Attributes())
	}
	return found
}

func (w *worker) span(span ptrace.Span) {
	drop := w.item.policy == PolicyDrop
	w.saltContext(span.Attributes())
	w.attributes(span.Attributes())
	w.field(span.Name(), span.SetName)
	w.field(span.TraceState().AsRaw(), span.TraceState().FromRaw)
	if status := span.Status(); drop {
		status.SetMessage(w.dropText(status.Message()))
	} else {
		w.field(status.Message(), status.SetMessage)
	}
	for _, link := range span.Links().All() {
		w.attributes(link.Attributes())
		w.field(link.TraceState().AsRaw(), link.TraceState().FromRaw)
	}
	w.limitEvents(span)
	genAI := w.item.genAI
	for _, event := range span.Events().All() {
		w.item.genAI, w.item.place = genAI || dialect.IsGenAIName(event.Name()), dialect.PlaceOfEvent(event.Name())
		w.attributes(event.Attributes())
		if drop {
			event.SetName(w.dropEventName(event.Name()))
		}
		w.field(event.Name(), event.SetName)
	}
	w.report(span.Attributes())
}
