package genaitokensextension

import (
	"context"
	"errors"
	"fmt"
	"strings"

	"go.opentelemetry.io/collector/component"
	"go.opentelemetry.io/collector/extension"
	"go.opentelemetry.io/collector/extension/extensionauth"
	"go.opentelemetry.io/collector/extension/extensioncapabilities"

	"github.com/otelcolgenai/otelcol-genai/internal/access"
	"github.com/otelcolgenai/otelcol-genai/internal/store"
	"github.com/otelcolgenai/otelcol-genai/internal/store/filestore"
)

var (
	_ access.LocalAuthenticator                   = (*authenticator)(nil)
	_ extensionauth.Server                        = (*authenticator)(nil)
	_ extensioncapabilities.Dependent             = (*authenticator)(nil)
	_ extensioncapabilities.ConfigSnapshotWatcher = (*authenticator)(nil)
)

var (
	errNoToken      = errors.New("send the header Authorization: Bearer, with a sending token")
	errReadingToken = errors.New("this token is for reading, and cannot send")
	errUnreadable   = errors.New("the tokens cannot be read now")
)

type authenticator struct {
	cfg      *Config
	settings extension.Settings
	folder   *filestore.Handle // nil when another extension is the store
	tokens   *access.Keyring[access.Token]

	localSecret string
	localKey    access.Key
}

// LocalSecret implements access.LocalAuthenticator.
func (a *authenticator) LocalSecret() string { return a.localSecret }

// Dependencies makes the store start first.
func (a *authenticator) Dependencies() []component.ID {
	if a.cfg.Store == nil {
		return nil
	}
	return []component.ID{*a.cfg.Store}
}

func (a *authenticator) Start(ctx context.Context, host component.Host) error {
	documents, err := a.openStore(host)
	if err != nil {
		return err
	}
	a.tokens = access.TokensOf(documents)
	return a.tokens.Load(ctx)
}

func (a *authenticator) openStore(host component.Host) (store.Documents, error) {
	if a.folder != nil {
		return a.folder.Open(a.settings.Logger)
	}
	documents, ok := host.GetExtensions()[*a.cfg.Store].(store.Documents)
	if !ok {
		return nil, fmt.Errorf("store: %q must be an extension that stores turns, and be listed in service::extensions", a.cfg.Store)
	}
	return documents, nil
}

func (a *authenticator) Shutdown(context.Context) error {
	if a.folder == nil {
		return nil
	}
	return a.folder.Close()
}

// Authenticate implements extensionauth.Server. Its errors go to the sender, so they name no path.
func (a *authenticator) Authenticate(ctx context.Context, headers map[string][]string) (context.Context, error) {
	secret, ok := access.TokenIn(authorizationOf(headers))
	if !ok {
		return ctx, errNoToken
	}
	if a.localKey.Opens(secret) {
		return access.WithSender(ctx, access.Token{Name: "dashboard"}), nil
	}
	token, err := a.tokens.Find(ctx, secret)
	switch {
	case errors.Is(err, access.ErrUnknownSecret):
		return ctx, err
	case err != nil:
		return ctx, errUnreadable
	case token.Use != access.UseSend:
		return ctx, errReadingToken
	}
	return access.WithSender(ctx, token), nil
}

// authorizationOf takes the header as HTTP or gRPC spells it.
func authorizationOf(headers map[string][]string) string {
	for name, values := range headers {
		if strings.EqualFold(name, "authorization") && len(values) > 0 {
			return values[0]
		}
	}
	return ""
}
