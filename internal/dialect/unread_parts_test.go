package dialect

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.opentelemetry.io/collector/pdata/ptrace"

	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

func TestPartsInAnUnknownSpellingAreReadAsAGuess(t *testing.T) {
	traces := ptrace.NewTraces()
	span := traces.ResourceSpans().AppendEmpty().ScopeSpans().AppendEmpty().Spans().AppendEmpty()
	require.NoError(t, span.Attributes().FromRaw(map[string]any{
		"gen_ai.operation.name": "chat", "gen_ai.request.model": "gpt-5-mini",
		"gen_ai.usage.input_tokens": 1000, "gen_ai.usage.output_tokens": 200,
		"acme.usage.cache_hit_tokens": 600, "acme.usage.cache_miss_tokens": 400, "acme.usage.cache_written_tokens": 50,
		"acme.usage.thought_tokens": 70,
	}))
	facts := FactsOf(traces)[0]
	assert.Equal(t, turn.Usage{
		Input: turn.NewCount(1000), Output: turn.NewCount(200),
		CacheRead: turn.NewCount(600), CacheWrite: turn.NewCount(50), Reasoning: turn.NewCount(70),
	}, facts.Model.Usage)
	assert.Equal(t, turn.DoubtGuessedCount, facts.Doubts)
}
