package dialect

// geminiCLI knows the keys of Gemini CLI, whose log events genai_events makes into spans.
var geminiCLI = dialect{
	name: "Gemini CLI",
	advice: Advice{
		Content: "Set telemetry.logPrompts to true in settings.json.",
	},
	scopes: []string{"gemini-cli"},
	content: contentKeys{
		slotRequest:   "?request_text",
		slotReply:     "?response_text",
		slotArguments: "?function_args",
	},
	structure: structureKeys{
		RoleStructural: "function_name tool_type",
		RoleOpaque:     "prompt_id",
		RoleCount:      "tool_token_count",
	},
	eventPrefixes: []string{"gemini_cli."},
}
