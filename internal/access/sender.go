package access

import (
	"context"

	"go.opentelemetry.io/collector/client"
)

// sender is the auth data of a request that a sending token let in.
type sender struct{ token Token }

func (s sender) GetAttribute(name string) any {
	switch name {
	case "subject":
		return s.token.Name
	case "tenant":
		return s.token.Tenant
	}
	return nil
}

func (sender) GetAttributeNames() []string { return []string{"subject", "tenant"} }

// WithSender returns the context of a request that a sending token let in.
func WithSender(ctx context.Context, token Token) context.Context {
	info := client.FromContext(ctx)
	info.Auth = sender{token}
	return client.NewContext(ctx, info)
}

// SenderTenant returns the tenant that the token of a request fixes, or "".
func SenderTenant(ctx context.Context) string {
	s, _ := client.FromContext(ctx).Auth.(sender)
	return s.token.Tenant
}

// LocalAuthenticator also lets in the components of its own process, such as a dashboard that sends scores.
type LocalAuthenticator interface {
	// LocalSecret returns a sending token with no tenant, which is kept nowhere and ends with the process.
	LocalSecret() string
}
