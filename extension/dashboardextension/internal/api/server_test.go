package api

import (
	"context"
	"errors"
	"io"
	"net/http"
	"testing"
	"testing/fstest"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/otelcolgenai/otelcol-genai/internal/store"
	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

func TestHostIsChecked(t *testing.T) {
	f := newFixture(t)
	for host, want := range map[string]int{
		"localhost:4319": 200, "LOCALHOST.": 200, "[::1]:4319": 200, "192.0.2.7": 200, "obs.example.com": 200,
		"rebound.example:4319": 403, "localhost.rebound.example": 403, "notexample.com": 403,
	} {
		assert.Equal(t, want, f.do(http.MethodGet, prefix+"/status", "", "Host", host).status, host)
	}
}

func TestOtherSitesMayNotWrite(t *testing.T) {
	f := newFixture(t)
	write := func(headers ...string) int {
		return f.do(http.MethodPost, prefix+"/pricing/overrides", `{"model":"m","alias_of":"small"}`, headers...).status
	}
	assert.Equal(t, 403, write("Origin", "https://other.example"))
	assert.Equal(t, 403, write("Origin", "null"))
	assert.Equal(t, 403, write("Origin", "http://localhost:1", "Sec-Fetch-Site", "same-site"))
	assert.Equal(t, 403, f.do(http.MethodPost, "/mcp", "{}", "Origin", "https://other.example").status)
	assert.NotContains(t, pluck(f.get("/pricing/overrides")["overrides"], "model"), "m")
	assert.Equal(t, 200, write("Origin", f.http.URL))
	assert.Equal(t, 200, write("Origin", "https://friend.example", "Sec-Fetch-Site", "cross-site"))
}

func TestTraceIDIsEchoedOrMinted(t *testing.T) {
	f := newFixture(t)
	got := f.do(http.MethodGet, prefix+"/nothing", "", traceIDHeader, "mine-1")
	assert.Equal(t, http.StatusNotFound, got.status)
	assert.Equal(t, "mine-1", got.header.Get(traceIDHeader))
	assert.Contains(t, got.body, `"trace_id":"mine-1"`)
	assert.Regexp(t, `^[0-9a-f]{32}$`, f.do(http.MethodGet, "/", "", traceIDHeader, "<b>").header.Get(traceIDHeader))
}

func TestWrongMethodNamesTheRightOnes(t *testing.T) {
	got := newFixture(t).do(http.MethodPut, prefix+"/pricing/overrides", "")
	assert.Equal(t, http.StatusMethodNotAllowed, got.status)
	assert.Equal(t, "GET, POST, DELETE", got.header.Get("Allow"))
}

func TestBundleIsServed(t *testing.T) {
	f := newFixture(t, func(s *Settings) {
		s.UI = fstest.MapFS{"index.html": {Data: []byte("app")}, "assets/a-1f.js": {Data: []byte("code")}}
	})
	for _, path := range []string{"/", "/overview", "/traces/" + traceID(1).String(), "/conversations/a%2Fb.c", "/mcp-servers"} {
		got := f.do(http.MethodGet, path, "")
		assert.Equal(t, "app", got.body, path)
		assert.Equal(t, "no-store", got.header.Get("Cache-Control"))
		assert.Contains(t, got.header.Get("Content-Security-Policy"), "script-src 'self';")
	}
	asset := f.do(http.MethodGet, "/assets/a-1f.js", "")
	assert.Contains(t, asset.header.Get("Cache-Control"), "immutable")
	assert.Contains(t, asset.header.Get("Content-Type"), "text/javascript")
	assert.Equal(t, http.StatusNotFound, f.do(http.MethodGet, "/assets/old.js", "").status)
	assert.Equal(t, http.StatusMethodNotAllowed, f.do(http.MethodPost, "/v1/traces", "{}").status)
}

func TestPlainPageShowsTotalsAndTextAsText(t *testing.T) {
	f := newFixture(t)
	f.api.SetEndpoints(Endpoints{HTTP: "0.0.0.0:1234", TLS: true})
	assert.Contains(t, f.do(http.MethodGet, "/", "").body, "export OTEL_EXPORTER_OTLP_ENDPOINT=https://127.0.0.1:1234\n")
	empty := f.do(http.MethodGet, "/?sender=codex", "").body
	assert.Contains(t, empty, "https://127.0.0.1:1234/v1/logs")
	assert.Contains(t, empty, `http-equiv="refresh"`)
	f.shop().send(4, recently, agent(nil), chat("<script>alert(1)</script>", 1, 1))
	f.awaitTurns(4)
	page := f.do(http.MethodGet, "/overview", "").body
	assert.Contains(t, page, "<dd>$0.026780</dd>")
	assert.Contains(t, page, "&lt;script&gt;")
	assert.NotContains(t, page, "<script")
	assert.NotContains(t, page, `http-equiv="refresh"`)
	assert.Contains(t, f.do(http.MethodGet, "/assets/plain.css", "").header.Get("Content-Type"), "text/css")
}

// failingStore cannot write, and fails after its first page of turns.
type failingStore struct{ store.Backend }

func (failingStore) Status(context.Context) (store.Status, error) {
	return store.Status{Mode: "files", Failure: "no space left on device"}, nil
}

func (failingStore) Turns(_ context.Context, query store.TurnQuery) (store.TurnPage, error) {
	if query.Cursor != "" {
		return store.TurnPage{}, errors.New("input/output error")
	}
	page := store.TurnPage{NextCursor: "next"}
	for range query.Limit {
		page.Turns = append(page.Turns, &turn.Record{})
	}
	return page, nil
}

func TestHealthTellsWhyWritesFail(t *testing.T) {
	assert.Equal(t, http.StatusOK, newFixture(t).do(http.MethodGet, "/healthz", "").status)
	f := newFixture(t, func(s *Settings) { s.Store = failingStore{s.Store} })
	got := f.do(http.MethodGet, "/healthz", "")
	assert.Equal(t, http.StatusServiceUnavailable, got.status)
	assert.Contains(t, got.body, "no space left on device")
	assert.Equal(t, false, f.get("/status")["healthy"])
}

func TestExportThatFailsMidwayDoesNotLookWhole(t *testing.T) {
	f := newFixture(t, func(s *Settings) { s.Store = failingStore{s.Store} })
	response, err := f.http.Client().Get(f.http.URL + prefix + "/turns/export")
	require.NoError(t, err)
	defer response.Body.Close()
	_, err = io.ReadAll(response.Body)
	assert.ErrorIs(t, err, io.ErrUnexpectedEOF)
}
