package housedir

import (
	"cmp"
	"encoding"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"reflect"
	"slices"
	"strings"

	"github.com/novate-fx/novate/registrar/book"
)

// Values are settings as text, by keys such as margin.tail, collateral.haircuts.JPY
// and currencies.INR.ndo_years. An entry or a row that is absent is the empty text.
type Values map[string]string

// Difference is one setting, before and after.
type Difference struct {
	Key  string `json:"key"`
	From string `json:"from"`
	To   string `json:"to"`
}

func (d Difference) String() string {
	return fmt.Sprintf("%s from %s to %s", d.Key, cmp.Or(d.From, "none"), cmp.Or(d.To, "none"))
}

// Describe writes differences for a message, which has no room for very many.
func Describe(differences []Difference) string {
	const mostNamed = 16
	var named []string
	for _, difference := range differences[:min(len(differences), mostNamed)] {
		named = append(named, difference.String())
	}
	if more := len(differences) - mostNamed; more > 0 {
		named = append(named, fmt.Sprintf("and %d more", more))
	}
	return strings.Join(named, "; ")
}

// To returns what differs in other values, in order of key.
func (v Values) To(other Values) (differences []Difference) {
	either := maps.Clone(v)
	maps.Copy(either, other)
	for _, key := range slices.Sorted(maps.Keys(either)) {
		if v[key] != other[key] {
			differences = append(differences, Difference{key, v[key], other[key]})
		}
	}
	return differences
}

// InForce returns every setting that a change may be announced of.
func InForce(s *book.State) Values {
	values := standingIn(s).Values()
	values.addHaircuts(s)
	return values
}

// Outdated returns each setting whose value in the files is not the one in force.
func (s Standing) Outdated(view *book.State) []Difference {
	return s.Values().To(standingIn(view).Values())
}

func standingIn(s *book.State) Standing { return Standing{Settings: settingsIn(s), Rules: *s.Rules()} }

// Values returns what the files say of those settings.
func (s Standing) Values() Values {
	values := catalogueValues(s.Rules.Catalogue)
	for _, section := range s.Settings.amendable() {
		for field, value := range reflect.ValueOf(section.section).Elem().Fields() {
			values.add(section.name+"."+field.Tag.Get("toml"), value)
		}
	}
	return values
}

// valuesOf returns a section's settings from the form in which they are journalled.
func valuesOf[Struct any](section string, settings Struct) Values {
	values := Values{}
	for field, value := range reflect.ValueOf(settings).Fields() {
		values.add(keyOf(section, field), value)
	}
	return values
}

// keyOf relies on a setting's name in the journal being its key in the file.
func keyOf(section string, field reflect.StructField) string {
	name, _, _ := strings.Cut(field.Tag.Get("json"), ",")
	return section + "." + name
}

func settingsIn(s *book.State) (settings Settings) {
	for _, section := range settings.amendable() {
		section.load(s)
	}
	return settings
}

// amendable leaves out the safeguards, which only the file can change.
func (s *Settings) amendable() []namedSection {
	return slices.DeleteFunc(s.sections(), func(n namedSection) bool { return n.section == &s.Safeguards })
}

func (v Values) add(key string, value reflect.Value) {
	if value.Kind() == reflect.Map {
		for name, entry := range value.Seq2() {
			v.add(fmt.Sprint(key, ".", name.Interface()), entry)
		}
		return
	}
	switch plain := value.Interface().(type) {
	case fmt.Stringer, string:
		v[key] = fmt.Sprint(plain)
	default:
		text, _ := json.Marshal(plain) // What is left is finite numbers, flags, and lists of those or of text.
		v[key] = string(text)
	}
}

// set writes the value at a path such as tail or haircuts.JPY.
func (n namedSection) set(path, text string) error {
	name, entry, isEntry := strings.Cut(path, ".")
	var known []string
	for field, value := range reflect.ValueOf(n.section).Elem().Fields() {
		switch known = append(known, field.Tag.Get("toml")); {
		case field.Tag.Get("toml") != name:
		case value.Kind() == reflect.Map && entry == "":
			return fmt.Errorf("it is a table; name one of its entries, as in %s.%s.NAME", n.name, name)
		case value.Kind() == reflect.Map:
			return setEntry(value, entry, text)
		case !isEntry:
			return parseInto(value, text)
		}
	}
	return fmt.Errorf("there is no such setting; [%s] has %s", n.name, strings.Join(known, ", "))
}

// setEntry changes a copy of the table, which may be the one in force.
func setEntry(table reflect.Value, name, text string) error {
	key := reflect.ValueOf(name).Convert(table.Type().Key())
	if !table.MapIndex(key).IsValid() {
		key = reflect.ValueOf(strings.ToUpper(name)).Convert(key.Type())
	}
	var value reflect.Value
	if text != "" {
		value = reflect.New(table.Type().Elem()).Elem()
		if err := parseInto(value, text); err != nil {
			return err
		}
	}
	table.Set(cloneMap(table))
	table.SetMapIndex(key, value)
	return nil
}

func parseInto(value reflect.Value, text string) error {
	if text == "" {
		return errors.New("it is blank, and this setting must have a value")
	}
	if own, checks := value.Addr().Interface().(encoding.TextUnmarshaler); checks {
		return own.UnmarshalText([]byte(text))
	}
	read := reflect.New(value.Type())
	switch value.Kind() {
	case reflect.String:
		value.SetString(text)
		return nil
	case reflect.Array:
		read = reflect.New(reflect.SliceOf(value.Type().Elem())) // An array would be padded or cut without a word.
	}
	err := json.Unmarshal([]byte(strings.ReplaceAll(text, "_", "")), read.Interface())
	if err != nil || strings.Contains(text, "null") || value.Kind() == reflect.Array && read.Elem().Len() != value.Len() {
		return fmt.Errorf("%.40q must be %s", text, formOf(value))
	}
	value.Set(read.Elem().Convert(value.Type()))
	return nil
}

func formOf(value reflect.Value) string {
	switch value.Kind() {
	case reflect.Int:
		return "a whole number"
	case reflect.Bool:
		return "true or false"
	case reflect.Array:
		return fmt.Sprintf("a list of %d numbers, in square brackets", value.Len())
	case reflect.Slice:
		return `a list such as ["08:30", "12:00"]`
	default:
		return "a number"
	}
}
