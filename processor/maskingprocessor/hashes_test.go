package maskingprocessor

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/otelcolgenai/otelcol-genai/internal/dialect"
	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

func TestTheContextOutlastsItsContentWithSaltedHashes(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	ours, theirs := started(t, object{"content": "drop"}), started(t, object{"content": "drop", "salt": "another"})
	for range 200 {
		text := func() string { return strings.Repeat("word ", 1+random.IntN(1<<random.IntN(14))) }
		// Tools are named as secrets are, beside numbers of any length.
		attributes := object{
			"gen_ai.operation.name": "chat", "gen_ai.system_instructions": text(),
			"gen_ai.tool.definitions": fmt.Sprintf(`[{"name":"get_token","description":%q},{"name":"password","description":%q}]`, text(), text()),
			"gen_ai.input.messages": fmt.Sprintf(`[{"role":"user","content":%q},{"role":"tool","name":"api_key","content":%q},`+
				`{"role":"assistant","content":%q},{"role":"tool","name":"card","content":%q}]`, text(), text(), text(), text()),
		}
		masked := func(p *maskingProcessor) turn.Span {
			traces, _ := newSpan(t, attributes)
			if p != nil {
				assert.NotContains(t, maskTraces(t, p, traces), "word word")
			}
			return dialect.FactsOf(traces)[0]
		}
		plain, salted, other := masked(nil), masked(ours), masked(theirs)
		hashes := &salted.Model.Context.Hashes
		require.Equal(t, *hashes, masked(ours).Model.Context.Hashes)
		require.NotEqual(t, *hashes, other.Model.Context.Hashes)
		require.NotEqual(t, *hashes&^turn.HashesSalted, plain.Model.Context.Hashes)
		require.Zero(t, hashes.Of(turn.HashedClock))
		*hashes = plain.Model.Context.Hashes
		require.Equal(t, plain.Model.Context, salted.Model.Context)
		require.Equal(t, plain.Tools, salted.Tools)
	}
}
