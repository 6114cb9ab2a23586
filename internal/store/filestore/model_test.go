package filestore

import (
	"flag"
	"fmt"
	"maps"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.opentelemetry.io/collector/pdata/ptrace"

	"github.com/otelcolgenai/otelcol-genai/internal/casetest"
)

var modelSeeds = flag.Uint64("seeds", 4, "how many seeds TestAnyMixOfMishapsKeepsTheTotals runs")

// world is a store beside a plain model of it: the ids of each trace's spans, and the log records that name it.
type world struct {
	t      *testing.T
	random *rand.Rand
	clock  clock
	opts   Options
	store  *Store

	spans  map[int]map[int]bool
	logs   map[string]int
	erased map[int]bool
	// earlier holds the plain files as they were at some moment since they were last written again.
	earlier map[string][]byte
}

// A span's time follows from its ids, so that it is the same when it is sent again.
func (w *world) startOf(trace, span int) time.Time { return noon.AddDate(0, 0, -(trace+span/4)%4) }

func (w *world) someTrace() int {
	for {
		if trace := 1 + w.random.IntN(12+len(w.erased)); !w.erased[trace] {
			return trace
		}
	}
}

func (w *world) send() {
	var batch []ptrace.Traces
	for range 1 + w.random.IntN(6) {
		trace, span := w.someTrace(), 1+w.random.IntN(7)
		if w.spans[trace] == nil {
			w.spans[trace], span = map[int]bool{}, 2
		}
		w.spans[trace][span] = true
		batch = append(batch, spanOf(trace, span, w.startOf(trace, span)))
	}
	write(w.t, w.store, casetest.Join(batch...))
}

func (w *world) sendLog() {
	trace := w.someTrace()
	body := fmt.Sprint("log ", trace, " ", w.random.IntN(3))
	w.logs[body] = trace
	require.NoError(w.t, w.store.WriteLogs(w.t.Context(), logOf(w.startOf(trace, 0), trace, body)))
}

func (w *world) kill() {
	crash(w.t, w.store)
	w.store = open(w.t, w.opts)
}

func (w *world) restart() {
	require.NoError(w.t, w.store.Close())
	w.store = open(w.t, w.opts)
}

func (w *world) startWithASlip() {
	crash(w.t, w.store)
	slip := w.opts
	slip.RetainDays = 1
	crash(w.t, open(w.t, slip))
	slip.AuditKey = ""
	if s, err := Open(slip); err == nil { // no event has been signed yet
		crash(w.t, s)
	}
	w.store = open(w.t, w.opts)
}

func (w *world) flush() { require.NoError(w.t, w.store.Flush()) }

func (w *world) seal() {
	w.flush()
	sealPastDays(w.t, w.store)
	w.earlier = nil
}

func (w *world) passMidnight() { w.clock.offset.Add(int64(13 * time.Hour)) }

func (w *world) erase() {
	trace := w.someTrace()
	if w.random.IntN(2) == 0 {
		require.NoError(w.t, w.store.Erase(w.t.Context(), erasureOf(trace)))
	} else {
		eraseAndCrash(w.t, w.store, erasureOf(trace), w.random.IntN(300))
		w.store = reopenAndAwaitErasure(w.t, w.opts)
	}
	delete(w.spans, trace)
	maps.DeleteFunc(w.logs, func(_ string, of int) bool { return of == trace })
	w.erased[trace], w.earlier = true, nil
	require.False(w.t, strings.Contains(contentOf(w.t, w.opts.Directory), traceID(trace).String()))
}

// meddle changes some of the days' files as a user would, and has the store notice.
func (w *world) meddle(pattern string, change func(path string)) {
	paths, err := filepath.Glob(filepath.Join(w.opts.Directory, "????-??-??", pattern))
	require.NoError(w.t, err)
	w.store.maintenance.Lock()
	w.store.foldMu.Lock()
	for _, path := range paths {
		if w.random.IntN(2) == 0 {
			change(path)
		}
	}
	w.store.foldMu.Unlock()
	w.store.maintenance.Unlock()
	require.NoError(w.t, noticeChanges(w.t, w.store))
}

func (w *world) copyFiles() {
	w.earlier = map[string][]byte{}
	w.meddle("*.jsonl", func(path string) { w.earlier[path] = readFile(w.t, path) })
}

func (w *world) replaceByEarlierCopies() {
	w.meddle("*.jsonl", func(path string) {
		content := w.earlier[path]
		replace(w.t, path, content[:w.random.IntN(len(content)+1)])
	})
}

func (w *world) removeFiles() {
	w.meddle("*", func(path string) { require.NoError(w.t, os.Remove(path)) })
	w.earlier = nil
}

func (w *world) overwriteByCopies() {
	w.meddle("*", func(path string) {
		content := readFile(w.t, path)
		overwrite(w.t, path, nil)
		overwrite(w.t, path, content)
	})
}

func (w *world) emptyWhatCanBeMadeAgain() {
	w.meddle(indexFile, func(path string) { overwrite(w.t, path, nil) })
	w.meddle("turns.jsonl", func(path string) { overwrite(w.t, path, nil) })
	w.earlier = nil
}

func (w *world) unpack() {
	w.meddle("*"+sealedSuffix, func(path string) {
		replace(w.t, strings.TrimSuffix(path, sealedSuffix), []byte(strings.Join(linesOf(w.t, path), "")))
		if w.random.IntN(2) == 0 {
			require.NoError(w.t, os.Remove(path))
		}
	})
	w.earlier = nil
}

func (w *world) moveADayAwayAndBack() {
	folder, away := pathOf(w.opts.Directory, w.startOf(w.random.IntN(4), 0), ""), filepath.Join(w.t.TempDir(), "away")
	w.flush()
	if os.Rename(folder, away) != nil {
		return
	}
	require.NoError(w.t, os.CopyFS(folder, os.DirFS(away)))
	require.NoError(w.t, noticeChanges(w.t, w.store))
}

func (w *world) compare(history []string) {
	var want [2]int64
	for _, spans := range w.spans {
		want[0]++
		for span := range spans {
			if span != 1 {
				want[1] += 100
			}
		}
	}
	require.Equal(w.t, want, totalsOf(w.t, w.store), history)
	require.Equal(w.t, slices.Sorted(maps.Keys(w.logs)), logsOf(w.t, w.store), history)
}

func TestAnyMixOfMishapsKeepsTheTotals(t *testing.T) {
	for seed := range *modelSeeds {
		t.Run(fmt.Sprint("seed ", seed), func(t *testing.T) {
			t.Parallel()
			w := &world{t: t, random: rand.New(rand.NewPCG(seed, 13)), spans: map[int]map[int]bool{}, logs: map[string]int{}, erased: map[int]bool{}}
			w.opts = Options{Directory: t.TempDir(), AuditKey: auditKey, RetentionGrace: grace, now: w.clock.now}
			w.store = open(t, w.opts)
			mishaps := map[string]func(){
				"kill": w.kill, "restart": w.restart, "slip": w.startWithASlip, "flush": w.flush, "seal": w.seal, "midnight": w.passMidnight,
				"erase": w.erase, "copy": w.copyFiles, "replace": w.replaceByEarlierCopies, "remove": w.removeFiles,
				"overwrite": w.overwriteByCopies, "empty": w.emptyWhatCanBeMadeAgain, "unpack": w.unpack, "move": w.moveADayAwayAndBack,
			}
			names := slices.Sorted(maps.Keys(mishaps))
			var history []string
			for range 60 {
				w.send()
				w.sendLog()
				history = append(history, names[w.random.IntN(len(names))])
				mishaps[history[len(history)-1]]()
				w.compare(history)
			}
			for trace, spans := range w.spans {
				detail, err := w.store.Turn(t.Context(), traceID(trace))
				require.NoError(t, err)
				require.Equal(t, len(spans), detail.Spans.SpanCount(), history)
			}
			require.NoError(t, w.store.Close())
			assert.EqualValues(t, len(w.erased), requireValidTrail(t, w.opts).Erasures, history)
		})
	}
}
