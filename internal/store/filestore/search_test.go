package filestore

import (
	"encoding/json"
	"fmt"
	"math/rand/v2"
	"os"
	"slices"
	"strings"
	"testing"
	"time"
	"unicode/utf16"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.opentelemetry.io/collector/pdata/pcommon"
	"go.opentelemetry.io/collector/pdata/plog"
	"go.opentelemetry.io/collector/pdata/ptrace"

	"github.com/otelcolgenai/otelcol-genai/internal/logview"
	"github.com/otelcolgenai/otelcol-genai/internal/store"
	"github.com/otelcolgenai/otelcol-genai/internal/store/textindex"
	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

var scripts = [][]rune{
	[]rune("abcdefghijklmnopqrstuvwxyzABCDEFGH"), []rune("0123456789abcdef-_./@"), []rune("абвгдежзиклмнАБВГД"), []rune("αβγδεσςΣΟόİıſK"),
	[]rune("注文配送倉庫顧客返金あいうアイ한국어🙂🦩"), []rune("กขคงจฉชab1"), []rune("u0e9d83\\\\\"\n\t\x01\x00<\u2028"),
}

func randomWords(rng *rand.Rand, count int) string {
	var text []rune
	for range count {
		script := scripts[rng.IntN(len(scripts))]
		for range 1 + rng.IntN(12) {
			text = append(text, script[rng.IntN(len(script))])
		}
		text = append(text, []rune("    ,\n")[rng.IntN(6)])
	}
	return string(text)
}

// asSent spells a text as one of the SDKs would: as it is, as JSON, or as JSON in ASCII.
func asSent(rng *rand.Rand, text string) string {
	quoted, _ := json.Marshal(text)
	switch rng.IntN(3) {
	case 0:
		return text
	case 1:
		return string(quoted)
	}
	var ascii []byte
	for _, unit := range utf16.Encode([]rune(string(quoted))) {
		if unit < 0x80 {
			ascii = append(ascii, byte(unit))
		} else {
			ascii = fmt.Appendf(ascii, `\u%04x`, unit)
		}
	}
	return string(ascii)
}

func saying(trace, id int, start time.Time, text string) ptrace.Traces {
	traces := spanOf(trace, id, start)
	traces.ResourceSpans().At(0).ScopeSpans().At(0).Spans().At(0).Attributes().PutStr("note", text)
	return traces
}

func indexAllText(t testing.TB, s *Store) {
	for _, d := range s.currentDays() {
		require.NoError(t, s.indexText(t.Context(), d, true))
	}
}

// openWithoutIndexer leaves it to the test when text is indexed.
func openWithoutIndexer(t testing.TB, opts Options) *Store {
	opts.noIndexer = true
	return open(t, opts)
}

// turnsWith returns the turns that a term of text selects, and holds their total to that list.
func turnsWith(t testing.TB, s *Store, text string, not bool) (found []turn.TraceID) {
	filter := store.Filter{Terms: []store.Term{{Tests: []store.Test{{Operator: store.OperatorIs, Text: text}}, Not: not}}}
	require.NoError(t, store.EachTurn(t.Context(), s, filter, func(record *turn.Record) bool {
		found = append(found, record.TraceID)
		return true
	}))
	result, err := s.Aggregate(t.Context(), store.Query{Source: store.SourceTurns, Filter: filter})
	require.NoError(t, err)
	require.EqualValues(t, len(found), result.Total.Turns, "%q", text)
	return found
}

func logFilterFor(t testing.TB, text string) *logview.Filter {
	pattern, err := logview.CompileText(text, false, false)
	require.NoError(t, err)
	return &logview.Filter{Text: pattern}
}

func logsWith(t testing.TB, s *Store, text string) (bodies []string) {
	filter := logFilterFor(t, text)
	require.NoError(t, s.Logs(t.Context(), store.LogFilter{Texts: filter.Literals()}, func(logs plog.Logs) bool {
		stored := logs.ResourceLogs().At(0).ScopeLogs().At(0).LogRecords().At(0).Body()
		body := stored.Str()
		if stored.Type() == pcommon.ValueTypeBytes {
			body = string(stored.Bytes().AsRaw())
		}
		if filter.Text.MatchString(body) {
			bodies = append(bodies, body)
		}
		return true
	}))
	return bodies
}

// shareRead returns how much of a day's stream a search for a text reads.
func shareRead(t testing.TB, s *Store, when time.Time, of stream, text string) float64 {
	at := slices.IndexFunc(s.currentDays(), func(d *day) bool { return d.number.String() == when.Format(time.DateOnly) })
	require.GreaterOrEqual(t, at, 0)
	j, read := s.journalsOf(s.currentDays()[at])[of], int64(0)
	for _, part := range j.candidatesFor(textindex.NewQuery(text)) {
		read += min(part.To, j.size()) - part.From
	}
	return float64(read) / float64(j.size())
}

func TestSearchEqualsAScan(t *testing.T) {
	rng := rand.New(rand.NewPCG(15, 1))
	opts := Options{Directory: t.TempDir()}
	s := openWithoutIndexer(t, opts)
	var (
		texts, bodies []string
		spans         = map[turn.TraceID][]ptrace.Traces{}
	)
	fill := func(when time.Time, firstTrace, traces int) {
		for trace := firstTrace; trace < firstTrace+traces; trace++ {
			text := randomWords(rng, 15)
			padding := strings.Repeat(" .", rng.IntN(12_000))
			request, body := saying(trace, 2+len(spans[traceID(trace)]), when, asSent(rng, text)+padding), asSent(rng, text)
			texts, bodies, spans[traceID(trace)] = append(texts, text, body), append(bodies, body), append(spans[traceID(trace)], request)
			write(t, s, request)
			logs := logOf(when, 0, body)
			record := logs.ResourceLogs().At(0).ScopeLogs().At(0).LogRecords().At(0)
			logs.ResourceLogs().At(0).Resource().Attributes().PutStr("padding", padding[:len(padding)/4])
			if trace == 50 {
				record.Body().SetEmptyBytes().FromRaw([]byte(body))
			}
			require.NoError(t, s.WriteLogs(t.Context(), logs))
		}
	}
	// A sealed day that was sealed twice and has late lines, and today, which continues some of its turns.
	yesterday := noon.AddDate(0, 0, -1)
	for round := range 2 {
		fill(yesterday, 1+150*round, 150)
		sealPastDays(t, s)
		indexAllText(t, s)
	}
	fill(yesterday, 301, 10)
	fill(noon, 250, 360)
	indexAllText(t, s)
	fill(noon, 610, 10)
	require.Less(t, shareRead(t, s, yesterday, streamSpans, "xylophonist"), 0.1)
	require.Less(t, shareRead(t, s, yesterday, streamLogs, "xylophonist"), 0.5)
	require.Less(t, shareRead(t, s, noon, streamSpans, "xylophonist"), 0.1)

	folded := map[turn.TraceID]string{}
	for id, requests := range spans {
		for _, request := range requests {
			for _, text := range store.SearchedTexts(request) {
				folded[id] += string(store.AppendFolded(nil, []byte(strings.TrimRight(text, " .")))) + " . \xff"
			}
		}
	}
	hits, rounds := 0, 100
	if testing.Short() {
		rounds = 10
	}
	for round := range rounds {
		text := []rune(texts[rng.IntN(len(texts))])
		text = text[rng.IntN(len(text)-20):][:4+rng.IntN(16)]
		needle := strings.TrimSpace(string(text))
		if round%3 == 0 {
			needle = strings.ToUpper(needle)
		}
		not, sought := round%40 == 0, string(store.AppendFolded(nil, []byte(needle)))
		var want []turn.TraceID
		for id, all := range folded {
			if strings.Contains(all, sought) != not {
				want = append(want, id)
			}
		}
		require.ElementsMatch(t, want, turnsWith(t, s, needle, not), "%q", needle)
		pattern := logFilterFor(t, needle).Text
		wantLogs := slices.DeleteFunc(slices.Clone(bodies), func(body string) bool { return !pattern.MatchString(body) })
		require.ElementsMatch(t, wantLogs, logsWith(t, s, needle), "%q", needle)
		hits += min(len(want), 1) + min(len(wantLogs), 1)
	}
	require.Greater(t, hits, rounds*3/2, "most searches find something")
}

// fillDay writes turns of random words. Turn 7 and its log record also say a word.
func fillDay(t testing.TB, s *Store, when time.Time, word string) {
	rng := rand.New(rand.NewPCG(15, 2))
	for trace := 1; trace <= 200; trace++ {
		text := randomWords(rng, 40) + strings.Repeat(" .", 1500)
		if trace == 7 {
			text += " " + word
		}
		write(t, s, saying(trace, 2, when, text), spanOf(trace, 1, when))
		require.NoError(t, s.WriteLogs(t.Context(), logOf(when, trace, text)))
	}
	require.NoError(t, s.Flush())
}

func indexedDay(t testing.TB, word string) (s *Store, opts Options, when time.Time) {
	opts, when = Options{Directory: t.TempDir()}, noon.AddDate(0, 0, -1)
	s = openWithoutIndexer(t, opts)
	fillDay(t, s, when, word)
	sealPastDays(t, s)
	indexAllText(t, s)
	return s, opts, when
}

func requireFound(t testing.TB, s *Store, word string) {
	t.Helper()
	require.Equal(t, []turn.TraceID{traceID(7)}, turnsWith(t, s, word, false))
	require.Len(t, logsWith(t, s, word), 1)
}

func TestSearchIndexIsSmallAndIsMadeAgain(t *testing.T) {
	s, opts, when := indexedDay(t, "xylophonist")
	other, otherOpts, _ := indexedDay(t, "ornithology")
	require.NoError(t, other.Close())
	path := pathOf(opts.Directory, when, "spans.search")
	whole := readFile(t, path)
	for _, name := range []string{"spans", "logs"} {
		sealed := readFile(t, pathOf(opts.Directory, when, name+".jsonl.zst"))
		assert.LessOrEqual(t, 4*len(readFile(t, pathOf(opts.Directory, when, name+".search"))), len(sealed))
	}
	reader := open(t, Options{Directory: opts.Directory, ReadOnly: true})
	for name, spoil := range map[string]func(){
		"deleted":   func() { require.NoError(t, os.Remove(path)) },
		"empty":     func() { overwrite(t, path, nil) },
		"cut short": func() { overwrite(t, path, whole[:len(whole)-1]) },
		"longer":    func() { overwrite(t, path, slices.Concat(whole, whole)) },
		"zeroed":    func() { overwrite(t, path, slices.Concat(whole[:200], make([]byte, len(whole)-200))) },
		"of others": func() { replace(t, path, readFile(t, pathOf(opts.Directory, when, "logs.search"))) },
		"of an edited day": func() {
			replace(t, path, readFile(t, pathOf(otherOpts.Directory, when, "spans.search")))
		},
	} {
		spoil()
		requireFound(t, s, "xylophonist")
		requireFound(t, reader, "xylophonist")
		indexAllText(t, s)
		require.Equal(t, whole, readFile(t, path), name)
		require.Less(t, shareRead(t, s, when, streamSpans, "xylophonist"), 0.5, name)
	}
	fresh := open(t, Options{Directory: opts.Directory, ReadOnly: true})
	assert.Less(t, shareRead(t, fresh, when, streamSpans, "xylophonist"), 0.5)

	snapshot, err := TakeSnapshot(t.Context(), opts.Directory)
	require.NoError(t, err)
	defer snapshot.Close()
	assert.False(t, slices.ContainsFunc(snapshot, func(f SnapshotFile) bool { return strings.HasSuffix(f.Name, searchSuffix) }))
}

func TestSearchFollowsReplacedFiles(t *testing.T) {
	s, opts, when := indexedDay(t, "xylophonist")
	require.NoError(t, s.Close())
	// A user unpacks the files, and changes a word for one that is as long.
	for _, name := range []string{"spans.jsonl", "logs.jsonl"} {
		path := pathOf(opts.Directory, when, name)
		overwrite(t, path, []byte(strings.ReplaceAll(strings.Join(linesOf(t, path+sealedSuffix), ""), "xylophonist", "ornithology")))
		require.NoError(t, os.Remove(path+sealedSuffix))
	}
	s = openWithoutIndexer(t, opts)
	sealPastDays(t, s)
	requireFound(t, s, "ornithology")
	indexAllText(t, s)
	requireFound(t, s, "ornithology")
}

func TestSearchFollowsAnEditOfAPlainFile(t *testing.T) {
	opts := Options{Directory: t.TempDir()}
	s := openWithoutIndexer(t, opts)
	fillDay(t, s, noon, "xylophonist")
	write(t, s, saying(1000, 2, noon, strings.Repeat(" .", minPlainSegment/2)))
	indexAllText(t, s)
	require.Less(t, shareRead(t, s, noon, streamSpans, "ornithology"), 0.1)
	require.NoError(t, s.Close())
	path := pathOf(opts.Directory, noon, "spans.jsonl")
	overwrite(t, path, []byte(strings.ReplaceAll(string(readFile(t, path)), "xylophonist", "ornithology")))
	assert.Equal(t, []turn.TraceID{traceID(7)}, turnsWith(t, openWithoutIndexer(t, opts), "ornithology", false))
}

func TestErasureLeavesNothingInTheSearchIndex(t *testing.T) {
	s, opts, when := indexedDay(t, "xylophonist")
	spans, logs := pathOf(opts.Directory, when, "spans.search"), pathOf(opts.Directory, when, "logs.search")
	before, old := readFile(t, spans), s.journalsOf(s.currentDays()[0])[streamSpans]
	erasure := store.Erasure{Turns: []turn.TraceID{traceID(7)}}
	require.NoError(t, s.Erase(t.Context(), erasure))
	assert.NoFileExists(t, spans)
	assert.NoFileExists(t, logs)

	// A segment that was being built meanwhile is refused, and one that is copied back goes with the next erasure.
	_, err := old.extendSearch(before, textindex.Range{To: 1})
	require.ErrorIs(t, err, errMoved)
	assert.NoFileExists(t, spans)
	overwrite(t, spans, before)
	require.NoError(t, s.Erase(t.Context(), erasure))
	assert.Empty(t, readFile(t, spans))

	indexAllText(t, s)
	assert.Zero(t, shareRead(t, s, when, streamSpans, "xylophonist"))
	assert.Zero(t, shareRead(t, s, when, streamLogs, "xylophonist"))
	assert.Len(t, turnsWith(t, s, "Köln", false), 199)
}

func TestIndexerWorksByItself(t *testing.T) {
	opts, when := Options{Directory: t.TempDir()}, noon.AddDate(0, 0, -1)
	s := open(t, opts)
	fillDay(t, s, when, "xylophonist")
	sealPastDays(t, s)
	write(t, s, saying(1000, 2, noon, strings.Repeat(" .", minPlainSegment/2)))
	indexed := func(when time.Time) func() bool {
		return func() bool { return shareRead(t, s, when, streamSpans, "xylophonist") < 0.5 }
	}
	require.Eventually(t, indexed(when), patience, tick)
	require.False(t, indexed(noon)(), "nobody has searched, and the day is not quiet")
	requireFound(t, s, "xylophonist")
	require.Eventually(t, indexed(noon), patience, tick)
}
