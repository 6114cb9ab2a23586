package signin

import (
	"net/http"
	"slices"
	"strings"
	"time"

	"go.uber.org/zap"

	"github.com/otelcolgenai/otelcol-genai/internal/access"
	"github.com/otelcolgenai/otelcol-genai/internal/audit"
)

const (
	sessionCookie = "genai_session"
	// Past either bound, the oldest session ends.
	maxSessions     = 10_000
	maxUserSessions = 20
)

// session is a signed-in browser. Its grant is looked up at each request, so a changed access list applies to it.
type session struct {
	access.Key
	user
}

// setCookie names no path, so that the cookie is for the folder of the request as the browser sees it.
func (g *Gate) setCookie(w http.ResponseWriter, r *http.Request, name, value string, lifetime time.Duration) {
	secure := r.TLS != nil || r.Header.Get("X-Forwarded-Proto") == "https" ||
		g.provider != nil && strings.HasPrefix(g.provider.cfg.RedirectURL, "https:")
	http.SetCookie(w, &http.Cookie{
		Name: name, Value: value, MaxAge: int(lifetime.Seconds()), HttpOnly: true, Secure: secure, SameSite: http.SameSiteLaxMode,
	})
}

func (g *Gate) dropCookie(w http.ResponseWriter, r *http.Request, name string) {
	g.setCookie(w, r, name, "", -time.Second)
}

// redirect goes to a place beneath the dashboard's top, whatever next holds.
func redirect(w http.ResponseWriter, next string) {
	if strings.ContainsFunc(next, func(r rune) bool { return r <= ' ' || r > '~' }) {
		next = ""
	}
	w.Header().Set("Location", "./"+strings.TrimLeft(next, `/\`))
	w.WriteHeader(http.StatusSeeOther)
}

func (g *Gate) startSession(w http.ResponseWriter, r *http.Request, u user, method, next string) {
	caller := g.callerOf(u, access.ViaSession)
	ctx := access.WithCaller(r.Context(), caller)
	if err := caller.Require(access.RoleAnalyst); err != nil {
		g.API.AuditRefusal(ctx, "signing in", err)
		g.showPage(w, r, http.StatusForbidden, page{Next: next, Problem: u.Name + " has no role here. Ask an admin to add you to the access list."})
		return
	}
	u.Groups = g.List.Named(u.Groups)
	secret, key := access.NewKey("", time.Now().Add(g.Config.SessionLifetime))
	err := g.sessions.Change(ctx, func(sessions []session) ([]session, error) {
		return append(makeRoom(sessions, u.Name), session{key, u}), nil
	})
	if err != nil {
		g.Logger.Warn("A session cannot be saved", zap.Error(err))
		g.showPage(w, r, http.StatusServiceUnavailable, page{Next: next, Problem: "The session cannot be saved. The collector's log says why."})
		return
	}
	// An admin must get in to see why the trail cannot be written, which is logged.
	_ = g.API.Record(ctx, audit.Event{Type: audit.TypeSignIn, Details: map[string]any{"method": method, "role": caller.Role}})
	g.setCookie(w, r, sessionCookie, secret, g.Config.SessionLifetime)
	redirect(w, next)
}

// makeRoom drops the sessions that have expired, and the oldest of those that are too many.
func makeRoom(sessions []session, name string) []session {
	var kept []session
	own := 0
	for _, s := range slices.Backward(sessions) {
		if s.Name == name {
			own++
		}
		if !s.Expired() && (s.Name != name || own < maxUserSessions) && len(kept) < maxSessions-1 {
			kept = append(kept, s)
		}
	}
	slices.Reverse(kept)
	return kept
}

func (g *Gate) signOut(w http.ResponseWriter, r *http.Request) {
	if cookie, err := r.Cookie(sessionCookie); err == nil {
		if _, err = g.sessions.Find(r.Context(), cookie.Value); err == nil {
			err = g.sessions.Change(r.Context(), func(sessions []session) ([]session, error) {
				return slices.DeleteFunc(sessions, func(s session) bool { return s.Opens(cookie.Value) }), nil
			})
			if err != nil {
				g.Logger.Warn("A session was ended in its browser alone", zap.Error(err))
			}
		}
	}
	g.dropCookie(w, r, sessionCookie)
	redirect(w, "")
}
