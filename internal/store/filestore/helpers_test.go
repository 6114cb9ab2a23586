package filestore

import (
	"bytes"
	"encoding/binary"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/klauspost/compress/zstd"
	"github.com/stretchr/testify/require"
	"go.opentelemetry.io/collector/pdata/pcommon"
	"go.opentelemetry.io/collector/pdata/plog"
	"go.opentelemetry.io/collector/pdata/ptrace"
	"go.uber.org/goleak"

	"github.com/otelcolgenai/otelcol-genai/internal/audit"
	"github.com/otelcolgenai/otelcol-genai/internal/store"
	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

const patience = time.Minute

// noon is the time in every test, until the test moves its clock.
var noon = time.Date(2026, 3, 10, 12, 0, 0, 0, time.UTC)

type clock struct{ offset atomic.Int64 }

func (c *clock) now() time.Time { return noon.Add(time.Duration(c.offset.Load())) }

// open opens a store that seals nothing by itself, and closes it with the test unless it has crashed.
func open(t testing.TB, opts Options) *Store {
	if opts.now == nil {
		opts.now = new(clock).now
	}
	if opts.SealAfter == 0 {
		opts.SealAfter = time.Hour
	}
	s, err := Open(opts)
	require.NoError(t, err)
	t.Cleanup(func() {
		if !s.closed {
			require.NoError(t, s.Close())
		}
	})
	return s
}

// crash leaves the files as SIGKILL would: nothing more is written.
func crash(t testing.TB, s *Store) {
	s.stop()
	s.stopped.Wait()
	s.closed = true
	require.NoError(t, s.release())
}

// traceID is empty for 0. Any other has bytes that no file holds by chance.
func traceID(n int) (id turn.TraceID) {
	if n != 0 {
		copy(id[:], "trace-no")
	}
	binary.BigEndian.PutUint64(id[8:], uint64(n))
	return id
}

// spanOf returns a request with one span of a trace. Span 1 is the root, and is not GenAI; every other
// is a call of 100 input tokens.
func spanOf(trace, id int, start time.Time) ptrace.Traces {
	traces := ptrace.NewTraces()
	span := traces.ResourceSpans().AppendEmpty().ScopeSpans().AppendEmpty().Spans().AppendEmpty()
	span.SetTraceID(pcommon.TraceID(traceID(trace)))
	span.SetSpanID(pcommon.SpanID{5: byte(id >> 16), 6: byte(id >> 8), 7: byte(id)})
	span.SetName("request")
	span.SetStartTimestamp(pcommon.NewTimestampFromTime(start))
	span.SetEndTimestamp(pcommon.NewTimestampFromTime(start.Add(time.Second)))
	if id != 1 {
		span.SetParentSpanID(pcommon.SpanID{7: 1})
		span.SetName("chat")
		span.Attributes().PutStr("gen_ai.operation.name", "chat")
		span.Attributes().PutStr("gen_ai.input.messages", `[{"role":"user","content":"Gr\u00FC\u00DFe aus K\u00F6ln"}]`)
		span.Attributes().PutInt("gen_ai.usage.input_tokens", 100)
	}
	return traces
}

func write(t testing.TB, s *Store, requests ...ptrace.Traces) {
	for _, request := range requests {
		_, err := s.WriteTraces(t.Context(), request)
		require.NoError(t, err)
	}
}

// writeTurns writes whole turns of two calls, and their records.
func writeTurns(t testing.TB, s *Store, start time.Time, traces ...int) {
	for _, trace := range traces {
		write(t, s, spanOf(trace, 2, start), spanOf(trace, 3, start), spanOf(trace, 1, start))
	}
	require.NoError(t, s.Flush())
}

func recordOf(t testing.TB, s *Store, trace int) *turn.Record {
	detail, err := s.Turn(t.Context(), traceID(trace))
	require.NoError(t, err)
	return detail.Record
}

// totalsOf returns the number of turns and their input tokens.
func totalsOf(t testing.TB, s *Store) [2]int64 {
	result, err := s.Aggregate(t.Context(), store.Query{Source: store.SourceTurns})
	require.NoError(t, err)
	return [...]int64{result.Total.Turns, result.Total.Usage.Input.Value()}
}

func statusOf(t testing.TB, s *Store) store.Status {
	status, err := s.Status(t.Context())
	require.NoError(t, err)
	return status
}

func warningsOf(t testing.TB, s *Store) string { return strings.Join(statusOf(t, s).Warnings, "\n") }

func pathOf(directory string, when time.Time, name string) string {
	return filepath.Join(directory, when.Format(time.DateOnly), name)
}

// linesOf returns a file's lines, unpacked as any zstd would if it is sealed.
func linesOf(t testing.TB, path string) []string {
	data, err := os.ReadFile(path)
	require.NoError(t, err)
	if strings.HasSuffix(path, sealedSuffix) {
		unpacker, err := zstd.NewReader(nil)
		require.NoError(t, err)
		defer unpacker.Close()
		data, err = unpacker.DecodeAll(data, nil)
		require.NoError(t, err)
	}
	var found []string
	for line := range bytes.Lines(data) {
		found = append(found, string(line))
	}
	return found
}

func rewrite(t testing.TB, path string, change func(lines []string) []string) {
	require.NoError(t, os.WriteFile(path, []byte(strings.Join(change(linesOf(t, path)), "")), fileMode))
}

func sealPastDays(t testing.TB, s *Store) {
	s.maintenance.Lock()
	defer s.maintenance.Unlock()
	for _, d := range s.currentDays() {
		if d.number < s.today() {
			require.NoError(t, s.seal(t.Context(), d))
		}
	}
}

// noticeChanges does at once what the keeper does when changed files have come to rest.
func noticeChanges(t testing.TB, s *Store) error {
	s.maintenance.Lock()
	defer s.maintenance.Unlock()
	_ = s.adoptChanges(t.Context(), time.Now())
	return s.adoptChanges(t.Context(), time.Now().Add(copyQuiet))
}

func logOf(when time.Time, trace int, bodies ...string) plog.Logs {
	logs := plog.NewLogs()
	records := logs.ResourceLogs().AppendEmpty().ScopeLogs().AppendEmpty().LogRecords()
	for _, body := range bodies {
		record := records.AppendEmpty()
		record.SetTimestamp(pcommon.NewTimestampFromTime(when))
		record.SetTraceID(pcommon.TraceID(traceID(trace)))
		record.Body().SetStr(body)
	}
	return logs
}

// logsOf returns the bodies of all log records, sorted.
func logsOf(t testing.TB, s *Store) (bodies []string) {
	require.NoError(t, s.Logs(t.Context(), store.LogFilter{}, func(logs plog.Logs) bool {
		bodies = append(bodies, logs.ResourceLogs().At(0).ScopeLogs().At(0).LogRecords().At(0).Body().AsString())
		return true
	}))
	slices.Sort(bodies)
	return bodies
}

// contentOf returns all that a folder's files hold, unpacked.
func contentOf(t testing.TB, directory string) string {
	var all strings.Builder
	require.NoError(t, filepath.WalkDir(directory, func(path string, entry fs.DirEntry, err error) error {
		// The keeper's drafts come and go.
		if err == nil && !entry.IsDir() && (filepath.Dir(path) != directory || !strings.HasSuffix(path, tempSuffix)) {
			all.WriteString(strings.Join(linesOf(t, path), ""))
		}
		return err
	}))
	return all.String()
}

func readFile(t testing.TB, path string) []byte {
	data, err := os.ReadFile(path)
	require.NoError(t, err)
	return data
}

// overwrite gives a file new content in place, as cp does.
func overwrite(t testing.TB, path string, content []byte) {
	require.NoError(t, os.WriteFile(path, content, fileMode))
}

// replace puts a new file under a name, as rsync and most editors do.
func replace(t testing.TB, path string, content []byte) {
	draft := filepath.Join(filepath.Dir(path), ".draft")
	overwrite(t, draft, content)
	require.NoError(t, os.Rename(draft, path))
}

func requireValidTrail(t testing.TB, opts Options) audit.Report {
	t.Helper()
	report, err := Verify(opts.Directory, opts.AuditKey)
	require.NoError(t, err)
	return report
}
