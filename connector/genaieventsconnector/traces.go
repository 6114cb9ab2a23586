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
)

// tracesConnector passes every span on. It notes the calls that spans describe, so that log records
// without a trace id can join them, and marks the spans of calls that are already counted from logs.
type tracesConnector struct {
	component.StartFunc
	telemetry *metadata.TelemetryBuilder
	next      consumer.Traces
	sightings *sightings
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
	// call and session are zero where the span has none that matters.
	call, session sightingKey
	// defers is set on a span that tells too little to be counted in place of its session's logs.
	defers bool
}

func (c *tracesConnector) ConsumeTraces(ctx context.Context, traces ptrace.Traces) error {
	var candidates []candidate
	for _, resource := range traces.ResourceSpans().All() {
		for _, scope := range resource.ScopeSpans().All() {
			read := readCandidate
			if scope.Scope().Name() == geminiCLI.name {
				read = readGeminiCandidate
			}
			for _, span := range scope.Spans().All() {
				if found := read(span); found.call != 0 || found.session != 0 {
					candidates = append(candidates, found)
				}
			}
		}
	}
	if len(candidates) > 0 {
		if marked := c.note(candidates, time.Now()); marked > 0 {
			c.telemetry.GenaiEventsRepeatedSpans.Add(ctx, marked)
		}
	}
	return c.next.ConsumeTraces(ctx, traces)
}

func readCandidate(span ptrace.Span) candidate {
	found := candidate{span: span}
	fromClaudeCode := strings.HasPrefix(span.Name(), claudeCodePrefix)
	for key, value := range span.Attributes().All() {
		switch key {
		case keyDerived:
			return candidate{}
		case keyResponseID:
			found.call = responseKey(value.Str())
		case keyToolCallID:
			// Some SDKs number their tool calls from zero, so the id alone proves nothing elsewhere.
			if fromClaudeCode {
				found.call = toolUseKey(value.Str())
			}
		case "request_id":
			if fromClaudeCode {
				found.call = responseKey(value.Str())
			}
		case "tool_use_id":
			if span.Name() == claudeCodePrefix+"tool" {
				found.call = toolUseKey(value.Str())
			}
		case "session.id":
			if fromClaudeCode {
				found.session = sessionKey(claudeCode, value.Str())
			}
		}
	}
	return found
}

func (c *tracesConnector) note(candidates []candidate, now time.Time) (marked int64) {
	seen := c.sightings
	seen.Lock()
	defer seen.Unlock()
	for _, found := range candidates {
		if found.defers {
			seen.logged.put(found.session, pcommon.TraceID{}, now)
		}
	}
	for _, found := range candidates {
		here := place{found.span.TraceID(), found.span.SpanID()}
		// A resent span keeps the part that its first copy had.
		if before, ok := seen.spans.get(found.call, now); ok && before.trace == here.trace {
			continue
		}
		trace, logged := seen.logged.get(found.call, now)
		if !logged {
			trace, logged = seen.logged.get(found.session, now)
		}
		if logged && trace != here.trace {
			found.span.Attributes().PutStr(keyCountedIn, "logs")
			marked++
		} else {
			seen.spans.put(found.call, here, now)
		}
	}
	return marked
}
