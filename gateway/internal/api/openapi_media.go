package api

import (
	"reflect"
	"strings"
)

const (
	jsonMedia   = "application/json"
	xmlMedia    = "application/xml"
	csvMedia    = "text/csv"
	fixMedia    = "text/plain"
	eventsMedia = "text/event-stream"
	bytesMedia  = "application/octet-stream"
	// anyMedia is all that can be said of a document or a responder that is not listed here.
	anyMedia = "*/*"
)

// responderMedia has the forms of the responders that give the caller no choice.
var responderMedia = map[reflect.Type]string{
	reflect.TypeFor[backupFile](): "application/gzip",
	reflect.TypeFor[dictionary](): xmlMedia,
	reflect.TypeFor[fpmlAnswer](): xmlMedia,
	reflect.TypeFor[metrics]():    "text/plain",
	reflect.TypeFor[openAPI]():    jsonMedia,

	reflect.TypeFor[ownAnswer]():   jsonMedia,
	reflect.TypeFor[requestBody](): bytesMedia,
}

// formatMedia has what each word of a format parameter stands for.
var formatMedia = map[string]string{"json": jsonMedia, "fpml": xmlMedia, "csv": csvMedia, "events": eventsMedia}

func (s *schemas) inJSON(of reflect.Type, use usage) content {
	return content{jsonMedia: {new(s.of(of, use))}}
}

func (s *schemas) bodyContent(route Route, body reflect.Type) content {
	if body != reflect.TypeFor[Document]() {
		return s.inJSON(body, inRequest)
	}
	forms := content{}
	if route.Request == reflect.TypeFor[WhatIfRequest]() {
		forms = s.inJSON(reflect.TypeFor[WhatIf](), inRequest)
	}
	return forms.with(route.media...)
}

func (s *schemas) answerContent(route Route) content {
	if !route.Response.Implements(reflect.TypeFor[responder]()) {
		return s.inJSON(route.Response, inAnswer)
	}
	if only, listed := responderMedia[route.Response]; listed {
		return content{only: {}}
	}
	forms := content{}
	if route.Response == reflect.TypeFor[*reportFile]() {
		forms = s.inJSON(reflect.TypeFor[Report](), inAnswer)
	} else if len(jsonFields(route.Response)) > 0 {
		forms = s.inJSON(route.Response, inAnswer)
	}
	var chosen []string
	for _, word := range route.Words("format") {
		if media, known := formatMedia[word]; known {
			chosen = append(chosen, media)
		}
	}
	return forms.with(chosen...)
}

// with adds media types whose form no schema gives.
func (c content) with(media ...string) content {
	for _, name := range media {
		if _, has := c[name]; !has {
			c[name] = medium{}
		}
	}
	if len(c) == 0 {
		c[anyMedia] = medium{}
	}
	return c
}

// Words returns the values that one of the route's parameters is confined to, if it is.
func (r Route) Words(parameter string) []string {
	for _, field := range reflect.VisibleFields(r.Request) {
		if words := field.Tag.Get("oneof"); words != "" && (field.Tag.Get("query") == parameter || field.Tag.Get("path") == parameter) {
			return strings.Split(words, ",")
		}
	}
	return nil
}
