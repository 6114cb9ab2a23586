package prompt

import (
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestTemplate(t *testing.T) {
	for text, want := range map[string]string{
		"Today is Thursday, May 7th, 2026 at 9:05 AM UTC. Be brief.": "Today is {…}. Be brief.",
		"Heute ist Montag, 7. März 2026.":                            "Heute ist {…}.",
		"Hoy es 7 de marzo de 2026.":                                 "Hoy es {…}.",
		"Сегодня 7 марта 2026.":                                      "Сегодня {…}.",
		"今天是2026年3月7日星期六。请简短回答。":                                     "今天是{…}。请简短回答。",
		`{"user_id": "ann", "plan": "free"}`:                         `{"user_id": "{…}", "plan": "free"}`,
		"Customer ID 7 wrote from [REDACTED:email] about order #12.": "Customer ID {…} wrote from {…} about order {…}.",
		"See TICKET-42 for user_7.":                                  "See {…} for {…}.",
	} {
		assert.Equal(t, want, Template(text))
	}
	for _, text := range []string{
		"You may use at most 3 tools, and 2000 words.", "Refund up to $1250, or 0.75 of 150.", "You are gpt-4o-mini, version 1.2.3.",
		"1. Greet.\n2. March on.", "Ask for the id of the order.", "Write UTF-8.",
	} {
		assert.Equal(t, text, Template(text))
	}
}

func TestDatesAndIDsMakeNoVersion(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	layouts := []string{
		time.RFC3339, time.RFC3339Nano, time.RFC1123, time.RFC850, time.ANSIC, time.DateTime, time.Kitchen, "2006-01-02 15:04:05.999999-07:00",
		"Monday, January 2, 2006", "2 Jan 2006", "January 2", "January 2006", "02.01.2006", "1/2/06", "20060102", "2006年1月2日 15時4分", "3pm",
	}
	for _, layout := range layouts {
		versions := map[string]string{}
		for range 300 {
			now := time.Unix(1_700_000_000+r.Int64N(1e8), r.Int64N(1e9)).UTC()
			uuid := fmt.Sprintf("%08x-%04x-4%03x-a%03x-%012x", r.Uint32(), r.IntN(1<<16), r.IntN(1<<12), r.IntN(1<<12), r.Int64N(1<<48))
			text := fmt.Sprintf("It is now %s. Session %s, request req_%016x, user id: %d. Be kind.", now.Format(layout), uuid, r.Uint64(), r.IntN(5000))
			versions[Version(Template(text))] = text
		}
		assert.Len(t, versions, 1, layout)
	}
}

func TestTheCutMakesNoVersion(t *testing.T) {
	rules := strings.Repeat("Answer plainly, and never guess. ", 200)
	version := func(day, rule string) string {
		return Version(TemplateOfCut(("Today is " + day + ". " + rule + rules)[:4096]))
	}
	assert.Equal(t, version("Friday, May 1", ""), version("Wednesday, September 30", ""))
	assert.NotEqual(t, version("Friday, May 1", ""), version("Friday, May 1", "Be brief."))
}

func FuzzTemplate(f *testing.F) {
	f.Add("Today is May 5, 2026 12:30, id: 7 [REDACTED:email] 星期一 $ # \xff")
	f.Fuzz(func(t *testing.T, text string) {
		require.Len(t, Version(TemplateOfCut(text)), 8)
		require.Equal(t, templateOf(text, allTokens(text)), Template(text))
		for kept := range strings.SplitSeq(Template(text), Placeholder) {
			require.Contains(t, text, kept)
		}
	})
}

func TestBlanksMakeNoVersion(t *testing.T) {
	assert.Equal(t, Version("Be brief. Ask first."), Version("  Be  brief.\r\n\tAsk first.\n"))
	assert.NotEqual(t, Version("Be brief."), Version("Bebrief."))
}

func TestTheShortcutGivesTheTemplateOfAllTokens(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	pieces := [][]string{
		slices.Sorted(maps.Keys(words)),
		strings.Fields("id Id ID userId user_id 7 12 2026 9:05 3pm 19.99 $5 #4 a@b [REDACTED:email] 星期一 é 注 \xff"),
		{"a", "order", "said", "customers", "[OMITTED: image, 12 of May]", "[", "@", "#"},
		{"a", "the", "of", "May"},
	}
	gaps := []string{" ", " ", " ", "", ". ", ".", ", ", ": ", "=", "'", "\n", "-", "_", "     "}
	changed := 0
	for range 50_000 {
		text := ""
		for range 1 + r.IntN(12) {
			some := pieces[r.IntN(len(pieces))]
			text += gaps[r.IntN(len(gaps))] + some[r.IntN(len(some))]
		}
		if r.IntN(4) == 0 {
			text = strings.ToUpper(text)
		}
		want := templateOf(text, allTokens(text))
		require.Equal(t, want, Template(text), "%q", text)
		if strings.Contains(want, Placeholder) {
			changed++
		}
	}
	assert.Greater(t, changed, 10_000)
}

func BenchmarkVersion(b *testing.B) {
	r, text := rand.New(rand.NewPCG(1, 2)), ""
	vocabulary := strings.Fields("the a of to and in for with that this order customer invoice refund shipping address please. check, 2026 19.99 id: über")
	texts := make([]string, 200)
	for i := range texts {
		for text = ""; len(text) < 1200; {
			text += vocabulary[r.IntN(len(vocabulary))] + " "
		}
		texts[i] = text
	}
	b.SetBytes(int64(len(text)))
	for i := 0; b.Loop(); i++ {
		Version(Template(texts[i%len(texts)]))
	}
}
