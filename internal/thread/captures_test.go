package thread

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"go.opentelemetry.io/collector/pdata/plog"
	"go.opentelemetry.io/collector/pdata/ptrace"

	"github.com/otelcolgenai/otelcol-genai/internal/casetest"
	"github.com/otelcolgenai/otelcol-genai/internal/message"
)

func TestCapturesShowEachStepOnce(t *testing.T) {
	for _, c := range casetest.LoadCaptures(t) {
		byTrace := map[string][]ptrace.Traces{}
		for _, single := range casetest.Singles(c.Traces...) {
			id := casetest.Spans(single)[0].TraceID().String()
			byTrace[id] = append(byTrace[id], single)
		}
		for id, want := range c.Threads {
			one := turnOf(casetest.Join(byTrace[id]...))
			one.AddLogs(recordsOfTrace(c.Logs, id))
			var said []message.Message
			requests, results := 0, 0
			for _, entry := range New().Add(one) {
				if !entry.History {
					said = append(said, entry.Message)
					requests += len(entry.ToolCalls)
				}
				if entry.Role == message.RoleTool {
					results++
				}
			}
			assert.Empty(t, want.Faults(said), "%s %s", c.Name, id)
			if calls := one.record.ToolCalls; calls > 0 {
				assert.Equal(t, []int{calls, calls}, []int{requests, results}, "%s %s: requests and results", c.Name, id)
			}
		}
	}
}

func recordsOfTrace(requests []plog.Logs, id string) []plog.LogRecord {
	var records []plog.LogRecord
	for _, logs := range requests {
		for _, resource := range logs.ResourceLogs().All() {
			for _, scope := range resource.ScopeLogs().All() {
				for _, record := range scope.LogRecords().All() {
					if record.TraceID().String() == id {
						records = append(records, record)
					}
				}
			}
		}
	}
	return records
}
