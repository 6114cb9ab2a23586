package clients

import (
	"bytes"
	"encoding/json"
	"io"
	"net/http"
	"os"
	"path"
	"path/filepath"
	"strings"
	"sync"
	"testing"

	"github.com/stretchr/testify/require"
	"go.opentelemetry.io/collector/pdata/plog"
	"go.opentelemetry.io/collector/pdata/ptrace"
)

// capture keeps the protobuf requests that pass on to the collector, by signal.
type capture struct {
	next     http.Handler
	mu       sync.Mutex
	requests map[string][][]byte
}

func (c *capture) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	body, err := io.ReadAll(r.Body)
	if err != nil {
		http.Error(w, err.Error(), http.StatusBadRequest)
		return
	}
	c.mu.Lock()
	signal := path.Base(r.URL.Path)
	c.requests[signal] = append(c.requests[signal], body)
	c.mu.Unlock()
	r.Body = io.NopCloser(bytes.NewReader(body))
	c.next.ServeHTTP(w, r)
}

func (c *capture) sent(signal string) [][]byte {
	c.mu.Lock()
	defer c.mu.Unlock()
	return c.requests[signal]
}

// writeCase keeps the run as a golden case, without this machine's paths.
func (c *capture) writeCase(t *testing.T, e example, records map[string]object) {
	home, err := os.UserHomeDir()
	require.NoError(t, err)
	checkout, err := filepath.Abs(root)
	require.NoError(t, err)
	scrub := strings.NewReplacer(checkout, "/app", home+"/", "/home/dev/")

	folder := filepath.Join(root, "testdata", "turns", "clients", e.name)
	require.NoError(t, os.MkdirAll(folder, 0o755))
	write := func(name string, lines []byte) {
		if len(lines) > 0 {
			require.NoError(t, os.WriteFile(filepath.Join(folder, name), []byte(scrub.Replace(string(lines))), 0o644))
		}
	}
	write("traces.jsonl", asJSONLines(t, c.sent("traces"), (&ptrace.ProtoUnmarshaler{}).UnmarshalTraces, (&ptrace.JSONMarshaler{}).MarshalTraces))
	write("logs.jsonl", asJSONLines(t, c.sent("logs"), (&plog.ProtoUnmarshaler{}).UnmarshalLogs, (&plog.JSONMarshaler{}).MarshalLogs))
	expected, err := json.MarshalIndent(object{
		"source":  e.source,
		"about":   "Sent by examples/" + e.name + ". The values are those that the scripted model server served.",
		"traces":  records,
		"planted": []string{planted},
	}, "", " ")
	require.NoError(t, err)
	write("expected.json", append(expected, '\n'))
}

func asJSONLines[T any](t *testing.T, requests [][]byte, decode func([]byte) (T, error), encode func(T) ([]byte, error)) (lines []byte) {
	for _, request := range requests {
		batch, err := decode(request)
		require.NoError(t, err)
		line, err := encode(batch)
		require.NoError(t, err)
		lines = append(append(lines, line...), '\n')
	}
	return lines
}
