package genaieventsconnector

import (
	"context"
	"strings"
	"time"

	"go.opentelemetry.io/collector/component"
	"go.opentelemetry.io/collector/consumer"
	"go.opentelemetry.io/collector/pdata/pcommon"
	"go.opentelemetry.io/collector/pdata/ptrace"

	"github.com/otelcolgenai/otelcol-genai/connector/genaieventsconnector/internal/metadata"
	"github.com/otelcolgenai/otelcol-genai/internal/dialect"
)

// tracesConnector passes every span on. It notes the calls that spans describe, so that log records
// without a trace id can join them, and marks the spans of calls that are counted from logs.
type tracesConnector struct {
	component.StartFunc
	telemetry *metadata.TelemetryBuilder
	next      consumer.Traces
	shared    *shared
	release   func()
}

func (*tracesConnector) Capabilities() consumer.Capabilities {
	return consumer.Capabilities{MutatesData: true}
}

func (c *tracesConnector) Shutdown(context.Context) error {
	c.release()
	c.telemetry.Shutdown()
	return nil
}

// candidate is a span that log events may describe too.
type candidate struct {
	span ptrace.Span
	// calls has the surest key first. It and session are zero where the span has none that matters.
	calls   [2]sightingKey
	session sightingKey
}

func (c *tracesConnector) ConsumeTraces(ctx context.Context, traces ptrace.Traces) error {
	logs := c.shared.logs
	if logs == nil {
		return c.next.ConsumeTraces(ctx, traces)
	}
	var (
		candidates []candidate
		standIns   []*event
		marked     int64
		now        = time.Now()
	)
	for _, resource := range traces.ResourceSpans().All() {
		sender := dialect.FixedTenant(resource.Resource())
		for _, scope := range resource.ScopeSpans().All() {
			fromGemini := scope.Scope().Name() == geminiCLI.name
			for _, span := range scope.Spans().All() {
				if fromGemini {
					if e := geminiStandIn(span, resource.Resource(), now); e != nil {
						standIns = append(standIns, e)
					}
					span.Attributes().PutStr(keyCountedIn, "logs")
					marked++
				} else if found := readCandidate(span); found != (candidate{span: span}) {
					found.calls, found.session = [2]sightingKey(keysOf(sender, found.calls[:])), found.session.of(sender)
					candidates = append(candidates, found)
				}
			}
		}
	}
	if len(candidates) > 0 {
		marked += c.note(candidates, now)
		logs.saveSightings(now)
	}
	if marked > 0 {
		c.telemetry.GenaiEventsRepeatedSpans.Add(ctx, marked)
	}
	sortEvents(standIns)
	if err := logs.consumeEvents(ctx, standIns, now); err != nil {
		return err
	}
	return c.next.ConsumeTraces(ctx, traces)
}

func readCandidate(span ptrace.Span) candidate {
	if _, derived := span.Attributes().Get(keyDerived); derived {
		return candidate{span: span}
	}
	if strings.HasPrefix(span.Name(), claudeCodePrefix) {
		return readClaudeCodeCandidate(span)
	}
	return candidate{span: span, calls: [2]sightingKey{responseKey(textOf(span.Attributes(), keyResponseID))}}
}

func textOf(attributes pcommon.Map, key string) string {
	if value, ok := attributes.Get(key); ok {
		return value.AsString()
	}
	return ""
}

func (c *tracesConnector) note(candidates []candidate, now time.Time) (marked int64) {
	seen := c.shared.sightings
	seen.Lock()
	defer seen.Unlock()
	for _, found := range candidates {
		here := place{found.span.TraceID(), found.span.SpanID()}
		// A resent span keeps the part that its first copy had.
		if before, ok := seen.first(tableSpans, found.calls[:], now); ok && before.trace == here.trace {
			continue
		}
		logged, isLogged := seen.first(tableLogged, []sightingKey{found.calls[0], found.calls[1], found.session}, now)
		if isLogged && logged.trace != here.trace {
			found.span.Attributes().PutStr(keyCountedIn, "logs")
			marked++
			continue
		}
		for _, call := range found.calls {
			seen.put(tableSpans, call, here, now)
		}
	}
	return marked
}
