package cli

import (
	"context"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

type result struct {
	code           int
	stdout, stderr string
}

func runWith(ctx context.Context, stdin string, args ...string) result {
	var stdout, stderr strings.Builder
	code := Run(ctx, args, strings.NewReader(stdin), &stdout, &stderr)
	return result{code, stdout.String(), stderr.String()}
}

func run(t *testing.T, args ...string) result { return runWith(t.Context(), "", args...) }

func succeed(t *testing.T, args ...string) string {
	t.Helper()
	got := run(t, args...)
	require.Zero(t, got.code, got.stderr)
	return got.stdout
}

func serve(t *testing.T, handler http.HandlerFunc) string {
	server := httptest.NewServer(handler)
	t.Cleanup(server.Close)
	return server.URL
}

func saved(t *testing.T, name, text string) string {
	path := filepath.Join(t.TempDir(), name)
	require.NoError(t, os.WriteFile(path, []byte(text), 0o600))
	return path
}

func readFile(t *testing.T, path string) string {
	data, err := os.ReadFile(path)
	require.NoError(t, err)
	return string(data)
}

func TestMisuseExitsWithTwo(t *testing.T) {
	address := serve(t, func(http.ResponseWriter, *http.Request) { t.Error("no request should be made") })
	t.Setenv("OBS_DASHBOARD", address)
	t.Setenv("OBS_OTLP_HTTP", address)
	for _, line := range []string{
		"frobnicate", "send", "turns --nope", "turns -n -1", "turns --tz Mars/Olympus", "show 12", "usage --basic-auth nobody",
		"export --format xml", "export --format otlp --calls", "export --signals logs", "demo --turns -1", "demo --every 0", "turns --dashboard ftp://x",
	} {
		got := run(t, strings.Fields(line)...)
		assert.Equal(t, exitMisused, got.code, line)
		assert.Contains(t, got.stderr, "--help", line)
	}
}

func TestAddresses(t *testing.T) {
	for address, want := range map[string]string{
		"localhost:4318": "http://localhost:4318", ":4318": "http://localhost:4318", "0.0.0.0:1": "http://localhost:1", "[::]:1": "http://localhost:1",
		"[::1]:1": "http://[::1]:1", " https://example.com/otel/v1/traces/ ": "https://example.com/otel",
	} {
		got, err := parseAddress("--otlp", address, "/v1/traces")
		require.NoError(t, err)
		assert.Equal(t, want, got.String())
	}
}

func TestInitKeepsAConfigThatIsThere(t *testing.T) {
	shipped, path := readFile(t, "../../config.yaml"), saved(t, "config.yaml", "mine")
	assert.Contains(t, run(t, "init", filepath.Dir(path)).stderr, "--force")
	assert.Equal(t, "mine", readFile(t, path))
	succeed(t, "init", path, "--force")
	assert.Equal(t, shipped, readFile(t, path))
	assert.Equal(t, shipped, succeed(t, "init", "-"))
}

func TestCredentialsAreSentAndNeverPrinted(t *testing.T) {
	address := serve(t, func(w http.ResponseWriter, r *http.Request) {
		if user, password, _ := r.BasicAuth(); user+password != "annopen:sesame" && r.Header.Get("Authorization") != "Bearer letmein" {
			w.WriteHeader(http.StatusUnauthorized)
			return
		}
		fmt.Fprint(w, `{"turns":[]}`)
	})
	succeed(t, "turns", "--dashboard", address, "--basic-auth", "ann:open:sesame")
	refused := run(t, "turns", "--dashboard", strings.Replace(address, "//", "//ann:wrong@", 1))
	assert.Contains(t, refused.stderr, "--token")
	assert.NotContains(t, refused.stderr, "wrong")
	t.Setenv("GENAICTL_TOKEN", "letmein")
	succeed(t, "turns", "--dashboard", address)
}

func TestTurnsGoOnPastAnEmptyPage(t *testing.T) {
	address := serve(t, func(w http.ResponseWriter, r *http.Request) {
		assert.Equal(t, "15m", r.FormValue("from"))
		fmt.Fprint(w, map[string]string{
			"":  `{"turns":[],"next_cursor":"a"}`,
			"a": `{"turns":[{"trace_id":"1","start":"2026-07-01T10:00:00Z","status":"ok","service":"日本","model":"m","duration_ms":1500,"total_tokens":1234567,"cost_usd":"0.500000","unpriced_calls":1}],"next_cursor":"b"}`,
			"b": `{"turns":[{"trace_id":"2","start":"2026-01-01T10:00:00Z","status":"error","cost_usd":null}],"next_cursor":"c"}`,
		}[r.FormValue("cursor")])
	})
	assert.Equal(t, `START                TRACE ID  STATUS  DURATION     TOKENS  TOOLS        COST  SERVICE  MODEL
2026-07-01 12:00:00  1         ok         1.5 s  1,234,567      0  $0.500000+  日本     m
2026-01-01 11:00:00  2         error       0 ms          -      0           -  -        -
`, succeed(t, "turns", "--dashboard", address, "-n", "2", "--from", "15m", "--tz", "Europe/Paris"))
}

func TestStoredTextCannotSteerATerminal(t *testing.T) {
	const text = `"a\u001b[2J\r` + "\u009b\u202e\x7f" + `z"`
	record := strings.ReplaceAll(`{"trace_id":@,"name":@,"service":@,"status":@,"model":@,"models":[@],"user_id":@,"cost_usd":@,
		"spans":[{"span_id":"1","parent_span_id":"1","name":@,"status":"error","status_message":@}],"messages":[{"role":@,"text":@}],"keys":[@]}`, "@", text)
	address := serve(t, func(w http.ResponseWriter, r *http.Request) {
		if r.FormValue("q") != "" {
			w.WriteHeader(http.StatusBadRequest)
		}
		list := "turns"
		if strings.HasSuffix(r.URL.Path, "summary") {
			list = "groups"
		}
		fmt.Fprintf(w, `{"error":%s,"%s":[%s],%s`, text, list, record, record[1:])
	})
	id := strings.Repeat("ab", 16)
	for _, line := range []string{"turns", "turns --json", "turns --search x", "usage", "usage --json", "show " + id, "show --json " + id} {
		got := run(t, append(strings.Fields(line), "--dashboard", address)...)
		assert.Contains(t, got.stdout+got.stderr, `a\u001b[2J`, line)
		assert.NotRegexp(t, "[\x1b\r\u009b\u202e\x7f]", got.stdout+got.stderr, line)
	}
}

func TestTailReconnects(t *testing.T) {
	var connections atomic.Int32
	address := serve(t, func(w http.ResponseWriter, _ *http.Request) {
		n := connections.Add(1)
		if n > 2 {
			w.WriteHeader(http.StatusUnauthorized)
			return
		}
		fmt.Fprintf(w, ": hello\n\nevent: turn\ndata: {\"status\":\"running\"}\n\nevent: turn\r\ndata: {\"revision\":%d}\r\n\r\nevent: turn\ndata: {\"cut", n)
	})
	got := run(t, "tail", "--json", "--dashboard", address)
	assert.Equal(t, "{\"revision\":1}\n{\"revision\":2}\n", got.stdout)
	assert.Equal(t, exitFailed, got.code)
}

func TestAnExportThatBreaksOffLeavesNoFile(t *testing.T) {
	address := serve(t, func(w http.ResponseWriter, _ *http.Request) {
		fmt.Fprint(w, strings.Repeat("a,b\n", 5000))
		panic(http.ErrAbortHandler)
	})
	path := saved(t, "turns.csv", "last month")
	got := run(t, "export", "--dashboard", address, "-o", path)
	assert.Equal(t, exitFailed, got.code)
	assert.Contains(t, got.stderr, "incomplete")
	assert.Equal(t, "last month", readFile(t, path))
	files, err := os.ReadDir(filepath.Dir(path))
	require.NoError(t, err)
	assert.Len(t, files, 1)
}

func TestSendNamesWhatItCannotReadAndSendsTheRest(t *testing.T) {
	const line = `{"resourceLogs":[{"scopeLogs":[{"logRecords":[{"body":{"stringValue":"hello"}}]}]}]}` + "\n"
	var greetings atomic.Int32
	address := serve(t, func(_ http.ResponseWriter, r *http.Request) {
		assert.Equal(t, "/v1/logs acme", r.URL.Path+" "+r.Header.Get("X-Tenant"))
		body, _ := io.ReadAll(r.Body)
		greetings.Add(int32(strings.Count(string(body), "hello")))
	})
	path := saved(t, "logs.jsonl", line+"\n"+line[:50]+"\n"+line)
	got := runWith(t.Context(), line, "send", "--json", "--otlp", address, "-H", "X-Tenant: acme", path+".missing", path, "-")
	assert.Equal(t, exitFailed, got.code)
	assert.Contains(t, got.stderr, path+":3: ")
	assert.Contains(t, got.stderr, path+".missing: ")
	assert.JSONEq(t, `{"spans":0,"log_records":3,"data_points":0,"problems":2}`, got.stdout)
	assert.EqualValues(t, 3, greetings.Load())
}

func TestDemoTricklesUntilInterrupted(t *testing.T) {
	ctx, interrupt := context.WithCancel(t.Context())
	defer interrupt()
	var requests atomic.Int32
	address := serve(t, func(http.ResponseWriter, *http.Request) {
		if requests.Add(1) == 40 {
			interrupt()
		}
	})
	got := runWith(ctx, "", "demo", "--otlp", address, "--turns", "0", "--every", "1ms")
	assert.Zero(t, got.code, got.stderr)
	assert.Contains(t, got.stdout, "made-up day")
}
