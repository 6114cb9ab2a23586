package genaieventsconnector

import (
	"encoding/json"
	"strings"
)

// part is a part of a message in the conventions' form.
type part struct {
	Type      string `json:"type"`
	Content   string `json:"content,omitempty"`
	ID        string `json:"id,omitempty"`
	Name      string `json:"name,omitempty"`
	Arguments string `json:"arguments,omitempty"`
	Response  string `json:"response,omitempty"`
}

// message returns a list of one message, or nothing for no parts.
func message(role string, parts []part) string {
	if len(parts) == 0 {
		return ""
	}
	var quoted strings.Builder
	encoder := json.NewEncoder(&quoted)
	// Masking finds a secret by the characters around it.
	encoder.SetEscapeHTML(false)
	_ = encoder.Encode(parts) // Strings always encode.
	return `[{"role":"` + role + `","parts":` + strings.TrimSpace(quoted.String()) + `}]`
}

func textMessage(role, text string) string {
	if text == "" {
		return ""
	}
	return message(role, []part{{Type: "text", Content: text}})
}
