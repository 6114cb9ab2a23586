package e2e

import (
	"bytes"
	"cmp"
	"encoding/json"
	"fmt"
	"net/http"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/otelcolgenai/otelcol-genai/internal/collectortest"
	"github.com/otelcolgenai/otelcol-genai/internal/store/storetest"
)

type wantedScore struct {
	Name  string   `json:"name"`
	Value *float64 `json:"value"`
	Label string   `json:"label"`
}

type scoredTurn struct {
	TraceID            string        `json:"trace_id"`
	Filter             string        `json:"filter"`
	Case               string        `json:"case"`
	Scores             []wantedScore `json:"scores"`
	ConversationScores []wantedScore `json:"conversation_scores"`
}

type sentRequest struct {
	Path string          `json:"path"`
	Body json.RawMessage `json:"body"`
}

// scoreCases is all of testdata/scores: what real tools sent, and what they and the model server said of it.
type scoreCases struct {
	requests                 []sentRequest
	turns                    []scoredTurn
	planted                  string
	inputTokens, judgeTokens int
}

func loadScoreCases(t *testing.T) (all scoreCases) {
	folders, err := filepath.Glob(filepath.Join(collectortest.Root(t), "testdata", "scores", "*"))
	require.NoError(t, err)
	require.NotEmpty(t, folders)
	for _, folder := range folders {
		var expected struct {
			Turns       []scoredTurn `json:"turns"`
			Planted     string       `json:"planted"`
			InputTokens int          `json:"input_tokens"`
			JudgeTokens int          `json:"judge_input_tokens"`
		}
		data, err := os.ReadFile(filepath.Join(folder, "expected.json"))
		require.NoError(t, err)
		require.NoError(t, json.Unmarshal(data, &expected))
		all.turns, all.planted = append(all.turns, expected.Turns...), expected.Planted
		all.inputTokens, all.judgeTokens = all.inputTokens+expected.InputTokens, all.judgeTokens+expected.JudgeTokens
		data, err = os.ReadFile(filepath.Join(folder, "requests.jsonl"))
		require.NoError(t, err)
		for line := range bytes.Lines(data) {
			var request sentRequest
			require.NoError(t, json.Unmarshal(line, &request))
			all.requests = append(all.requests, request)
		}
	}
	return all
}

func post(t *testing.T, c *collectortest.Collector, listener, path, body string) (int, string) {
	status, reply, err := c.Do(http.MethodPost, c.URL(listener, path), "application/json", []byte(body))
	require.NoError(t, err)
	return status, string(reply)
}

func decoded[T any](t *testing.T, c *collectortest.Collector, path string) (reply T) {
	text, err := json.Marshal(c.API(path))
	require.NoError(t, err)
	require.NoError(t, json.Unmarshal(text, &reply))
	return reply
}

func (all *scoreCases) check(t *testing.T, c *collectortest.Collector) {
	for _, want := range all.turns {
		found := decoded[struct{ Turns []scoredTurn }](t, c, "/turns?filter="+url.QueryEscape(want.Filter)).Turns
		require.Len(t, found, 1, want.Filter)
		got := found[0]
		if want.Case != "" {
			type testCase struct {
				Name   string     `json:"name"`
				SpanID string     `json:"span_id"`
				Turn   scoredTurn `json:"turn"`
			}
			cases := decoded[struct{ Cases []testCase }](t, c, "/turns/"+got.TraceID+"/cases").Cases
			at := slices.IndexFunc(cases, func(c testCase) bool { return c.Name == want.Case })
			require.GreaterOrEqual(t, at, 0, want.Filter)
			alone := c.API("/turns/" + got.TraceID + "?span_id=" + cases[at].SpanID)
			assert.Equal(t, []any{want.Case, 1.0, len(want.Scores)}, []any{alone["name"], alone["model_calls"], len(alone["scores"].([]any))})
			got = cases[at].Turn
		}
		assert.ElementsMatch(t, want.Scores, got.Scores, want.Filter)
		// Two of the tools name their sessions alike.
		assert.Subset(t, got.ConversationScores, want.ConversationScores, want.Filter)
	}
	requireAPI(t, c, "/usage/summary", map[string]any{"input_tokens": all.inputTokens})
	requireAPI(t, c, "/scores/judges", map[string]any{"input_tokens": all.judgeTokens})
}

func genaictl(t *testing.T, c *collectortest.Collector, arguments ...string) {
	command := exec.Command(collectortest.Binary(t, "genaictl"), arguments...)
	command.Env = []string{"OBS_DASHBOARD=" + c.Env["OBS_DASHBOARD"], "OBS_OTLP_HTTP=" + c.Env["OBS_OTLP_HTTP"]}
	out, err := command.CombinedOutput()
	require.NoError(t, err, "%s", out)
}

func TestScoresOfRealTools(t *testing.T) {
	t.Parallel()
	for _, content := range []string{"mask", "drop"} {
		t.Run(content, func(t *testing.T) {
			t.Parallel()
			c, cases := collectortest.New(t), loadScoreCases(t)
			configure(c, "processors::masking::content", content)
			configure(c, "exporters::jsonl::seal_after", "1h")
			c.Start()
			for round := range 2 {
				for _, request := range cases.requests {
					status, reply := post(t, c, "OBS_OTLP_HTTP", request.Path, string(request.Body))
					require.Less(t, status, http.StatusMultipleChoices, reply)
					require.NotContains(t, reply, `"status":400`)
				}
				if round == 0 {
					c.Kill()
					c.Start()
				}
				cases.check(t, c)
			}
			require.NotContains(t, storedText(t, c), cases.planted)

			export := filepath.Join(t.TempDir(), "export.jsonl")
			genaictl(t, c, "export", "--format", "otlp", "-o", export)
			spans, _ := filepath.Glob(filepath.Join(c.DataDir(), "*", "spans.jsonl"))
			scores, _ := filepath.Glob(filepath.Join(c.DataDir(), "*", "scores.jsonl"))
			for _, files := range [][]string{{export}, append(spans, scores...)} {
				other := collectortest.Start(t)
				genaictl(t, other, append([]string{"send"}, files...)...)
				cases.check(t, other)
				other.Stop()
			}

			genaictl(t, c, "erase", "--filter", "status:*", "--yes")
			for _, word := range []string{"talk-1", "accuracy", "llm-rubric", "polite"} {
				require.NotContains(t, storedText(t, c), word)
			}
			requireValidTrail(t, c)
		})
	}
}

func TestPostedScores(t *testing.T) {
	t.Parallel()
	c := collectortest.New(t)
	configure(c, "exporters::jsonl::settle_after", "100ms")
	configure(c, "extensions::dashboard::findings::rules", `[{name: unhelpful, condition: 'turn.scores["thumb"] < 0.5'}]`)
	c.Start()
	id, now := storetest.TraceID(1).String(), time.Now()
	c.Send(storetest.Span(1, 2, now))
	c.Send(storetest.Span(1, 1, now))
	score := func(members string) string { return fmt.Sprintf(`{"trace_id":%q,%s}`, id, members) }

	for body, mend := range map[string]string{
		`{"name":"a","value":1}`:                                           "trace_id is required",
		score(`"name":"a"`):                                                "value is required",
		score(`"value":1`):                                                 "name is required",
		score(`"name":"a","value":"high"`):                                 "a word goes in label",
		score(`"name":"a","value":1e300`):                                  "value must be between",
		score(`"name":"a","vlaue":1`):                                      "vlaue is not a member",
		score(`"name":"a","value":1,"span_id":"x"`):                        "span_id must be",
		score(`"deleted":true`):                                            "id is required",
		"[" + score(`"name":"first","value":1`) + `,{"trace_id":"short"}]`: "score 1: trace_id must be",
		`"text"`: "JSON object",
	} {
		status, reply := post(t, c, "OBS_DASHBOARD", "/api/v1/scores", body)
		require.Equal(t, http.StatusBadRequest, status, body)
		require.Contains(t, reply, mend)
	}
	require.Empty(t, c.API("/turns/" + id)["scores"], "a list is taken whole or not at all")

	for _, body := range []string{
		"[]", "[" + score(`"name":"judge","value":0.9`) + "," + score(`"name":"gone","id":"g","label":"x"`) + "]", score(`"id":"g","deleted":true`),
		score(`"id":"t","name":"thumb","value":true,"source":"human"`),
		score(`"id":"t","name":"thumb","value":false,"source":"human","comment":"ask kim@example.com"`),
	} {
		status, reply := post(t, c, "OBS_DASHBOARD", "/api/v1/scores", body)
		require.Equal(t, http.StatusOK, status, reply)
	}
	scores := decoded[struct {
		Scores []struct{ Name, Comment string }
	}](t, c, "/turns/"+id).Scores
	require.Len(t, scores, 2)
	require.Regexp(t, `^ask \[[^@]+\]$`, cmp.Or(scores[0].Comment, scores[1].Comment))
	requireAPI(t, c, "/query?score=judge", map[string]any{"total": map[string]any{"scored_turns": 1, "score_mean": 0.9}})
	requireAPI(t, c, "/scores/agreement?person=thumb&judge=judge", map[string]any{
		"turns": 1, "agreed": 0, "disagreements": []any{map[string]any{"trace_id": id, "person": "bad", "judge": "good"}},
	})
	require.EventuallyWithT(t, func(t *assert.CollectT) {
		assert.Contains(t, fmt.Sprint(c.API("/findings")), "rule:unhelpful")
		_, page, _ := c.Do(http.MethodGet, c.URL("OBS_METRICS", "/metrics"), "", nil)
		assert.Contains(t, string(page), `genai_score_value_sum{score_name="judge",service="shop"} 0.9`)
		assert.Contains(t, string(page), `genai_turns_total{service="shop",status="ok"} 1`)
	}, collectortest.Patience, 100*time.Millisecond)
}
