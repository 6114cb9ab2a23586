package dashboardextension

import (
	"context"
	"crypto/ecdsa"
	"crypto/elliptic"
	"crypto/rand"
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"net/url"
	"strings"
	"testing"
	"time"

	"github.com/coreos/go-oidc/v3/oidc/oidctest"
	"github.com/open-telemetry/opentelemetry-collector-contrib/extension/basicauthextension"
	"github.com/open-telemetry/opentelemetry-collector-contrib/extension/oidcauthextension"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.opentelemetry.io/collector/component"
	"go.opentelemetry.io/collector/extension/extensiontest"

	"github.com/otelcolgenai/otelcol-genai/internal/collectortest"
	"github.com/otelcolgenai/otelcol-genai/internal/store/filestore"
)

func startWithPasswords(t *testing.T, written object) running {
	factory := basicauthextension.NewFactory()
	cfg := &basicauthextension.Config{Htpasswd: &basicauthextension.HtpasswdSettings{Inline: "ann:first\ndan:second"}}
	basic, err := factory.Create(t.Context(), extensiontest.NewNopSettings(factory.Type()), cfg)
	require.NoError(t, err)
	require.NoError(t, basic.Start(t.Context(), host{}))
	t.Cleanup(func() { assert.NoError(t, basic.Shutdown(context.Background())) })
	written["auth"], written["access"] = object{"authenticator": "basicauth"}, []any{object{"subject": "ann", "role": "admin"}}
	return start(t, written, host{component.NewID(factory.Type()): basic})
}

type answer struct {
	status  int
	header  http.Header
	cookies []*http.Cookie
	body    string
}

// ask follows no redirect. Headers are pairs of a name and a value.
func (r running) ask(method, path, body string, headers ...string) answer {
	request, err := http.NewRequest(method, "http://"+r.cfg.ServerConfig.NetAddr.Endpoint+path, strings.NewReader(body))
	require.NoError(r.t, err)
	for i := 0; i < len(headers); i += 2 {
		request.Header.Add(headers[i], headers[i+1])
	}
	request.Host = request.Header.Get("Host")
	response, err := r.client.Transport.RoundTrip(request)
	require.NoError(r.t, err)
	defer response.Body.Close()
	data, err := io.ReadAll(response.Body)
	require.NoError(r.t, err)
	return answer{response.StatusCode, response.Header, response.Cookies(), string(data)}
}

func (r running) signIn(name, password, next string, headers ...string) answer {
	form := url.Values{"name": {name}, "password": {password}, "next": {next}}
	return r.ask(http.MethodPost, "/sign-in", form.Encode(), append(headers, "Content-Type", "application/x-www-form-urlencoded")...)
}

func (a answer) cookie() string { return a.cookies[0].Name + "=" + a.cookies[0].Value }

func TestASessionOutlastsARestartAndEndsAtSignOut(t *testing.T) {
	directory := t.TempDir()
	r := startWithPasswords(t, object{"directory": directory})
	page := r.ask(http.MethodGet, "/traces/1?a=b", "", "Accept", "text/html")
	assert.Equal(t, http.StatusUnauthorized, page.status)
	assert.Contains(t, page.body, `name="next" value="traces/1?a=b"`)
	assert.Empty(t, page.header.Get("WWW-Authenticate"))

	for _, wrong := range []answer{r.signIn("ann", "mistyped", ""), r.signIn("ann", "", ""), r.signIn("first", "ann", "")} {
		assert.Equal(t, http.StatusUnauthorized, wrong.status)
		assert.Empty(t, wrong.cookies)
	}
	assert.Equal(t, http.StatusForbidden, r.signIn("dan", "second", "").status)
	assert.Equal(t, http.StatusForbidden, r.signIn("ann", "first", "", "Sec-Fetch-Site", "cross-site").status)
	for next, want := range map[string]string{"traces/1?a=b": "./traces/1?a=b", "//other.example": "./other.example", "https://other.example": "./https://other.example"} {
		assert.Equal(t, want, r.signIn("ann", "first", next).header.Get("Location"))
	}
	assert.True(t, r.signIn("ann", "first", "", "X-Forwarded-Proto", "https").cookies[0].Secure)
	session := r.signIn("ann", "first", "")
	assert.True(t, session.cookies[0].HttpOnly)
	assert.Equal(t, http.SameSiteLaxMode, session.cookies[0].SameSite)

	require.NoError(t, r.Shutdown(t.Context()))
	r = startWithPasswords(t, object{"directory": directory})
	assert.JSONEq(t, `{"name":"ann","role":"admin","via":"session","exposed":false}`, r.ask(http.MethodGet, "/api/v1/session", "", "Cookie", session.cookie()).body)
	for _, path := range []string{"/api/v1/tokens", "/sign-out"} {
		assert.Equal(t, http.StatusForbidden, r.ask(http.MethodPost, path, "{}", "Cookie", session.cookie(), "Sec-Fetch-Site", "same-site").status)
	}
	assert.Equal(t, http.StatusSeeOther, r.ask(http.MethodPost, "/sign-out", "", "Cookie", session.cookie()).status)
	assert.Equal(t, http.StatusUnauthorized, r.ask(http.MethodGet, "/api/v1/session", "", "Cookie", session.cookie()).status)
}

func TestFailedSignInsAreAuditedWithoutWhatWasTyped(t *testing.T) {
	r := startWithPasswords(t, object{"directory": writableFolder(t)})
	r.signIn("ann", "mistyped", "")
	r.signIn("first", "ann", "")
	trail := r.ask(http.MethodGet, "/api/v1/audit/events", "", "Cookie", r.signIn("ann", "first", "").cookie()).body
	var page struct {
		Events []struct{ Type, Actor string }
	}
	require.NoError(t, json.Unmarshal([]byte(trail), &page))
	assert.Equal(t, []struct{ Type, Actor string }{{"sign_in", "ann"}, {"refusal", "anonymous"}, {"refusal", "ann"}}, page.Events)
	assert.NotRegexp(t, "mistyped|first", trail)
}

func TestSessionsAndTokensExpire(t *testing.T) {
	r := startWithPasswords(t, object{"directory": t.TempDir(), "sign_in": object{"session_lifetime": "1s"}})
	const admin = "Basic YW5uOmZpcnN0"
	for _, wrong := range []string{`"role":"viewer","expires":"2020-01-01"`, `"role":"owner"`, `"role":"viewer","tenants":[]`, `"role":"viewer","tenant":"a"`} {
		assert.Equal(t, http.StatusBadRequest, r.ask(http.MethodPost, "/api/v1/tokens", `{"name":"x","use":"read",`+wrong+`}`, "Authorization", admin).status, wrong)
	}
	var token struct{ Secret string }
	made := r.ask(http.MethodPost, "/api/v1/tokens", `{"name":"brief","use":"read","role":"viewer","expires":"1s"}`, "Authorization", admin)
	require.NoError(t, json.Unmarshal([]byte(made.body), &token))
	require.NotEmpty(t, token.Secret)
	for _, header := range [][]string{{"Cookie", r.signIn("ann", "first", "").cookie()}, {"Authorization", "Bearer " + token.Secret}} {
		require.Eventually(t, func() bool {
			return r.ask(http.MethodGet, "/api/v1/session", "", header...).status == http.StatusUnauthorized
		}, collectortest.Patience, 100*time.Millisecond)
	}
	listed := r.ask(http.MethodGet, "/api/v1/tokens", "", "Authorization", admin).body
	assert.Contains(t, listed, `"expired":true`)
	assert.NotRegexp(t, "secret|sha256", listed)
}

func TestOnlyATrustedProxyNamesTheUser(t *testing.T) {
	behind := func(trusted string) running {
		return start(t, object{
			"directory": t.TempDir(), "sign_in": object{"proxy": object{"trusted": []any{trusted}, "groups_header": "X-Groups"}},
			"access": []any{
				object{"group": "a", "role": "viewer", "tenants": []any{"acme"}}, object{"group": "g", "role": "viewer", "tenants": []any{"globex"}},
				object{"group": "finance", "role": "analyst"}, object{"subject": "ann", "role": "analyst", "services": []any{"shop"}},
			},
		}, nil)
	}
	r := behind("127.0.0.0/8")
	session := func(headers ...string) answer { return r.ask(http.MethodGet, "/api/v1/session", "", headers...) }
	assert.Contains(t, session("X-Forwarded-User", "bob", "X-Groups", "finance, g,a").body, `"name":"bob","role":"viewer","tenants":["acme","globex"],"via":"proxy"`)
	assert.Contains(t, session("X-Forwarded-User", "ann", "X-Groups", "a").body, `"role":"analyst","services":["shop"]`)
	assert.Equal(t, http.StatusForbidden, session("X-Forwarded-User", "dan").status)
	assert.Equal(t, http.StatusForbidden, session("X-Forwarded-User", "ann", "Host", "rebound.example").status)
	assert.Equal(t, http.StatusUnauthorized, session().status)
	assert.Equal(t, http.StatusUnauthorized, session("X-Forwarded-User", "ann", "X-Forwarded-User", "dan").status)
	r = behind("192.0.2.7")
	assert.Equal(t, http.StatusUnauthorized, session("X-Forwarded-User", "ann", "X-Forwarded-For", "192.0.2.7").status)
}

func TestTheCollectorsOIDCAuthenticatorNamesUsersAndGroups(t *testing.T) {
	key, err := ecdsa.GenerateKey(elliptic.P256(), rand.Reader)
	require.NoError(t, err)
	provider := &oidctest.Server{PublicKeys: []oidctest.PublicKey{{PublicKey: key.Public(), KeyID: "k", Algorithm: "ES256"}}, Algorithms: []string{"ES256"}}
	server := httptest.NewServer(provider)
	defer server.Close()
	provider.SetIssuer(server.URL)
	factory := oidcauthextension.NewFactory()
	cfg := factory.CreateDefaultConfig().(*oidcauthextension.Config)
	cfg.Providers = []oidcauthextension.ProviderCfg{{IssuerURL: server.URL, Audience: "genai", GroupsClaim: "groups"}}
	authenticator, err := factory.Create(t.Context(), extensiontest.NewNopSettings(factory.Type()), cfg)
	require.NoError(t, err)
	require.NoError(t, authenticator.Start(t.Context(), host{}))
	defer func() { assert.NoError(t, authenticator.Shutdown(context.Background())) }()

	r := start(t, object{"directory": t.TempDir(), "auth": object{"authenticator": "oidc"}, "access": []any{object{"group": "finance", "role": "analyst"}}},
		host{component.NewID(factory.Type()): authenticator})
	session := func(group string) answer {
		claims := fmt.Sprintf(`{"iss":%q,"aud":"genai","sub":"cat","groups":[%q],"exp":%d}`, server.URL, group, time.Now().Add(time.Hour).Unix())
		return r.ask(http.MethodGet, "/api/v1/session", "", "Authorization", "Bearer "+oidctest.SignIDToken(key, "k", "ES256", claims))
	}
	assert.Contains(t, session("finance").body, `"name":"cat","role":"analyst"`)
	assert.Equal(t, http.StatusForbidden, session("lunch").status)
}

// writableFolder stands in for an exporter of the same folder, without which the trail is read-only.
func writableFolder(t *testing.T) string {
	directory := t.TempDir()
	writer, err := filestore.ShareForWriting(filestore.Options{Directory: directory})
	require.NoError(t, err)
	t.Cleanup(func() { assert.NoError(t, writer.Close()) })
	return directory
}
