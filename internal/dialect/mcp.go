package dialect

import (
	"strings"

	"go.opentelemetry.io/collector/pdata/ptrace"

	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

const methodCallTool = "tools/call"

// mcp reads the conventions for MCP, and the keys that emitters made up before there were any.
var mcp = dialect{
	name: "OTel MCP conventions",
	keys: spellings{
		fieldMCPMethod: {"mcp.method.name", "mcp.method"},
		fieldMCPServer: {
			"mcp.server.name", "saip.mcp.server", "litellm.mcp.server.name", "litellm.mcp.server_name", "litellm.mcp_server_name",
			"gen_ai.tool.mcp_server", "gen_ai.mcp.server", "fastmcp.server.name", "mcp.server",
		},
		fieldMCPTransport:     {"mcp.transport", "mcp.transport.type", "transport_type"},
		fieldMCPVersion:       {"mcp.protocol.version"},
		fieldNetworkTransport: {"network.transport"},
		fieldNetworkProtocol:  {"network.protocol.name"},
		fieldServerAddress:    {"server.address"},
		fieldToolName:         {"mcp.tool.name"},
	},
	marks: []string{"mcp.method.name", "mcp.method", "mcp.response.is_error", "mcp.tool.result.is_error"},
	content: contentKeys{
		slotArguments:      "mcp.{tool.arguments,request.argument}",
		slotEachArgument:   "mcp.request.argument",
		slotResult:         "mcp.{tool.result,tool.result.content,response.value}",
		slotOtherPrompt:    "mcp.sampling.messages",
		slotOtherArguments: "mcp.{request.payload,fastmcp.prompt.arguments}",
		slotOtherResult:    "mcp.response.payload",
		slotOther:          "?mcp.resource.uri",
	},
	structure: structureKeys{
		RoleStructural: "mcp.{kind,server.version,client.name,client.version,lifecycle.phase} jsonrpc.protocol.version",
		RoleOpaque:     "mcp.{session,request}.id jsonrpc.request.id",
		RoleCount:      "mcp.{response.is_error,tool.result.is_error,tool.result.content_count}",
	},
	envelopes: []envelope{{sign: `"params"`, when: `[@this].#(method=="tools/call")`, arguments: "params.arguments"}},
	read: func(r *reading) {
		r.failed = r.failed || isTrue(r.attribute("mcp.response.is_error")) || isTrue(r.attribute("mcp.tool.result.is_error"))
		r.decideByMethod(r.text(fieldMCPMethod))
	},
}

// decideByMethod decides that a span is an MCP request. Only one method is a tool call.
func (r *reading) decideByMethod(method string) {
	switch method {
	case "":
		return
	case methodCallTool, "call_tool":
		r.decide(turn.KindTool, turn.OperationTool)
	default:
		r.decide(turn.KindMCP, method)
	}
	r.viaMCP = true
}

// toolFacts describes a tool call or a protocol operation.
func (r *reading) toolFacts() *turn.TargetFacts {
	facts := &turn.TargetFacts{}
	if r.kind == turn.KindTool {
		facts.Name, facts.CallID = r.toolName(), r.fact(fieldToolCallID)
		facts.ArgumentsHash, facts.Sandbox = r.argumentsHash(), r.fact(fieldSandbox)
	}
	facts.Server, facts.Transport = r.route(facts.Name)
	facts.ServerGuessed = facts.Server != "" && facts.Server == r.source.service
	return facts
}

func (r *reading) toolName() string {
	if r.has(fieldToolName) {
		return r.fact(fieldToolName)
	}
	name := r.name()
	for _, prefix := range []string{"execute_tool ", "tool_call ", "Tool: ", "Function: "} {
		if rest, ok := strings.CutPrefix(name, prefix); ok {
			return bounded(rest)
		}
	}
	// SDKs put words of their own before the method, as in "MCP send tools/call search".
	if _, rest, ok := strings.Cut(name, methodCallTool+" "); ok {
		return bounded(rest)
	}
	// A span that is named for its method alone does not say which tool was called.
	if r.unnamed || strings.HasSuffix(name, methodCallTool) || name == turn.OperationTool {
		return ""
	}
	return bounded(name)
}

// route returns the MCP server and transport of a call; a tool that nothing ties to MCP is in-process.
func (r *reading) route(tool string) (server, transport string) {
	server, transport = r.fact(fieldMCPServer), Transport(r.text(fieldMCPTransport))
	if server == "" {
		server = turn.ServerInName(tool)
	}
	if transport == turn.TransportInProcess && r.ranks[fieldMCPServer] == rankOverride && r.ranks[fieldMCPTransport] != rankOverride {
		transport = turn.TransportUnknown
	}
	if transport == turn.TransportInProcess && !r.viaMCP {
		return server, transport
	}
	if server == "" && !r.viaMCP && r.kind != turn.KindMCP && !r.has(fieldMCPTransport) && !r.typedAsMCP() {
		return "", turn.TransportInProcess
	}
	if transport == turn.TransportUnknown || transport == turn.TransportHTTP || r.has(fieldNetworkTransport) && r.inScope("openlit") {
		if network := r.networkTransport(); network != turn.TransportUnknown {
			transport = network
		}
	}
	switch {
	case server != "":
	case r.span.Kind() == ptrace.SpanKindServer:
		server = r.source.service
	default:
		server = r.fact(fieldServerAddress)
	}
	return server, transport
}

func (r *reading) typedAsMCP() bool {
	for key, value := range r.span.Attributes().All() {
		if (key == "gen_ai.tool.type" || key == "tool_type" || key == "spring.ai.tool.type") && containsAny(value.Str(), "mcp", "Mcp", "MCP") {
			return true
		}
	}
	return false
}

func (r *reading) networkTransport() string {
	network, protocol, version := r.text(fieldNetworkTransport), strings.ToLower(r.text(fieldNetworkProtocol)), r.text(fieldMCPVersion)
	switch {
	case network == "pipe" || network == "stdio":
		return "stdio"
	case protocol == "websocket":
		return protocol
	case protocol != "http" && network != "tcp" && network != "quic":
		return turn.TransportUnknown
	case version >= "2025-03-26": // the revision that brought Streamable HTTP
		return "streamable-http"
	case version != "":
		return "sse"
	}
	return turn.TransportHTTP
}

// Transport gives the product's spelling of an MCP transport, or "unknown".
func Transport(spelt string) string {
	switch spelt {
	case "", turn.TransportUnknown:
		return turn.TransportUnknown
	case turn.TransportInProcess, "stdio":
		return spelt
	}
	switch name := withoutPunctuation(strings.ToLower(spelt)); {
	case strings.Contains(name, "streamable"):
		return "streamable-http"
	case containsAny(name, "stdio", "pipe"):
		return "stdio"
	case strings.Contains(name, "websocket") || name == "ws":
		return "websocket"
	case strings.HasPrefix(name, "sse") || strings.HasSuffix(name, "sse"):
		return "sse"
	case containsAny(name, "inprocess", "inmemory", "inproc"):
		return turn.TransportInProcess
	case strings.Contains(name, "http"):
		return turn.TransportHTTP
	}
	return turn.TransportUnknown
}

// Route is how a tool call or a protocol operation reaches its server.
type Route struct {
	Kind                    turn.Kind
	Tool, Server, Transport string
	// Named is set when Server is the server's own name, not an address or a guess.
	Named bool
}

// Route reads a span's route. Only for a tool call or a protocol operation is there one.
func (s *Source) Route(span ptrace.Span) (Route, bool) {
	r := s.classify(span, nil)
	if r.skipped || r.kind != turn.KindTool && r.kind != turn.KindMCP {
		return Route{}, false
	}
	route := Route{Kind: r.kind}
	if r.kind == turn.KindTool {
		route.Tool = r.toolName()
	}
	route.Server, route.Transport = r.route(route.Tool)
	route.Named = r.has(fieldMCPServer) || strings.HasPrefix(route.Tool, "mcp__")
	return route, true
}
