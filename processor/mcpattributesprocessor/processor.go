package mcpattributesprocessor

import (
	"context"
	"slices"

	"github.com/gobwas/glob"
	"go.opentelemetry.io/collector/pdata/pcommon"
	"go.opentelemetry.io/collector/pdata/ptrace"
	"go.opentelemetry.io/otel/attribute"
	"go.opentelemetry.io/otel/metric"

	"github.com/otelcolgenai/otelcol-genai/internal/dialect"
	"github.com/otelcolgenai/otelcol-genai/internal/spanottl"
	"github.com/otelcolgenai/otelcol-genai/internal/turn"
	"github.com/otelcolgenai/otelcol-genai/processor/mcpattributesprocessor/internal/metadata"
)

const (
	kindExternal = "external"
	kindProtocol = "protocol"
)

type server struct {
	name, transport string
	tools           []glob.Glob
	conditions      spanottl.Conditions
}

type tagger struct {
	servers   []server
	telemetry *metadata.TelemetryBuilder
}

func (t *tagger) process(ctx context.Context, traces ptrace.Traces) (ptrace.Traces, error) {
	tagged, failures := map[string]int64{}, int64(0) // by transport, of which there are seven
	for _, resource := range traces.ResourceSpans().All() {
		for _, scope := range resource.ScopeSpans().All() {
			source := dialect.NewSource(resource.Resource(), scope.Scope())
			for _, span := range scope.Spans().All() {
				route, ok := source.Route(span)
				if !ok {
					continue
				}
				if len(t.servers) > 0 {
					subject := spanottl.NewSpan(resource, scope, span)
					t.complete(ctx, &route, subject, &failures)
					subject.Close()
				}
				tag(span.Attributes(), route)
				tagged[route.Transport]++
			}
		}
	}
	for transport, spans := range tagged {
		t.telemetry.ProcessorMcpAttributesTaggedSpans.Add(ctx, spans, metric.WithAttributes(attribute.String("transport", transport)))
	}
	if failures > 0 {
		t.telemetry.ProcessorMcpAttributesConditionErrors.Add(ctx, failures)
	}
	return traces, nil
}

// complete fills in from the configured servers what the span does not say.
func (t *tagger) complete(ctx context.Context, route *dialect.Route, subject spanottl.Span, failures *int64) {
	for _, s := range t.servers {
		offers := route.Tool != "" && slices.ContainsFunc(s.tools, func(tool glob.Glob) bool { return tool.Match(route.Tool) })
		if route.Server != s.name && (route.Named || !offers && !s.conditions.Hold(ctx, subject, failures)) {
			continue
		}
		route.Server = s.name
		vague := route.Transport == turn.TransportInProcess || route.Transport == turn.TransportUnknown
		if vague || route.Transport == turn.TransportHTTP && s.transport != turn.TransportUnknown {
			route.Transport = s.transport
		}
		return
	}
}

// tag never replaces a sender's own attribute.
func tag(attributes pcommon.Map, route dialect.Route) {
	kind := kindExternal
	if route.Kind == turn.KindMCP {
		kind = kindProtocol
	} else if route.Transport == turn.TransportInProcess && route.Server == "" {
		kind = turn.TransportInProcess
	}
	for _, pair := range [...][2]string{{"mcp.transport", route.Transport}, {"mcp.server", route.Server}, {"mcp.kind", kind}} {
		if _, present := attributes.Get(pair[0]); !present && pair[1] != "" {
			attributes.PutStr(pair[0], pair[1])
		}
	}
}
