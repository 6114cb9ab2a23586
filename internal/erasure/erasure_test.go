package erasure_test

import (
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.opentelemetry.io/collector/pdata/pcommon"
	"go.opentelemetry.io/collector/pdata/ptrace"

	"github.com/otelcolgenai/otelcol-genai/internal/erasure"
	"github.com/otelcolgenai/otelcol-genai/internal/store"
	"github.com/otelcolgenai/otelcol-genai/internal/store/filestore"
)

func TestALargeErasureGoesInPartsAndTheUserWithTheLast(t *testing.T) {
	s, err := filestore.Open(filestore.Options{Directory: t.TempDir()})
	require.NoError(t, err)
	defer s.Close()
	traces := ptrace.NewTraces()
	spans := traces.ResourceSpans().AppendEmpty().ScopeSpans().AppendEmpty().Spans()
	for n, user := range []string{"ann", "ann", "bob", "ann", "ann", "ann"} {
		span := spans.AppendEmpty()
		span.SetTraceID(pcommon.TraceID{1, byte(n)})
		span.SetSpanID(pcommon.SpanID{1})
		// Lists leave out a turn from the far future, and an erasure must not.
		span.SetStartTimestamp(pcommon.NewTimestampFromTime(time.Now().AddDate(n/5, 0, 0)))
		require.NoError(t, span.Attributes().FromRaw(map[string]any{"gen_ai.operation.name": "chat", "user.id": user}))
	}
	_, err = s.WriteTraces(t.Context(), traces)
	require.NoError(t, err)
	require.NoError(t, s.Flush())

	var sizes, owners []int
	filter := store.Filter{Where: map[store.Dimension]string{store.DimensionUser: "ann"}}
	summary, err := erasure.RunInParts(t.Context(), s, filter, nil, 2, func(part store.Erasure) error {
		sizes, owners = append(sizes, len(part.Turns)), append(owners, len(part.Owners))
		return s.Erase(t.Context(), part)
	})
	require.NoError(t, err)
	assert.Equal(t, []any{int64(5), []int{2, 2, 1}, []int{0, 0, 1}}, []any{summary.Turns, sizes, owners})
	left, err := erasure.Preview(t.Context(), s, store.Filter{})
	require.NoError(t, err)
	assert.Equal(t, int64(1), left.Turns)
}
