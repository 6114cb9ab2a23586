package genaieventsconnector

import (
	"strconv"
	"testing"

	"github.com/stretchr/testify/require"
	"go.opentelemetry.io/collector/connector/connectortest"
	"go.opentelemetry.io/collector/consumer/consumertest"
	"go.opentelemetry.io/collector/pdata/ptrace"

	"github.com/otelcolgenai/otelcol-genai/connector/genaieventsconnector/internal/metadata"
)

// BenchmarkPassThrough sends model spans that each have a new response id, the dearest sort.
func BenchmarkPassThrough(b *testing.B) {
	const spans = 100
	c, err := NewFactory().CreateTracesToTraces(b.Context(), connectortest.NewNopSettings(metadata.Type), createDefaultConfig(), consumertest.NewNop())
	require.NoError(b, err)
	batch := ptrace.NewTraces()
	for range spans {
		spanAt(2, 1, "chat", 0, 5, fields{keyOperation: "chat", keyRequestModel: "gpt-5", keyProvider: "openai", keyResponseID: ""}).
			ResourceSpans().MoveAndAppendTo(batch.ResourceSpans())
	}
	id := 0
	for b.Loop() {
		for _, resource := range batch.ResourceSpans().All() {
			id++
			value, _ := resource.ScopeSpans().At(0).Spans().At(0).Attributes().Get(keyResponseID)
			value.SetStr(strconv.Itoa(id))
		}
		require.NoError(b, c.ConsumeTraces(b.Context(), batch))
	}
	b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(id), "ns/span")
}
