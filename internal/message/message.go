// Package message finds messages, tool results and documents in the shapes that providers' APIs and the
// conventions share. Where they are kept, and any shape of one dialect alone, is known to package dialect.
package message

import (
	"strings"
)

// Gap stands for the middle of a text that masking has cut.
const Gap = "[…]"

// Role is who a message is from.
type Role string

// The roles. Every dialect's names are mapped to these.
const (
	RoleSystem    Role = "system"
	RoleUser      Role = "user"
	RoleAssistant Role = "assistant"
	RoleTool      Role = "tool"
)

// Message is one message, or the result of one tool call.
type Message struct {
	Role      Role          `json:"role"`
	Text      string        `json:"text,omitempty"`
	Reasoning string        `json:"reasoning,omitempty"`
	ToolCalls []ToolRequest `json:"tool_calls,omitempty"`
	// ToolCallID and ToolName say which call a tool's message answers.
	ToolCallID string `json:"tool_call_id,omitempty"`
	ToolName   string `json:"tool_name,omitempty"`
	// Attachments names the kinds of the parts that are not text.
	Attachments []string `json:"attachments,omitempty"`
	// Omitted marks a message whose content was dropped or never captured.
	Omitted bool `json:"omitted,omitempty"`

	// Digest holds the notes that masking left in place of dropped text. Equal texts have equal notes.
	Digest string `json:"-"`
	// Raw marks serialised data in which no message was found, and which may be nobody's words.
	Raw bool `json:"-"`
}

// ToolRequest is a model's request to call a tool.
type ToolRequest struct {
	ID        string `json:"id,omitempty"`
	Name      string `json:"name"`
	Arguments string `json:"arguments,omitempty"`
}

// Document is one retrieved document.
type Document struct {
	ID       string   `json:"id,omitempty"`
	Content  string   `json:"content,omitempty"`
	Score    *float64 `json:"score,omitempty"`
	Metadata string   `json:"metadata,omitempty"`
}

// Content is what one span, its events and its log records carry.
type Content struct {
	Input     []Message  `json:"input,omitempty"`
	Output    []Message  `json:"output,omitempty"`
	Arguments string     `json:"arguments,omitempty"`
	Result    string     `json:"result,omitempty"`
	Query     string     `json:"query,omitempty"`
	Documents []Document `json:"documents,omitempty"`
	// InputCut is set when the SDK dropped attributes that may have held the newest messages.
	InputCut bool `json:"-"`
	// Aside is set on a call that a program made for itself, such as for a title. It is no part of a thread.
	Aside bool `json:"-"`
}

// IsZero reports whether nothing was found.
func (c Content) IsZero() bool {
	return len(c.Input)+len(c.Output)+len(c.Documents) == 0 && c.Arguments+c.Result+c.Query == ""
}

func (m *Message) empty() bool {
	return m.Text == "" && m.Reasoning == "" && len(m.ToolCalls) == 0 && len(m.Attachments) == 0
}

func (m *Message) addText(text string) {
	if text == `""` { // what some send for a reply that only asks for a tool
		return
	}
	if !Withheld(text) {
		m.Text = joinText(m.Text, text)
	} else if strings.HasPrefix(text, droppedPrefix) {
		m.Digest += text
	}
}

func joinText(before, after string) string {
	if before == "" || after == "" {
		return before + after
	}
	return before + "\n" + after
}

const droppedPrefix = "[DROPPED:content"

// Withheld reports whether a text is blank, or only stands for content that somebody removed.
func Withheld(text string) bool {
	switch text = strings.TrimSpace(text); text {
	case "", "__REDACTED__", "<REDACTED>", "[REDACTED]", "<elided>":
		return true
	}
	return (strings.HasPrefix(text, droppedPrefix) || strings.HasPrefix(text, "[Scrubbed due to ")) &&
		strings.IndexByte(text, ']') == len(text)-1
}

// RoleNamed maps a dialect's name for a role, or for a class of message, to a Role.
func RoleNamed(name string) (Role, bool) {
	name = strings.TrimSuffix(strings.TrimSuffix(strings.ToLower(name), "chunk"), "message")
	switch strings.TrimPrefix(name, "messagerole.") {
	case "system", "developer":
		return RoleSystem, true
	case "user", "human":
		return RoleUser, true
	case "assistant", "ai", "model", "chatbot", "agent", "tool-call":
		return RoleAssistant, true
	case "tool", "function", "tool-response", "tool_execution_result":
		return RoleTool, true
	}
	return "", false
}

// weight ranks two accounts of the same messages: the one that shows more wins.
func weight(messages []Message) int {
	total := 0
	for i := range messages {
		switch {
		case messages[i].Omitted:
			total++
		case messages[i].Raw:
			total += 100
		default:
			total += 1000
		}
	}
	return total
}

// Fuller returns the account that shows more, or else the first.
func Fuller(first, second []Message) []Message {
	if weight(second) > weight(first) {
		return second
	}
	return first
}
