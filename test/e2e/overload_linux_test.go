package e2e

import (
	"bytes"
	"fmt"
	"net"
	"net/http"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/credentials/insecure"
	"google.golang.org/grpc/status"
	"google.golang.org/protobuf/encoding/protowire"

	"github.com/otelcolgenai/otelcol-genai/internal/casetest"
	"github.com/otelcolgenai/otelcol-genai/internal/collectortest"
	"github.com/otelcolgenai/otelcol-genai/internal/workload"
)

const (
	maxRequestBytes = 64 << 20
	memoryCapMB     = 1000
)

func TestAStalledReaderDoesNotStallIngestion(t *testing.T) {
	t.Parallel()
	c, template := collectortest.Start(t), workload.NewTemplate(0, workload.Shape{})
	const requests = 40
	for number := range requests {
		// By now the export is larger than any socket buffer. Neither reply is ever read.
		if number == requests/2 {
			for _, path := range []string{"/stream", "/export"} {
				connection, err := net.Dial("tcp", c.Env["OBS_DASHBOARD"])
				require.NoError(t, err)
				defer connection.Close()
				_, err = fmt.Fprintf(connection, "GET /api/v1%s HTTP/1.1\r\nHost: localhost\r\n\r\n", path)
				require.NoError(t, err)
				opening := make([]byte, 12)
				_, err = connection.Read(opening)
				require.NoError(t, err)
				require.Equal(t, "HTTP/1.1 200", string(opening), path)
			}
		}
		status, _, err := c.Post("traces", template.Request(number))
		require.NoError(t, err)
		require.Equal(t, http.StatusOK, status)
	}
	requireWorkloadTotals(t, c, requests)
}

func TestATenMegabytePromptIsMaskedAndCut(t *testing.T) {
	t.Parallel()
	c, traces := collectortest.Start(t), workload.Traces(0, workload.Shape{})
	prompt := `[{"role":"user","content":"` + strings.Repeat("write to guest@example.org soon. ", 320_000) + `"}]`
	casetest.Spans(traces)[1].Attributes().PutStr("gen_ai.input.messages", prompt)
	c.Send(traces)
	requireWorkloadTotals(t, c, 1)
	c.Stop()
	stored := storedText(t, c)
	assert.Less(t, len(stored), 4<<20)
	assert.False(t, strings.Contains(stored, "guest@example.org"))
}

func TestSizeAndNestingPastTheLimitsAreRefused(t *testing.T) {
	t.Parallel()
	c := collectortest.Start(t)
	// Each field holds the next: an attribute's value, then arrays within arrays.
	fields := []protowire.Number{1, 2, 2, 9, 2}
	for range 1_000_000 {
		fields = append(fields, 5, 1)
	}
	lengths := make([]int, len(fields))
	for i := len(fields) - 2; i >= 0; i-- {
		lengths[i] = 1 + protowire.SizeBytes(lengths[i+1])
	}
	var deep []byte
	for i, field := range fields {
		deep = protowire.AppendVarint(protowire.AppendTag(deep, field, protowire.BytesType), uint64(lengths[i]))
	}
	deepJSON := `{"resourceSpans":[{"resource":{"attributes":[{"value":` + strings.Repeat(`{"arrayValue":{"values":[`, 2_000_000)
	for _, refusal := range []struct {
		contentType string
		body        []byte
		status      int
		reason      string
	}{
		{"application/x-protobuf", make([]byte, maxRequestBytes+1), http.StatusRequestEntityTooLarge, "over the limit of 67108864 bytes"},
		{"application/x-protobuf", deep, http.StatusBadRequest, "recursion depth"},
		{"application/json", []byte(deepJSON), http.StatusBadRequest, "nested more than 400 levels"},
	} {
		status, reply, err := c.Do(http.MethodPost, c.URL("OBS_OTLP_HTTP", "/v1/traces"), refusal.contentType, refusal.body)
		require.NoError(t, err)
		assert.Equal(t, refusal.status, status)
		assert.Contains(t, string(reply), refusal.reason)
	}
	c.Send(workload.Traces(0, workload.Shape{}))
	assert.Less(t, c.PeakMB(), float64(memoryCapMB))
}

// encoded is a gRPC codec for requests that are already protobuf.
type encoded struct{}

func (encoded) Name() string                  { return "proto" }
func (encoded) Marshal(v any) ([]byte, error) { return v.([]byte), nil }
func (encoded) Unmarshal([]byte, any) error   { return nil }

func TestOverloadGivesBackPressure(t *testing.T) {
	c, template := collectortest.Start(t), workload.NewTemplate(0, workload.Shape{})
	connection, err := grpc.NewClient(c.Env["OBS_OTLP_GRPC"], grpc.WithTransportCredentials(insecure.NewCredentials()))
	require.NoError(t, err)
	defer connection.Close()
	// Protobuf requests laid end to end are one request. Every sender sends the same turns, which spares the disk.
	var parts [][]byte
	for number := range maxRequestBytes / len(template) {
		parts = append(parts, template.Request(number))
	}
	request := bytes.Join(parts, nil)

	var senders sync.WaitGroup
	var refusals atomic.Int64
	for sender := range 4 {
		senders.Go(func() {
			for deadline := time.Now().Add(4 * collectortest.Patience); time.Now().Before(deadline); time.Sleep(time.Second) {
				if sender%2 == 0 {
					status, _, err := c.Post("traces", request)
					if assert.NoError(t, err); status != http.StatusServiceUnavailable {
						assert.Equal(t, http.StatusOK, status)
						return
					}
				} else if err := connection.Invoke(t.Context(), exportMethod, request, new(any), grpc.ForceCodec(encoded{})); status.Code(err) != codes.Unavailable {
					assert.NoError(t, err)
					return
				}
				refusals.Add(1)
			}
			t.Error("a sender never got through")
		})
	}
	senders.Wait()
	requireWorkloadTotals(t, c, len(parts))
	assert.Positive(t, refusals.Load())
	t.Logf("%d refusals, %.0f MB at the most", refusals.Load(), c.PeakMB())
	assert.Less(t, c.PeakMB(), float64(memoryCapMB))
}

const exportMethod = "/opentelemetry.proto.collector.trace.v1.TraceService/Export"
