package keys

import (
	"strings"

	"go.opentelemetry.io/collector/pdata/pcommon"
	"go.opentelemetry.io/collector/pdata/plog"
	"go.opentelemetry.io/collector/pdata/ptrace"

	"github.com/otelcolgenai/otelcol-genai/internal/dialect"
)

const (
	versionFact = factPrefix + "span.v"
	kindFact    = factPrefix + "span.kind"
)

// DescribeSpan reports whether a span is a GenAI span, and whether it is known to be part of a turn.
func DescribeSpan(span ptrace.Span, scope string) (genAI, inTurn bool) {
	attrs := span.Attributes()
	if _, genAI = attrs.Get(kindFact); genAI {
		return true, true
	}
	if _, inTurn = attrs.Get(versionFact); inTurn {
		return false, true
	}
	return dialect.IsGenAI(span, scope), false
}

// IsTool reports whether attributes are those of a tool call.
func IsTool(attrs pcommon.Map) bool {
	for key, value := range attrs.All() {
		switch key {
		case kindFact, "openinference.span.kind", "traceloop.span.kind", "langfuse.observation.type", "langsmith.span.kind",
			"mlflow.spanType", "genkit:metadata:subtype":
			if strings.EqualFold(strings.Trim(value.Str(), `"`), "tool") {
				return true
			}
		case "gen_ai.operation.name", "event.name":
			if hasAnySuffix(value.Str(), "execute_tool", "tool_call", "tool_result") {
				return true
			}
		}
	}
	return false
}

// IsGenAIName reports whether the name of an event or a key is in a GenAI namespace.
func IsGenAIName(name string) bool {
	return hasAnyPrefix(name, "gen_ai.", "llm.", "ai_agent.", "claude_code.", "codex.", "gemini_cli.", "mlflow.chunk.", "db.vector.")
}

// IsMessageEvent reports whether an event of this name is one message of a prompt.
func IsMessageEvent(name string) bool {
	return strings.HasPrefix(name, "gen_ai.") && strings.HasSuffix(name, ".message")
}

// IsEventName reports whether a text is an identifier, and not a sentence.
func IsEventName(name string) bool {
	const maxLength = 100
	return name == "First Token Stream Event" || len(name) <= maxLength && !strings.ContainsFunc(name, func(r rune) bool { return r <= ' ' || r > '~' })
}

// PlaceOfEvent returns the place of the content in an event of this name.
func PlaceOfEvent(name string) Place {
	switch {
	case hasAnySuffix(name, "tool.message", "tool.output", "tool_result"):
		return placeToolResult
	case IsMessageEvent(name) || hasAnySuffix(name, "prompt"):
		return placePrompt
	case hasAnySuffix(name, "gen_ai.choice", "completion", "completion.chunk"):
		return placeOutput
	}
	return PlaceOther
}

// DescribeRecord reports whether a log record is a GenAI event, and the place of its content.
func DescribeRecord(record plog.LogRecord, scope string) (genAI bool, place Place) {
	// Spring AI writes content as plain lines.
	switch body := record.Body().Str(); {
	case hasAnyPrefix(body, "Chat Model Prompt Content:", "Chat Client Prompt Content:", "Image Model Prompt Content:"):
		return true, placePrompt
	case hasAnyPrefix(body, "Chat Model Completion:", "Chat Client Completion:"):
		return true, placeCompletion
	case strings.HasPrefix(body, "Vector Store Query Response:"):
		return true, PlaceOther
	}
	name := record.EventName()
	genAI = IsGenAIName(name) || strings.HasPrefix(record.Body().Str(), "claude_code.") || strings.Contains(scope, "claude_code")
	for key, value := range record.Attributes().All() {
		if key == "event.name" || key == "otel.event.name" {
			name = value.Str()
			key = name
		}
		genAI = genAI || IsGenAIName(key)
	}
	return genAI, PlaceOfEvent(name)
}
