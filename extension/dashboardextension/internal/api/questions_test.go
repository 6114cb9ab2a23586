package api

import (
	"net/http"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestQuestions(t *testing.T) {
	f := newFixture(t)
	asking := func(text string) span {
		return chat("small", 1, 1).with("gen_ai.prompt.0.role", "user").with("gen_ai.prompt.0.content", text)
	}
	f.send(1, recently, agent(nil), asking("An earlier one").
		with("gen_ai.prompt.1.role", "assistant").with("gen_ai.prompt.1.content", "Its answer").
		with("gen_ai.prompt.2.role", "user").with("gen_ai.prompt.2.content", " And\n\tnow? "))
	f.send(2, recently, agent(nil), asking(strings.Repeat("語", 300)))
	f.send(3, recently, agent(nil), chat("small", 1, 1))
	f.awaitTurns(3)

	route := "/turns/questions?trace_id="
	for n := 1; n <= 4; n++ {
		route += traceID(n).String() + ","
	}
	assert.Equal(t, object{traceID(1).String(): "And now?", traceID(2).String(): strings.Repeat("語", 199) + "…"}, f.get(route)["questions"])
	f.call(http.MethodGet, route+strings.Repeat(traceID(1).String()+",", maxQuestions), "", http.StatusBadRequest)
}
