package api

import (
	"encoding/json"
	"fmt"
	"net/url"
	"reflect"
	"strings"
	"time"

	"github.com/novate-fx/novate/spec"
)

// The requests that many routes share.
type (
	// None is the request of a route that takes nothing.
	None struct{}
	// With is a body alone.
	With[Body any] struct{ Body Body }
	// ByCode names a party in the path.
	ByCode struct {
		Code spec.PartyCode `path:"code"`
	}
	// ByCodeWith is ByCode with a body.
	ByCodeWith[Body any] struct {
		Code spec.PartyCode `path:"code"`
		Body Body
	}
	// ByID names a contract, a call, a transfer or an auction in the path.
	ByID[ID ~string] struct {
		ID ID `path:"id"`
	}
	// ByIDWith is ByID with a body.
	ByIDWith[ID ~string, Body any] struct {
		ID   ID `path:"id"`
		Body Body
	}
	// ByTrade names a trade in the path.
	ByTrade struct {
		ClearingID spec.ClearingID `path:"clearing_id"`
	}
	// ByTradeWith is ByTrade with a body.
	ByTradeWith[Body any] struct {
		ClearingID spec.ClearingID `path:"clearing_id"`
		Body       Body
	}
	// ByMember lets an operator narrow a list to one member.
	ByMember struct {
		Member spec.PartyCode `query:"member" help:"only those of the member with this CODE"`
	}
)

// Request is a call as a client sends it. Path is escaped.
type Request struct {
	// Route is nil if the request was not made from a declaration.
	Route        *Route
	Method, Path string
	Query        url.Values
	MediaType    string
	Body         []byte
}

// Encode returns the request that the house would decode as in.
func (e Endpoint[In, Out]) Encode(in In) (Request, error) { return e.encode(reflect.ValueOf(in)) }

func (r *Route) encode(in reflect.Value) (_ Request, err error) {
	request := Request{Route: r, Method: r.Method, Path: r.Path, Query: url.Values{}}
	for _, field := range reflect.VisibleFields(r.Request) {
		switch value, tag := in.FieldByIndex(field.Index), field.Tag; {
		case tag.Get("path") != "":
			request.Path = strings.Replace(request.Path, "{"+tag.Get("path")+"}", url.PathEscape(parameterText(value)), 1)
		case tag.Get("query") != "" && (!value.IsZero() || zeroIsMeant(field)):
			request.Query.Set(tag.Get("query"), parameterText(value))
		case tag.Get("header") == "Content-Type":
			request.MediaType = value.String()
		}
	}
	switch body := in.FieldByName("Body"); {
	case !body.IsValid():
	case body.Type() != reflect.TypeFor[Document]():
		request.MediaType = jsonMedia
		request.Body, err = json.Marshal(body.Interface())
	case len(r.media) == 1:
		request.MediaType, request.Body = r.media[0], body.Bytes()
	default:
		request.Body = body.Bytes() // The house tells the forms apart by their content.
	}
	return request, err
}

// zeroIsMeant reports whether a number may be zero, and would be something else if it were left out.
func zeroIsMeant(field reflect.StructField) bool {
	return field.Type.Kind() == reflect.Int && field.Tag.Get("default") != "" && field.Tag.Get("min") == ""
}

func parameterText(value reflect.Value) string {
	if instant, is := value.Interface().(time.Time); is {
		return instant.Format(time.RFC3339Nano)
	}
	return fmt.Sprint(value.Interface())
}

// Filter is a query parameter that people may give on the command line.
type Filter struct {
	Name string
	// Help has the name of the value in capitals. Default is what the house takes if it is left out.
	Help, Default string
	IsSwitch      bool
}

// Filters returns the route's query parameters that have the tag help.
func (r *Route) Filters() (all []Filter) {
	for _, field := range reflect.VisibleFields(r.Request) {
		if tag := field.Tag; tag.Get("help") != "" {
			all = append(all, Filter{tag.Get("query"), tag.Get("help"), tag.Get("default"), field.Type.Kind() == reflect.Bool})
		}
	}
	return all
}
