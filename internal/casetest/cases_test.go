package casetest

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/otelcolgenai/otelcol-genai/internal/message"
)

func TestAnAbsentCountIsNotZero(t *testing.T) {
	zero, absent := map[string]any{"n": 0.0}, map[string]any{"n": nil}
	assert.Empty(t, Differences(zero, zero))
	assert.Empty(t, Differences(absent, map[string]any{}))
	assert.NotEmpty(t, Differences(zero, map[string]any{}))
	assert.NotEmpty(t, Differences(absent, zero))
}

func TestAThreadsFaults(t *testing.T) {
	want := Thread{QuestionHas: "why", AnswerStarts: "because"}
	answer := message.Message{Role: message.RoleAssistant, Text: "because so"}
	assert.Empty(t, want.Faults([]message.Message{{Role: message.RoleSystem}, {Role: message.RoleUser, Text: "but why?"}, answer}))
	assert.Len(t, want.Faults([]message.Message{{Role: message.RoleUser, Text: "Ask(text='why')"}, answer, {Role: message.RoleTool}}), 2)
}
