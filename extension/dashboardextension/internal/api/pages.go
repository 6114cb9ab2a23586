package api

import (
	"bytes"
	"cmp"
	_ "embed"
	"encoding/json"
	"html/template"
	"io/fs"
	"net"
	"net/http"
	"net/url"
	"path"
	"regexp"
	"strings"

	"github.com/otelcolgenai/otelcol-genai/extension/dashboardextension/web"
)

var (
	//go:embed plain/plain.gohtml
	plainSource string
	//go:embed plain/plain.css
	plainStyle []byte

	plainTemplate = template.Must(template.New("plain").Parse(plainSource))
)

// Windows takes the types of extensions from its registry, where they may be wrong.
var bundleTypes = map[string]string{
	".html": "text/html; charset=utf-8", ".js": "text/javascript; charset=utf-8", ".css": "text/css; charset=utf-8",
	".svg": "image/svg+xml", ".woff2": "font/woff2",
}

// page serves a file of the UI, or for any other path the page that routes in the browser.
func (s *Server) page(w *response, r *http.Request) error {
	if r.Method != http.MethodGet && r.Method != http.MethodHead {
		s.noteOTLP(r)
		w.Header().Set("Allow", "GET, HEAD")
		return refuse(http.StatusMethodNotAllowed, "pages can only be read; the API is under %s, and OTLP has a port of its own", prefix)
	}
	name := strings.TrimPrefix(r.URL.Path, "/")
	content, err := fs.ReadFile(s.UI, name)
	isAsset := strings.HasPrefix(name, "assets/")
	switch {
	case err == nil && isAsset: // its name holds a hash of its content
		w.Header().Set("Cache-Control", "private, max-age=31536000, immutable")
	case err == nil:
	case name == "assets/plain.css":
		content = plainStyle
	case isAsset, strings.HasPrefix(name, "."), !strings.Contains(name, "/") && path.Ext(name) != "":
		return refuse(http.StatusNotFound, "there is no such file")
	default:
		name = "index.html"
		if content, err = fs.ReadFile(s.UI, name); err != nil {
			if content, err = s.plainPage(r); err != nil {
				return err
			}
		}
	}
	if name == "index.html" {
		// The page is written for the top of the dashboard, and served at any depth.
		content = bytes.ReplaceAll(content, []byte(`="./`), []byte(`="`+WayToTop(r)))
	}
	if kind, ok := bundleTypes[path.Ext(name)]; ok {
		w.Header().Set("Content-Type", kind)
	}
	_, err = w.Write(content)
	return err
}

// proxyPrefix is a path on the same host, with nothing in it that HTML would read.
var proxyPrefix = regexp.MustCompile(`^(/[\w~.-]+)+/?$`)

// WayToTop returns the address of the dashboard's top as a browser must write it. A relative one works behind any
// proxy; the header also helps one that serves /genai without a last slash.
func WayToTop(r *http.Request) string {
	if prefix := r.Header.Get("X-Forwarded-Prefix"); proxyPrefix.MatchString(prefix) {
		return strings.TrimSuffix(prefix, "/") + "/"
	}
	return "./" + strings.Repeat("../", strings.Count(r.URL.EscapedPath(), "/")-1)
}

// plainPage stands in for the UI in a binary that was built without it. It takes the filters of /turns.
func (s *Server) plainPage(r *http.Request) ([]byte, error) {
	var data struct {
		Status  statusReply
		Summary usageSummary
		Page    turnPage
		Next    string
		Senders []senderGroup
		Sender  string
	}
	var err error
	p := paramsOf(r)
	data.Sender = cmp.Or(p.text("sender"), "any")
	if data.Status, err = s.status(r.Context(), p); err != nil {
		return nil, err
	}
	if data.Summary, err = s.summarize(r.Context(), p); err != nil {
		return nil, err
	}
	if data.Page, err = s.listTurns(r.Context(), p); err != nil {
		return nil, err
	}
	if data.Page.NextCursor != "" {
		p.values.Set("cursor", data.Page.NextCursor)
		data.Next = "?" + p.values.Encode()
	}
	if data.Status.Store.Newest.IsZero() {
		if data.Senders, err = sendersFor(data.Status.Endpoints, r); err != nil {
			return nil, err
		}
	}
	var page bytes.Buffer
	err = plainTemplate.Execute(&page, data)
	return page.Bytes(), err
}

type senderGroup struct {
	Name    string
	Senders []struct {
		ID, Name string
		Steps    []struct {
			Title string
			Lines []string
		}
	}
}

// sendersFor gives the lines to copy, with the address at which the caller reaches the OTLP/HTTP port.
func sendersFor(endpoints *Endpoints, r *http.Request) (groups []senderGroup, err error) {
	if endpoints == nil {
		return nil, nil
	}
	address := url.URL{Scheme: "http", Host: cmp.Or(endpoints.HTTP, "localhost:4318")}
	if endpoints.TLS {
		address.Scheme = "https"
	}
	if host := address.Hostname(); host == "" || net.ParseIP(host).IsUnspecified() {
		address.Host = net.JoinHostPort((&url.URL{Host: r.Host}).Hostname(), address.Port())
	}
	err = json.Unmarshal(bytes.ReplaceAll(web.Senders, []byte("{endpoint}"), []byte(address.String())), &groups)
	return groups, err
}
