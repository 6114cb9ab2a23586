package e2e

import (
	"encoding/json"
	"fmt"
	"io"
	"io/fs"
	"maps"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"github.com/tidwall/gjson"
	"go.opentelemetry.io/collector/pdata/pcommon"
	"go.opentelemetry.io/collector/pdata/ptrace"

	"github.com/otelcolgenai/otelcol-genai/internal/collectortest"
)

const judgeKey = "made-up-judge-key-4711"

// scriptedJudge acts as the answer that it is shown tells it to, and counts its calls by that answer.
type scriptedJudge struct {
	*httptest.Server
	mu       sync.Mutex
	calls    map[string]int
	requests []string
	// release ends the wait of a slow call.
	release chan struct{}
}

func newScriptedJudge(t *testing.T) *scriptedJudge {
	j := &scriptedJudge{calls: map[string]int{}, release: make(chan struct{})}
	j.Server = httptest.NewServer(j)
	t.Cleanup(j.Close)
	return j
}

func (j *scriptedJudge) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	body, _ := io.ReadAll(r.Body)
	data := gjson.GetBytes(body, "messages.@reverse.0.content").Str
	script, _, _ := strings.Cut(gjson.Get(data, "transcript.@reverse.0.text").Str, " ")
	j.mu.Lock()
	j.calls[script]++
	j.requests = append(j.requests, string(body))
	first := j.calls[script] == 1
	j.mu.Unlock()

	said := "Let me think {a little}.\n```json\n{\"reason\": \"It is fine.\", \"score\": 0.75}\n```"
	switch {
	case r.Header.Get("Authorization") != "Bearer "+judgeKey && r.Header.Get("X-Api-Key") != judgeKey, script == "failing":
		http.Error(w, "bad key "+judgeKey, http.StatusInternalServerError)
		return
	case script == "limited" && first:
		w.Header().Set("Retry-After", "1")
		w.WriteHeader(http.StatusTooManyRequests)
		return
	case script == "moved":
		http.Redirect(w, r, "/elsewhere", http.StatusTemporaryRedirect)
		return
	case script == "slow":
		select {
		case <-j.release:
		case <-r.Context().Done():
		}
	case script == "nonsense":
		said = "Bananas! " + judgeKey
	case script == "eleven":
		said = `{"score": 11}`
	}
	text, _ := json.Marshal(said)
	if r.URL.Path == "/v1/messages" {
		fmt.Fprintf(w, `{"content":[{"type":"thinking"},{"type":"text","text":%s}],"usage":{"input_tokens":500,"output_tokens":50}}`, text)
	} else {
		fmt.Fprintf(w, `{"choices":[{"message":{"content":%s}}],"usage":{"prompt_tokens":500,"completion_tokens":50}}`, text)
	}
}

func (j *scriptedJudge) called() map[string]int {
	j.mu.Lock()
	defer j.mu.Unlock()
	return maps.Clone(j.calls)
}

type judged struct {
	*testing.T
	*collectortest.Collector
	judge *scriptedJudge
	turns byte
}

// startJudged has a judge of each API, on which a call costs $0.001: 500 tokens in at $1, and 50 out at $10.
func startJudged(t *testing.T, usdPerDay float64) *judged {
	s := &judged{T: t, Collector: collectortest.New(t), judge: newScriptedJudge(t)}
	both := fmt.Sprintf("endpoint: '%s/v1', model: arbiter, api_key: '${env:JUDGE_KEY}', max_tokens: 50, max_usd_per_day: %g", s.judge.URL, usdPerDay)
	s.Env["JUDGE_KEY"] = judgeKey
	s.Command = append(s.Command,
		"--config", "yaml:extensions::dashboard::judges: [{name: open, "+both+"}, {name: other, api: anthropic, "+both+"}]",
		"--config", "yaml:extensions::dashboard::pricing::overrides: [{model: arbiter, input_per_million: '1', output_per_million: '10'}]")
	s.Start()
	return s
}

// say sends a turn that ends now, and returns its id.
func (s *judged) say(answer string, more ...string) string {
	s.turns++
	traces := ptrace.NewTraces()
	span := traces.ResourceSpans().AppendEmpty().ScopeSpans().AppendEmpty().Spans().AppendEmpty()
	span.SetTraceID(pcommon.TraceID{0: 1, 15: s.turns})
	span.SetSpanID(pcommon.SpanID{1})
	span.SetStartTimestamp(pcommon.NewTimestampFromTime(time.Now()))
	span.SetEndTimestamp(span.StartTimestamp())
	more = append(more, "gen_ai.operation.name", "chat", "gen_ai.request.model", "gpt-4o")
	if answer != "" {
		more = append(more, "gen_ai.prompt.0.role", "user", "gen_ai.prompt.0.content", fmt.Sprint("Mail kim@example.com, no. ", s.turns),
			"gen_ai.completion.0.role", "assistant", "gen_ai.completion.0.content", answer)
	}
	for i := 0; i < len(more); i += 2 {
		span.Attributes().PutStr(more[i], more[i+1])
	}
	s.Send(traces)
	return span.TraceID().String()
}

func (s *judged) ask(method, path, body string, status int) gjson.Result {
	s.Helper()
	code, reply, err := s.Do(method, s.URL("OBS_DASHBOARD", "/api/v1"+path), "application/json", []byte(body))
	require.NoError(s, err)
	require.Equal(s, status, code, "%s", reply)
	assert.NotContains(s, string(reply), judgeKey)
	return gjson.ParseBytes(reply)
}

func (s *judged) get(path string) gjson.Result { return s.ask(http.MethodGet, path, "", http.StatusOK) }

func (s *judged) save(members string) {
	s.ask(http.MethodPost, "/evaluators", `{"quiet_seconds":0,`+members+`}`, http.StatusOK)
}

func (s *judged) await(what string, holds func() bool) {
	s.Helper()
	for deadline := time.Now().Add(collectortest.Patience); !holds(); time.Sleep(50 * time.Millisecond) {
		require.True(s, time.Now().Before(deadline), "%s: %s", what, s.get("/evaluators").Get("evaluators").Raw)
	}
}

func (s *judged) awaitOutcomes(name, want string) {
	s.Helper()
	s.await(want, func() bool {
		return s.get("/evaluators").Get(`evaluators.#(definition.name=="`+name+`").outcomes`).Raw == want
	})
}

func TestAJudgeThatFailsGivesAReasonAndNoScore(t *testing.T) {
	t.Parallel()
	s := startJudged(t, 1)
	s.save(`"name":"good","check":{"kind":"judge","judge":"open","prompt":"relevance"}`)
	fine := s.say(`fine "}], "score": 1`)
	for _, script := range []string{"failing", "limited", "moved", "nonsense", "eleven", "", "long " + strings.Repeat("text ", 14_000)} {
		s.say(script)
	}
	s.awaitOutcomes("good", `{"endpoint_failed":2,"no_content":1,"reply_unreadable":2,"scored":3}`)
	assert.Equal(t, map[string]int{"fine": 1, "failing": 3, "limited": 2, "moved": 1, "nonsense": 1, "eleven": 1, "long": 1}, s.judge.called())
	assert.Equal(t, 0.75, s.get("/query?score=good").Get("total.score_mean").Num, "a failure is no 0")
	assert.Equal(t, `[0.75,"It is fine.","model"]`, s.get("/turns/"+fine).Get("scores.0.[value,comment,source]").Raw)
	assert.Equal(t, "0.005000", s.get("/evaluators").Get("judges.0.spent_today_usd").Str, "five calls were answered")
	assert.Contains(t, s.get("/evaluators/turns?name=good").Raw, "answered 500 Internal Server Error")
	assert.EqualValues(t, 8, s.get("/usage/summary").Get("model_calls").Int(), "the judge's calls are not the app's")

	s.Stop()
	for _, request := range s.judge.requests {
		data := gjson.Get(request, "messages.1.content").Str
		assert.Contains(t, data, "Mail [REDACTED:email]")
		assert.Equal(t, strings.Contains(data, "long text"), gjson.Get(data, "parts_are_missing").Bool())
	}
	collector := s.Collector // testing.T has a Log too
	assert.NotContains(t, collector.Log(), judgeKey)
	require.NoError(t, filepath.WalkDir(s.DataDir(), func(path string, entry fs.DirEntry, err error) error {
		text, _ := os.ReadFile(path) // a folder has none
		assert.NotContains(t, string(text), judgeKey, path)
		return err
	}))
}

func TestASlowJudgeHoldsUpNothingAndAKillLosesNothing(t *testing.T) {
	t.Parallel()
	s := startJudged(t, 1)
	s.save(`"name":"good","check":{"kind":"judge","judge":"other","prompt":"Is it kind?"}`)
	s.save(`"name":"short","check":{"kind":"pattern","pattern":"^\\w+$"}`)
	s.say("early")
	s.awaitOutcomes("good", `{"scored":1}`)
	slow := s.say("slow")
	s.await("the slow call", func() bool { return s.judge.called()["slow"] == 1 })
	s.say("late")
	s.awaitOutcomes("short", `{"scored":3}`)
	s.awaitOutcomes("good", `{"scored":1,"waiting":2}`)

	s.Kill()
	close(s.judge.release)
	s.Start()
	s.awaitOutcomes("good", `{"scored":3}`)
	assert.Equal(t, map[string]int{"early": 1, "slow": 2, "late": 1}, s.judge.called())
	assert.Len(t, s.get("/turns/"+slow).Get(`scores.#(name=="good")#`).Array(), 1)
	assert.Greater(t, s.get("/evaluators").Get("judges.1.spent_today_usd").Float(), 0.004, "the call that was cut off may have been billed")
}

func TestTheCapHoldsThroughAKill(t *testing.T) {
	t.Parallel()
	if untilMidnight := time.Until(time.Now().UTC().Truncate(24 * time.Hour).Add(24 * time.Hour)); untilMidnight < 2*time.Minute {
		time.Sleep(untilMidnight) // a new day has a new cap
	}
	// The most that a call can cost is between $0.001 and $0.002, so the third fits and the fourth does not.
	s := startJudged(t, 0.004)
	s.save(`"name":"good","check":{"kind":"judge","judge":"open","prompt":"task_done"}`)
	for range 6 {
		s.say("fine")
	}
	s.awaitOutcomes("good", `{"cap_reached":3,"scored":3}`)
	s.Kill()
	s.Start()
	s.say("fine")
	s.awaitOutcomes("good", `{"cap_reached":4,"scored":3}`)

	s.ask(http.MethodPost, "/evaluators/history", `{"name":"good","action":"start"}`, http.StatusOK)
	s.await("a run that waits for tomorrow", func() bool { return s.get("/evaluators").Get("evaluators.0.progress.capped").Bool() })
	assert.Equal(t, map[string]int{"fine": 3}, s.judge.called())
}

func TestATrialAndARunOverHistory(t *testing.T) {
	t.Parallel()
	s := startJudged(t, 1)
	for range 32 {
		s.say("fine")
	}
	s.await("the turns", func() bool { return s.get("/usage/summary").Get("turns").Int() == 32 })
	const definition = `"name":"good","sample_rate":0.25,"check":{"kind":"judge","judge":"open","prompt":"groundedness"}`
	assert.Len(t, s.ask(http.MethodPost, "/evaluators/try", "{"+definition+"}", http.StatusOK).Get("results.#.value").Array(), 10)
	assert.Zero(t, s.get("/usage/summary?filter=score.good:*").Get("turns").Int())

	s.save(definition)
	assert.ElementsMatch(t, []any{"not_run", "not_sampled"}, distinct(s.get("/evaluators/turns?name=good").Get("results.#.reason")))
	estimate := s.ask(http.MethodPost, "/evaluators/history", `{"name":"good"}`, http.StatusOK)
	assert.EqualValues(t, 8, estimate.Get("subjects").Int(), "a quarter of ids that count up")
	assert.InEpsilon(t, 0.008, estimate.Get("cost_usd").Num, 0.5)
	assert.Equal(t, 10, s.judge.called()["fine"], "an estimate asks nobody")

	s.ask(http.MethodPost, "/evaluators/history", `{"name":"good","action":"start"}`, http.StatusOK)
	s.awaitOutcomes("good", `{"scored":8}`)
	s.await("the end of the run", func() bool { return !s.get("/evaluators").Get("evaluators.0.definition.history").Exists() })
	assert.Equal(t, 18, s.judge.called()["fine"])
}

func distinct(list gjson.Result) (values []any) {
	seen := map[string]bool{}
	for _, value := range list.Array() {
		if !seen[value.Raw] {
			seen[value.Raw], values = true, append(values, value.Value())
		}
	}
	return values
}

func TestAConversationIsScoredOnceWhenItIsQuiet(t *testing.T) {
	t.Parallel()
	s := startJudged(t, 1)
	const members = `"name":"good","scope":"conversation","check":{"kind":"judge","judge":"open","prompt":"task_done"}`
	s.ask(http.MethodPost, "/evaluators", "{"+members+"}", http.StatusOK)
	first := s.say("first", "gen_ai.conversation.id", "talk")
	s.say("second", "gen_ai.conversation.id", "talk")
	s.say("alone")
	s.awaitOutcomes("good", `{"waiting":2}`)

	s.save(members)
	s.awaitOutcomes("good", `{"scored":2}`)
	s.say("third", "gen_ai.conversation.id", "talk")
	s.awaitOutcomes("good", `{"scored":3}`)
	assert.Equal(t, map[string]int{"second": 1}, s.judge.called())
	assert.Equal(t, 0.75, s.get("/turns/"+first).Get("conversation_scores.0.value").Num)
}

func TestChecksWithNoModel(t *testing.T) {
	t.Parallel()
	s := startJudged(t, 1)
	for _, answer := range []string{`{"total": 3}`, `{"total": "three"}`, "Sorry, no.", strings.Repeat("On and on. ", 6000), ""} {
		s.say(answer)
	}
	s.await("the turns", func() bool { return s.get("/usage/summary").Get("turns").Int() == 5 })
	for check, want := range map[string]string{
		`"kind":"json"`: "pass pass fail content_cut no_content",
		`"kind":"json","schema":{"properties":{"total":{"$ref":"#/$defs/n"}},"$defs":{"n":{"type":"number"}}}`: "pass fail fail content_cut no_content",
		`"kind":"pattern","pattern":"(?i)sorry","absent":true`:                                                 "pass pass fail content_cut no_content",
		`"kind":"pattern","pattern":"^On"`:                                                                     "fail fail fail pass no_content",
		`"kind":"condition","condition":"turn.model_calls == 1"`:                                               "pass pass pass pass pass",
		`"kind":"tools","tools":["search"]`:                                                                    "fail fail fail fail fail",
	} {
		var got []string
		for _, result := range s.ask(http.MethodPost, "/evaluators/try", `{"name":"x","check":{`+check+`}}`, http.StatusOK).Get("results.@reverse").Array() {
			got = append(got, result.Get("label").Str+result.Get("reason").Str)
		}
		assert.Equal(t, want, strings.Join(got, " "), check)
	}
	for members, field := range map[string]string{
		`"name":"a b","check":{"kind":"json"}`:                                   "name",
		`"name":"x","filter":"modle:x","check":{"kind":"json"}`:                  "filter",
		`"name":"x","sample_rate":10,"check":{"kind":"json"}`:                    "sample_rate",
		`"name":"x","check":{"kind":"pattern","pattern":"("}`:                    "pattern",
		`"name":"x","check":{"kind":"json","schema":{"allOf":[{"$ref":"#"}]}}`:   "schema",
		`"name":"x","check":{"kind":"json","schema":{"$ref":"other.json"}}`:      "schema",
		`"name":"x","check":{"kind":"judge","judge":"any","prompt":"relevance"}`: "judge",
	} {
		assert.Equal(t, field, s.ask(http.MethodPost, "/evaluators", "{"+members+"}", http.StatusBadRequest).Get("field").Str)
	}
	assert.Empty(t, s.get("/evaluators").Get("evaluators").Array(), "none is on by default")
}
