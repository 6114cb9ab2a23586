package filter

import (
	"math/rand/v2"
	"regexp"
	"strings"
	"testing"
	"unicode/utf8"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/otelcolgenai/otelcol-genai/internal/pricing"
	"github.com/otelcolgenai/otelcol-genai/internal/store"
)

func is(text string) store.Test     { return store.Test{Operator: store.OperatorIs, Text: text} }
func prefix(text string) store.Test { return store.Test{Operator: store.OperatorPrefix, Text: text} }

func by(operator store.Operator, n float64) store.Test {
	return store.Test{Operator: operator, Number: n}
}

func term(field store.Dimension, tests ...store.Test) store.Term {
	return store.Term{Field: field, Tests: tests}
}

func not(t store.Term) store.Term {
	t.Not = true
	return t
}

var good = map[string][]store.Term{
	" \t":                                  nil,
	"environment:prod":                     {term("environment", is("prod"))},
	`attr.app.plan:"free trial"`:           {term("attr.app.plan", is("free trial"))},
	"attr.app.plan:“free trial”":           {term("attr.app.plan", is("free trial"))},
	`attr."a key: odd":x`:                  {term("attr.a key: odd", is("x"))},
	`version:1.1,"1,2",2.*`:                {term("version", is("1.1"), is("1,2"), prefix("2."))},
	`user_id:* name:"GET /a"*`:             {term("user_id", prefix("")), term("name", prefix("GET /a"))},
	`user:"" user_id:"a*"`:                 {term("user_id", is("")), term("user_id", is("a*"))},
	`name:"say \"hi\" C:\dir\\"`:           {term("name", is(`say "hi" C:\dir\`))},
	"model:llama3.2:3b":                    {term("model", is("llama3.2:3b"))},
	"-status:OK status!=error tool=find":   {not(term("status", is("ok"))), not(term("status", is("error"))), term("tool", is("find"))},
	"duration_band:<1s tool_band:11+":      {term("duration_band", is("<1s")), term("tool_band", is("11+"))},
	"cost_usd>0.5 duration_ms<=250":        {term("cost_usd", by(">", 0.5)), term("duration_ms", by("<=", 250))},
	"total_tokens:>=1e4 attr.n<-1":         {term("total_tokens", by(">=", 1e4)), term("attr.n", by("<", -1))},
	"tool_calls:1,2.0 -cost_usd:*":         {term("tool_calls", by("=", 1), by("=", 2)), not(term("cost_usd", prefix("")))},
	"trace_id:ABC*":                        {term("trace_id", prefix("abc"))},
	"umbrella\u3000\"lost: parcel\" -it's": {term("", is("umbrella")), term("", is("lost: parcel")), not(term("", is("it's")))},
}

func TestFiltersAreRead(t *testing.T) {
	for text, want := range good {
		got, err := Parse(text)
		require.NoError(t, err, text)
		assert.Equal(t, want, got, text)
	}
}

var bad = map[string]string{
	"enviroment:prod":        `at position 1: there is no field "enviroment"; the nearest is environment.`,
	"größe -Model:x":         `at position 8: there is no field "Model"; the nearest is model.`,
	"cost>1":                 "the nearest is cost_usd.",
	"env:prod":               "the nearest is environment.",
	"attributes.app.plan:x":  "the nearest is attr.app.plan.",
	"labels.Team:x":          "the nearest is label.Team.",
	"cloud.region:x":         "the nearest is attr.cloud.region.",
	"attr.:x":                "the nearest is attr.<key>.",
	"multi_turn:true":        "there is no field",
	"https://example.com":    "put it in quotes",
	"user_id:":               "at position 9: expected a value",
	"user_id: ann":           "at position 9: expected a value",
	"version:1,":             "at position 11: expected a value",
	`name:"open`:             "at position 6: this quote is not closed",
	`name:a"b"`:              "at position 7: expected a space",
	"model:*mini":            "at position 7: a * can only end a value",
	"status:eror":            "at position 8: status is one of ok, running",
	"cost_usd > 1":           "at position 10: expected a field",
	"cost_usd>$1":            "at position 10: cost_usd needs a number",
	"cost_usd>0,5":           "needs a number",
	"duration_ms>NaN":        "needs a number",
	"tool_calls:1*":          "needs a number",
	"version>=2":             "at position 8: version is not a number",
	"model:a OR model:b":     "at position 9: there is no OR",
	"- a":                    "at position 2: expected a field, or text",
	`""`:                     "expected a field, or text",
	strings.Repeat("a ", 65): "at most 64 terms",
	"tool:" + strings.Repeat("a,", maxValues) + "a": "at most 256 values",
	"attr." + strings.Repeat("k", 129) + ":1":       "at position 1: an attribute whose key has over 128 bytes",
	"attr.k:" + strings.Repeat("v", 257):            "at position 8: a value of over 256 bytes",
	strings.Repeat("a", maxBytes+1):                 "at most 16384 bytes",
}

func TestMistakesAreNamedWithTheirPlace(t *testing.T) {
	for text, want := range bad {
		_, err := Parse(text)
		assert.ErrorContains(t, err, want, "%.40s", text)
	}
}

func FuzzParse(f *testing.F) {
	for text := range good {
		f.Add(text)
	}
	for text := range bad {
		f.Add(text[:min(len(text), 200)])
	}
	f.Fuzz(checkAnyText)
}

func TestRandomFilters(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	pieces := strings.Split(`user|status|cost_usd|attr.|ok|1|e|.|+|-|:|:|,|*|"|“|”|\|<|>|=|!| | |é|`+"\xff|\u3000", "|")
	for range 50_000 {
		var text strings.Builder
		for range random.IntN(9) {
			text.WriteString(pieces[random.IntN(len(pieces))])
		}
		checkAnyText(t, text.String())
	}
}

var numbers, escape = regexp.MustCompile(store.NumberPattern), strings.NewReplacer(`\`, `\\`, `"`, `\"`)

func checkAnyText(t *testing.T, text string) {
	terms, err := Parse(text)
	if err != nil {
		var mistake *Error
		require.ErrorAs(t, err, &mistake)
		require.True(t, mistake.Position >= 1 && mistake.Position <= utf8.RuneCountInString(text)+1)
	} else {
		filter := store.Filter{Terms: terms, Prices: &pricing.Table{}}
		require.NoError(t, filter.Validate())
		require.Equal(t, strings.TrimSpace(text) != "", filter.Narrows())
	}
	if _, ok := store.ParseNumber(text); ok {
		require.Regexp(t, numbers, text)
	}
	// Any text at all can be a value.
	if len(text) < maxBytes/4 {
		terms, err = Parse(`user_id:"` + escape.Replace(text) + `"`)
		require.NoError(t, err)
		require.Equal(t, []store.Term{term("user_id", is(text))}, terms)
	}
}
