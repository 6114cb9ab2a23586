package requestlimiterextension

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"net/http"
	"strings"
	"time"

	"go.opentelemetry.io/collector/extension/extensionmiddleware"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"
	"google.golang.org/protobuf/encoding/protojson"
	"google.golang.org/protobuf/proto"

	"github.com/otelcolgenai/otelcol-genai/internal/langfuseapi"
)

// refusal is the reply that a request gets instead of the receiver's.
type refusal struct {
	reason, message string
	status          int
	code            codes.Code
}

func (r *refusal) Error() string { return r.message }

var busy = &refusal{"busy", busyMessage, http.StatusServiceUnavailable, codes.Unavailable}

// severalValues is for a file of JSON Lines. The receiver would store its first line and acknowledge all.
var severalValues = &refusal{
	"several_values", "more follows the first JSON object: post one request at a time, or use genaictl send",
	http.StatusBadRequest, codes.InvalidArgument,
}

// GetHTTPHandler implements extensionmiddleware.HTTPServer.
func (l *limiter) GetHTTPHandler(context.Context) (extensionmiddleware.WrapHTTPHandlerFunc, error) {
	return func(_ context.Context, next http.Handler) (http.Handler, error) {
		next = langfuseapi.Handler(next)
		return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) { l.serve(w, langfuseapi.WithOTLPPath(r), next) }), nil
	}, nil
}

func (l *limiter) serve(w http.ResponseWriter, r *http.Request, next http.Handler) {
	body := &meteredBody{ReadCloser: r.Body, claim: claim{limiter: l}}
	defer body.claim.release()
	isJSON := strings.Contains(strings.ToLower(r.Header.Get("Content-Type")), "json")
	if isJSON {
		body.nesting = &nesting{limit: l.maxDepth}
	}
	interrupt := func() { _ = http.NewResponseController(w).SetReadDeadline(time.Now()) } // else its next read fails
	if body.claim.beginUpload(r.ContentLength, interrupt) {
		r.Body = body
		l.serveAndNote(&yieldingWriter{w, body}, r, body, next)
	} else {
		body.refused = busy
	}
	if body.refused == nil {
		return
	}
	body.claim.release()
	l.countRefusal(r.Context(), body.refused.reason)
	// Many clients cannot read a reply until they have sent everything. The receiver's limit bounds this.
	_, _ = io.Copy(io.Discard, body.ReadCloser)
	writeRefusal(w, body.refused, isJSON)
}

// writeRefusal answers with a Status message in the request's encoding, as OTLP requires.
func writeRefusal(w http.ResponseWriter, r *refusal, isJSON bool) {
	marshal, contentType := proto.Marshal, "application/x-protobuf"
	if isJSON {
		marshal, contentType = protojson.Marshal, "application/json"
	}
	reply, _ := marshal(status.New(r.code, r.message).Proto()) // the message is valid UTF-8
	w.Header().Set("Content-Type", contentType)
	if r == busy {
		w.Header().Set("Retry-After", "1")
	}
	w.WriteHeader(r.status)
	_, _ = w.Write(reply) // a sender that has gone needs no reply
}

// meteredBody takes room for a body as it is read, which is after it has been unpacked.
type meteredBody struct {
	io.ReadCloser
	claim   claim
	read    int64
	nesting *nesting
	refused *refusal
}

func (b *meteredBody) Read(p []byte) (int, error) {
	n, err := b.ReadCloser.Read(p)
	b.read += int64(n)
	tooLarge, isTooLarge := errors.AsType[*http.MaxBytesError](err)
	switch {
	case isTooLarge:
		message := fmt.Sprintf("the request is over the limit of %d bytes: send smaller batches", tooLarge.Limit)
		b.refused = &refusal{"too_large", message, http.StatusRequestEntityTooLarge, codes.InvalidArgument}
	case b.nesting != nil && !b.nesting.allows(p[:n]):
		message := fmt.Sprintf("the JSON is nested more than %d levels deep: send deep values as strings", b.nesting.limit)
		b.refused = &refusal{"too_deep", message, http.StatusBadRequest, codes.InvalidArgument}
	case b.nesting != nil && b.nesting.trailing:
		b.refused = severalValues
	case !b.claim.growTo(b.read):
		b.refused = busy
	default:
		if err != nil {
			b.claim.endUpload()
		}
		return n, err
	}
	return 0, b.refused
}

// yieldingWriter drops the receiver's reply to a body that was refused, since it would call that a bad request.
type yieldingWriter struct {
	http.ResponseWriter
	body *meteredBody
}

func (w *yieldingWriter) WriteHeader(status int) {
	if w.body.refused == nil {
		w.ResponseWriter.WriteHeader(status)
	}
}

func (w *yieldingWriter) Write(p []byte) (int, error) {
	if w.body.refused != nil {
		return len(p), nil
	}
	return w.ResponseWriter.Write(p)
}

// nesting follows the depth of JSON as it streams by. The OTLP JSON decoder recurses without a limit of
// its own, and a stack overflow ends the process.
type nesting struct {
	limit, depth      int
	inString, escaped bool
	// closed is set at the end of the outermost value, and trailing when more than white space follows.
	closed, trailing bool
}

// beforeQuote returns how much of a string's text can be passed over: all up to the backslashes before its next
// quote, or before its last byte.
func beforeQuote(text []byte) int {
	end := bytes.IndexByte(text, '"')
	if end < 0 {
		end = len(text) - 1
	}
	for end > 0 && text[end-1] == '\\' {
		end--
	}
	return end
}

func (n *nesting) allows(chunk []byte) bool {
	for i := 0; i < len(chunk); i++ {
		if n.inString && !n.escaped {
			i += beforeQuote(chunk[i:])
		}
		switch c := chunk[i]; {
		case n.closed:
			n.trailing = n.trailing || c > ' '
		case n.escaped:
			n.escaped = false
		case c == '"':
			n.inString = !n.inString
		case n.inString:
			n.escaped = c == '\\'
		case c == '{' || c == '[':
			if n.depth++; n.depth > n.limit {
				return false
			}
		case c == '}' || c == ']':
			n.depth = max(n.depth-1, 0)
			n.closed = n.depth == 0
		}
	}
	return true
}
