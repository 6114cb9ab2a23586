package cli

import (
	"bufio"
	"net"
	"net/http"
	"net/http/httptest"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/otelcolgenai/otelcol-genai/internal/collectortest"
)

func awaitOutput(t *testing.T, text string, args ...string) {
	t.Helper()
	require.Eventually(t, func() bool { return strings.Contains(run(t, args...).stdout, text) }, collectortest.Patience, 50*time.Millisecond, text)
}

func TestDoctorAnswersWhyNothingShowsAndWhatIsInDoubt(t *testing.T) {
	const (
		id     = "0af7651916cd43dd8448eb211c80319c"
		silent = `{"traceId":"` + id + `","spanId":"1","name":"chat","start_time":"2026-01-05T12:00:00Z","scope":{"name":"shop\nCollector","version":"1.2"},` +
			`"resource":{"service.name":"shop"},"attributes":{"gen_ai.operation.name":"chat","gen_ai.request.model":"gpt-4o"}}`
	)
	c := collectortest.Start(t)
	use(t, c)
	assert.Regexp(t, `(?s)No request has come to a wrong path.*no turns to look at`, succeed(t, "doctor"))

	status, _, err := c.Do(http.MethodPost, c.URL("OBS_OTLP_HTTP", "/"), "application/json", []byte("{}"))
	require.NoError(t, err)
	require.Equal(t, http.StatusNotFound, status)
	// Go's HTTP client sends nothing if the server's greeting reaches it first.
	conn, err := new(net.Dialer).DialContext(t.Context(), "tcp", c.Env["OBS_OTLP_GRPC"])
	require.NoError(t, err)
	defer conn.Close()
	require.NoError(t, httptest.NewRequestWithContext(t.Context(), http.MethodPost, "/v1/traces", strings.NewReader("{}")).Write(conn))
	_, err = http.ReadResponse(bufio.NewReader(conn), nil) //nolint:bodyclose // there is no response
	require.Error(t, err)
	succeed(t, "send", saved(t, "silent.json", silent))
	awaitOutput(t, "include_usage", "doctor")
	awaitOutput(t, "HTTP came to the OTLP/gRPC port", "doctor")

	report := succeed(t, "doctor")
	assert.Regexp(t, `takes no OTLP. \(1 time, /, Go-http-client, last .*\n +Set OTEL_EXPORTER_OTLP_ENDPOINT`, report)
	assert.Regexp(t, `\n  shop.+Collector 1.2: .*\(1 span, 1 model call, 0 tool calls\)\n    ! A model call reported no token counts`, report)
	assert.Contains(t, succeed(t, "doctor", "--json"), `"no_usage"`)
	assert.Regexp(t, `Doubt +A model call reported no token counts`, succeed(t, "show", id))
	assert.Contains(t, succeed(t, "usage"), "1 turn: A model call reported no token counts")
}

func TestEveryFormIsMaskedAndCountsOnce(t *testing.T) {
	c := collectortest.Start(t)
	use(t, c)
	files, err := filepath.Glob("../otlpfile/testdata/*")
	require.NoError(t, err)
	for range 2 {
		require.Zero(t, run(t, append([]string{"send"}, files...)...).code)
	}
	// The files hold five runs of one turn, some of them in several forms.
	require.Eventually(t, func() bool { return c.API("/usage/summary")["turns"] == 5.0 }, collectortest.Patience, 50*time.Millisecond)
	assert.Subset(t, c.API("/usage/summary"), map[string]any{
		"model_calls": 10.0, "tool_calls": 5.0, "input_tokens": 1500.0, "output_tokens": 225.0, "cache_read_tokens": 500.0,
	})
	stored := succeed(t, "export", "--format", "otlp", "--signals", "traces,logs")
	assert.Contains(t, stored, "Where is order A-17?")
	assert.NotContains(t, stored, "ann@example.com")

	table := run(t, "send", saved(t, "table.csv", "id,name,cost\n"+strings.Repeat("1,chat,2\n", 30)))
	assert.Equal(t, exitFailed, table.code)
	assert.Regexp(t, `^genaictl: \S+table.csv: it seems to be a CSV table[^\n]*\n$`, table.stderr)
}
