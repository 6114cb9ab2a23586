// Package access decides what a caller may see and do, and narrows a store to that.
package access

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/otelcolgenai/otelcol-genai/internal/store"
)

// ErrDenied is wrapped by every error that another grant would not get.
var ErrDenied = errors.New("not allowed")

// Role is what a caller may do. Each includes those before it.
type Role string

// The roles.
const (
	RoleAnalyst Role = "analyst"
	RoleViewer  Role = "viewer"
	RoleEditor  Role = "editor"
	RoleAdmin   Role = "admin"
)

// Roles lists the roles, the weakest first.
var Roles = []Role{RoleAnalyst, RoleViewer, RoleEditor, RoleAdmin}

// Includes reports whether the role may do all that another may.
func (r Role) Includes(other Role) bool {
	needed := slices.Index(Roles, other)
	return needed >= 0 && slices.Index(Roles, r) >= needed
}

// Grant is a role over some data. An empty list does not narrow it. The zero Grant allows nothing.
type Grant struct {
	Role     Role     `json:"role,omitempty"`
	Tenants  []string `json:"tenants,omitempty"`
	Services []string `json:"services,omitempty"`
}

// Validate names what is wrong with a grant.
func (g Grant) Validate() error {
	if !slices.Contains(Roles, g.Role) {
		return fmt.Errorf("role is %q, and must be analyst, viewer, editor or admin", g.Role)
	}
	if err := validateNames("tenants", g.Tenants); err != nil {
		return err
	}
	return validateNames("services", g.Services)
}

// validateNames refuses an empty list too, which whoever wrote it may have meant as none.
func validateNames(key string, names []string) error {
	if names != nil && len(names) == 0 || slices.Contains(names, "") {
		return fmt.Errorf("%[1]s is empty or has an empty name; leave it out to allow all %[1]s", key)
	}
	if slices.Contains(names, "*") {
		return fmt.Errorf("%[1]s takes exact names; leave it out to allow all %[1]s", key)
	}
	return nil
}

// IsNarrow reports whether the grant covers only some tenants or services.
func (g Grant) IsNarrow() bool { return len(g.Tenants) > 0 || len(g.Services) > 0 }

// ReadsContent reports whether the grant shows prompts, replies and logs.
func (g Grant) ReadsContent() bool { return g.Role.Includes(RoleViewer) }

// Covers reports whether data of a service and a tenant is within the grant. Either may be "" for none.
func (g Grant) Covers(service, tenant string) bool {
	return g.Role.Includes(RoleAnalyst) && g.coversService(service) && g.coversTenant(tenant)
}

func (g Grant) coversTenant(tenant string) bool {
	return len(g.Tenants) == 0 || slices.Contains(g.Tenants, tenant)
}

func (g Grant) coversService(service string) bool {
	return len(g.Services) == 0 || slices.Contains(g.Services, service)
}

// Scope is a text that is the same for grants over the same data, for the key of a cache.
func (g Grant) Scope() string { return fmt.Sprintf("%q%q", g.Tenants, g.Services) }

// Require returns an ErrDenied unless the grant includes a role.
func (g Grant) Require(role Role) error {
	if g.Role.Includes(role) {
		return nil
	}
	if g.Role == "" {
		return fmt.Errorf("%w: the dashboard's access list gives you no role", ErrDenied)
	}
	return fmt.Errorf("%w: this needs the role %s, and yours is %s", ErrDenied, role, g.Role)
}

// RequireAllData returns an ErrDenied for a narrow grant.
func (g Grant) RequireAllData() error {
	if g.IsNarrow() {
		return fmt.Errorf("%w: this concerns all tenants and services, and your access is to some", ErrDenied)
	}
	return nil
}

// terms selects the turns in which the grant has a part.
func (g Grant) terms() []store.Term {
	var terms []store.Term
	if len(g.Tenants) > 0 {
		terms = append(terms, oneOf(store.DimensionTenant, g.Tenants...))
	}
	if len(g.Services) > 0 {
		terms = append(terms, oneOf(store.DimensionService, g.Services...))
	}
	return terms
}

func oneOf(field store.Dimension, values ...string) store.Term {
	term := store.Term{Field: field}
	for _, value := range values {
		term.Tests = append(term.Tests, store.Test{Operator: store.OperatorIs, Text: value})
	}
	return term
}

// Caller is who made a request.
type Caller struct {
	// Name is the actor of the caller's audit events.
	Name string
	Grant
	Via Via
}

// Via is how a caller got in.
type Via string

// The ways in.
const (
	ViaNothing       Via = "nothing"
	ViaAuthenticator Via = "authenticator"
	ViaSession       Via = "session"
	ViaProxy         Via = "proxy"
	ViaToken         Via = "token"
)

type callerKey struct{}

// WithCaller returns a context in which a Store shows what the caller may see.
func WithCaller(ctx context.Context, caller Caller) context.Context {
	return context.WithValue(ctx, callerKey{}, caller)
}

// CallerOf returns the caller of a context. Where it has none, nothing is allowed.
func CallerOf(ctx context.Context) Caller {
	caller, _ := ctx.Value(callerKey{}).(Caller)
	return caller
}
