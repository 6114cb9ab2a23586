package dashboardextension

import (
	"context"
	"errors"
	"io"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.opentelemetry.io/collector/client"
	"go.opentelemetry.io/collector/component"
	"go.opentelemetry.io/collector/confmap"
	"go.opentelemetry.io/collector/extension/extensioncapabilities"
	"go.opentelemetry.io/collector/extension/extensiontest"

	"github.com/otelcolgenai/otelcol-genai/extension/dashboardextension/internal/metadata"
	"github.com/otelcolgenai/otelcol-genai/internal/collectortest"
	"github.com/otelcolgenai/otelcol-genai/internal/store/filestore"
)

type object = map[string]any

func configOf(t *testing.T, written object) *Config {
	cfg := createDefaultConfig().(*Config)
	require.NoError(t, confmap.NewFromStringMap(written).Unmarshal(cfg))
	return cfg
}

func TestValidate(t *testing.T) {
	for _, c := range []struct {
		written object
		want    string
	}{
		{object{}, ""},
		{object{"endpoint": "[::1]:1"}, ""},
		{object{"endpoint": "0.0.0.0:1"}, "allow_unauthenticated"},
		{object{"endpoint": ":1"}, "allow_unauthenticated"},
		{object{"endpoint": "collector:1"}, "allow_unauthenticated"},
		{object{"endpoint": ":1", "allow_unauthenticated": true}, ""},
		{object{"endpoint": ":1", "auth": object{"authenticator": "basicauth"}}, ""},
		{object{"endpoint": "localhost"}, "a host and a port"},
		{object{"directory": ""}, "directory"},
		{object{"allowed_hosts": []any{"https://a.example"}}, "allowed_hosts"},
	} {
		if err := configOf(t, c.written).Validate(); c.want == "" {
			assert.NoError(t, err, c.written)
		} else {
			assert.ErrorContains(t, err, c.want, c.written)
		}
	}
}

type host map[component.ID]component.Component

func (h host) GetExtensions() map[component.ID]component.Component { return h }

type running struct {
	*dashboard
	t      *testing.T
	client *http.Client
}

func create(t *testing.T, written object) running {
	written["endpoint"] = collectortest.FreeAddress(t)
	created, err := NewFactory().Create(t.Context(), extensiontest.NewNopSettings(metadata.Type), configOf(t, written))
	require.NoError(t, err)
	t.Cleanup(func() { assert.NoError(t, created.Shutdown(context.Background())) })
	return running{created.(*dashboard), t, &http.Client{Transport: &http.Transport{DisableKeepAlives: true}}}
}

func start(t *testing.T, written object, extensions host) running {
	r := create(t, written)
	require.NoError(t, r.Start(t.Context(), extensions))
	return r
}

func (r running) do(method, path, body, authorization string) (int, http.Header, string) {
	request, err := http.NewRequest(method, "http://"+r.cfg.ServerConfig.NetAddr.Endpoint+path, strings.NewReader(body))
	require.NoError(r.t, err)
	request.Header.Set("Authorization", authorization)
	response, err := r.client.Do(request)
	require.NoError(r.t, err)
	defer response.Body.Close()
	data, err := io.ReadAll(response.Body)
	require.NoError(r.t, err)
	return response.StatusCode, response.Header, string(data)
}

func TestAPriceOutlastsTheExtension(t *testing.T) {
	directory := t.TempDir()
	first := start(t, object{"directory": directory}, nil)
	status, _, body := first.do(http.MethodPost, "/api/v1/pricing/overrides", `{"model":"house","input_per_million":"1","output_per_million":"2"}`, "")
	require.Equal(t, http.StatusOK, status, body)
	require.NoError(t, first.Shutdown(t.Context()))
	_, _, body = start(t, object{"directory": directory}, nil).do(http.MethodPost, "/api/v1/pricing/quote", `{"model":"house","input_tokens":1000000}`, "")
	assert.Contains(t, body, `"cost_usd":"1.000000"`)
}

func TestStartNamesWhatIsWrong(t *testing.T) {
	assert.ErrorContains(t, create(t, object{"store": "clickhouse"}).Start(t.Context(), host{}), `store: "clickhouse"`)
	directory := t.TempDir()
	require.NoError(t, os.WriteFile(filepath.Join(directory, "prices.json"), []byte("{"), 0o600))
	assert.ErrorContains(t, create(t, object{"directory": directory}).Start(t.Context(), host{}), "prices.json")
}

type password struct {
	component.StartFunc
	component.ShutdownFunc
}

func (password) Authenticate(ctx context.Context, headers map[string][]string) (context.Context, error) {
	if given := http.Header(headers).Get("Authorization"); given != "right" {
		return ctx, errors.New("refused " + given)
	}
	return client.NewContext(ctx, client.Info{Auth: user{}}), nil
}

type user struct{}

func (user) GetAttribute(name string) any { return object{"username": "ann", "raw": "right"}[name] }
func (user) GetAttributeNames() []string  { return []string{"username", "raw"} }

// storeExtension stands for an extension that provides the store.
type storeExtension struct {
	component.StartFunc
	component.ShutdownFunc
	*filestore.Store
}

func TestAuditNamesTheAuthenticatedActor(t *testing.T) {
	stored, err := filestore.Open(filestore.Options{MemoryOnly: true})
	require.NoError(t, err)
	t.Cleanup(func() { assert.NoError(t, stored.Close()) })
	directory, storeID, authID := t.TempDir(), component.MustNewID("other"), component.MustNewID("basicauth")
	r := start(t, object{"directory": directory, "store": "other", "auth": object{"authenticator": "basicauth"}},
		host{storeID: storeExtension{Store: stored}, authID: password{}})
	assert.Equal(t, []component.ID{storeID, authID}, r.Dependencies())
	r.do(http.MethodPost, "/api/v1/pricing/currencies/active", `{"code":"EUR"}`, "right")
	_, _, body := r.do(http.MethodGet, "/api/v1/audit/events", "", "right")
	assert.Contains(t, body, `"actor":"ann"`)
	assert.NoFileExists(t, filepath.Join(directory, "prices.json"), "prices are kept where the store keeps them")
}

func TestAuthCoversAllButHealth(t *testing.T) {
	r := start(t, object{"directory": t.TempDir(), "auth": object{"authenticator": "basicauth"}}, host{component.MustNewID("basicauth"): password{}})
	for _, path := range []string{"/", "/api/v1/turns", "/api/v1/stream", "/mcp", "/healthz/../api/v1/turns"} {
		status, header, body := r.do(http.MethodGet, path, "", "mistyped")
		assert.Equal(t, http.StatusUnauthorized, status, path)
		assert.Contains(t, header.Get("WWW-Authenticate"), "Basic")
		assert.Contains(t, body, header.Get("X-Trace-ID"))
		assert.NotContains(t, body, "mistyped")
	}
	status, _, _ := r.do(http.MethodGet, "/api/v1/turns", "", "right")
	assert.Equal(t, http.StatusOK, status)
	status, _, _ = r.do(http.MethodGet, "/healthz", "", "")
	assert.Equal(t, http.StatusOK, status)
}

func TestStreamOutlastsTheWriteTimeoutAndEndsAtShutdown(t *testing.T) {
	r := start(t, object{"directory": t.TempDir(), "write_timeout": "1ns"}, nil)
	response, err := r.client.Get("http://" + r.cfg.ServerConfig.NetAddr.Endpoint + "/api/v1/stream")
	require.NoError(t, err)
	defer response.Body.Close()
	require.NoError(t, r.Shutdown(t.Context()))
	body, err := io.ReadAll(response.Body)
	require.NoError(t, err)
	assert.Equal(t, ": alive\n\n", string(body))
}

func TestStatusNamesTheOTLPEndpoint(t *testing.T) {
	r := start(t, object{"directory": t.TempDir()}, nil)
	conf := confmap.NewFromStringMap(object{"receivers::otlp/in::protocols::http::endpoint": "localhost:1234"})
	require.NoError(t, r.NotifyConfigSnapshot(t.Context(), extensioncapabilities.NewConfigSnapshot(conf, nil)))
	_, _, body := r.do(http.MethodGet, "/api/v1/status", "", "")
	assert.Contains(t, body, `"otlp_http":"localhost:1234"`)
}

func TestAListedOriginMayDelete(t *testing.T) {
	r := start(t, object{"directory": t.TempDir(), "cors": object{"allowed_origins": []any{"https://app.example"}}}, nil)
	for origin, allowed := range map[string]string{"https://app.example": http.MethodDelete, "https://other.example": ""} {
		preflight, err := http.NewRequest(http.MethodOptions, r.address()+"/api/v1/pricing/overrides", nil)
		require.NoError(t, err)
		preflight.Header = http.Header{"Origin": {origin}, "Access-Control-Request-Method": {http.MethodDelete}}
		reply, err := r.client.Do(preflight)
		require.NoError(t, err)
		require.NoError(t, reply.Body.Close())
		assert.Equal(t, allowed, reply.Header.Get("Access-Control-Allow-Methods"), origin)
	}
}

func TestLinksDoNotNameEveryInterface(t *testing.T) {
	for _, endpoint := range []string{"0.0.0.0:4319", "[::]:4319", ":4319"} {
		assert.Equal(t, "http://localhost:4319", (&dashboard{cfg: configOf(t, object{"endpoint": endpoint})}).address())
	}
}
