package otlpfile

import (
	"regexp"
	"strings"

	"go.opentelemetry.io/collector/pdata/pcommon"
	"go.opentelemetry.io/collector/pdata/ptrace"
)

const (
	keyOpenInference = "openinference.span.kind"
	keyStrands       = "gen_ai.event.start_time"
	openInference    = "openinference.instrumentation."
)

// scopeSigns tell which instrumentation made a span, for the forms that do not keep its name. Some meanings of a count
// rest on that name, and so does knowing that two instrumentations describe one call. The first that fits is used.
var scopeSigns = []struct {
	scope string
	// The span has this attribute, with this text in it, and a name that matches.
	key, text string
	name      *regexp.Regexp
}{
	{scope: openInference + "langchain", key: "metadata", text: `"ls_provider"`},
	{scope: "openinference-instrumentation-bedrock", key: keyOpenInference, name: regexp.MustCompile(`^bedrock\.`)},
	{scope: openInference + "claude_agent_sdk", key: keyOpenInference, name: regexp.MustCompile(`^ClaudeAgentSDK\.`)},
	{scope: openInference + "crewai", key: keyOpenInference, name: regexp.MustCompile(`\.(kickoff|_execute_core|_use)$`)},
	{scope: openInference + "dspy", key: keyOpenInference, name: regexp.MustCompile(`^LM\.(__call__|acall)$`)},
	{scope: openInference + "dspy", key: keyOpenInference, text: "TOOL", name: regexp.MustCompile(`^[a-z]\w*\.(__call__|acall)$`)},
	{scope: openInference + "smolagents", key: keyOpenInference, name: regexp.MustCompile(`Model\.generate(_stream)?$|^(Code|ToolCalling)Agent\.run$`)},
	{scope: openInference + "llama_index", key: keyOpenInference, name: regexp.MustCompile(`^[A-Z]\w*\.(_prepare_\w+|_validate_\w+|a?(stream_)?(chat|complete))$`)},
	{scope: openInference + "openai_agents", key: keyOpenInference, name: regexp.MustCompile(`^(response|generation|mcp_tools|handoff( to .*)?)$`)},
	{scope: "opentelemetry.instrumentation.botocore.bedrock-runtime", key: "rpc.service", text: "Bedrock Runtime"},
	{scope: "@opentelemetry/instrumentation-aws-sdk", key: "rpc.service", text: "BedrockRuntime"},
	{scope: "com.anthropic.sdk", key: "gen_ai.operation.name", name: regexp.MustCompile(`^anthropic\.messages\.`)},
	{scope: "@openlit/instrumentation-mcp", key: "mcp.operation.name", name: regexp.MustCompile(`^mcp `)},
	{scope: "strands.telemetry.tracer", key: keyStrands},
	{scope: "llamaindex.opentelemetry.tracer", key: "llamaindex.run_id"},
}

// inferScope says in the name that it is a guess, since the Sources page shows it.
func inferScope(span ptrace.Span, resource pcommon.Map) scope {
	// Strands for JavaScript puts the service's name in the place of both its scope and the provider.
	if service, ok := resource.Get("service.name"); ok {
		if _, isStrands := span.Attributes().Get(keyStrands); isStrands && hasText(span.Attributes(), "gen_ai.system", service.Str()) {
			return scope{name: service.Str()}
		}
	}
	for _, sign := range scopeSigns {
		value, has := span.Attributes().Get(sign.key)
		if has && strings.Contains(value.Str(), sign.text) && (sign.name == nil || sign.name.MatchString(span.Name())) {
			return scope{name: "inferred: " + sign.scope}
		}
	}
	return scope{}
}

func hasText(attributes pcommon.Map, key, text string) bool {
	value, ok := attributes.Get(key)
	return ok && value.Str() == text
}
