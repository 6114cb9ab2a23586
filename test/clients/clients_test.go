package clients

import (
	"net/http/httptest"
	"net/http/httputil"
	"net/url"
	"os"
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/otelcolgenai/otelcol-genai/internal/casetest"
	"github.com/otelcolgenai/otelcol-genai/internal/collectortest"
	"github.com/otelcolgenai/otelcol-genai/test/clients/internal/modelserver"
)

// questions is how many of the script's questions each example asks.
const questions = 3

func TestExamples(t *testing.T) {
	mode := os.Getenv("TEST_CLIENTS")
	if mode == "" {
		t.Skip("`make test-clients` installs the examples and runs this")
	}
	t.Run("gate", testGate)
	for _, e := range examples {
		t.Run(e.name, func(t *testing.T) {
			t.Parallel()
			collector := collectortest.Start(t)
			target, err := url.Parse(collector.URL("OBS_OTLP_HTTP", ""))
			require.NoError(t, err)
			sent := &capture{next: httputil.NewSingleHostReverseProxy(target), requests: map[string][][]byte{}}
			model := &modelserver.Server{}
			tap, provider := httptest.NewServer(sent), httptest.NewServer(model)
			defer tap.Close()
			defer provider.Close()

			e.run(t, provider.URL, tap.URL)

			served := model.Turns()
			asked := slices.DeleteFunc(slices.Clone(served), func(turn modelserver.Turn) bool { return turn.Question == "" })
			require.Len(t, asked, questions)
			want := e.expect(served)
			var records []object
			require.EventuallyWithT(t, func(c *assert.CollectT) {
				records = turns(c, collector)
				require.Len(c, records, len(want))
				for i := range want {
					assert.Empty(c, casetest.Differences(casetest.AsJSON(t, want[i]), records[i]), "turn %d", i)
				}
			}, collectortest.Patience, 100*time.Millisecond)

			conversation := records[len(records)-1]["conversation_id"]
			require.NotEmpty(t, conversation)
			byTrace := map[string]object{}
			for i, record := range records {
				if i >= len(served) || served[i].Question != "" {
					assert.Equal(t, conversation, record["conversation_id"], "turn %d", i)
					want[i]["conversation_id"] = conversation
				}
				byTrace[record["trace_id"].(string)] = want[i]
			}
			for _, signal := range e.signals {
				assert.NotEmpty(t, sent.sent(signal), signal)
			}
			assertMasked(t, collector, sent, e)
			if mode == "update" && !t.Failed() {
				sent.writeCase(t, e, byTrace)
			}
		})
	}
}

// turns returns the records in full, oldest first, less those of an MCP client's handshake.
func turns(t require.TestingT, collector *collectortest.Collector) (records []object) {
	listed, _ := collector.API("/turns?sort=start&limit=100")["turns"].([]any)
	for _, row := range slices.Backward(listed) {
		record := collector.API("/turns/" + row.(object)["trace_id"].(string))
		require.NotNil(t, record)
		if record["model_calls"] != 0.0 || record["tool_calls"] != 0.0 || record["conversation_id"] != nil {
			delete(record, "spans")
			records = append(records, record)
		}
	}
	return records
}
