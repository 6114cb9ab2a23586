package thread

import (
	"bytes"
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.opentelemetry.io/collector/component/componenttest"
	"go.opentelemetry.io/collector/consumer/consumertest"
	"go.opentelemetry.io/collector/pdata/ptrace"
	"go.opentelemetry.io/collector/processor/processortest"

	"github.com/otelcolgenai/otelcol-genai/internal/dialect"
	"github.com/otelcolgenai/otelcol-genai/processor/maskingprocessor"
)

// masked returns lines of OTLP JSON as they are stored: stamped with their facts, then masked.
func masked(t *testing.T, lines []byte, change func(*maskingprocessor.Config)) []byte {
	factory, sink := maskingprocessor.NewFactory(), new(consumertest.TracesSink)
	cfg := factory.CreateDefaultConfig().(*maskingprocessor.Config)
	change(cfg)
	masking, err := factory.CreateTraces(t.Context(), processortest.NewNopSettings(factory.Type()), cfg, sink)
	require.NoError(t, err)
	require.NoError(t, masking.Start(t.Context(), componenttest.NewNopHost()))
	for line := range bytes.Lines(lines) {
		traces, err := new(ptrace.JSONUnmarshaler).UnmarshalTraces(line)
		require.NoError(t, err)
		for _, resource := range traces.ResourceSpans().All() {
			for _, scope := range resource.ScopeSpans().All() {
				for _, span := range scope.Spans().All() {
					facts, _ := dialect.NewSource(resource.Resource(), scope.Scope()).Facts(span)
					dialect.Stamp(&facts, span.Attributes())
				}
			}
		}
		require.NoError(t, masking.ConsumeTraces(t.Context(), traces))
	}
	require.NoError(t, masking.Shutdown(t.Context()))
	var stored []byte
	for _, traces := range sink.AllTraces() {
		line, err := new(ptrace.JSONMarshaler).MarshalTraces(traces)
		require.NoError(t, err)
		stored = append(append(stored, line...), '\n')
	}
	return stored
}

func TestMaskingKeepsTheRolesOfAThread(t *testing.T) {
	paths, err := filepath.Glob("../../testdata/turns/captured/*/traces.jsonl")
	require.NoError(t, err)
	require.NotEmpty(t, paths)
	captures, err := filepath.Glob("../../testdata/captures/*/traces.jsonl")
	require.NoError(t, err)
	paths = append(paths, captures...)
	roles := func(t *testing.T, lines []byte) (roles []Role) {
		conversation := New()
		for _, one := range turnsOf(t, lines, nil) {
			for _, entry := range conversation.Add(one) {
				if entry.Role != RoleSystem {
					roles = append(roles, entry.Role)
				}
			}
		}
		return roles
	}
	for name, change := range map[string]func(*maskingprocessor.Config){
		"cut":     func(*maskingprocessor.Config) {},
		"dropped": func(cfg *maskingprocessor.Config) { cfg.Content = "drop" },
	} {
		for _, path := range paths {
			t.Run(name+"/"+filepath.Base(filepath.Dir(path)), func(t *testing.T) {
				sent, err := os.ReadFile(path)
				require.NoError(t, err)
				// Each span cuts a long message at a length of its own.
				for _, said := range []string{scriptedQuestion, scriptedAnswer} {
					sent = bytes.ReplaceAll(sent, []byte(said), bytes.Repeat([]byte(said), 200))
				}
				assert.Equal(t, roles(t, sent), roles(t, masked(t, sent, change)))
			})
		}
	}
}
