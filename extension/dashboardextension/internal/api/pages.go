package api

import (
	"bytes"
	_ "embed"
	"html/template"
	"io/fs"
	"net/http"
	"path"
	"regexp"
	"strings"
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
	}
	var err error
	p := paramsOf(r)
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
	var page bytes.Buffer
	err = plainTemplate.Execute(&page, data)
	return page.Bytes(), err
}
