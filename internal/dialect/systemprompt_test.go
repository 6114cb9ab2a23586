package dialect_test

import (
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/otelcolgenai/otelcol-genai/internal/casetest"
	"github.com/otelcolgenai/otelcol-genai/internal/dialect"
	"github.com/otelcolgenai/otelcol-genai/internal/message"
	"github.com/otelcolgenai/otelcol-genai/internal/prompt"
	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

// The quick reader of system prompts must not drift from the reader of threads.
func TestEveryCapturedSystemPromptHasItsVersion(t *testing.T) {
	prompts := 0
	for _, c := range slices.Concat(casetest.Load(t), casetest.LoadCaptures(t)) {
		facts := dialect.FactsOf(casetest.Join(c.Traces...))
		for i, span := range casetest.Spans(c.Traces...) {
			input := dialect.ContentOf(span, facts[i].Kind, nil).Input
			if facts[i].Kind != turn.KindModel || len(input) == 0 || input[0].Role != message.RoleSystem || input[0].Text == "" {
				continue
			}
			prompts++
			found, ok := dialect.SystemPromptOf(span)
			if assert.True(t, ok, "%s: %s", c.Name, span.Name()) {
				opening, _, _ := strings.Cut(prompt.Template(input[0].Text), "\n")
				assert.Contains(t, found.Template, opening, c.Name)
				assert.Contains(t, facts[i].Attributes, turn.Attribute{Key: dialect.KeyPromptVersion, Value: found.Version, OfField: true}, c.Name)
			}
		}
	}
	assert.Greater(t, prompts, 100)
}
