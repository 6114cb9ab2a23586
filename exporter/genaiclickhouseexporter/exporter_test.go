package genaiclickhouseexporter

import (
	"testing"

	"github.com/stretchr/testify/require"
	"go.opentelemetry.io/collector/component/componenttest"
	"go.opentelemetry.io/collector/confmap"
	"go.opentelemetry.io/collector/exporter/exportertest"

	"github.com/otelcolgenai/otelcol-genai/exporter/genaiclickhouseexporter/internal/metadata"
)

func TestValidate(t *testing.T) {
	require.NoError(t, confmap.Validate(createDefaultConfig()))
	err := (&Config{RetainDays: -1, MaxSpans: -1, ActiveTraceTTL: 300, Timeout: 60}).Validate()
	for _, key := range []string{"retain_days", "max_spans", "active_trace_ttl", "timeout"} {
		require.ErrorContains(t, err, key)
	}
}

func TestStartNeedsTheExtension(t *testing.T) {
	e, err := createTraces(t.Context(), exportertest.NewNopSettings(metadata.Type), createDefaultConfig())
	require.NoError(t, err)
	require.ErrorContains(t, e.Start(t.Context(), componenttest.NewNopHost()), "service::extensions")
	require.NoError(t, e.Shutdown(t.Context()))
}
