package mcpattributesprocessor

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.opentelemetry.io/collector/consumer/consumertest"
	"go.opentelemetry.io/collector/pdata/ptrace"
	"go.opentelemetry.io/collector/processor/processortest"

	"github.com/otelcolgenai/otelcol-genai/processor/mcpattributesprocessor/internal/metadata"
)

type attributes = map[string]any

func TestTags(t *testing.T) {
	cfg := &Config{Servers: []ServerConfig{
		{Name: "files", Transport: "stdio", Tools: []string{"read_file", "fs_*"}},
		{Name: "tracker", Transport: "streamable_http", Conditions: []string{`Len(span.attributes["none"]) > 0`, `attributes["team"] == "ops"`}},
		{Name: "mail", Transport: "sse"},
	}}
	require.NoError(t, cfg.Validate())
	tool := func(name string, more ...string) attributes {
		own := attributes{"gen_ai.operation.name": "execute_tool", "gen_ai.tool.name": name}
		for i := 0; i < len(more); i += 2 {
			own[more[i]] = more[i+1]
		}
		return own
	}
	tags := func(transport, server, kind string) attributes {
		added := attributes{"mcp.transport": transport, "mcp.server": server, "mcp.kind": kind}
		for key, value := range added {
			if value == "" {
				delete(added, key)
			}
		}
		return added
	}
	for name, c := range map[string]struct{ own, added attributes }{
		"a web request":        {attributes{"http.route": "/"}, nil},
		"a model call":         {attributes{"gen_ai.operation.name": "chat", "gen_ai.tool.name": "read_file"}, nil},
		"a local tool":         {tool("add"), tags("in-process", "", "in-process")},
		"a listed tool":        {tool("read_file"), tags("stdio", "files", "external")},
		"a glob":               {tool("fs_stat"), tags("stdio", "files", "external")},
		"a condition":          {tool("page", "team", "ops"), tags("streamable-http", "tracker", "external")},
		"a server in the name": {tool("mcp__mail__send"), tags("sse", "mail", "external")},
		"another named server": {tool("read_file", "mcp.server.name", "cloud"), tags("unknown", "cloud", "external")},
		"an address":           {tool("read_file", "mcp.method.name", "tools/call", "server.address", "h", "network.protocol.name", "websocket"), tags("websocket", "files", "external")},
		"the sender's own key": {tool("x", "mcp.transport", "http+sse"), tags("", "", "external")},
		"a protocol operation": {attributes{"mcp.method.name": "prompts/get", "network.transport": "pipe"}, tags("stdio", "", "protocol")},
	} {
		t.Run(name, func(t *testing.T) {
			p, err := NewFactory().CreateTraces(t.Context(), processortest.NewNopSettings(metadata.Type), cfg, consumertest.NewNop())
			require.NoError(t, err)
			traces := ptrace.NewTraces()
			span := traces.ResourceSpans().AppendEmpty().ScopeSpans().AppendEmpty().Spans().AppendEmpty()
			require.NoError(t, span.Attributes().FromRaw(c.own))
			for key, value := range c.added {
				c.own[key] = value
			}
			for range 2 { // a second collector finds nothing to change
				require.NoError(t, p.ConsumeTraces(t.Context(), traces))
				assert.Equal(t, c.own, span.Attributes().AsRaw())
			}
		})
	}
}

func TestBadConfigNamesItsKey(t *testing.T) {
	for want, server := range map[string]ServerConfig{
		"servers[0].name is missing":          {Transport: "stdio"},
		`servers[0].transport is "telepathy"`: {Name: "s", Transport: "telepathy"},
		"servers[0].tools is empty":           {Name: "s"},
		"not a valid glob":                    {Name: "s", Tools: []string{"[a"}},
		"servers[0].conditions":               {Name: "s", Conditions: []string{"name =="}},
	} {
		assert.ErrorContains(t, (&Config{Servers: []ServerConfig{server}}).Validate(), want)
	}
}
