package textindex

import (
	"bytes"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"unicode"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/otelcolgenai/otelcol-genai/internal/store"
)

// segmentOf indexes each text as a block of one byte.
func segmentOf(t *testing.T, budget int64, texts ...string) (*Segment, []byte) {
	builder := NewBuilder(0)
	for i, text := range texts {
		builder.Add([]byte(text))
		builder.EndBlock(int64(i + 1))
	}
	encoded := builder.Encode(Stamp{1, 2}, budget)
	require.LessOrEqual(t, int64(len(encoded)), budget)
	segment, err := ReadSegment(bytes.NewReader(encoded), 0, int64(len(encoded)))
	require.NoError(t, err)
	require.EqualValues(t, len(encoded), segment.Next())
	require.Equal(t, Stamp{1, 2}, segment.Stamp)
	return segment, encoded
}

func blocksWith(t *testing.T, segment *Segment, encoded []byte, text string) (blocks []int64) {
	ranges, err := segment.AppendCandidates(nil, bytes.NewReader(encoded), NewQuery(text))
	require.NoError(t, err)
	for _, found := range ranges {
		for block := found.From; block < found.To; block++ {
			blocks = append(blocks, block)
		}
	}
	return blocks
}

func TestEveryPartOfABlockIsFound(t *testing.T) {
	rng, letters := rand.New(rand.NewPCG(1, 5)), []rune("abcXYZ019-./_@ ,\"\nжЖςß注文あ한🙂ก")
	for _, blocks := range []int{1, 7, 8, 9, 100, maxBlocks} {
		var texts []string
		for range blocks {
			text := make([]rune, 40+rng.IntN(300))
			for i := range text {
				text[i] = letters[rng.IntN(len(letters))]
			}
			texts = append(texts, string(text))
		}
		segment, encoded := segmentOf(t, int64(100+blocks*(20+rng.IntN(500))), texts...)
		for range 500 {
			block := rng.IntN(blocks)
			text := []rune(texts[block])
			part := strings.ToUpper(string(text[rng.IntN(len(text)-20):][:1+rng.IntN(20)]))
			require.True(t, slices.Contains(blocksWith(t, segment, encoded, part), int64(block)), "%q", part)
		}
	}
}

func TestBlocksWithoutATextAreRuledOut(t *testing.T) {
	texts := []string{"my Xylophonist left", "order-40417 of ann@shop.example", `\u0417\u0430\u043a\u0430\u0437 потерян`, "我的包裹丢了", "พัสดุของฉันหาย"}
	filler := strings.Repeat("Nothing else of any interest happened there yesterday. ", 2)
	for i := range texts {
		texts[i] += " " + filler
	}
	segment, encoded := segmentOf(t, 1<<20, texts...)
	for text, block := range map[string]int64{"LOPHON": 0, "left": 0, "40417": 1, "@shop.ex": 1, "заказ потер": 2, "包裹丢": 3, "ของฉัน": 4} {
		assert.Equal(t, []int64{block}, blocksWith(t, segment, encoded, text), text)
	}
	assert.Len(t, blocksWith(t, segment, encoded, "zz"), len(texts), "too short to tell")
}

func TestAWordTooLongToIndexMayHoldAnything(t *testing.T) {
	segment, encoded := segmentOf(t, 1<<20, "some other words", strings.Repeat("a", maxBlockGrams+1))
	assert.Equal(t, []int64{1}, blocksWith(t, segment, encoded, "xylophonist"))
}

func TestAnyDamageIsNoticed(t *testing.T) {
	_, whole := segmentOf(t, 1000, "my xylophonist left", "other words")
	for at := range whole {
		damaged := slices.Clone(whole)
		damaged[at] ^= 0x10
		for _, file := range [][]byte{damaged, whole[:at]} {
			segment, err := ReadSegment(bytes.NewReader(file), 0, int64(len(file)))
			if err == nil {
				_, err = segment.AppendCandidates(nil, bytes.NewReader(file), NewQuery("xylophonist"))
			}
			require.ErrorIs(t, err, ErrDamaged, "byte %d", at)
		}
	}
}

// A search of logs ignores case as regular expressions do, and the index must not tell apart what they do not.
func TestFoldingJoinsEveryCase(t *testing.T) {
	for r := range unicode.MaxRune {
		if other := unicode.SimpleFold(r); other != r {
			assert.Equal(t, string(store.AppendFolded(nil, []byte(string(r)))), string(store.AppendFolded(nil, []byte(string(other)))), "%U", r)
		}
	}
}
