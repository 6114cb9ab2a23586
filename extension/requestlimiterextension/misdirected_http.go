package requestlimiterextension

import (
	"bytes"
	"io"
	"net/http"
	"regexp"
	"strings"

	"google.golang.org/grpc/codes"

	"github.com/otelcolgenai/otelcol-genai/internal/misdirected"
)

// headBytes is enough of a body to hold its first member's name.
const headBytes = 64

// signalMembers finds the member that a JSON request to each path must have.
var signalMembers = map[string]*regexp.Regexp{
	"/v1/traces":  regexp.MustCompile(`"resource(S|_s)pans"\s*:`),
	"/v1/logs":    regexp.MustCompile(`"resource(L|_l)ogs"\s*:`),
	"/v1/metrics": regexp.MustCompile(`"resource(M|_m)etrics"\s*:`),
}

var refusalFaults = map[string]misdirected.Fault{
	"too_large": misdirected.TooLarge, "too_deep": misdirected.TooDeep, "several_values": misdirected.SeveralValues,
	"wrong_signal": misdirected.WrongSignal,
}

// Misdirected implements misdirected.Source.
func (l *limiter) Misdirected() []misdirected.Entry { return l.misdirected.Misdirected() }

// serveAndNote has the receiver answer, and notes a request that was lost through its sender's settings.
func (l *limiter) serveAndNote(w http.ResponseWriter, r *http.Request, body *meteredBody, next http.Handler) {
	head, foreign := inspect(r, body)
	reply := &statusWriter{ResponseWriter: w}
	if body.refused == nil {
		next.ServeHTTP(reply, r)
	}
	var fault misdirected.Fault
	switch {
	case body.refused != nil:
		fault = refusalFaults[body.refused.reason]
	case r.Method == "PRI" || strings.HasPrefix(r.Header.Get("Content-Type"), "application/grpc"):
		// A server without HTTP/2 sees only the line that opens the connection.
		l.misdirected.Note(misdirected.GRPCOnHTTP, "", r.UserAgent())
	case foreign:
		fault = misdirected.NotOTLP
	default:
		fault = faultOfReply(r, reply.status, head, body.nesting != nil)
	}
	if fault.Code != "" {
		l.misdirected.Note(fault, r.URL.Path, r.UserAgent())
	}
}

// inspect returns the start of a request's body, and reports JSON that has no OTLP in it. The receiver ignores
// members that it does not know, and would acknowledge another signal's request, so that one is refused here.
func inspect(r *http.Request, body *meteredBody) (head []byte, foreign bool) {
	wanted := signalMembers[r.URL.Path]
	if wanted == nil || r.Method != http.MethodPost {
		return nil, false
	}
	head, err := io.ReadAll(io.LimitReader(body, headBytes))
	if err == nil && body.nesting != nil && !wanted.Match(head) {
		var rest []byte
		rest, err = io.ReadAll(body)
		head = append(head, rest...)
		foreign = err == nil && bytes.HasPrefix(bytes.TrimSpace(head), []byte("{")) && bytes.Contains(head, []byte(":")) && !wanted.Match(head)
	}
	var rest io.Reader = body
	if err != nil {
		rest = failedReader{err}
	}
	r.Body = struct {
		io.Reader
		io.Closer
	}{io.MultiReader(bytes.NewReader(head), rest), body}
	for path, member := range signalMembers {
		if foreign && member.Match(head) {
			body.refused = &refusal{"wrong_signal", "this is a request for " + path + ": post it there", http.StatusBadRequest, codes.InvalidArgument}
		}
	}
	return head, foreign
}

func faultOfReply(r *http.Request, status int, head []byte, saysJSON bool) misdirected.Fault {
	switch {
	case status < http.StatusBadRequest || r.Method == http.MethodGet || r.Method == http.MethodHead:
		// Browsers and health checks send no telemetry.
	case status == http.StatusNotFound:
		return misdirected.WrongPath
	case r.Method == http.MethodOptions:
		return misdirected.Preflight
	case status == http.StatusMethodNotAllowed:
		return misdirected.WrongMethod
	case status == http.StatusUnsupportedMediaType:
		return misdirected.WrongContentType
	case status == http.StatusBadRequest && len(head) > 0:
		if isJSON := looksLikeJSON.Match(head); isJSON != saysJSON {
			return misdirected.WrongContentType
		}
		return misdirected.NotOTLP
	}
	return misdirected.Fault{}
}

var looksLikeJSON = regexp.MustCompile(`^\s*(\[|\{\s*")`)

type failedReader struct{ err error }

func (r failedReader) Read([]byte) (int, error) { return 0, r.err }

type statusWriter struct {
	http.ResponseWriter
	status int
}

func (w *statusWriter) WriteHeader(status int) {
	w.status = status
	w.ResponseWriter.WriteHeader(status)
}

// Unwrap lets an http.ResponseController reach the connection.
func (w *statusWriter) Unwrap() http.ResponseWriter { return w.ResponseWriter }
