package signin

import (
	"context"
	"errors"
	"net/http"
)

const maxFormBytes = 16 << 10

func basicAuth(name, password string) http.Header {
	request := &http.Request{Header: http.Header{}}
	request.SetBasicAuth(name, password)
	return request.Header
}

// TakesEmptyPassword reports whether a user gets in with no password.
func (a *Authenticator) TakesEmptyPassword(ctx context.Context, name string) bool {
	_, err := a.userOf(ctx, basicAuth(name, ""))
	return err == nil
}

func (g *Gate) checkPassword(r *http.Request, name, password string) (u user, err error) {
	if password == "" {
		return user{}, errWrongCredentials
	}
	err = g.throttle.try(r.Context(), name, g.addressOf(r), func() error {
		u, err = g.Authenticator.userOf(r.Context(), basicAuth(name, password))
		return err
	})
	return u, err
}

func (g *Gate) signInByPassword(w http.ResponseWriter, r *http.Request) {
	r.Body = http.MaxBytesReader(w, r.Body, maxFormBytes)
	name, next := r.PostFormValue("name"), r.PostFormValue("next")
	u, err := g.checkPassword(r, name, r.PostFormValue("password"))
	switch {
	case errors.Is(err, errTooManyTries):
		g.showPage(w, r, http.StatusTooManyRequests, page{Name: name, Next: next, Problem: "There have been too many wrong passwords. Wait a little."})
	case err != nil:
		g.auditFailure(r, name)
		g.showPage(w, r, http.StatusUnauthorized, page{Name: name, Next: next, Problem: "The name or the password is wrong."})
	default:
		g.startSession(w, r, u, "password", next)
	}
}
