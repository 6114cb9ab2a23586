// Package dialect knows how each family of instrumentations puts an agent's work on the wire. It reads a span
// into the facts that the fold needs, stamps those on the span so that they outlast masking, finds the span's
// content, and tells masking what each key holds.
//
// To add a dialect, write one file with a dialect value and list it in all.
package dialect

import (
	"go.opentelemetry.io/collector/pdata/plog"

	"github.com/otelcolgenai/otelcol-genai/internal/message"
	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

// all lists the dialects. An earlier one decides a span's kind, and its spelling of a field wins.
var all = []*dialect{
	&events,
	&evaluation,
	&logfire,
	&langSmith,
	&claudeCode,
	&codex,
	&geminiCLI,
	&copilot,
	&qwenCode,
	&openCode,
	&vercel,
	&springAI,
	&adk,
	&genkit,
	&mastra,
	&dvara,
	&dagstack,
	&monocle,
	&haystack,
	&llamaIndex,
	&liveKit,
	&dspy,
	&crewAI,
	&smolagents,
	&anyAgent,
	&agno,
	&pipecat,
	&ag2,
	&agentScope,
	&mirascope,
	&laminar,
	&traceAI,
	&anthropicSDK,
	&aws,
	&openLIT,
	&mcp,
	&openInference,
	&langfuse,
	&mlflow,
	&liteLLM,
	&openLLMetry,
	&strands,
	&microsoft,
	&langChain,
	&langChain4j,
	&sentry,
	&guardrails,
	&vectorStores,
	&general,
	&semconv,
}

// dialect is all that one family of instrumentations does in a way of its own. Every member is optional.
// Keys are tried on every span, because instrumentations borrow each other's.
type dialect struct {
	// name is shown to people. A dialect without one only lends keys and rules to others.
	name   string
	advice Advice

	// A span is the dialect's when it has one of the marks as an attribute, a scope that contains one of
	// scopes, or a name that starts with one of names. Hints are keys that only suggest it.
	// In scopes, ^ and $ stand for the start and the end.
	marks, scopes, names, hints []string
	// read decides the kind of the dialect's spans, and finds the facts that keys cannot. With no marks,
	// scopes, names or hints it runs on every span.
	read func(*reading)
	// keys gives the dialect's spellings of fields, best first. They rank after those of the conventions.
	keys spellings
	// pauses and cancellations name the exceptions that mean a wait for a person, and a stop.
	pauses, cancellations []string

	// content says where the dialect keeps what was said. Threads show it, and masking cuts or drops it.
	content contentKeys
	// structure lists the keys that outlast the policy that drops content, beside those in keys.
	structure structureKeys
	// events says which attributes of its span events and log records hold content, by the event's name.
	events map[string]eventKeys
	// eventPrefixes start the names of the dialect's events.
	eventPrefixes []string
	// envelopes are what the dialect wraps a tool's arguments and result in.
	envelopes []envelope
	// answerTools are tools that an agent calls to give its answer.
	answerTools []string

	// reshape rewrites a decoded value of one of its content keys in a shape that package message knows.
	reshape func(value any) any
	// readEvent finds content in an event that no key describes, and isRecord knows such a log record.
	readEvent func(e *event, kind turn.Kind) message.Content
	isRecord  func(record plog.LogRecord, scope string) (Place, bool)
	// amend corrects what was found in a span with these attributes.
	amend func(attributes message.Object, content *message.Content)
}

type spellings map[field][]string

// Advice gives the setting that makes an instrumentation send what is missing. Any of them may be empty.
type Advice struct {
	Usage, Content, Conversation string
}
