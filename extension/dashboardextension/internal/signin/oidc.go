package signin

import (
	"cmp"
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"maps"
	"net/http"
	"net/url"
	"slices"
	"sync/atomic"
	"time"

	"github.com/coreos/go-oidc/v3/oidc"
	"go.uber.org/zap"
	"golang.org/x/oauth2"
)

const (
	// flowCookie holds what ties the provider's answer to the browser that asked.
	flowCookie      = "genai_sign_in"
	flowLifetime    = 10 * time.Minute
	providerTimeout = 15 * time.Second
	maxNextBytes    = 1000
)

// provider runs the code flow with PKCE.
type provider struct {
	cfg        *OIDCConfig
	client     *http.Client
	discovered atomic.Pointer[oidc.Provider]
}

func newProvider(ctx context.Context, cfg *OIDCConfig) (*provider, error) {
	tlsConfig, err := cfg.TLS.LoadTLSConfig(ctx)
	if err != nil {
		return nil, err
	}
	transport := &http.Transport{Proxy: http.ProxyFromEnvironment, TLSClientConfig: tlsConfig, DisableKeepAlives: true}
	return &provider{cfg: cfg, client: &http.Client{Transport: transport, Timeout: providerTimeout}}, nil
}

func (p *provider) discover(ctx context.Context) (*oidc.Provider, *oauth2.Config, error) {
	discovered := p.discovered.Load()
	if discovered == nil {
		var err error
		if discovered, err = oidc.NewProvider(oidc.ClientContext(ctx, p.client), p.cfg.IssuerURL); err != nil {
			return nil, nil, err
		}
		p.discovered.Store(discovered)
	}
	scopes := p.cfg.Scopes
	if scopes == nil {
		scopes = []string{"profile", "email"}
	}
	if !slices.Contains(scopes, oidc.ScopeOpenID) {
		scopes = slices.Concat([]string{oidc.ScopeOpenID}, scopes)
	}
	endpoint := discovered.Endpoint()
	if p.cfg.ClientSecret == "" {
		endpoint.AuthStyle = oauth2.AuthStyleInParams
	}
	return discovered, &oauth2.Config{
		ClientID: p.cfg.ClientID, ClientSecret: string(p.cfg.ClientSecret), RedirectURL: p.cfg.RedirectURL, Endpoint: endpoint, Scopes: scopes,
	}, nil
}

// userOf trades a code for the user.
func (p *provider) userOf(ctx context.Context, code string, flow url.Values) (user, error) {
	discovered, oauth, err := p.discover(ctx)
	if err != nil {
		return user{}, err
	}
	ctx = oidc.ClientContext(ctx, p.client)
	token, err := oauth.Exchange(ctx, code, oauth2.VerifierOption(flow.Get("verifier")))
	if err != nil {
		return user{}, err
	}
	raw, _ := token.Extra("id_token").(string)
	id, err := discovered.Verifier(&oidc.Config{ClientID: p.cfg.ClientID}).Verify(ctx, raw)
	if err != nil {
		return user{}, err
	}
	if id.Nonce != flow.Get("nonce") {
		return user{}, errors.New("the ID token is that of another sign-in")
	}
	claims := map[string]any{}
	if err := id.Claims(&claims); err != nil {
		return user{}, err
	}
	// Some providers keep all but the subject out of the ID token.
	if (claims[p.cfg.UsernameClaim] == nil || claims[p.cfg.GroupsClaim] == nil) && discovered.UserInfoEndpoint() != "" {
		info, err := discovered.UserInfo(ctx, oauth2.StaticTokenSource(token))
		more := map[string]any{}
		if err == nil && info.Subject == id.Subject && info.Claims(&more) == nil {
			maps.Copy(more, claims)
			claims = more
		}
	}
	return p.userIn(claims)
}

func (p *provider) userIn(claims map[string]any) (user, error) {
	name, _ := claims[p.cfg.UsernameClaim].(string)
	if name == "" {
		return user{}, fmt.Errorf("the provider gave no claim %q; see username_claim and scopes", p.cfg.UsernameClaim)
	}
	if verified := claims["email_verified"]; p.cfg.UsernameClaim == "email" && (verified == false || verified == "false") {
		return user{}, errors.New("the provider has not verified the user's email address")
	}
	u := user{Name: name}
	switch groups := claims[p.cfg.GroupsClaim].(type) {
	case string:
		u.Groups = []string{groups}
	case []any:
		for _, group := range groups {
			u.Groups = append(u.Groups, fmt.Sprint(group))
		}
	}
	return u, nil
}

func (g *Gate) goToProvider(w http.ResponseWriter, r *http.Request) {
	next := r.URL.Query().Get("next")
	if len(next) > maxNextBytes { // a cookie holds 4 KiB
		next = ""
	}
	_, oauth, err := g.provider.discover(r.Context())
	if err != nil {
		g.Logger.Warn("The OIDC provider cannot be reached", zap.Error(err))
		g.showPage(w, r, http.StatusBadGateway, page{Next: next, Problem: "The sign-in provider cannot be reached. The collector's log says why."})
		return
	}
	state, nonce, verifier := rand.Text(), rand.Text(), oauth2.GenerateVerifier()
	g.setCookie(w, r, flowCookie, url.Values{"state": {state}, "nonce": {nonce}, "verifier": {verifier}, "next": {next}}.Encode(), flowLifetime)
	http.Redirect(w, r, oauth.AuthCodeURL(state, oidc.Nonce(nonce), oauth2.S256ChallengeOption(verifier)), http.StatusSeeOther)
}

func (g *Gate) returnFromProvider(w http.ResponseWriter, r *http.Request) {
	var flow url.Values
	if cookie, err := r.Cookie(flowCookie); err == nil {
		flow, _ = url.ParseQuery(cookie.Value) // what is missing fails below
	}
	answer, next := r.URL.Query(), flow.Get("next")
	if flow.Get("state") == "" || flow.Get("state") != answer.Get("state") {
		g.showPage(w, r, http.StatusBadRequest, page{Problem: "This sign-in took too long, or began in another browser or at another address. Try again."})
		return
	}
	g.dropCookie(w, r, flowCookie)
	if answer.Has("error") {
		g.showPage(w, r, http.StatusUnauthorized, page{Next: next, Problem: "The provider refused: " + cmp.Or(answer.Get("error_description"), answer.Get("error"))})
		return
	}
	u, err := g.provider.userOf(r.Context(), answer.Get("code"), flow)
	if err != nil {
		g.Logger.Warn("A sign-in through OIDC failed", zap.Error(err))
		g.auditFailure(r, "")
		g.showPage(w, r, http.StatusUnauthorized, page{Next: next, Problem: "The provider's answer was not accepted. The collector's log says why."})
		return
	}
	g.startSession(w, r, u, "oidc", next)
}
