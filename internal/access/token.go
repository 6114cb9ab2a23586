package access

import (
	"net/http"
	"strings"

	"github.com/otelcolgenai/otelcol-genai/internal/docstore"
	"github.com/otelcolgenai/otelcol-genai/internal/store"
)

// TokenPrefix starts the secret of every token, which tells it from other credentials.
const TokenPrefix = "genai_"

// Use is what a token is for. No token does both.
type Use string

// The uses.
const (
	UseRead Use = "read"
	UseSend Use = "send"
)

// Token lets a program read with a grant, or send as a tenant.
type Token struct {
	ID        string `json:"id"`
	Name      string `json:"name"`
	Use       Use    `json:"use"`
	CreatedBy string `json:"created_by"`
	Key
	Grant
	// Tenant is that of all that the token sends. Without one, what it sends names its own.
	Tenant string `json:"tenant,omitempty"`
}

// TokensOf returns the tokens of a store.
func TokensOf(documents store.Documents) *Keyring[Token] {
	return NewKeyring[Token](documents.Document(docstore.NameTokens))
}

// TokenIn returns what looks like a token in an Authorization header: a bearer, or the password of a client that
// knows only basic auth.
func TokenIn(authorization string) (secret string, ok bool) {
	scheme, secret, _ := strings.Cut(strings.TrimSpace(authorization), " ")
	if !strings.EqualFold(scheme, "Bearer") {
		_, secret, _ = (&http.Request{Header: http.Header{"Authorization": {authorization}}}).BasicAuth()
	}
	secret = strings.TrimSpace(secret)
	return secret, strings.HasPrefix(secret, TokenPrefix) && len(secret) == len(TokenPrefix)+secretLength
}
