package api

import (
	"cmp"
	"encoding/json"
	"fmt"
	"net/http"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"sync"

	"github.com/novate-fx/novate/gateway/internal/people"
	"github.com/novate-fx/novate/spec"
)

// GetOpenAPI is the route of this API's description.
var GetOpenAPI = declare(http.MethodGet, "/openapi.json", public,
	"Describe this API in OpenAPI 3", getOpenAPI)

type openAPI []byte

func getOpenAPI(c *call, _ None) (openAPI, error) { return c.described() }

func (o openAPI) respond(w http.ResponseWriter) error { //nolint:unparam // The signature is responder's.
	write(w, http.StatusOK, jsonMedia, o)
	return nil
}

type operation struct {
	ID          string                `json:"operationId"`
	Summary     string                `json:"summary"`
	Description string                `json:"description"`
	Tags        []string              `json:"tags"`
	Roles       []spec.Role           `json:"x-roles,omitempty"`
	Right       people.Right          `json:"x-right,omitempty"`
	Owner       string                `json:"x-owner,omitempty"`
	Security    []map[string][]string `json:"security,omitempty"`
	Parameters  []namedValue          `json:"parameters,omitempty"`
	RequestBody *payload              `json:"requestBody,omitempty"`
	Responses   map[string]payload    `json:"responses"`
}

// namedValue is a parameter or, with no name and place, a response's header.
type namedValue struct {
	Name        string `json:"name,omitempty"`
	In          string `json:"in,omitempty"`
	Description string `json:"description,omitempty"`
	Required    bool   `json:"required,omitempty"`
	Schema      schema `json:"schema"`
}

// payload is a request's body or a response.
type payload struct {
	Description string                `json:"description,omitempty"`
	Required    bool                  `json:"required,omitempty"`
	Headers     map[string]namedValue `json:"headers,omitempty"`
	Content     content               `json:"content,omitempty"`
}

// content has the form of a payload in each of its media types.
type content map[string]medium

type medium struct {
	Schema *schema `json:"schema,omitempty"`
}

const openAPIFrame = `{"openapi":"3.0.3",
"info":{"title":"Novate","version":"1","description":"An FX clearing house. Money and rates are decimal strings. An answer shows only what is durable."},
"paths":%s,
"components":{"securitySchemes":{"bearer":{"type":"http","scheme":"bearer","description":"A party's secret"}},"schemas":%s}}
`

// describeOnce returns a function that derives the document from the routes when it is first asked for.
func describeOnce() func() (openAPI, error) {
	return sync.OnceValues(func() (openAPI, error) {
		paths, known := map[string]map[string]operation{}, newSchemas()
		for _, route := range Routes() {
			path := strings.NewReplacer("{$}", "", "...}", "}").Replace(route.Path)
			if paths[path] == nil {
				paths[path] = map[string]operation{}
			}
			paths[path][strings.ToLower(route.Method)] = known.operation(route)
		}
		pathsJSON, badPaths := json.Marshal(paths)
		schemasJSON, badSchemas := json.Marshal(known.byName)
		return fmt.Appendf(nil, openAPIFrame, pathsJSON, schemasJSON), cmp.Or(badPaths, badSchemas)
	})
}

func (s *schemas) operation(route Route) operation {
	words := strings.FieldsFunc(strings.NewReplacer("/v1/", "", "{", "by-").Replace(route.Path), func(r rune) bool { return strings.ContainsRune("/}.$", r) })
	described := operation{
		ID: strings.Join(append([]string{strings.ToLower(route.Method)}, words...), "-"), Summary: route.Summary, Description: "Takes no token.",
		Tags: words[:min(1, len(words))], Roles: route.Roles, Right: route.Right, Owner: route.Owner.Rule, Parameters: s.parameters(route), Responses: s.responses(route),
	}
	if len(route.Roles) > 0 {
		described.Description, described.Security = "For the role "+list(route.Roles)+".", []map[string][]string{{"bearer": {}}}
	}
	if body, has := route.Request.FieldByName("Body"); has {
		described.RequestBody = &payload{Required: !isOptional(body), Content: s.bodyContent(route, body.Type)}
	}
	return described
}

func (s *schemas) parameters(route Route) (all []namedValue) {
	for _, field := range reflect.VisibleFields(route.Request) {
		for _, in := range []string{"path", "query", "header"} {
			// OpenAPI gives two of these headers by the media types, and the third is added below.
			if name := field.Tag.Get(in); name != "" && name != "Accept" && name != "Content-Type" && name != ReasonHeader {
				all = append(all, namedValue{Name: name, In: in, Description: field.Tag.Get("help"), Required: in == "path", Schema: s.parameter(field)})
			}
		}
	}
	all = withExport(route, all)
	if route.Method != http.MethodGet && len(route.Roles) > 0 {
		all = append(all, namedValue{Name: ReasonHeader, In: "header", Schema: schema{Type: "string"}, Description: "Why, for the audit trail. It may be percent-encoded."})
	}
	if route.takesKey() {
		all = append(all, namedValue{
			Name: KeyHeader, In: "header", Schema: schema{Type: "string", Pattern: keyPattern.String()},
			Description: "A repeat with the same key does not act again, and gets the first answer.",
		})
	}
	if route.record != nil && route.Method != http.MethodGet {
		all = append(all, namedValue{
			Name: IfMatchHeader, In: "header", Schema: schema{Type: "string"},
			Description: "The ETag of the copy from which this change was made.",
		})
	}
	return all
}

// withExport adds the parameters that export a list.
func withExport(route Route, all []namedValue) []namedValue {
	if len(route.Lists) == 0 {
		return all
	}
	if own := slices.IndexFunc(all, func(p namedValue) bool { return p.Name == FormatParameter }); own >= 0 {
		all[own].Schema.Enum = append(all[own].Schema.Enum, "csv")
	} else {
		all = append(all, namedValue{Name: FormatParameter, In: "query", Description: "csv exports every match", Schema: schema{Type: "string", Enum: []string{"json", "csv"}}})
	}
	names := route.Exports()
	return append(all, namedValue{Name: ListParameter, In: "query", Description: "the list to export (default " + names[0] + ")", Schema: schema{Type: "string", Enum: names}})
}

func (s *schemas) parameter(field reflect.StructField) schema {
	described := s.of(field.Type, inRequest)
	described.Minimum, described.Maximum = json.Number(field.Tag.Get("min")), json.Number(field.Tag.Get("max"))
	if described.Type == "integer" {
		described.Minimum = cmp.Or(described.Minimum, "0")
	}
	if words := field.Tag.Get("oneof"); words != "" {
		described.Enum = strings.Split(words, ",")
	}
	if usual := field.Tag.Get("default"); usual != "" && described.Type == "string" {
		described.Default = json.RawMessage(strconv.Quote(usual))
	} else {
		described.Default = json.RawMessage(usual)
	}
	return described
}

func answerHeaders(route Route) map[string]namedValue {
	all := map[string]namedValue{}
	if route.takesKey() {
		all[replayedHeader] = namedValue{Description: "True if this is the kept answer to an earlier request", Schema: schema{Type: "boolean"}}
	}
	if route.record != nil {
		all[ETagHeader] = namedValue{Description: "The version of " + route.record.name + ", for If-Match", Schema: schema{Type: "string"}}
	}
	return all
}

func (s *schemas) responses(route Route) map[string]payload {
	failure := func(description string) payload {
		return payload{Description: description, Content: s.inJSON(reflect.TypeFor[Failure](), inAnswer)}
	}
	success := payload{Description: "The answer", Content: s.answerContent(route), Headers: answerHeaders(route)}
	if len(route.Lists) > 0 {
		success.Content = success.Content.with(csvMedia)
	}
	all := map[string]payload{
		"200":     success,
		"400":     failure("A parameter or the body is wrong"),
		"503":     failure("The house cannot serve this now; ask again"),
		"default": failure("A refusal or a fault, with its code"),
	}
	if len(route.Roles) > 0 {
		all["401"] = failure("The token is missing or wrong")
		all["403"] = failure("The caller's role may not do this, or it is another party's business")
		all["429"] = failure("The caller is past one of its limits; ask again")
	}
	if strings.Contains(route.Path, "{") {
		all["404"] = failure("There is no such thing, or the caller may not know of it")
	}
	if route.takesKey() {
		all["409"] = failure("The present state rules the request out, or it has been done already")
		all["422"] = failure("A rule refuses the request, or the key was used for another")
	}
	if route.record != nil && route.Method != http.MethodGet {
		all["412"] = failure("The record has changed since the copy in If-Match was read")
	}
	if route.NeedsApproval || route.MemberMayAsk {
		all["202"] = payload{Description: "Nothing has changed: the request waits for a second person", Content: s.inJSON(reflect.TypeFor[OneApproval](), inAnswer)}
	}
	switch route.Response {
	case reflect.TypeFor[fpmlAnswer]():
		all["400"].Content[xmlMedia] = medium{}
	case reflect.TypeFor[Messages]():
		all["204"] = payload{Description: "In FpML, there is no message yet"}
	}
	return all
}
