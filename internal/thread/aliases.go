package thread

import (
	"github.com/otelcolgenai/otelcol-genai/internal/message"
)

// What a thread is made of.
type (
	Message     = message.Message
	Content     = message.Content
	ToolRequest = message.ToolRequest
	Role        = message.Role
)

// The roles.
const (
	RoleSystem    = message.RoleSystem
	RoleUser      = message.RoleUser
	RoleAssistant = message.RoleAssistant
	RoleTool      = message.RoleTool
)
