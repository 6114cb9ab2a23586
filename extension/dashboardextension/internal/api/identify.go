package api

import (
	"cmp"
	"net/http"

	"go.opentelemetry.io/collector/client"

	"github.com/otelcolgenai/otelcol-genai/internal/access"
)

// identify gives each request its caller, as the authenticator names them. A shared token names nobody.
func (s *Server) identify(next http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		var name string
		var groups []string
		if auth := client.FromContext(r.Context()).Auth; auth != nil {
			username, _ := auth.GetAttribute("username").(string)
			subject, _ := auth.GetAttribute("subject").(string)
			name = cmp.Or(username, subject)
			groups, _ = auth.GetAttribute("membership").([]string)
		}
		caller := access.Caller{Name: cmp.Or(name, "anonymous"), Grant: s.Access.List.GrantOf(name, groups)}
		if name == "" && s.Access.Authenticated {
			caller.Name = "authenticated"
		}
		next.ServeHTTP(w, r.WithContext(access.WithCaller(r.Context(), caller)))
	})
}
