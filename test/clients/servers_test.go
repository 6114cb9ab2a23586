package clients

import (
	"bytes"
	"encoding/json"
	"fmt"
	"net/http"
	"net/http/httptest"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"github.com/tiktoken-go/tokenizer/codec"

	"github.com/otelcolgenai/otelcol-genai/internal/collectortest"
)

// countingModel has a file read and then answers. It bills what a real tokenizer counts in each request.
type countingModel struct {
	file string

	mu    sync.Mutex
	calls int
	// tokens holds the sums of all the input, of the browser's definitions and of the results.
	input, browser, results int
}

var o200k = sync.OnceValue(codec.NewO200kBase)

func tokens(text string) int {
	n, _ := o200k().Count(text) // it fails on no text
	return n
}

func (m *countingModel) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	var asked struct {
		Instructions string
		Tools        []json.RawMessage
		Input        []struct {
			Content, Name, Arguments string
			Output                   []struct{ Text string }
		}
	}
	if err := json.NewDecoder(r.Body).Decode(&asked); err != nil {
		http.Error(w, err.Error(), http.StatusBadRequest)
		return
	}
	m.mu.Lock()
	defer m.mu.Unlock()
	input := tokens(asked.Instructions)
	for _, tool := range asked.Tools {
		var compact bytes.Buffer
		_ = json.Compact(&compact, tool) // it has just been decoded
		size := tokens(compact.String())
		if input += size; strings.Contains(compact.String(), `"name":"browser_`) {
			m.browser += size
		}
	}
	for _, item := range asked.Input {
		input += tokens(item.Content + item.Name + item.Arguments)
		for _, part := range item.Output {
			input, m.results = input+tokens(part.Text), m.results+tokens(part.Text)
		}
	}
	m.calls, m.input = m.calls+1, m.input+input
	id := fmt.Sprint(m.calls)
	item := object{"type": "function_call", "id": "fc_" + id, "call_id": "call_" + id, "name": "read_text_file", "arguments": fmt.Sprintf(`{"path":%q}`, m.file)}
	if len(asked.Input) > 1 {
		text := object{"type": "output_text", "text": "Each once.", "annotations": []any{}}
		item = object{"type": "message", "id": "msg_" + id, "role": "assistant", "status": "completed", "content": []any{text}}
	}
	w.Header().Set("Content-Type", "application/json")
	_ = json.NewEncoder(w).Encode(object{
		"id": "resp_" + id, "object": "response", "created_at": time.Now().Unix(), "status": "completed", "model": "gpt-5-mini",
		"output": []any{item}, "tools": asked.Tools, "instructions": asked.Instructions, "tool_choice": "auto", "parallel_tool_calls": true,
		"usage": object{
			"input_tokens": input, "output_tokens": 20, "total_tokens": input + 20,
			"input_tokens_details": object{"cached_tokens": 0, "cache_write_tokens": 0}, "output_tokens_details": object{"reasoning_tokens": 0},
		},
	})
}

func TestTwoServers(t *testing.T) {
	environments := os.Getenv("TEST_MCP_SERVERS")
	if environments == "" {
		t.Skip("`make test-mcp-servers` installs the client and the servers, and runs this")
	}
	checkout := collectortest.Root(t)
	for _, c := range []struct{ instrumentation, tracing, content, server string }{
		{"logfire", "logfire_openai_agents", "mask", "browser"},
		{"logfire", "logfire_openai_agents", "drop", "browser"},
		// It lists each server's tools without the server's name.
		{"openinference", "installed", "mask", "unnamed, with browser_close"},
	} {
		t.Run(c.instrumentation+" "+c.content, func(t *testing.T) {
			collector := collectortest.New(t)
			collector.Command = append(collector.Command, "--config", "yaml:processors::masking::content: "+c.content)
			collector.Start()
			docs := filepath.Join(checkout, "docs")
			model := &countingModel{file: filepath.Join(docs, "counting.md")}
			provider := httptest.NewServer(model)
			defer provider.Close()
			client := exec.CommandContext(t.Context(), filepath.Join(environments, "python-openai-agents-"+c.instrumentation, "bin", "python"),
				"-B", filepath.Join(checkout, "tools", "capture", "servers", "client.py"), c.tracing, docs, "20")
			client.Dir = t.TempDir()
			client.Env = []string{
				"PATH=" + os.Getenv("PATH"), "HOME=" + client.Dir, "PYTHONPATH=" + filepath.Join(checkout, "tools", "capture", "python"),
				"OPENAI_BASE_URL=" + provider.URL, "OPENAI_API_KEY=made-up", "DO_NOT_TRACK=1",
				"OTEL_SERVICE_NAME=reader", "OTEL_EXPORTER_OTLP_ENDPOINT=" + collector.URL("OBS_OTLP_HTTP", ""),
			}
			output, err := client.CombinedOutput()
			require.NoError(t, err, "%s", output)

			figure := func(of any, load string) float64 { return of.(object)[load].(object)["tokens"].(float64) }
			var report object
			var found []any
			require.EventuallyWithT(t, func(c *assert.CollectT) {
				report = collector.API("/context")
				require.EqualValues(c, model.input, figure(report, "input"))
				found, _ = collector.API("/findings?kind=unused_server")["findings"].([]any)
				require.Len(c, found, 1)
			}, collectortest.Patience, 200*time.Millisecond)
			assert.Contains(t, found[0].(object)["title"], "MCP server "+c.server)

			servers := report["servers"].([]any)
			require.Len(t, servers, 2)
			for _, server := range servers {
				name := server.(object)["name"]
				assert.Equal(t, name == c.server, server.(object)["unused"], name)
				load, counted := "results", model.results
				if name == c.server {
					load, counted = "definitions", model.browser
				}
				assert.InEpsilon(t, counted, figure(server, load), 0.1, name)
				t.Logf("%s: its %s are %.1f%% of the input, and by the tokenizer %.1f%%",
					name, load, 100*figure(server, load)/float64(model.input), 100*float64(counted)/float64(model.input))
			}
		})
	}
}
