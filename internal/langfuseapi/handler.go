// Package langfuseapi lets an OTLP/HTTP receiver answer the paths that Langfuse's SDKs use, so that their base URL is
// the only setting to change. It turns each request into OTLP, which then passes the pipeline like any other.
package langfuseapi

import (
	"bytes"
	"encoding/json"
	"io"
	"net/http"
	"strconv"
	"strings"

	"go.opentelemetry.io/collector/pdata/plog"

	"github.com/otelcolgenai/otelcol-genai/internal/dialect"
	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

const (
	prefix = "/api/public"
	// maxBodyBytes is above Langfuse's own limit for a batch, which its SDKs keep to.
	maxBodyBytes = 8 << 20
	// project is what auth_check asks for.
	project = `{"data":[{"id":"otelcol-genai","name":"otelcol-genai","metadata":{},"organization":{"id":"otelcol-genai","name":"otelcol-genai"}}]}`
)

// WithOTLPPath returns a request for Langfuse's path of traces as one for OTLP's, and any other as it is.
func WithOTLPPath(r *http.Request) *http.Request {
	if r.URL.Path != prefix+"/otel/v1/traces" {
		return r
	}
	return withPath(r, "/v1/traces")
}

func withPath(r *http.Request, path string) *http.Request {
	r = r.Clone(r.Context())
	r.URL.Path, r.URL.RawPath = path, ""
	return r
}

// Handler answers Langfuse's requests about scores, and leaves all others to the receiver.
func Handler(receiver http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		path, ours := strings.CutPrefix(r.URL.Path, prefix)
		switch {
		case ours && r.Method == http.MethodPost && path == "/scores":
			serve(w, r, receiver, readScores)
		case ours && r.Method == http.MethodPost && path == "/ingestion":
			serve(w, r, receiver, readIngestion)
		case ours && r.Method == http.MethodGet && path == "/projects":
			writeJSON(w, http.StatusOK, json.RawMessage(project))
		default:
			receiver.ServeHTTP(w, r)
		}
	})
}

// batch is the scores of a request, with the reply that it gets once they are stored.
type batch struct {
	scores []turn.Score
	status int
	reply  any
}

type message struct {
	Message string `json:"message"`
}

func serve(w http.ResponseWriter, r *http.Request, receiver http.Handler, read func([]byte) (batch, error)) {
	body, err := io.ReadAll(io.LimitReader(r.Body, maxBodyBytes+1))
	if len(body) > maxBodyBytes {
		writeJSON(w, http.StatusRequestEntityTooLarge, message{"the request is over " + strconv.Itoa(maxBodyBytes) + " bytes: send smaller batches"})
		return
	}
	var b batch
	if err == nil {
		b, err = read(body)
	}
	if err != nil {
		writeJSON(w, http.StatusBadRequest, message{err.Error()})
		return
	}
	switch status := forward(r, receiver, b.scores); status {
	case http.StatusOK:
		writeJSON(w, b.status, b.reply)
	case http.StatusNotFound:
		writeJSON(w, status, message{"scores travel as log records, so this receiver must be in a logs pipeline"})
	default:
		writeJSON(w, status, message{"the scores were not stored"})
	}
}

// forward hands scores to the receiver as log records, and returns the status of its reply.
func forward(r *http.Request, receiver http.Handler, scores []turn.Score) int {
	if len(scores) == 0 {
		return http.StatusOK
	}
	body, err := new(plog.ProtoMarshaler).MarshalLogs(dialect.ScoresAsLogs(scores))
	if err != nil {
		return http.StatusInternalServerError
	}
	r = withPath(r, "/v1/logs")
	r.Header.Set("Content-Type", "application/x-protobuf")
	r.Body, r.ContentLength = io.NopCloser(bytes.NewReader(body)), int64(len(body))
	reply := &statusKeeper{header: http.Header{}, status: http.StatusOK}
	receiver.ServeHTTP(reply, r)
	return reply.status
}

type statusKeeper struct {
	header http.Header
	status int
}

func (k *statusKeeper) Header() http.Header         { return k.header }
func (k *statusKeeper) Write(p []byte) (int, error) { return len(p), nil }
func (k *statusKeeper) WriteHeader(status int)      { k.status = status }

func writeJSON(w http.ResponseWriter, status int, reply any) {
	w.Header().Set("Content-Type", "application/json")
	w.WriteHeader(status)
	_ = json.NewEncoder(w).Encode(reply) // a sender that has gone needs no reply
}
