// Package casetest loads the golden cases in testdata/turns, and compares records with what they expect.
package casetest

import (
	"bytes"
	"encoding/json"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
	"go.opentelemetry.io/collector/pdata/plog"
	"go.opentelemetry.io/collector/pdata/ptrace"

	"github.com/otelcolgenai/otelcol-genai/internal/collectortest"
)

// Case is what some SDK sent, and what must come of it.
type Case struct {
	Name string `json:"-"`
	// Traces and Logs are the requests as they were sent.
	Traces []ptrace.Traces `json:"-"`
	Logs   []plog.Logs     `json:"-"`
	// Turns holds members of a record by trace id, and Conversations members of a usage summary.
	Turns         map[string]map[string]any `json:"traces"`
	Conversations map[string]map[string]any `json:"conversations"`
	// Threads holds what a thread must say, by trace or conversation id.
	Threads map[string]Thread `json:"threads"`
	// Planted values must be masked.
	Planted []string `json:"planted"`
}

// read returns a file's content, or nothing when there is no such file. The files spell the prefix of
// their made-up keys @KEY@, to keep secret scanners quiet.
func read(t testing.TB, path string) []byte {
	data, err := os.ReadFile(path)
	if !os.IsNotExist(err) {
		require.NoError(t, err)
	}
	return bytes.ReplaceAll(data, []byte("@KEY@"), []byte("sk-"+"proj-FAKE"))
}

func requests[T any](t testing.TB, path string, unmarshal func([]byte) (T, error)) []T {
	var all []T
	for line := range bytes.Lines(read(t, path)) {
		if len(bytes.TrimSpace(line)) > 0 {
			request, err := unmarshal(line)
			require.NoError(t, err, path)
			all = append(all, request)
		}
	}
	return all
}

// Load returns a fresh copy of every case.
func Load(t testing.TB) []Case {
	return LoadFolder(t, filepath.Join(collectortest.Root(t), "testdata", "turns"))
}

// LoadCaptures returns the cases that the capture kit writes. They are many, so only the tests of reading use them.
func LoadCaptures(t testing.TB) []Case {
	return LoadFolder(t, filepath.Join(collectortest.Root(t), "testdata", "captures"))
}

// LoadFolder returns the cases under a folder.
func LoadFolder(t testing.TB, root string) []Case {
	var cases []Case
	require.NoError(t, filepath.WalkDir(root, func(path string, entry fs.DirEntry, err error) error {
		if err != nil || entry.Name() != "expected.json" {
			return err
		}
		folder := filepath.Dir(path)
		c := Case{
			Name:   filepath.Base(folder),
			Traces: requests(t, filepath.Join(folder, "traces.jsonl"), (&ptrace.JSONUnmarshaler{}).UnmarshalTraces),
			Logs:   requests(t, filepath.Join(folder, "logs.jsonl"), (&plog.JSONUnmarshaler{}).UnmarshalLogs),
		}
		require.NoError(t, json.Unmarshal(read(t, path), &c), path)
		cases = append(cases, c)
		return nil
	}))
	require.NotEmpty(t, cases)
	return cases
}

// Singles returns one request for each span, with a copy of that span's resource and scope.
func Singles(requests ...ptrace.Traces) []ptrace.Traces {
	var singles []ptrace.Traces
	for _, request := range requests {
		for _, resource := range request.ResourceSpans().All() {
			for _, scope := range resource.ScopeSpans().All() {
				for _, span := range scope.Spans().All() {
					single := ptrace.NewTraces()
					ownResource := single.ResourceSpans().AppendEmpty()
					resource.Resource().CopyTo(ownResource.Resource())
					ownScope := ownResource.ScopeSpans().AppendEmpty()
					scope.Scope().CopyTo(ownScope.Scope())
					span.CopyTo(ownScope.Spans().AppendEmpty())
					singles = append(singles, single)
				}
			}
		}
	}
	return singles
}

// Join returns one request with a copy of the spans of several.
func Join(requests ...ptrace.Traces) ptrace.Traces {
	joined := ptrace.NewTraces()
	for _, request := range requests {
		for _, resource := range request.ResourceSpans().All() {
			resource.CopyTo(joined.ResourceSpans().AppendEmpty())
		}
	}
	return joined
}

// Spans returns every span of some requests.
func Spans(requests ...ptrace.Traces) []ptrace.Span {
	var spans []ptrace.Span
	for _, request := range requests {
		for _, resource := range request.ResourceSpans().All() {
			for _, scope := range resource.ScopeSpans().All() {
				for _, span := range scope.Spans().All() {
					spans = append(spans, span)
				}
			}
		}
	}
	return spans
}

// AsJSON returns a value as it is after a trip through JSON.
func AsJSON(t testing.TB, value any) map[string]any {
	data, err := json.Marshal(value)
	require.NoError(t, err)
	var members map[string]any
	require.NoError(t, json.Unmarshal(data, &members))
	return members
}

// WithoutPrices returns the expected members that are in a record itself.
func WithoutPrices(want map[string]any) map[string]any {
	members := map[string]any{}
	for key, value := range want {
		if key != "cost_usd" && key != "unpriced_calls" {
			members[key] = value
		}
	}
	return members
}

// Differences compares the members that want names. An expected 0 must be there, and an expected null must
// not. An empty list may be absent, and lists of strings compare in any order.
func Differences(want, got any) []string { return differences("", want, got) }

func differences(path string, want, got any) []string {
	var found []string
	switch want := want.(type) {
	case map[string]any:
		if got, ok := got.(map[string]any); ok && got != nil {
			for key := range want {
				found = append(found, differences(path+"."+key, want[key], got[key])...)
			}
			return found
		}
	case []any:
		if got, _ := got.([]any); len(got) == len(want) {
			want, got = sortedIfText(want), sortedIfText(got)
			for i := range want {
				found = append(found, differences(fmt.Sprintf("%s[%d]", path, i), want[i], got[i])...)
			}
			return found
		}
	}
	if reflect.DeepEqual(want, got) {
		return nil
	}
	return []string{fmt.Sprintf("%s is %v, not %v", path, got, want)}
}

func sortedIfText(list []any) []any {
	sorted := slices.Clone(list)
	slices.SortStableFunc(sorted, func(a, b any) int {
		x, _ := a.(string)
		y, _ := b.(string)
		return strings.Compare(x, y)
	})
	return sorted
}
