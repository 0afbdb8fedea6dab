package api

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"io"
	"maps"
	"net/http"
	"reflect"
	"slices"
	"strconv"
	"strings"

	"github.com/shopspring/decimal"

	"github.com/novate-fx/novate/fpml"
	"github.com/novate-fx/novate/spec"
)

// Document is a request body that the route reads itself, such as FpML or CSV.
type Document []byte

const (
	largestJSON     = 1 << 20
	largestDocument = fpml.MaxDocumentSize
)

func decodeBody(route *Route, w http.ResponseWriter, r *http.Request, body reflect.Value) (err error) {
	if document, raw := body.Addr().Interface().(*Document); raw {
		*document, err = readBody(w, r, route.largestBody())
		return err
	}
	data, err := readBody(w, r, largestJSON)
	if err != nil {
		return err
	}
	if reason := decodeJSON(bytes.TrimPrefix(data, []byte("\uFEFF")), body); reason != nil {
		return reason
	}
	return nil
}

// heldBody has been read already. Each later reader shares its bytes, which may be many.
type heldBody struct {
	io.ReadCloser
	data []byte
}

func withBody(r *http.Request, body []byte) *http.Request {
	again := *r
	again.Body, again.ContentLength = heldBody{io.NopCloser(bytes.NewReader(body)), body}, int64(len(body))
	return &again
}

func readBody(w http.ResponseWriter, r *http.Request, limit int64) ([]byte, error) {
	if held, is := r.Body.(heldBody); is && int64(len(held.data)) <= limit {
		return held.data, nil
	}
	data, err := readAll(http.MaxBytesReader(w, r.Body, limit), r.ContentLength)
	if _, over := errors.AsType[*http.MaxBytesError](err); over {
		return nil, tooLarge.Because("the body is larger than the %d bytes that this route takes", limit)
	}
	if err != nil {
		return nil, spec.Malformed.Because("the body did not arrive whole: %v", err)
	}
	return data, nil
}

func decodeJSON(data []byte, body reflect.Value) *spec.Reason {
	// The loose form is read first so that no decimal is parsed before its size is known.
	var loose any
	decoder := json.NewDecoder(bytes.NewReader(data))
	decoder.UseNumber()
	if err := decoder.Decode(&loose); err != nil {
		return spec.Malformed.Because("the body must be a JSON object: %v", err)
	}
	if _, err := decoder.Token(); loose == nil || !errors.Is(err, io.EOF) {
		return spec.Malformed.Because("the body must be one JSON object, and nothing else")
	}
	if name, twice := repeatedField(json.NewDecoder(bytes.NewReader(data))); twice {
		return spec.Invalid.Because("the field %.80q is in one object twice; give it once", name)
	}
	if reason := checkJSON("", loose, body.Type()); reason != nil {
		return reason
	}
	err := json.Unmarshal(data, body.Addr().Interface())
	if wrong, ok := errors.AsType[*json.UnmarshalTypeError](err); ok {
		return spec.Invalid.Because("%s is a JSON %.40s; it must be a %s", cmp.Or(wrong.Field, "the body"), wrong.Value, wrong.Type.Kind())
	}
	if err != nil {
		return spec.Invalid.Because("the body has a wrong value: %.200v", err)
	}
	return nil
}

// repeatedField reads the next value, which is known to be well formed. The loose form keeps only the
// last of two fields with one name, while Unmarshal merges them, so the first would go unchecked.
func repeatedField(decoder *json.Decoder) (name string, twice bool) {
	decoder.UseNumber()
	token, _ := decoder.Token()
	opening, nested := token.(json.Delim)
	if !nested {
		return "", false
	}
	for seen := map[string]bool{}; decoder.More(); {
		if opening == '{' {
			key, _ := decoder.Token()
			if name, _ = key.(string); seen[name] {
				return name, true
			}
			seen[name] = true
		}
		if name, twice = repeatedField(decoder); twice {
			return name, true
		}
	}
	_, _ = decoder.Token() // It is the closing bracket.
	return "", false
}

// checkJSON walks a value beside the type that it is meant for. It refuses
// unknown fields, missing ones that are tagged required, and decimals past the house's limits.
func checkJSON(path string, value any, into reflect.Type) *spec.Reason {
	for into.Kind() == reflect.Pointer {
		into = into.Elem()
	}
	if into == reflect.TypeFor[decimal.Decimal]() || into == reflect.TypeFor[decimal.NullDecimal]() {
		return checkDecimal(path, value)
	}
	switch value := value.(type) {
	case []any:
		for i := 0; i < len(value) && into.Kind() == reflect.Slice; i++ {
			if reason := checkJSON(path+"["+strconv.Itoa(i)+"]", value[i], into.Elem()); reason != nil {
				return reason
			}
		}
	case map[string]any:
		if into.Kind() == reflect.Struct || into.Kind() == reflect.Map {
			return checkObject(path, value, into)
		}
	}
	return nil
}

func checkObject(path string, object map[string]any, into reflect.Type) *spec.Reason {
	if path != "" {
		path += "."
	}
	fields := jsonFields(into)
	for _, name := range slices.Sorted(maps.Keys(object)) {
		field, known := fields[name]
		if into.Kind() == reflect.Map {
			field.Type = into.Elem()
		} else if !known {
			return spec.Invalid.Because("there is no field %.80q; use %s", path+name, list(slices.Sorted(maps.Keys(fields))))
		}
		if reason := checkJSON(path+name, object[name], field.Type); reason != nil {
			return reason
		}
	}
	for _, name := range slices.Sorted(maps.Keys(fields)) {
		if fields[name].Tag.Get("required") == "true" && object[name] == nil {
			return spec.Invalid.Because("the field %s is missing; it is required", path+name)
		}
	}
	return nil
}

// jsonFields returns a struct's fields by their names in JSON.
func jsonFields(of reflect.Type) map[string]reflect.StructField {
	fields := map[string]reflect.StructField{}
	if of.Kind() != reflect.Struct {
		return fields
	}
	for field := range of.Fields() {
		switch name, _, _ := strings.Cut(field.Tag.Get("json"), ","); {
		case field.Anonymous && name == "":
			promoted := jsonFields(field.Type)
			for name, inner := range promoted {
				inner.Index = slices.Concat(field.Index, inner.Index)
				promoted[name] = inner
			}
			maps.Copy(promoted, fields)
			fields = promoted
		case field.IsExported() && name != "-":
			fields[cmp.Or(name, field.Name)] = field
		}
	}
	return fields
}

func checkDecimal(path string, value any) *spec.Reason {
	var text string
	switch value := value.(type) {
	case nil:
		return nil
	case string:
		text = value
	case json.Number:
		text = value.String()
	default:
		return spec.Invalid.Because(`%.80s must be a decimal in a string, such as "1234.5"`, path)
	}
	if _, err := spec.ParseDecimal(text); err != nil {
		return spec.Invalid.Because("%.80s: %v", path, err)
	}
	return nil
}

// readAll believes a small stated length, and allocates once.
func readAll(body io.Reader, length int64) ([]byte, error) {
	const mostBelieved = 16 << 10
	if length <= 0 || length > mostBelieved {
		return io.ReadAll(body)
	}
	data := make([]byte, length)
	_, err := io.ReadFull(body, data)
	return data, err
}
