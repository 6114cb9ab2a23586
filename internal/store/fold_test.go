package store

import (
	"math/rand/v2"
	"strings"
	"testing"
	"unicode/utf8"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/otelcolgenai/otelcol-genai/internal/lines"
)

func TestFoldingEightBytesAtOnceEqualsFoldingEach(t *testing.T) {
	rng, pieces := rand.New(rand.NewPCG(3, 3)), strings.Split("@|A|Z|[|`|a|z|{|]|\\|\\u|00C9|d83d|\x7f|\xff|É|注|Hello World", "|")
	for range 20_000 {
		var text, want []byte
		for range rng.IntN(12) {
			text = append(text, pieces[rng.IntN(len(pieces))]...)
		}
		for rest := text; len(rest) > 0; {
			r, size := foldedRune(rest)
			if rest = rest[size:]; r != noRune {
				want = utf8.AppendRune(want, r)
			}
		}
		require.Equal(t, string(want), string(AppendFolded(nil, text)), "%q", text)
	}
}

func TestAStoredLineMayMatchWhatItsValueHolds(t *testing.T) {
	for text, value := range map[string]string{"one\ntwo\tthree": "One\ntwo\tthree", "οδός": `\u039f\u03b4\u03cc\u03c2`, `say "hi"`: `say \"hi\"`} {
		search := NewSearch(text)
		assert.Equal(t, [][]int{{0, len(value)}}, search.Find(value, 2), text)
		assert.True(t, search.MayMatch(lines.AppendString(nil, value)), text)
	}
}
