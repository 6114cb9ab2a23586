package e2e

import (
	"encoding/json"
	"math/rand/v2"
	"net/url"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.opentelemetry.io/collector/pdata/ptrace"

	"github.com/otelcolgenai/otelcol-genai/internal/casetest"
	"github.com/otelcolgenai/otelcol-genai/internal/collectortest"
	"github.com/otelcolgenai/otelcol-genai/internal/message"
	"github.com/otelcolgenai/otelcol-genai/internal/thread"
)

// configure changes the shipped config, with a path such as exporters::jsonl::seal_after.
func configure(c *collectortest.Collector, path, value string) {
	c.Command = append(c.Command, "--config", "yaml:"+path+": "+value)
}

// threadOf returns the messages of a turn or else of a conversation, without history.
func threadOf(t *testing.T, c *collectortest.Collector, id string) []message.Message {
	reply := c.API("/turns/" + url.PathEscape(id) + "/thread")
	if reply["turns"] == nil {
		reply = c.API("/thread?conversation_id=" + url.QueryEscape(id))
	}
	var page struct {
		Turns []struct{ Messages []thread.Entry }
	}
	text, err := json.Marshal(reply)
	require.NoError(t, err)
	require.NoError(t, json.Unmarshal(text, &page))
	var messages []message.Message
	for _, one := range page.Turns {
		for _, entry := range one.Messages {
			if !entry.History {
				messages = append(messages, entry.Message)
			}
		}
	}
	return messages
}

func TestGoldenCases(t *testing.T) {
	t.Parallel()
	for _, content := range []string{"mask", "drop"} {
		t.Run(content, func(t *testing.T) {
			t.Parallel()
			c, cases := collectortest.New(t), casetest.Load(t)
			configure(c, "processors::masking::content", content)
			configure(c, "exporters::jsonl::seal_after", "1h")
			c.Start()
			var spans []ptrace.Traces
			for _, golden := range cases {
				spans = append(spans, casetest.Singles(golden.Traces...)...)
			}
			random := rand.New(rand.NewPCG(8, 8))
			// Everything is sent twice, shuffled, with a kill between.
			for round := range 2 {
				random.Shuffle(len(spans), func(i, j int) { spans[i], spans[j] = spans[j], spans[i] })
				for at := 0; at < len(spans); at += 7 {
					c.Send(casetest.Join(spans[at:min(at+7, len(spans))]...))
				}
				for _, golden := range cases {
					for _, logs := range golden.Logs {
						c.Send(logs)
					}
				}
				if round == 0 {
					c.Kill()
					c.Start()
				}
			}
			for _, golden := range cases {
				for id, want := range golden.Turns {
					requireAPI(t, c, "/turns/"+id, want)
				}
				for id, want := range golden.Conversations {
					requireAPI(t, c, "/usage/summary?conversation_id="+url.QueryEscape(id), want)
				}
				for id, want := range golden.Threads {
					if content == "mask" {
						assert.Empty(t, want.Faults(threadOf(t, c, id)), "%s: %s", golden.Name, id)
					}
				}
			}
			c.Stop()
			stored := storedText(t, c) + c.Log()
			require.Contains(t, stored, "genai_trace.span.input_tokens")
			for _, golden := range cases {
				for _, planted := range golden.Planted {
					assert.False(t, strings.Contains(stored, planted), "%s: %.12s is not masked", golden.Name, planted)
				}
			}
		})
	}
}
