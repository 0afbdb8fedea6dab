package api

import (
	"cmp"
	"encoding"
	"fmt"
	"maps"
	"net/http"
	"net/url"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"sync"

	"github.com/shopspring/decimal"

	"github.com/novate-fx/novate/spec"
)

// decode fills in a route's request. A parameter's field may have the tags
// default, min and max (numbers), and oneof (words parted by commas). A guard has
// empty:"refused", since a script's unset variable would otherwise lift it.
func decode(route *Route, w http.ResponseWriter, r *http.Request, request reflect.Value) error {
	query, err := url.ParseQuery(r.URL.RawQuery)
	if err != nil {
		return spec.Invalid.Because("the query cannot be read: %v", err)
	}
	if err := checkQuery(route, query); err != nil {
		return err
	}
	for _, field := range fieldsOf(request.Type()) {
		name, text := parameter(r, query, field.Tag)
		if text == "" && query.Has(name) && field.Tag.Get("empty") == "refused" {
			return spec.Invalid.Because("the parameter %s is empty; give it a value, or leave it out", name)
		}
		if text = cmp.Or(text, field.Tag.Get("default")); text == "" {
			continue
		}
		if err := setParameter(request.FieldByIndex(field.Index), field.Tag, text); err != nil {
			return spec.Invalid.Because("the parameter %s: %v", name, err)
		}
	}
	if body, has := request.Type().FieldByName("Body"); has && (r.ContentLength != 0 || !isOptional(body)) {
		return decodeBody(route, w, r, request.FieldByIndex(body.Index))
	}
	return nil
}

func isOptional(body reflect.StructField) bool { return body.Tag.Get("optional") == "true" }

// knownFields holds the []reflect.StructField of each request's type.
var knownFields sync.Map

// fieldsOf is reflect.VisibleFields, which is too slow to call for each request.
func fieldsOf(request reflect.Type) []reflect.StructField {
	fields, known := knownFields.Load(request)
	if !known {
		fields, _ = knownFields.LoadOrStore(request, reflect.VisibleFields(request))
	}
	return fields.([]reflect.StructField)
}

// checkQuery refuses what would be ignored, because a misspelt filter must not pass for no filter.
func checkQuery(route *Route, query url.Values) error {
	var known []string
	for _, field := range fieldsOf(route.Request) {
		if name := field.Tag.Get("query"); name != "" {
			known = append(known, name)
		}
	}
	if len(route.Lists) > 0 {
		known = append(slices.DeleteFunc(known, func(name string) bool { return name == FormatParameter }), FormatParameter, ListParameter)
	}
	for _, name := range slices.Sorted(maps.Keys(query)) {
		if !slices.Contains(known, name) {
			return spec.Invalid.Because("there is no parameter %.40q; this route takes %s", name, cmp.Or(list(known), "none"))
		}
	}
	return checkOnce(query)
}

func checkOnce(query url.Values) error {
	for _, name := range slices.Sorted(maps.Keys(query)) {
		if len(query[name]) > 1 {
			return spec.Invalid.Because("the parameter %s is given %d times; give it once", name, len(query[name]))
		}
	}
	return nil
}

func parameter(r *http.Request, query url.Values, tag reflect.StructTag) (name, text string) {
	if name, ok := tag.Lookup("path"); ok {
		return name, r.PathValue(name)
	}
	if name, ok := tag.Lookup("header"); ok {
		return name, r.Header.Get(name)
	}
	name = tag.Get("query")
	return name, query.Get(name)
}

func setParameter(field reflect.Value, tag reflect.StructTag, text string) (err error) {
	switch target := field.Addr().Interface().(type) {
	case *decimal.Decimal:
		*target, err = spec.ParseDecimal(text)
	case encoding.TextUnmarshaler:
		err = target.UnmarshalText([]byte(text))
	case *bool:
		if *target, err = strconv.ParseBool(text); err != nil {
			err = fmt.Errorf("%.40q must be true or false", text)
		}
	case *int:
		var number uint64
		number, err = parseCount(tag, text)
		*target = int(number)
	case *uint64:
		*target, err = parseCount(tag, text)
	default:
		text, err = parseWord(tag, text)
		field.SetString(text)
	}
	return err
}

func parseCount(tag reflect.StructTag, text string) (uint64, error) {
	const bits = 63 // Any count must fit an int too.
	least, _ := strconv.ParseUint(tag.Get("min"), 10, bits)
	most, unbounded := strconv.ParseUint(tag.Get("max"), 10, bits)
	number, err := strconv.ParseUint(text, 10, bits)
	switch {
	case unbounded == nil && (err != nil || number < least || number > most):
		return 0, fmt.Errorf("%.40q must be a whole number from %d to %d", text, least, most)
	case err != nil || number < least:
		return 0, fmt.Errorf("%.40q must be a whole number, %d or more", text, least)
	}
	return number, nil
}

func parseWord(tag reflect.StructTag, text string) (string, error) {
	words, fixed := tag.Lookup("oneof")
	if !fixed {
		return text, nil
	}
	for word := range strings.SplitSeq(words, ",") {
		if strings.EqualFold(word, strings.ReplaceAll(text, "_", " ")) || strings.EqualFold(word, text) {
			return word, nil
		}
	}
	return "", fmt.Errorf("%.40q must be %s", text, list(strings.Split(words, ",")))
}
