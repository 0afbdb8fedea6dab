// Package portal serves the web portal: static pages that use the HTTP API as any other client does.
//
// So the portal has no authority of its own, and shows a party only what the
// API would. The scripts are plain modules with no build step. web/kit has the
// parts, and web/pages has one file a page.
package portal

import (
	"embed"
	"net/http"
	"strings"
)

//go:embed web
var files embed.FS

// policy lets a page load only from the house, and forbids turning any text into markup or script.
const policy = "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; " +
	"base-uri 'none'; form-action 'none'; frame-ancestors 'none'; require-trusted-types-for 'script'; trusted-types 'none'"

// Before serves the portal at / and under /portal/, and passes all else on.
func Before(api http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		w.Header().Set("Content-Security-Policy", policy)
		w.Header().Set("Referrer-Policy", "no-referrer")
		name, content := fileAt(r.URL.Path)
		if content == nil || r.Method != http.MethodGet && r.Method != http.MethodHead {
			api.ServeHTTP(w, r)
			return
		}
		w.Header().Set("Content-Type", mediaTypes[name[strings.LastIndex(name, ".")+1:]])
		w.Header().Set("X-Content-Type-Options", "nosniff")
		w.Header().Set("Cache-Control", "no-cache")
		_, _ = w.Write(content) // A client that has gone can be told nothing.
	})
}

// mediaTypes are fixed here because the system's table may differ, and browsers refuse a module of the wrong type.
var mediaTypes = map[string]string{
	"html": "text/html; charset=utf-8", "css": "text/css; charset=utf-8", "js": "text/javascript; charset=utf-8", "svg": "image/svg+xml",
}

func fileAt(path string) (name string, content []byte) {
	name, ours := strings.CutPrefix(path, "/portal/")
	if path == "/" {
		name, ours = "index.html", true
	}
	if ours {
		content, _ = files.ReadFile("web/" + name) // The API says that there is no such route.
	}
	return name, content
}
