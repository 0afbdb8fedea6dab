package gateway_test

import (
	"maps"
	"mime"
	"net/http"
	"slices"
	"strings"
	"testing"

	"github.com/getkin/kin-openapi/openapi3"

	"github.com/novate-fx/novate/gateway/internal/api"
)

// loadOpenAPI also closes every object, so that a field that the document lacks is an error.
func loadOpenAPI(h *house) *openapi3.T {
	document, err := openapi3.NewLoader().LoadFromData([]byte(h.call("", http.MethodGet, "/openapi.json", "").body))
	if err == nil {
		err = document.Validate(h.Context())
	}
	if err != nil {
		h.Fatal(err)
	}
	for _, schema := range document.Components.Schemas {
		schema.Value.AdditionalProperties.Has = new(false)
	}
	return document
}

func TestOpenAPIHasTheRoutesThatTheHouseServes(t *testing.T) {
	h, admitted := newHouse(t).serve("--clock", monday), admissions()
	var described []string
	for path, item := range loadOpenAPI(h).Paths.Map() {
		for method, operation := range item.Operations() {
			name := method + " " + path
			described = append(described, name)
			if open := strings.Contains(admitted[name].parties, "wrong-secret"); open != (operation.Security == nil) {
				t.Errorf("%s is open: %t, and has the security %v", name, open, operation.Security)
			}
			// The house lists a route's query parameters when it meets an unknown one.
			refusal := h.call(strings.Fields(admitted[name].parties + " OPS")[0], method, path+"?unknown=1", "").body
			contains(t, name+refusal, "this route takes")
			for _, parameter := range operation.Parameters {
				if parameter.Value.In == "query" {
					contains(t, refusal, parameter.Value.Name)
				}
			}
		}
	}
	for _, route := range api.Routes() {
		if name := route.Method + " " + route.Path; !slices.Contains(described, name) {
			t.Errorf("the document lacks %s", name)
		}
	}
}

func TestRealAnswersAreAsOpenAPISays(t *testing.T) {
	b := newBusyHouse(t)
	document, exchanges, paths := loadOpenAPI(b.house), b.posted, http.NewServeMux()
	for _, route := range api.Routes() {
		if paths.Handle(route.Method+" "+route.Path, http.NotFoundHandler()); route.Method != http.MethodGet {
			continue
		}
		variants, answered := []string{b.pathOf(route), with(b.pathOf(route), "unknown=1")}, false
		for _, format := range slices.DeleteFunc(route.Words("format"), func(word string) bool { return word == "events" }) {
			variants = append(variants, with(b.pathOf(route), "format="+format))
		}
		for _, path := range variants {
			for _, party := range []string{"AAA", "OPS", "MATCHER", ""} {
				r := b.call(party, http.MethodGet, path, "")
				exchanges, answered = append(exchanges, exchange{party, http.MethodGet, path, "", r}), answered || r.status == http.StatusOK
			}
		}
		if !answered && !strings.Contains(b.pathOf(route), "/none") {
			t.Errorf("GET %s gave nobody an answer to check", b.pathOf(route))
		}
	}
	exchanges = append(exchanges, exchange{"AAA", http.MethodPost, "/v1/fpml", "", b.call("AAA", http.MethodPost, "/v1/fpml", "")})
	for _, e := range exchanges {
		_, pattern := paths.Handler(b.request(e.party, e.method, e.path, ""))
		operation := document.Paths.Value(strings.Fields(pattern)[1]).GetOperation(e.method)
		name, response := e.method+" "+e.path+" as "+e.party, operation.Responses.Status(e.status)
		if response == nil {
			response = operation.Responses.Default()
		}
		conforms(t, name, response.Value.Content, e.header.Get("Content-Type"), e.reply.body)
		if strings.HasPrefix(e.body, "{") {
			conforms(t, "the body of "+name, operation.RequestBody.Value.Content, "application/json", e.body)
		}
	}
}

func conforms(t *testing.T, name string, forms openapi3.Content, contentType, body string) {
	t.Helper()
	media, _, _ := mime.ParseMediaType(contentType)
	switch form := forms.Get(media); {
	case form == nil:
		t.Errorf("%s is %s, and the document has %v", name, media, slices.Sorted(maps.Keys(forms)))
	case form.Schema != nil:
		if err := form.Schema.Value.VisitJSON(parse[any](t, body)); err != nil {
			t.Errorf("%s: %.300v", name, err)
		}
	}
}
