package signin

import (
	_ "embed"
	"html/template"
	"net/http"

	"github.com/otelcolgenai/otelcol-genai/extension/dashboardextension/internal/api"
	"github.com/otelcolgenai/otelcol-genai/internal/access"
)

var (
	//go:embed page.gohtml
	pageSource string
	//go:embed page.css
	pageStyle []byte

	pageTemplate = template.Must(template.New("sign-in").Parse(pageSource))
)

// page is the sign-in page, which needs no script and nothing that is behind the gate.
type page struct {
	// Next is where to go afterwards, from the dashboard's top.
	Name, Next, Problem string
	// NoRole is a caller who has got in, and whom the access list does not name.
	NoRole *access.Caller

	Top                string
	Password, Provider bool
}

func (g *Gate) showPage(w http.ResponseWriter, r *http.Request, status int, p page) {
	p.Top, p.Password, p.Provider = api.WayToTop(r), g.takesPasswords(), g.provider != nil
	w.Header().Set("Content-Type", "text/html; charset=utf-8")
	w.WriteHeader(status)
	_ = pageTemplate.Execute(w, p) // only the connection can fail
}

func serveStyle(w http.ResponseWriter, _ *http.Request) {
	w.Header().Set("Content-Type", "text/css; charset=utf-8")
	_, _ = w.Write(pageStyle)
}
