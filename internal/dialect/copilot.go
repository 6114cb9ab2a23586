package dialect

import (
	"regexp"
	"strings"

	"github.com/otelcolgenai/otelcol-genai/internal/message"
)

// copilot reads GitHub Copilot, whose spans follow the conventions.
var copilot = dialect{
	name: "GitHub Copilot",
	advice: Advice{
		Content: "Set OTEL_INSTRUMENTATION_GENAI_CAPTURE_MESSAGE_CONTENT=true.",
	},
	scopes: []string{"github.copilot", "copilot-chat"},
	keys: spellings{
		fieldMCPServer:    {"github.copilot.tool.parameters.mcp_server_name"},
		fieldMCPTransport: {"github.copilot.mcp.server.transport"},
	},
	content: contentKeys{
		slotOtherArguments: "github.copilot.tool.parameters.{file_path,command}",
	},
	amend: func(attributes message.Object, content *message.Content) {
		if attributes["gen_ai.provider.name"] == "github" {
			removeFromQuestions(content, copilotContext)
		}
	},
}

var copilotContext = regexp.MustCompile(`(?s)<current_datetime>.*?</current_datetime>|<(?:system_)?reminder>.*?</(?:system_)?reminder>`)

// removeFromQuestions takes what a program adds to the user's words out of them.
func removeFromQuestions(content *message.Content, added *regexp.Regexp) {
	for i := range content.Input {
		if m := &content.Input[i]; m.Role == message.RoleUser && added.MatchString(m.Text) {
			m.Text = strings.TrimSpace(added.ReplaceAllString(m.Text, ""))
		}
	}
}
