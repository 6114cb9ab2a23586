package casetest

import (
	"fmt"
	"slices"
	"strings"

	"github.com/otelcolgenai/otelcol-genai/internal/message"
	"github.com/otelcolgenai/otelcol-genai/internal/pyrepr"
)

// Thread is what a thread must open and end with.
type Thread struct {
	QuestionHas  string `json:"question_has"`
	AnswerStarts string `json:"answer_starts"`
}

// Faults checks a thread's messages, history left out.
func (want Thread) Faults(messages []message.Message) []string {
	said := slices.DeleteFunc(slices.Clone(messages), func(m message.Message) bool { return m.Role == message.RoleSystem })
	if len(said) == 0 {
		return []string{"the thread is empty"}
	}
	var faults []string
	first, last := said[0], said[len(said)-1]
	serialised := strings.HasPrefix(first.Text, "[") || strings.HasPrefix(first.Text, "{") || pyrepr.Resembles(first.Text)
	if first.Role != message.RoleUser || serialised || !strings.Contains(first.Text, want.QuestionHas) {
		faults = append(faults, "the thread opens with "+Outline(first))
	}
	if want.AnswerStarts != "" && (last.Role != message.RoleAssistant || !strings.HasPrefix(last.Text, want.AnswerStarts)) {
		faults = append(faults, "the thread ends with "+Outline(last))
	}
	return faults
}

// Outline gives a message as "role: text", with its requests for tools.
func Outline(m message.Message) string {
	line := fmt.Sprintf("%s: %.60s", m.Role, m.Text)
	for _, request := range m.ToolCalls {
		line += fmt.Sprintf("->%s(%.20s)", request.Name, request.Arguments)
	}
	if m.Omitted {
		line += "(omitted)"
	}
	return line
}
