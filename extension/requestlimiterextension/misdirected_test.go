package requestlimiterextension

import (
	"context"
	"crypto/tls"
	"crypto/x509"
	"encoding/pem"
	"net"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.opentelemetry.io/collector/component"
	"go.opentelemetry.io/collector/component/componenttest"
	"go.opentelemetry.io/collector/confmap"
	"go.opentelemetry.io/collector/consumer/consumertest"
	"go.opentelemetry.io/collector/extension/extensioncapabilities"
	"go.opentelemetry.io/collector/extension/extensiontest"
	"go.opentelemetry.io/collector/receiver/otlpreceiver"
	"go.opentelemetry.io/collector/receiver/receivertest"
	"google.golang.org/grpc"
	"google.golang.org/grpc/credentials"
	"google.golang.org/grpc/credentials/insecure"
	"google.golang.org/protobuf/types/known/emptypb"

	"github.com/otelcolgenai/otelcol-genai/extension/requestlimiterextension/internal/metadata"
	"github.com/otelcolgenai/otelcol-genai/internal/collectortest"
	"github.com/otelcolgenai/otelcol-genai/internal/misdirected"
)

const exportTraces = "/opentelemetry.proto.collector.trace.v1.TraceService/Export"

type hostWith struct{ limiter *limiter }

func (h hostWith) GetExtensions() map[component.ID]component.Component {
	return map[component.ID]component.Component{component.NewID(metadata.Type): h.limiter}
}

// guardedReceiver is a real OTLP receiver behind the limiter.
type guardedReceiver struct {
	*limiter
	http, grpc string
	traces     consumertest.TracesSink
}

func startGuardedReceiver(t *testing.T, grpcSettings map[string]any) *guardedReceiver {
	created, err := create(t.Context(), extensiontest.NewNopSettings(metadata.Type), createDefaultConfig())
	require.NoError(t, err)
	r := &guardedReceiver{limiter: created.(*limiter), http: collectortest.FreeAddress(t), grpc: collectortest.FreeAddress(t)}
	middlewares := []any{map[string]any{"id": "request_limiter"}}
	grpcSettings["endpoint"], grpcSettings["middlewares"] = r.grpc, middlewares
	conf := confmap.NewFromStringMap(map[string]any{"protocols": map[string]any{
		"grpc": grpcSettings, "http": map[string]any{"endpoint": r.http, "middlewares": middlewares},
	}})
	factory := otlpreceiver.NewFactory()
	cfg, settings, effective := factory.CreateDefaultConfig(), receivertest.NewNopSettings(factory.Type()), confmap.New()
	require.NoError(t, conf.Unmarshal(cfg))
	require.NoError(t, effective.Marshal(cfg))
	require.NoError(t, r.NotifyConfigSnapshot(t.Context(), extensioncapabilities.NewConfigSnapshot(effective, nil)))
	settings.TelemetrySettings = componenttest.NewNopTelemetrySettings()
	_, err = factory.CreateLogs(t.Context(), settings, cfg, consumertest.NewNop())
	require.NoError(t, err)
	receiver, err := factory.CreateTraces(t.Context(), settings, cfg, &r.traces)
	require.NoError(t, err)
	require.NoError(t, receiver.Start(t.Context(), hostWith{r.limiter}))
	t.Cleanup(func() { require.NoError(t, receiver.Shutdown(context.Background())) })
	return r
}

func (r *guardedReceiver) latest() (entry misdirected.Entry) {
	if entries := r.Misdirected(); len(entries) > 0 {
		entry = entries[0]
	}
	return entry
}

func (r *guardedReceiver) awaitFault(t *testing.T, fault misdirected.Fault) {
	t.Helper()
	require.Eventually(t, func() bool { return r.latest().Fault == fault }, time.Minute, time.Millisecond, fault.Code)
}

func sendHTTP(t *testing.T, method, url, contentType, body string) int {
	request, err := http.NewRequestWithContext(t.Context(), method, url, strings.NewReader(body))
	require.NoError(t, err)
	request.Header.Set("Content-Type", contentType)
	request.Close = true
	response, err := http.DefaultClient.Do(request)
	if err != nil {
		return 0
	}
	require.NoError(t, response.Body.Close())
	return response.StatusCode
}

func callGRPC(t *testing.T, address, method string, with credentials.TransportCredentials) error {
	conn, err := grpc.NewClient(address, grpc.WithTransportCredentials(with))
	require.NoError(t, err)
	defer conn.Close()
	return conn.Invoke(t.Context(), method, &emptypb.Empty{}, &emptypb.Empty{})
}

func TestWrongHTTPRequestsAreNoted(t *testing.T) {
	const (
		asJSON, asProtobuf = "application/json", "application/x-protobuf"
		spans              = `"resourceSpans":[{"scopeSpans":[{"spans":[{"name":"a"}]}]}]`
	)
	r := startGuardedReceiver(t, map[string]any{})
	for _, body := range []string{"{" + spans + "}", `{"resourceLogs":[],` + strings.Repeat(" ", 100) + spans + "}", "{}"} {
		assert.Equal(t, http.StatusOK, sendHTTP(t, http.MethodPost, "http://"+r.http+"/v1/traces", asJSON, body))
	}
	sendHTTP(t, http.MethodGet, "http://"+r.http+"/favicon.ico", "", "")
	assert.Equal(t, 2, r.traces.SpanCount())
	assert.Empty(t, r.Misdirected())

	for _, c := range []struct {
		method, path, contentType, body string
		status                          int
		fault                           misdirected.Fault
	}{
		{"POST", "/", asJSON, "{" + spans + "}", 404, misdirected.WrongPath},
		{"POST", "/v1/traces/v1/traces", asJSON, "{" + spans + "}", 404, misdirected.WrongPath},
		{"POST", "/v1/logs", asJSON, "{" + spans + "}", 400, misdirected.WrongSignal},
		{"POST", "/v1/traces", "text/plain", "{" + spans + "}", 415, misdirected.WrongContentType},
		{"POST", "/v1/traces", asJSON, `{"name":"chat"}`, 200, misdirected.NotOTLP},
		{"POST", "/v1/traces", asProtobuf, "{" + spans + "}", 400, misdirected.WrongContentType},
		{"POST", "/v1/logs", asProtobuf, "\n\x07\x12\x05\x12\x03\n\x01a", 400, misdirected.NotOTLP},
		{"POST", "/v1/traces", asJSON, "{" + spans + "}\n{}", 400, misdirected.SeveralValues},
		{"PUT", "/v1/traces", asJSON, "{}", 405, misdirected.WrongMethod},
		{"OPTIONS", "/v1/traces", "", "", 405, misdirected.Preflight},
	} {
		assert.Equal(t, c.status, sendHTTP(t, c.method, "http://"+r.http+c.path, c.contentType, c.body), c)
		r.awaitFault(t, c.fault)
		assert.Equal(t, c.path, r.latest().Path)
	}
	assert.Equal(t, 2, r.traces.SpanCount())
}

func TestWrongProtocolsAreNoted(t *testing.T) {
	r := startGuardedReceiver(t, map[string]any{})
	require.NoError(t, callGRPC(t, r.grpc, exportTraces, insecure.NewCredentials()))
	require.Error(t, callGRPC(t, r.grpc, "/grpc.health.v1.Health/Check", insecure.NewCredentials()))
	assert.Empty(t, r.Misdirected())

	require.Error(t, callGRPC(t, r.http, exportTraces, insecure.NewCredentials()))
	r.awaitFault(t, misdirected.GRPCOnHTTP)
	require.Error(t, callGRPC(t, r.grpc, exportTraces, credentials.NewTLS(&tls.Config{})))
	r.awaitFault(t, misdirected.TLSOnGRPC)
	require.Error(t, callGRPC(t, r.grpc, "/jaeger.api_v2.CollectorService/PostSpans", insecure.NewCredentials()))
	r.awaitFault(t, misdirected.UnknownService)
	// Go's HTTP client sends nothing if the server's greeting reaches it first.
	conn, err := new(net.Dialer).DialContext(t.Context(), "tcp", r.grpc)
	require.NoError(t, err)
	defer conn.Close()
	require.NoError(t, httptest.NewRequestWithContext(t.Context(), http.MethodPost, "/v1/traces", strings.NewReader("{}")).Write(conn))
	r.awaitFault(t, misdirected.HTTPOnGRPC)
	assert.Equal(t, "/v1/traces", r.latest().Path)
}

func TestAServerWithTLSKeepsIt(t *testing.T) {
	// This server is only a source of a certificate for 127.0.0.1.
	source := httptest.NewTLSServer(nil)
	defer source.Close()
	key, err := x509.MarshalPKCS8PrivateKey(source.TLS.Certificates[0].PrivateKey)
	require.NoError(t, err)
	r := startGuardedReceiver(t, map[string]any{"tls": map[string]any{
		"cert_pem": string(pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: source.Certificate().Raw})),
		"key_pem":  string(pem.EncodeToMemory(&pem.Block{Type: "PRIVATE KEY", Bytes: key})),
	}})
	trusted := x509.NewCertPool()
	trusted.AddCert(source.Certificate())
	assert.NoError(t, callGRPC(t, r.grpc, exportTraces, credentials.NewTLS(&tls.Config{RootCAs: trusted})))
	assert.Error(t, callGRPC(t, r.grpc, exportTraces, insecure.NewCredentials()))
}
