package storetest

import (
	"context"
	"testing"

	"github.com/stretchr/testify/require"
	"go.opentelemetry.io/collector/pdata/ptrace"

	"github.com/otelcolgenai/otelcol-genai/internal/store"
	"github.com/otelcolgenai/otelcol-genai/internal/store/filestore"
)

type fileWriter struct{ *filestore.Store }

func (w fileWriter) WriteTraces(ctx context.Context, traces ptrace.Traces) error {
	_, err := w.Store.WriteTraces(ctx, traces)
	return err
}

func TestTheFileStore(t *testing.T) {
	Run(t, func(t *testing.T, opts Options) (store.Backend, Writer) {
		s, err := filestore.Open(filestore.Options{Directory: t.TempDir(), MaxSpans: opts.MaxSpans, IdleTTL: opts.IdleTTL, SettleAfter: opts.SettleAfter})
		require.NoError(t, err)
		t.Cleanup(func() { require.NoError(t, s.Close()) })
		return s, fileWriter{s}
	})
}
