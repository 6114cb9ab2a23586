package genaitraceprocessor

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/otelcolgenai/otelcol-genai/internal/casetest"
	"github.com/otelcolgenai/otelcol-genai/internal/dialect"
	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

func TestALabelComesFromASpanThatIsNotGenAI(t *testing.T) {
	r := newCoreRig(t, func(c *Config) { c.Labels = map[string]string{"plan": `attributes["app.plan"]`, "region": `"eu"`} })
	r.send(coreCall(1, 2), coreSpan(1, 1, 0, map[string]any{"app.plan": "free"}), coreSpan(2, 1, 0, map[string]any{"http.route": "/health"}))
	passed := r.sink.AllTraces()
	record := turn.Fold(turn.TraceID{}, dialect.FactsOf(casetest.Join(passed[:2]...)), turn.StatusRunning)
	assert.Equal(t, map[string]string{"plan": "free", "region": "eu"}, record.Labels)
	assert.Equal(t, map[string]any{"http.route": "/health"}, casetest.Spans(passed[2])[0].Attributes().AsRaw())
}
