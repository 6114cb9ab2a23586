package dialect

// codex knows the keys of Codex CLI, whose log events genai_events makes into spans.
var codex = dialect{
	name: "Codex CLI",
	advice: Advice{
		Content: "Set log_user_prompt = true under [otel] in config.toml.",
	},
	scopes: []string{"codex"},
	structure: structureKeys{
		RoleStructural: "mcp_server_origin",
	},
	eventPrefixes: []string{"codex."},
}
