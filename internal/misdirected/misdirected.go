// Package misdirected remembers requests that came to a wrong path or in a wrong protocol, so that "nothing shows up"
// has an answer. It keeps no text of a sender's, only words from its own lists, since no masking has seen the request.
package misdirected

import (
	"cmp"
	"regexp"
	"slices"
	"strings"
	"sync"
	"time"
)

// MaxEntries bounds a Log. Past it, the entry that was last seen longest ago goes.
const MaxEntries = 100

// Fault is what was wrong with a request.
type Fault struct {
	Code string `json:"code"`
	What string `json:"what"`
	Mend string `json:"mend"`
}

const setEndpoint = "Set OTEL_EXPORTER_OTLP_ENDPOINT to the HTTP port with no path. "

// The faults.
var (
	GRPCOnHTTP = Fault{
		"grpc_on_http_port", "gRPC came to the OTLP/HTTP port.",
		"Set OTEL_EXPORTER_OTLP_PROTOCOL=http/protobuf, or send to the gRPC port.",
	}
	HTTPOnGRPC = Fault{
		"http_on_grpc_port", "HTTP came to the OTLP/gRPC port.",
		"Send to the HTTP port, or set OTEL_EXPORTER_OTLP_PROTOCOL=grpc.",
	}
	TLSOnGRPC = Fault{
		"tls_on_grpc_port", "TLS came to the OTLP/gRPC port, which has none.",
		"Start the endpoint with http://, or set OTEL_EXPORTER_OTLP_INSECURE=true.",
	}
	UnknownService = Fault{
		"unknown_grpc_service", "A gRPC call was not to an OTLP service.",
		"Use an OTLP exporter: OTEL_TRACES_EXPORTER=otlp.",
	}
	OnDashboard = Fault{
		"otlp_on_dashboard_port", "OTLP came to the dashboard's port.",
		"Set OTEL_EXPORTER_OTLP_ENDPOINT to the OTLP/HTTP port.",
	}
	WrongPath = Fault{
		"wrong_path", "A request came to a path that takes no OTLP.",
		setEndpoint + "An endpoint for traces alone, or one given in code, must end in /v1/traces.",
	}
	WrongSignal = Fault{
		"wrong_signal", "One signal was posted to the path of another.",
		setEndpoint + "Traces go to /v1/traces, logs to /v1/logs and metrics to /v1/metrics.",
	}
	WrongMethod = Fault{"wrong_method", "A request was not a POST.", "Send OTLP with POST."}
	Preflight   = Fault{
		"cors", "A page in a browser was not allowed to send.",
		"Add the page's origin to the receiver's protocols::http::cors::allowed_origins.",
	}
	WrongContentType = Fault{
		"wrong_content_type", "The Content-Type was not that of the body, or not one of OTLP's.",
		"Send Content-Type: application/json with JSON, and application/x-protobuf with protobuf.",
	}
	NotOTLP = Fault{
		"not_otlp", "The body was not OTLP of the signal that its path names.",
		"Check that the path fits the signal. Import a file of another form with genaictl send.",
	}
	SeveralValues = Fault{
		"several_values", "A body held several JSON objects.",
		"Post one request at a time, or use genaictl send.",
	}
	TooLarge = Fault{
		"too_large", "A request was over the receiver's size limit.",
		"Lower OTEL_BSP_MAX_EXPORT_BATCH_SIZE.",
	}
	TooDeep = Fault{"too_deep", "A request's JSON was nested too deeply.", "Send deep values as strings."}
)

// Entry counts the requests that went wrong in one way.
type Entry struct {
	Fault
	// Path has a * for each part that is not a well-known word.
	Path string `json:"path,omitempty"`
	// Client is the kind of exporter that the User-Agent names.
	Client string    `json:"client,omitempty"`
	Count  int64     `json:"count"`
	First  time.Time `json:"first"`
	Last   time.Time `json:"last"`
}

// Source is a component that sees requests.
type Source interface {
	// Misdirected returns what it has seen since the start, latest first.
	Misdirected() []Entry
}

// Log is a Source. Its zero value is ready, and it is safe for concurrent use.
type Log struct {
	mu sync.Mutex
	// entries has the latest first.
	entries []Entry
}

// Note counts a request.
func (l *Log) Note(fault Fault, path, userAgent string) {
	entry := Entry{Fault: fault, Path: knownPath(path), Client: knownClient(userAgent), First: time.Now().UTC()}
	l.mu.Lock()
	defer l.mu.Unlock()
	at := slices.IndexFunc(l.entries, func(e Entry) bool { return e.Code == entry.Code && e.Path == entry.Path && e.Client == entry.Client })
	if at >= 0 {
		entry = l.entries[at]
		l.entries = slices.Delete(l.entries, at, at+1)
	}
	entry.Count, entry.Last = entry.Count+1, time.Now().UTC()
	l.entries = slices.Insert(l.entries[:min(len(l.entries), MaxEntries-1)], 0, entry)
}

// Misdirected implements Source.
func (l *Log) Misdirected() []Entry {
	l.mu.Lock()
	defer l.mu.Unlock()
	return slices.Clone(l.entries)
}

const maxPathParts = 8

var (
	pathWords = strings.Fields(`api collector events ingest ingestion log logs metric metrics otel otlp public scores
		span spans trace traces v0.4 v1 v2 v3 v1development profiles runs batch multipart jaeger.api_v2.CollectorService PostSpans`)

	clients = regexp.MustCompile(`(?i)OTel.OTLP.Exporter.(Python|JavaScript|Java|Go|Dotnet|Rust|Ruby|PHP|Swift|Cpp)\b|` +
		`^(curl|Mozilla|python-requests|python-httpx|node|okhttp|Go-http-client|grpc-(?:go|java|node|python|dotnet)|OpenTelemetry Collector)\b`)
)

func knownPath(path string) string {
	parts := strings.SplitN(path, "/", maxPathParts)
	for i, part := range parts {
		if part != "" && !slices.Contains(pathWords, part) {
			parts[i] = "*"
		}
	}
	return strings.Clone(strings.Join(parts, "/"))
}

func knownClient(userAgent string) string {
	match := clients.FindStringSubmatch(userAgent[:min(len(userAgent), 256)])
	if match == nil {
		return ""
	}
	return strings.Clone(cmp.Or(match[1], match[2]))
}
