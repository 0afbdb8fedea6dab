package housedir

import (
	"errors"
	"fmt"
	"reflect"
	"strings"

	"github.com/pelletier/go-toml/v2"

	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/spec"
)

// section is a table of novate.toml whose values are journalled. To add one,
// write its file, as section_margin.go does, and give it a field in Settings.
type section interface {
	// reset gives every key its default.
	reset()
	// template is the commented text under the heading. Its dot is the section.
	template() string
	// adopt checks the values and takes over those that have changed. An error
	// whose text starts with a key is given that key's line.
	adopt(*book.Tx) error
}

type namedSection struct {
	name string
	section
}

// sections returns the fields of Settings that are sections, in order.
func (s *Settings) sections() (all []namedSection) {
	for field, value := range reflect.ValueOf(s).Elem().Fields() {
		if !field.IsExported() {
			continue
		}
		if found, is := value.Addr().Interface().(section); is {
			all = append(all, namedSection{field.Tag.Get("toml"), found})
		}
	}
	return all
}

// Adopt takes over what has changed in the standing files. If nothing has, it writes nothing.
func (s Standing) Adopt(tx *book.Tx) error {
	if err := adopt(tx, s); err != nil {
		return err
	}
	for _, section := range s.Settings.sections() {
		if err := section.adopt(tx); err != nil {
			return s.Settings.place(section.name, err)
		}
	}
	return nil
}

// adoptChanges calls set with the live value and what the file has changed since
// it was last read, which filed remembers. A section new to the house is taken whole.
func adoptChanges[Struct any](tx *book.Tx, filed book.Cell[*Struct], live, now Struct, set func(*book.Tx, Struct) error) error {
	merged := now
	if was := filed.Value(tx.State); was != nil {
		if same(*was, now) {
			return nil
		}
		merged = mergeFields(live, *was, now)
	}
	filed.Set(tx, &now)
	return set(tx, merged)
}

// place puts the file, and the line of the key that it starts with, on a section's error.
func (s Settings) place(section string, err error) error {
	text := err.Error()
	if reason, refused := errors.AsType[*spec.Reason](err); refused {
		text = reason.Text
	}
	key, _, _ := strings.Cut(text, " ")
	all := strings.Split(s.text, "\n")
	for count := 1; count <= len(all); count++ {
		var tables map[string]any
		if toml.Unmarshal([]byte(strings.ToLower(strings.Join(all[:count], "\n"))), &tables) == nil && hasKey(tables, section+"."+key) {
			return fmt.Errorf("%s line %d: %s.%s", s.file, count, section, text)
		}
	}
	return fmt.Errorf("%s, under [%s]: %s", s.file, section, text)
}

func hasKey(table map[string]any, path string) bool {
	name, rest, nested := strings.Cut(strings.ToLower(path), ".")
	value, has := table[name]
	inner, _ := value.(map[string]any)
	return has && (!nested || hasKey(inner, rest))
}
