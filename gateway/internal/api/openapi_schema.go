package api

import (
	"encoding"
	"encoding/json"
	"maps"
	"path"
	"reflect"
	"slices"
	"strings"
	"time"

	"github.com/shopspring/decimal"

	"github.com/novate-fx/novate/spec"
)

// schema is the part of OpenAPI's schema object that the routes need. The zero one allows any value.
type schema struct {
	Ref        string            `json:"$ref,omitempty"`
	AllOf      []schema          `json:"allOf,omitempty"`
	Type       string            `json:"type,omitempty"`
	Format     string            `json:"format,omitempty"`
	Pattern    string            `json:"pattern,omitempty"`
	Example    string            `json:"example,omitempty"`
	Nullable   bool              `json:"nullable,omitempty"`
	Enum       []string          `json:"enum,omitempty"`
	Default    json.RawMessage   `json:"default,omitempty"`
	Minimum    json.Number       `json:"minimum,omitempty"`
	Maximum    json.Number       `json:"maximum,omitempty"`
	Items      *schema           `json:"items,omitempty"`
	Properties map[string]schema `json:"properties,omitempty"`
	Required   []string          `json:"required,omitempty"`
	Values     *schema           `json:"additionalProperties,omitempty"`
}

// usage matters because a request needs the fields that are tagged required, and an answer has all that are never omitted.
// It is also the end of the schema's name.
type usage string

const (
	inRequest usage = "Input"
	inAnswer  usage = ""
)

const decimalPattern = `^-?[0-9]+(\.[0-9]+)?$`

// textual are the types whose text has a form worth stating. A date that is not set may be empty.
var textual = map[reflect.Type]schema{
	reflect.TypeFor[decimal.Decimal]():     {Type: "string", Pattern: decimalPattern, Example: "1234.5"},
	reflect.TypeFor[decimal.NullDecimal](): {Type: "string", Pattern: decimalPattern, Nullable: true},
	reflect.TypeFor[time.Time]():           {Type: "string", Format: "date-time"},
	reflect.TypeFor[spec.Date]():           {Type: "string", Pattern: `^([0-9]{4}-[0-9]{2}-[0-9]{2})?$`, Example: "2026-06-15"},
	reflect.TypeFor[spec.Pair]():           {Type: "string", Example: "USD/INR"},
	reflect.TypeFor[spec.AccountID]():      {Type: "string", Example: "AAA/H"},
	reflect.TypeFor[[]byte]():              {Type: "string", Format: "byte"},
}

// schemas describes Go types as encoding/json writes them, and gathers the named structs.
type schemas struct{ byName map[string]schema }

func newSchemas() *schemas { return &schemas{map[string]schema{}} }

func (s *schemas) of(t reflect.Type, use usage) schema {
	if stated, is := textual[t]; is {
		return stated
	}
	switch zero := reflect.Zero(t); {
	case t.Kind() == reflect.Pointer:
		return s.of(t.Elem(), use)
	case t.Implements(reflect.TypeFor[json.Marshaler]()), t.Kind() == reflect.Interface:
		return schema{Nullable: true}
	case t.Implements(reflect.TypeFor[encoding.TextMarshaler]()), t.Kind() == reflect.String:
		return schema{Type: "string"}
	case t.Kind() == reflect.Bool:
		return schema{Type: "boolean"}
	case zero.CanInt(), zero.CanUint():
		return schema{Type: "integer"}
	case zero.CanFloat():
		return schema{Type: "number"}
	case t.Kind() == reflect.Map:
		return schema{Type: "object", Values: new(s.of(t.Elem(), use))}
	case t.Kind() == reflect.Struct:
		return s.named(t, use)
	default:
		return schema{Type: "array", Items: new(s.of(t.Elem(), use))}
	}
}

// named refers to a struct by its name, with its package unless that is this one.
func (s *schemas) named(t reflect.Type, use usage) schema {
	if t.Name() == "" || strings.Contains(t.Name(), "[") {
		return s.object(t, use)
	}
	name := strings.TrimPrefix(path.Base(t.PkgPath())+".", "api.") + t.Name() + string(use)
	if _, begun := s.byName[name]; !begun {
		s.byName[name] = schema{} // A type may hold itself.
		s.byName[name] = s.object(t, use)
	}
	return schema{Ref: "#/components/schemas/" + name}
}

func (s *schemas) object(t reflect.Type, use usage) schema {
	object, fields := schema{Type: "object", Properties: map[string]schema{}}, jsonFields(t)
	for _, name := range slices.Sorted(maps.Keys(fields)) {
		field := fields[name]
		property, kind := s.of(field.Type, use), field.Type.Kind()
		options := field.Tag.Get("json")
		always := use == inAnswer && !strings.Contains(options, ",omitempty") && !strings.Contains(options, ",omitzero")
		if always || use == inRequest && field.Tag.Get("required") == "true" {
			object.Required = append(object.Required, name)
		}
		if always && (kind == reflect.Pointer || kind == reflect.Slice || kind == reflect.Map) {
			property = property.orNull()
		}
		object.Properties[name] = property
	}
	return object
}

func (s schema) orNull() schema {
	if s.Ref != "" {
		s = schema{AllOf: []schema{s}} // Whatever stands beside a reference is ignored.
	}
	s.Nullable = true
	return s
}
