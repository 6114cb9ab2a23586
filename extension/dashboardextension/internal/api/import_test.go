package api

import (
	"bytes"
	"compress/gzip"
	"io"
	"net/http"
	"net/http/httptest"
	"net/url"
	"os"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.opentelemetry.io/collector/pdata/ptrace"

	"github.com/otelcolgenai/otelcol-genai/internal/otlpsend"
)

func (f *fixture) importTo(receive http.HandlerFunc) {
	receiver := httptest.NewServer(receive)
	f.Cleanup(receiver.Close)
	endpoint, err := url.Parse(receiver.URL)
	require.NoError(f, err)
	f.api.SetImportTarget(ImportTarget{Sender: &otlpsend.Sender{Client: receiver.Client(), Endpoint: endpoint}})
}

func jaegerFile(t *testing.T) string {
	file, err := os.ReadFile("../../../../internal/otlpfile/testdata/jaeger.json")
	require.NoError(t, err)
	return string(file)
}

func TestAnImportGoesToTheReceiverAndIsAudited(t *testing.T) {
	f, spans := newFixture(t), make(chan int, 1)
	f.importTo(func(_ http.ResponseWriter, r *http.Request) {
		body, _ := io.ReadAll(r.Body)
		traces, err := (&ptrace.ProtoUnmarshaler{}).UnmarshalTraces(body)
		assert.NoError(t, err)
		spans <- traces.SpanCount()
	})
	file := jaegerFile(t) + "and more"
	got := f.call(http.MethodPost, "/import", file, http.StatusOK)
	assert.Equal(t, 4, <-spans)
	assert.Subset(t, got, object{
		"spans": 4.0, "forms": []any{"Jaeger's JSON"}, "from": "2026-12-20T12:00:00Z", "trace_id": "4f1c9a0b7e2d4c36a85b1d0e9f7a6c21", "problem_count": 1.0,
	})
	assert.Empty(t, f.get("/turns")["turns"], "only the pipeline writes to the store")
	assert.EqualValues(t, len(file), at(f.get("/audit/events?type=import")["events"], 0)["details"].(object)["bytes"])
}

func TestAnImportThatCannotBeDoneSaysWhy(t *testing.T) {
	f := newFixture(t)
	refusal := func(file string, status int) any { return f.call(http.MethodPost, "/import", file, status)["error"] }
	assert.Contains(t, refusal(jaegerFile(t), http.StatusConflict), "import_to::endpoint")

	f.importTo(func(w http.ResponseWriter, _ *http.Request) { w.WriteHeader(http.StatusUnauthorized) })
	assert.Contains(t, refusal(jaegerFile(t), http.StatusBadGateway), "401 Unauthorized")
	assert.Contains(t, refusal("<html>", http.StatusBadRequest), "seems to be HTML")

	huge := strings.Repeat(" ", MaxImportBytes+1)
	assert.Contains(t, refusal(huge, http.StatusRequestEntityTooLarge), "genaictl send")
	var packed bytes.Buffer
	packer := gzip.NewWriter(&packed)
	_, err := io.WriteString(packer, "\n\x01\x12"+huge)
	require.NoError(t, err)
	require.NoError(t, packer.Close())
	assert.Contains(t, refusal(packed.String(), http.StatusBadRequest), "unpacks to more than 64 MiB")

	f.api.imports.Add(maxImports)
	assert.Contains(t, refusal(jaegerFile(t), http.StatusTooManyRequests), "other files")
}
