package api

import (
	"fmt"
	"net/url"
	"strings"
	"testing"
	"unicode/utf16"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.opentelemetry.io/collector/pdata/plog"
)

// bracketed writes each hit of a row as "where: text", with its marks in brackets.
func bracketed(row object) (lines []string) {
	hits, _ := row["hits"].([]any)
	for i := range hits {
		hit := at(hits, i)
		text, line, done := utf16.Encode([]rune(hit["text"].(string))), hit["where"].(string)+": ", 0
		for _, mark := range hit["marks"].([]any) {
			start, end := int(mark.([]any)[0].(float64)), int(mark.([]any)[1].(float64))
			line += string(utf16.Decode(text[done:start])) + "[" + string(utf16.Decode(text[start:end])) + "]"
			done = end
		}
		lines = append(lines, line+string(utf16.Decode(text[done:])))
	}
	return lines
}

func TestPreviewsOfTurns(t *testing.T) {
	f := newFixture(t)
	long := strings.Repeat("語", 300)
	f.send(1, recently, agent(object{"app.note": `{"road":"\u039f\u03b4\u03cc\u03c2 7"}`}), chat("small", 1, 1).
		with("gen_ai.input.messages", `[{"role":"user","content":"🙂 Where is\n\n my LOST parcel?"}]`).
		with("gen_ai.output.messages", `[{"role":"assistant","content":"`+long+`heron`+long+`"}]`))
	f.awaitTurns(1)

	assert.NotContains(t, at(f.get("/turns")["turns"], 0), "question")
	plain := at(f.get("/turns?preview=true")["turns"], 0)
	assert.Equal(t, "🙂 Where is my LOST parcel?", plain["question"])
	assert.Equal(t, strings.Repeat("語", 199)+"…", plain["answer"])
	assert.NotContains(t, plain, "hits")

	heron := "assistant: …" + strings.Repeat("語", 40) + "[heron]" + strings.Repeat("語", 155) + "…"
	for filter, want := range map[string][]string{
		`"lost parc"`:       {"user: 🙂 Where is my [LOST parc]el?"},
		"where arcel -sofa": {"user: 🙂 [Where] is my LOST p[arcel]?"},
		"HERON lost":        {"user: 🙂 Where is my [LOST] parcel?", heron},
		"οδός":              {`app.note: {"road":"[\u039f\u03b4\u03cc\u03c2] 7"}`},
		"-sofa":             nil,
	} {
		turns := f.get("/turns?preview=true&filter=" + url.QueryEscape(filter))["turns"]
		require.Len(t, turns, 1, filter)
		assert.Equal(t, want, bracketed(at(turns, 0)), filter)
	}
}

func TestThePreviewOfALongTurn(t *testing.T) {
	f, history := newFixture(t), `{"role":"user","content":"Mend the build"}`
	var calls []span
	for i := range 20 {
		reply := fmt.Sprintf(`{"role":"assistant","content":"Step %d"}`, i)
		calls = append(calls, chat("small", 1, 1).with("gen_ai.input.messages", "["+history+"]").with("gen_ai.output.messages", "["+reply+"]"))
		history += "," + reply + `,{"role":"tool","content":"done"}`
	}
	f.send(1, recently, append([]span{agent(nil)}, calls...)...)
	f.awaitTurns(1)

	shown := at(f.get("/turns?preview=true")["turns"], 0)
	assert.Equal(t, [...]any{"Mend the build", "Step 19", 20.0}, [...]any{shown["question"], shown["answer"], shown["model_calls"]})
}

func TestPreviewsOfLogs(t *testing.T) {
	f := newFixture(t)
	f.log(recently, plog.SeverityNumberInfo, "Refused by db-2,\n\tthen by DB-7", func(r plog.LogRecord) { r.Attributes().PutStr("pool", "orders") })
	for query, want := range map[string][]string{
		`q=db-\d&regex=true`: {"body: Refused by [db-2], then by [DB-7]"},
		"q=order":            {"pool: [order]s"},
		"q=x*$&regex=true":   {"body: Refused by db-2, then by DB-7"},
		"":                   nil,
	} {
		assert.Equal(t, want, bracketed(at(f.get("/logs?preview=true&" + query)["logs"], 0)), query)
	}
}
