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
// write its file, as section_margin.go does, and give it a field in journalled.
type section interface {
	// load gives every key the value in force, which before the founding is its default.
	load(*book.State)
	// template is the commented text under the heading. Its dot is the section.
	template() string
	// adopt checks the values and takes over those that have changed. An error
	// whose text starts with a key is given that key's line.
	adopt(*adoption) error
}

type namedSection struct {
	name string
	section
}

// sections returns the fields in order. To skip one that lacks a method would leave its settings unread, so no house starts with it.
func (j *journalled) sections() []namedSection { return sectionsOf(reflect.ValueOf(j).Elem()) }

func sectionsOf(fields reflect.Value) (all []namedSection) {
	for field, value := range fields.Fields() {
		found, is := value.Addr().Interface().(section)
		if !is {
			panic(fmt.Sprintf("housedir: %s lacks a method of section", field.Type))
		}
		all = append(all, namedSection{field.Tag.Get("toml"), found})
	}
	return all
}

// adoption is one command that puts settings in force, from the files or as announced.
type adoption struct {
	*book.Tx
	// announced says that the sections hold the values in force with a change over them, and not a file's.
	announced bool
	// catalogue has the pairs and currencies that a new key may name.
	catalogue spec.Catalogue
	section   string
	// guarded keeps the files from changing what needs notice, and from stopping the start. ignored says what they would have done.
	guarded bool
	ignored []string
}

// Adopt takes over what has changed in the standing files. If nothing has, it writes nothing.
func (s Standing) Adopt(tx *book.Tx) error {
	// The safeguard counts if it was on, so that one edit cannot both lift it and pass it.
	guarded := tx.Rules() != nil && (tx.Safeguards().AnnounceChanges || s.Settings.Safeguards.AnnounceChanges)
	a := &adoption{Tx: tx, catalogue: s.Rules.Catalogue, guarded: guarded}
	if err := adopt(a, s); err != nil {
		return err
	}
	for _, section := range s.Settings.sections() {
		a.section = section.name
		if err := section.adopt(a); err != nil {
			return s.Settings.place(section.name, err)
		}
	}
	a.reportIgnored()
	return nil
}

// adoptChanges calls set with the live value and what the file has changed since
// it was last read, which filed remembers. A section new to the house is taken whole.
func adoptChanges[Struct any](a *adoption, filed book.Cell[*Struct], live, now Struct, set func(*book.Tx, Struct) error) error {
	if a.announced {
		if same(live, now) {
			return nil
		}
		return set(a.Tx, now)
	}
	merged := now
	if was := filed.Value(a.State); was != nil {
		if same(*was, now) {
			return nil
		}
		merged = mergeFields(live, *was, now)
	}
	filed.Set(a.Tx, &now)
	if !a.guarded {
		if err := set(a.Tx, merged); err != nil {
			return withOverrides(err, valuesOf(a.section, now).To(valuesOf(a.section, merged)))
		}
		return nil
	}
	merged = withoutUnannounced(a, live, merged)
	// The file is sound by itself, but may not fit what has been announced since, or the members' choices.
	if err := a.Try(func(tx *book.Tx) error { return set(tx, merged) }); err != nil {
		a.ignored = append(a.ignored, fmt.Sprintf("the edits under [%s], because %s", a.section, textOf(err)))
	}
	return nil
}

// withOverrides adds to an error the values that it may be about, and that the file does not show.
func withOverrides(err error, overrides []Difference) error {
	if len(overrides) == 0 {
		return err
	}
	return fmt.Errorf("%s. The running house has changed %s, and the file overrides that only where it is edited", textOf(err), Describe(overrides))
}

// adoptValue is adoptChanges for a setting that stands alone. Its set must write nothing if the value is the same.
func adoptValue(a *adoption, filed book.Cell[*int], now int, set func(*book.Tx, int) error) error {
	if !a.announced {
		if was := filed.Value(a.State); was != nil && *was == now {
			return nil
		}
		filed.Set(a.Tx, &now)
	}
	return set(a.Tx, now)
}

func textOf(err error) string {
	if reason, refused := errors.AsType[*spec.Reason](err); refused {
		return strings.TrimPrefix(reason.Text, string(reason.Code)+": ") // Some wrap another of the same code.
	}
	return err.Error()
}

// place puts the file, and the line of the key that it starts with, on a section's error.
func (s Settings) place(section string, err error) error {
	text := textOf(err)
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
