package mask

import (
	"encoding/json"
	"math/rand/v2"
	"strings"
	"testing"
	"unicode/utf8"

	"github.com/stretchr/testify/require"
)

// fragments are what the detectors react to. Random bytes alone would seldom reach them.
var fragments = func() []string {
	all := strings.Fields(`password api_key token value name key Authorization Cookie Bearer Basic --password -u curl str data ssn card
		: = := => " ' " " \" \\ \ \n \u0022 \u00e9 \u002B \/ , ; & ? . - + _ @ %40 %2B %20 / :// { } [ ] ( ) < > </password> <password> | $ * 0 12 123 4111 e5 true
		a x b user .com example.com tcp( é 的 ;base64, [REDACTED:email] hunter2 -----END EMP-1 bWFyYTpodW50ZXIy
		пароль 密码 senha is ： ＠ ４ ٣ \uff1a \ud835\udfd2 「 」 « » phone cvv dob passport 1984 737 212-555-0147 /hooks/ 203.0.113.7 2001:db8::1`)
	all = append(all, " ", " ", "\u00a0", "\u200b", "\u2011", "\n", "\t", noise, noiseOf(64), noiseOf(300), "-----BEGIN PRIVATE"+" KEY-----", "-----END PRIVATE KEY-----", strings.Repeat("0.5,", 32)+"1")
	for _, kind := range detectors {
		all = append(all, samples()[kind][:min(2, len(samples()[kind]))]...)
	}
	return all
}()

func textFrom(picks []byte) string {
	var text strings.Builder
	for _, pick := range picks {
		text.WriteString(fragments[int(pick)%len(fragments)])
	}
	return text.String()
}

func fuzzScanners(t testing.TB) []*Scanner {
	return []*Scanner{newScanner(t, Config{}), newScanner(t, Config{
		Detectors: map[string]bool{kindIP: true},
		Patterns:  []Pattern{{Kind: "custom", Regex: `EMP-.{1,12}`}, {Kind: "digits", Regex: `123|rue`, Keywords: []string{"123", "rue"}}},
	})}
}

// checkInvariants masks a text alone and in several places in JSON.
func checkInvariants(t *testing.T, sc *Scanner, text string) {
	half := strings.ToValidUTF8(text[:len(text)/2], "")
	pair, _ := json.Marshal(map[string]any{half: []any{text[len(text)/2:], 4111111111111111, true}, "z": text})
	nested, _ := json.Marshal(map[string]string{"arguments": string(pair)})
	for _, input := range []string{text, "[" + text + "]", `{"` + text + `}`, string(pair), string(nested)} {
		once := masked(sc, input)
		if twice := masked(sc, once); twice != once {
			t.Fatalf("masking twice differs\ninput %s\nonce  %s\ntwice %s", input, once, twice)
		}
		if utf8.ValidString(input) && !utf8.ValidString(once) {
			t.Fatalf("a character was split\ninput %q\noutput %q", input, once)
		}
		// A bare number is text, and its marker needs no quotes.
		if first := nextToken(input, 0).r; runeInSet(`{["`, first) && json.Valid([]byte(input)) && !json.Valid([]byte(once)) {
			t.Fatalf("JSON was broken\ninput  %s\noutput %s", input, once)
		}
		if input == string(nested) {
			var call struct{ Arguments string }
			if json.Unmarshal([]byte(once), &call) == nil && call.Arguments != "" && !json.Valid([]byte(call.Arguments)) {
				t.Fatalf("nested JSON was broken\ninput  %s\noutput %s", input, once)
			}
		}
	}
}

func FuzzMask(f *testing.F) {
	for _, fragment := range fragments {
		f.Add(fragment, []byte(fragment[:min(len(fragment), 12)]))
	}
	scanners := fuzzScanners(f)
	f.Fuzz(func(t *testing.T, text string, picks []byte) {
		for _, sc := range scanners {
			checkInvariants(t, sc, text)
			checkInvariants(t, sc, textFrom(picks[:min(len(picks), 64)]))
		}
	})
}

func TestInvariantsOnRandomText(t *testing.T) {
	random, scanners := rand.New(rand.NewPCG(1, 2)), fuzzScanners(t)
	for i := range 5000 {
		picks := make([]byte, 1+random.IntN(14))
		for j := range picks {
			picks[j] = byte(random.IntN(len(fragments)))
		}
		checkInvariants(t, scanners[i%8/7], textFrom(picks))
	}
}

func TestNoAllocationWithoutAMatch(t *testing.T) {
	sc, text := newScanner(t, Config{}), chatMessages(rand.New(rand.NewPCG(1, 2)), false)+" password: ${X} a@b 4111 1111 Basic auth +12"
	require.Equal(t, text, masked(sc, text))
	require.Zero(t, testing.AllocsPerRun(10, func() { masked(sc, text) }))
}
