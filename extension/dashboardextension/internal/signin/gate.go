package signin

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"net/http"
	"net/netip"
	"strings"
	"time"

	"go.opentelemetry.io/collector/client"
	"go.opentelemetry.io/collector/extension/extensionauth"
	"go.uber.org/zap"

	"github.com/otelcolgenai/otelcol-genai/extension/dashboardextension/internal/api"
	"github.com/otelcolgenai/otelcol-genai/internal/access"
	"github.com/otelcolgenai/otelcol-genai/internal/docstore"
)

// The paths are all at the top, so that a cookie without a path is the whole dashboard's, behind any prefix.
const (
	passwordPath = "/sign-in"
	providerPath = "/sign-in-oidc"
	callbackPath = "/signed-in"
	signOutPath  = "/sign-out"
	stylePath    = "/sign-in.css"
)

var (
	errNoCredentials    = errors.New("credentials are missing or wrong")
	errWrongCredentials = fmt.Errorf("%w", errNoCredentials) // the same words, but a try that counts
	errSendingToken     = fmt.Errorf("%w: this token is for sending, and cannot read", access.ErrDenied)
)

// Authenticator is one of the Collector's auth extensions.
type Authenticator struct {
	extensionauth.Server
	// TakesPasswords is set when it reads basic auth.
	TakesPasswords bool
	// Parameters are those of the query that it reads beside the headers.
	Parameters []string
}

// Settings holds what a Gate needs.
type Settings struct {
	Config        Config
	List          access.List
	Authenticator *Authenticator // nil for none
	API           *api.Server
	Logger        *zap.Logger
}

// Gate gives each request its caller, or refuses it.
type Gate struct {
	Settings
	sessions *access.Keyring[session]
	throttle *throttle
	provider *provider
	proxies  []netip.Prefix
}

// New returns a Gate. It does not call the OIDC provider, which may be down without holding up the collector.
func New(ctx context.Context, settings Settings) (*Gate, error) {
	g := &Gate{
		Settings: settings, throttle: newThrottle(),
		sessions: access.NewKeyring[session](settings.API.Store.Document(docstore.NameSessions)),
	}
	var err error
	if cfg := settings.Config.OIDC.Get(); cfg != nil {
		if g.provider, err = newProvider(ctx, cfg); err != nil {
			return nil, fmt.Errorf("sign_in::oidc: %w", err)
		}
	}
	if cfg := settings.Config.Proxy.Get(); cfg != nil {
		g.proxies, err = cfg.networks()
	}
	return g, err
}

// user is somebody whom the authenticator, the provider or a proxy has named.
type user struct {
	Name   string   `json:"name"`
	Groups []string `json:"groups,omitempty"`
}

func (g *Gate) callerOf(u user, via access.Via) access.Caller {
	// A shared bearer token names nobody.
	return access.Caller{Name: cmp.Or(u.Name, "authenticated"), Grant: g.List.GrantOf(u.Name, u.Groups), Via: via}
}

func (g *Gate) takesPasswords() bool { return g.Authenticator != nil && g.Authenticator.TakesPasswords }

// hasPage reports whether browsers sign in on a page. Without an access list they are asked by the browser itself.
func (g *Gate) hasPage() bool { return len(g.List) > 0 && (g.takesPasswords() || g.provider != nil) }

// Wrap returns a handler that lets through only requests that have a caller.
func (g *Gate) Wrap(next http.Handler) http.Handler {
	own := map[string]http.HandlerFunc{}
	if len(g.List) > 0 {
		own["GET "+stylePath] = serveStyle
	}
	if g.hasPage() {
		own["POST "+signOutPath] = g.signOut
		own["GET "+passwordPath] = func(w http.ResponseWriter, _ *http.Request) { redirect(w, "") }
	}
	if g.hasPage() && g.takesPasswords() {
		own["POST "+passwordPath] = g.signInByPassword
	}
	if g.provider != nil {
		own["GET "+providerPath], own["GET "+callbackPath] = g.goToProvider, g.returnFromProvider
	}
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if handle := own[r.Method+" "+r.URL.Path]; handle != nil {
			handle(w, r)
			return
		}
		caller, recheck, err := g.identify(r)
		if err != nil {
			g.refuse(w, r, caller, err)
			return
		}
		ctx := access.WithCaller(r.Context(), caller)
		if err := caller.Require(access.RoleAnalyst); err != nil && wantsPage(r) {
			g.API.AuditRefusal(ctx, "a page", err)
			g.showPage(w, r, http.StatusForbidden, page{NoRole: &caller})
			return
		}
		if recheck != nil {
			var cancel context.CancelFunc
			ctx, cancel = context.WithCancel(ctx)
			defer cancel()
			go cancelOnceRevoked(ctx, cancel, recheck)
		}
		next.ServeHTTP(w, r.WithContext(ctx))
	})
}

// cancelOnceRevoked ends a stream or a long export whose token or session no longer holds.
func cancelOnceRevoked(ctx context.Context, cancel func(), recheck func() error) {
	ticker := time.NewTicker(access.RecheckAfter / 2)
	defer ticker.Stop()
	for {
		select {
		case <-ctx.Done():
			return
		case <-ticker.C:
			if recheck() != nil {
				cancel()
			}
		}
	}
}

// identify returns the caller and, for credentials that can be revoked, a function that checks them again.
func (g *Gate) identify(r *http.Request) (caller access.Caller, recheck func() error, err error) {
	ctx, authorization := r.Context(), r.Header.Get("Authorization")
	if secret, ok := access.TokenIn(authorization); ok {
		recheck = func() error {
			_, err := g.API.Tokens.Find(ctx, secret)
			return err
		}
		token, err := g.API.Tokens.Find(ctx, secret)
		if err != nil {
			return caller, nil, err
		}
		caller = access.Caller{Name: fmt.Sprintf("token %s (%s)", token.Name, token.ID), Grant: token.Grant, Via: access.ViaToken}
		if token.Use != access.UseRead {
			err = errSendingToken
		}
		return caller, recheck, err
	}
	if u, ok := g.userOfProxy(r); ok {
		return g.callerOf(u, access.ViaProxy), nil, nil
	}
	if cookie, err := r.Cookie(sessionCookie); err == nil && g.hasPage() {
		recheck = func() error {
			_, err := g.sessions.Find(ctx, cookie.Value)
			return err
		}
		found, err := g.sessions.Find(ctx, cookie.Value)
		if !errors.Is(err, access.ErrUnknownSecret) {
			return g.callerOf(found.user, access.ViaSession), recheck, err
		}
	}
	switch {
	case g.Authenticator != nil:
		u, err := g.authenticate(r)
		return g.callerOf(u, access.ViaAuthenticator), nil, err
	case g.Config.NamesUsers():
		return caller, nil, errNoCredentials
	}
	return access.Caller{Name: anonymous, Grant: g.List.GrantOf("", nil), Via: access.ViaNothing}, nil, nil
}

const anonymous = "anonymous"

func (g *Gate) authenticate(r *http.Request) (user, error) {
	if name, password, ok := r.BasicAuth(); ok && g.takesPasswords() {
		return g.checkPassword(r, name, password)
	}
	sources, query := maps.Clone(r.Header), r.URL.Query()
	for _, name := range g.Authenticator.Parameters {
		if values, ok := query[name]; ok {
			sources[name] = values
		}
	}
	u, err := g.Authenticator.userOf(r.Context(), sources)
	if err != nil && r.Header.Get("Authorization") == "" {
		return u, errNoCredentials
	}
	return u, err
}

// userOf drops the authenticator's own error, which may quote the credentials.
func (a *Authenticator) userOf(ctx context.Context, sources map[string][]string) (user, error) {
	ctx, err := a.Authenticate(ctx, sources)
	if err != nil {
		return user{}, errWrongCredentials
	}
	auth := client.FromContext(ctx).Auth
	if auth == nil {
		return user{}, nil
	}
	username, _ := auth.GetAttribute("username").(string)
	subject, _ := auth.GetAttribute("subject").(string)
	groups, _ := auth.GetAttribute("membership").([]string)
	return user{cmp.Or(username, subject), groups}, nil
}

func wantsPage(r *http.Request) bool {
	isAPI := strings.HasPrefix(r.URL.Path, "/api/") || r.URL.Path == "/mcp"
	return r.Method == http.MethodGet && !isAPI && strings.Contains(r.Header.Get("Accept"), "text/html")
}

func (g *Gate) refuse(w http.ResponseWriter, r *http.Request, caller access.Caller, err error) {
	switch {
	case errors.Is(err, access.ErrDenied):
		g.API.AuditRefusal(access.WithCaller(r.Context(), caller), "reading", err)
		api.WriteError(w, r, err.Error(), http.StatusForbidden)
	case errors.Is(err, errTooManyTries):
		w.Header().Set("Retry-After", "10")
		api.WriteError(w, r, err.Error(), http.StatusTooManyRequests)
	case !errors.Is(err, errNoCredentials) && !errors.Is(err, access.ErrUnknownSecret):
		g.Logger.Warn("Credentials cannot be checked", zap.Error(err))
		api.WriteError(w, r, "credentials cannot be checked now; the collector's log says why", http.StatusServiceUnavailable)
	case g.hasPage() && wantsPage(r):
		g.showPage(w, r, http.StatusUnauthorized, page{Next: strings.TrimPrefix(r.URL.RequestURI(), "/")})
	default:
		if errors.Is(err, errWrongCredentials) || errors.Is(err, access.ErrUnknownSecret) {
			name, _, _ := r.BasicAuth()
			g.auditFailure(r, name)
		}
		w.Header().Set("WWW-Authenticate", g.challenge(r)+` realm="otelcol-genai"`)
		api.WriteError(w, r, err.Error(), http.StatusUnauthorized)
	}
}

// challenge keeps a browser that has a page to sign in on from asking for a password itself.
func (g *Gate) challenge(r *http.Request) string {
	fromBrowser := r.Header.Get("Sec-Fetch-Site") != "" || r.Referer() != "" || strings.HasPrefix(r.UserAgent(), "Mozilla/")
	if g.takesPasswords() && (!g.hasPage() || !fromBrowser) {
		return "Basic"
	}
	return "Bearer"
}

// auditFailure names only a user of the access list: any other name may be a password in the wrong box.
func (g *Gate) auditFailure(r *http.Request, name string) {
	if len(g.List) == 0 {
		return
	}
	if g.List.GrantOf(name, nil).Role == "" {
		name = anonymous
	}
	g.API.AuditRefusal(access.WithCaller(r.Context(), access.Caller{Name: name}), "signing in", access.ErrDenied)
}
