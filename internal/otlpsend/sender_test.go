package otlpsend

import (
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"net/url"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.opentelemetry.io/collector/pdata/plog"
	"go.opentelemetry.io/collector/pdata/pmetric"
	"go.opentelemetry.io/collector/pdata/ptrace"
	"go.opentelemetry.io/collector/pdata/ptrace/ptraceotlp"
)

func senderTo(t *testing.T, handler http.HandlerFunc) *Sender {
	server := httptest.NewServer(handler)
	t.Cleanup(server.Close)
	endpoint, err := url.Parse(server.URL)
	require.NoError(t, err)
	return &Sender{Client: server.Client(), Endpoint: endpoint, RetryFor: time.Minute}
}

// spans are named by their place, and so is each one's resource, by tens.
func spans(count, bytesEach int) ptrace.Traces {
	traces := ptrace.NewTraces()
	for i := range count {
		if i%10 == 0 {
			resource := traces.ResourceSpans().AppendEmpty()
			resource.SetSchemaUrl(fmt.Sprint(i / 10))
			resource.ScopeSpans().AppendEmpty()
		}
		span := traces.ResourceSpans().At(i / 10).ScopeSpans().At(0).Spans().AppendEmpty()
		span.SetName(fmt.Sprint(i))
		span.Attributes().PutStr("text", strings.Repeat("x", bytesEach))
	}
	return traces
}

func TestLargeDataIsSplitWithoutLoss(t *testing.T) {
	const limit = MaxRequestBytes / 4
	next := 0
	sender := senderTo(t, func(w http.ResponseWriter, r *http.Request) {
		body, _ := io.ReadAll(r.Body)
		assert.LessOrEqual(t, len(body), MaxRequestBytes)
		if len(body) > limit {
			w.WriteHeader(http.StatusRequestEntityTooLarge)
			return
		}
		traces, err := (&ptrace.ProtoUnmarshaler{}).UnmarshalTraces(body)
		assert.NoError(t, err)
		for _, resource := range traces.ResourceSpans().All() {
			for _, span := range resource.ScopeSpans().At(0).Spans().All() {
				assert.Equal(t, fmt.Sprint(next/10, next), resource.SchemaUrl()+" "+span.Name())
				next++
			}
		}
	})
	require.NoError(t, sender.Traces(t.Context(), spans(55, 100_000)))
	assert.Equal(t, 55, next)

	var rejected *RejectedError
	require.ErrorAs(t, sender.Traces(t.Context(), spans(2, limit)), &rejected)
	assert.Equal(t, 2, rejected.Count)
}

func TestLogsAndMetricsSplitToo(t *testing.T) {
	logs, metrics := plog.NewLogs(), pmetric.NewMetrics()
	for i := range 5 {
		logs.ResourceLogs().AppendEmpty().ScopeLogs().AppendEmpty().LogRecords().AppendEmpty().Body().SetInt(int64(i))
		metrics.ResourceMetrics().AppendEmpty().ScopeMetrics().AppendEmpty().Metrics().AppendEmpty().SetName(fmt.Sprint(i))
	}
	someLogs, someMetrics := logsPayload{logs}.slice(3, 5).(logsPayload), metricsPayload{metrics}.slice(1, 2).(metricsPayload)
	assert.Equal(t, 2, someLogs.ResourceLogs().Len())
	assert.EqualValues(t, 3, someLogs.ResourceLogs().At(0).ScopeLogs().At(0).LogRecords().At(0).Body().Int())
	assert.Equal(t, 1, someMetrics.ResourceMetrics().Len())
	assert.Equal(t, "1", someMetrics.ResourceMetrics().At(0).ScopeMetrics().At(0).Metrics().At(0).Name())
}

func TestOnlyWhatOTLPAllowsIsRetried(t *testing.T) {
	for code, retried := range map[int]bool{0: true, 429: true, 502: true, 503: true, 504: true, 400: false, 401: false, 404: false, 500: false} {
		t.Run(fmt.Sprint(code), func(t *testing.T) {
			t.Parallel()
			var requests atomic.Int32
			err := senderTo(t, func(w http.ResponseWriter, _ *http.Request) {
				switch {
				case requests.Add(1) > 1:
				case code == 0:
					panic(http.ErrAbortHandler)
				default:
					http.Error(w, "the reason", code)
				}
			}).Traces(t.Context(), spans(1, 1))
			if retried {
				assert.NoError(t, err)
			} else {
				assert.ErrorContains(t, err, "the reason")
			}
		})
	}
}

func TestRetryAfterIsNeverCutShort(t *testing.T) {
	var requests atomic.Int32
	err := senderTo(t, func(w http.ResponseWriter, _ *http.Request) {
		requests.Add(1)
		w.Header().Set("Retry-After", "3600")
		w.WriteHeader(http.StatusTooManyRequests)
	}).Traces(t.Context(), spans(1, 1))
	assert.ErrorContains(t, err, "429")
	assert.EqualValues(t, 1, requests.Load())
}

func TestPartialSuccessIsReported(t *testing.T) {
	err := senderTo(t, func(w http.ResponseWriter, _ *http.Request) {
		response := ptraceotlp.NewExportResponse()
		response.PartialSuccess().SetRejectedSpans(2)
		response.PartialSuccess().SetErrorMessage("too old")
		body, _ := response.MarshalProto()
		_, _ = w.Write(body)
	}).Traces(t.Context(), spans(3, 1))
	assert.Equal(t, &RejectedError{2, "too old"}, err)
}
