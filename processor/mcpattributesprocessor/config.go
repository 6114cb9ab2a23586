package mcpattributesprocessor

import (
	"errors"
	"fmt"

	"github.com/gobwas/glob"

	"github.com/otelcolgenai/otelcol-genai/internal/dialect"
	"github.com/otelcolgenai/otelcol-genai/internal/spanottl"
	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

// Config configures the processor. It works with none.
type Config struct {
	// Servers describes MCP servers, for SDKs whose spans do not. The first that matches a span is used.
	Servers []ServerConfig `mapstructure:"servers"`

	_ struct{} // prevents unkeyed literals
}

// ServerConfig describes one MCP server. A span that names the server matches it too.
type ServerConfig struct {
	// Name becomes mcp.server.
	Name string `mapstructure:"name"`
	// Transport is stdio, streamable-http, sse, http or websocket. It may be left out.
	Transport string `mapstructure:"transport"`
	// Tools lists the server's tools, by name or by glob.
	Tools []string `mapstructure:"tools"`
	// Conditions are OTTL span conditions, any of which ties a tool span to the server.
	Conditions []string `mapstructure:"conditions"`

	_ struct{} // prevents unkeyed literals
}

// Validate implements xconfmap.Validator.
func (cfg *Config) Validate() error {
	_, err := cfg.compile()
	return err
}

func (cfg *Config) compile() ([]server, error) {
	servers := make([]server, len(cfg.Servers))
	for i, written := range cfg.Servers {
		var err error
		if servers[i], err = written.compile(); err != nil {
			return nil, fmt.Errorf("servers[%d].%w", i, err)
		}
	}
	return servers, nil
}

func (cfg ServerConfig) compile() (server, error) {
	s := server{name: cfg.Name, transport: dialect.Transport(cfg.Transport)}
	switch {
	case cfg.Name == "":
		return s, errors.New("name is missing: give the server a name")
	case cfg.Transport != "" && cfg.Transport != turn.TransportUnknown && s.transport == turn.TransportUnknown:
		return s, fmt.Errorf("transport is %q: use stdio, streamable-http, sse, http or websocket", cfg.Transport)
	case cfg.Transport == "" && len(cfg.Tools)+len(cfg.Conditions) == 0:
		return s, errors.New("tools is empty: list the server's tools, or give conditions or a transport")
	}
	for _, pattern := range cfg.Tools {
		tool, err := glob.Compile(pattern)
		if err != nil {
			return s, fmt.Errorf("tools has %q, which is not a valid glob: %w", pattern, err)
		}
		s.tools = append(s.tools, tool)
	}
	var err error
	if s.conditions, err = spanottl.NewConditions(cfg.Conditions); err != nil {
		return s, fmt.Errorf("conditions: %w", err)
	}
	return s, nil
}
