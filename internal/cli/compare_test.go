package cli

import (
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/otelcolgenai/otelcol-genai/internal/collectortest"
)

func TestCompareIsAGate(t *testing.T) {
	c := collectortest.Start(t)
	use(t, c)
	var calls strings.Builder
	for i := range 24 {
		model := []string{"gpt-4o-mini", "gpt-4o"}[i%2]
		calls.WriteString(strings.NewReplacer("CvdlGRbNQ92ESOshHIAxnA==", fmt.Sprintf("%032x", i+1), "gpt-4o", model).Replace(oneCall) + "\n")
	}
	succeed(t, "send", saved(t, "calls.json", calls.String()))
	awaitTurns(t, c, 24)

	compare := func(a, b, failOn string) result { return run(t, "compare", "--a", a, "--b", b, "--fail-on", failOn) }
	dearer := compare("model:gpt-4o-mini", "model:gpt-4o", "error_rate, cost_usd")
	assert.Equal(t, exitFailed, dearer.code)
	assert.Regexp(t, `cost_usd +\$0.000390 +\$0.006500 +\+\$0.006110 .* worse\n`, dearer.stdout)
	assert.Equal(t, "genaictl: b is worse in cost_usd\n", dearer.stderr)
	assert.Zero(t, compare("model:gpt-4o-mini", "model:gpt-4o", "error_rate").code)
	assert.Zero(t, compare("model:gpt-4o", "model:gpt-4o-mini", "cost_usd").code)
	assert.Equal(t, exitNoTurns, compare("model:gpt-4o", "model:gpt-5", "cost_usd").code)
	assert.Equal(t, exitMisused, compare("model:gpt-4o", "model:gpt-4o-mini", "cost").code)
	assert.Contains(t, compare("model:gpt-4o", "modle:x", "cost_usd").stderr, "--b has a mistake")
}
