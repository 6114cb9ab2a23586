package api

import (
	"context"
	"crypto/rand"
	"net/http"
	"slices"
	"strings"
	"time"
	"unicode"

	"github.com/otelcolgenai/otelcol-genai/internal/access"
	"github.com/otelcolgenai/otelcol-genai/internal/audit"
)

const (
	maxTokens     = 10_000
	maxTokenName  = 100
	maxTokenScope = 100
	// maxTenantBytes is the longest id that a turn keeps as it is.
	maxTenantBytes = 256
)

type sessionReply struct {
	Name string `json:"name"`
	access.Grant
	Via access.Via `json:"via"`
	// Exposed is set when other machines can reach a dashboard that asks for no credentials.
	Exposed bool `json:"exposed"`
}

func (s *Server) describeSession(ctx context.Context, _ *params) (sessionReply, error) {
	caller := access.CallerOf(ctx)
	return sessionReply{caller.Name, caller.Grant, caller.Via, s.Access.Exposed}, nil
}

type tokenView struct {
	access.Token
	Expired bool `json:"expired"`
	// Secret is only in the reply that makes the token.
	Secret string `json:"secret,omitempty"`
}

func viewToken(token access.Token) tokenView {
	token.SHA256 = ""
	return tokenView{Token: token, Expired: token.Expired()}
}

type tokenList struct {
	Tokens []tokenView `json:"tokens"`
}

func (s *Server) listTokens(ctx context.Context, _ *params) (tokenList, error) {
	tokens, err := s.Tokens.List(ctx)
	list := tokenList{[]tokenView{}}
	for _, token := range slices.Backward(tokens) {
		list.Tokens = append(list.Tokens, viewToken(token))
	}
	return list, err
}

type tokenRequest struct {
	Name string     `json:"name"`
	Use  access.Use `json:"use"`
	access.Grant
	Tenant  *string `json:"tenant"`
	Expires string  `json:"expires"`
}

func isPlainName(name string, most int) bool {
	return name != "" && len(name) <= most && name == strings.TrimSpace(name) && !strings.ContainsFunc(name, unicode.IsControl)
}

func (r *tokenRequest) validate() error {
	switch {
	case !isPlainName(r.Name, maxTokenName):
		return badField("name", "must say what the token is for, in at most %d bytes on one line", maxTokenName)
	case r.Use == access.UseRead && r.Tenant != nil:
		return badField("tenant", "is for a sending token; a reading token takes tenants")
	case r.Use == access.UseRead:
		if len(r.Tenants)+len(r.Services) > maxTokenScope {
			return badField("tenants", "and services may name at most %d together", maxTokenScope)
		}
		if err := r.Validate(); err != nil {
			field, problem, _ := strings.Cut(err.Error(), " ")
			return badField(field, "%s", problem)
		}
	case r.Use != access.UseSend:
		return badField("use", "must be read or send")
	case r.Role != "" || r.Tenants != nil || r.Services != nil:
		return badField("use", "is send, which takes one tenant, and no role, tenants or services")
	case r.Tenant != nil && !isPlainName(*r.Tenant, maxTenantBytes):
		return badField("tenant", "must be a tenant's id; leave it out to let the sender name any")
	}
	return nil
}

func (r *tokenRequest) expiry() (time.Time, error) {
	if r.Expires == "" {
		return time.Time{}, nil
	}
	now := time.Now()
	at, ok := parseTime(r.Expires, time.UTC, now)
	if span, isSpan := parseSpan(r.Expires); isSpan {
		at, ok = now.Add(span).Truncate(time.Millisecond), true
	}
	if !ok || !at.After(now) {
		return at, badField("expires", "must be a time to come: a date, RFC 3339, or a length such as 12h or 90d")
	}
	return at, nil
}

func (s *Server) createToken(ctx context.Context, request tokenRequest) (tokenView, error) {
	if err := request.validate(); err != nil {
		return tokenView{}, err
	}
	expires, err := request.expiry()
	if err != nil {
		return tokenView{}, err
	}
	secret, key := access.NewKey(access.TokenPrefix, expires)
	token := access.Token{
		ID: strings.ToLower(rand.Text()[:10]), Name: request.Name, Use: request.Use, CreatedBy: access.CallerOf(ctx).Name,
		Key: key, Grant: request.Grant,
	}
	if request.Tenant != nil {
		token.Tenant = *request.Tenant
	}
	err = s.Tokens.Change(ctx, func(tokens []access.Token) ([]access.Token, error) {
		if len(tokens) >= maxTokens {
			return nil, refuse(http.StatusConflict, "there are %d tokens already; revoke some", maxTokens)
		}
		return append(tokens, token), s.auditToken(ctx, "create", token)
	})
	view := viewToken(token)
	view.Secret = secret
	return view, err
}

func (s *Server) revokeToken(ctx context.Context, p *params) (tokenList, error) {
	id := p.required("id")
	if p.err != nil {
		return tokenList{}, p.err
	}
	err := s.Tokens.Change(ctx, func(tokens []access.Token) ([]access.Token, error) {
		at := slices.IndexFunc(tokens, func(token access.Token) bool { return token.ID == id })
		if at < 0 {
			return nil, refuse(http.StatusNotFound, "no token has this id")
		}
		// A leaked token must go even when the trail cannot be written, which is logged.
		_ = s.auditToken(ctx, "revoke", tokens[at])
		return slices.Delete(tokens, at, at+1), nil
	})
	if err != nil {
		return tokenList{}, err
	}
	return s.listTokens(ctx, p)
}

func (s *Server) auditToken(ctx context.Context, action string, token access.Token) error {
	token.SHA256 = ""
	return s.record(ctx, audit.Event{Type: audit.TypeToken, Details: map[string]any{"action": action, "change": token}})
}
