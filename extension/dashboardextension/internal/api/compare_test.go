package api

import (
	"net/http"
	"net/url"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
)

func TestCompare(t *testing.T) {
	f := newFixture(t)
	for i := range 20 {
		f.send(1+i, recently, agent(object{"plan": "old"}), chat("small", 1000+i, 100))
		f.send(101+i, recently.Add(time.Minute), agent(object{"plan": "new"}), chat("large", 500+i, 100), tool("search"))
		model := []string{"local", "house"}[i%2] // free, and unpriced
		f.send(201+i, recently.Add(2*time.Minute), agent(object{"plan": "mixed"}), chat(model, 500, 100))
	}
	f.awaitTurns(60)

	got := f.get("/compare?a=attr.plan:old&b=attr.plan:new")
	assert.Equal(t, []any{"error_rate", "cost_usd", "duration_ms", "total_tokens", "tool_calls"}, pluck(got["measures"], "name"))
	assert.Equal(t, []any{"unclear", "worse", "worse", "better", "worse"}, pluck(got["measures"], "verdict"))
	cost := at(got["measures"], 1)
	assert.InDelta(t, 0.0012095, cost["a"], 1e-12)
	assert.InDelta(t, 0.007095, cost["b"], 1e-12)
	assert.Equal(t, object{"turns": 20.0}, got["b"])

	minute := func(n int) string {
		return url.QueryEscape(recently.Add(time.Duration(n) * time.Minute).Format(time.RFC3339))
	}
	assert.Equal(t, got, f.get("/compare?from=-1m&a_to="+minute(1)+"&b_from="+minute(1)+"&b_to="+minute(2)), "periods stand in for the window")

	cost = at(f.get("/compare?a=attr.plan:old&b=attr.plan:mixed")["measures"], 1)
	assert.Equal(t, "unclear", cost["verdict"], "the unpriced half could cost anything")
	assert.Equal(t, 10.0, cost["b_unknown_turns"])

	cost = at(f.get("/compare?a=attr.plan:old&b=attr.plan:new&filter=model:small")["measures"], 1)
	assert.Nil(t, cost["b"], "the usual filter applies to both")
	assert.Equal(t, "unclear", cost["verdict"])

	for query, field := range map[string]string{"a=attr.plan:old": "b", "a=modle:x&b=model:x": "a", "a=x&b_from=soon": "b_from"} {
		assert.Equal(t, field, f.call(http.MethodGet, "/compare?"+query, "", http.StatusBadRequest)["field"])
	}
}

func TestPromptVersions(t *testing.T) {
	f := newFixture(t)
	asking := func(system string) span {
		return chat("small", 10, 1).with("gen_ai.input.messages", `[{"role":"system","content":"`+system+`"},{"role":"user","content":"Hi"}]`)
	}
	f.send(1, recently, agent(nil), asking("Today is 2026-03-01. Be brief."))
	f.send(2, recently, agent(nil), asking("Today is 2026-03-02. Be brief."))
	f.send(3, recently, agent(nil), asking("Today is 2026-03-02. Be kind."))
	f.send(4, recently, agent(nil), asking("Be quick.").with("mlflow.linkedPrompts", `[{"name":"greeter","version":"7"}]`))
	f.send(5, recently, agent(nil), chat("small", 10, 1))
	f.awaitTurns(5)

	prompts := f.get("/prompts")["prompts"]
	assert.Equal(t, []any{"Today is {…}. Be brief.", "Be quick.", "Today is {…}. Be kind."}, pluck(prompts, "template"))
	assert.Equal(t, 2.0, f.get("/usage/summary?prompt_version=" + at(prompts, 0)["version"].(string))["turns"])
	assert.Equal(t, 1.0, f.get(`/usage/summary?prompt_version=`)["turns"])
	assert.Equal(t, []any{"Be quick."}, pluck(f.get("/prompts?prompt=greeter&prompt_version=7")["prompts"], "template"))
	assert.Equal(t, 0.0, f.get("/usage/summary?prompt_version=" + at(prompts, 1)["version"].(string))["turns"], "the sender's own version wins")
}
