package audit

import (
	"bytes"
	"encoding/json"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/novate-fx/novate/spec"
)

// longestText bounds each text of a Change, in characters.
const longestText = 300

// fields are a row's values by path. Each has one text, unless it is a list. A row that is only a value has the empty path.
type fields map[string][]string

func (f fields) text(path string) string { return strings.Join(f[path], ", ") }

// flatten reads a row of any type as the journal holds it.
func flatten(data []byte) fields {
	decoder := json.NewDecoder(bytes.NewReader(data))
	decoder.UseNumber()
	var row any
	all := fields{}
	if decoder.Decode(&row) == nil {
		all.add("", row)
	}
	return all
}

func (f fields) add(path string, value any) {
	switch value := value.(type) {
	case nil:
	case map[string]any:
		for name, inner := range value {
			f.add(join(path, name), inner)
		}
	case []any:
		names := namesOf(value)
		for i, item := range value {
			switch item.(type) {
			case map[string]any, []any:
				f.add(join(path, names[i]), item)
			default:
				f.add(path, item)
			}
		}
	default:
		f[path] = append(f[path], fmt.Sprint(value))
	}
}

func join(path, name string) string {
	if path == "" || name == "" {
		return path + name
	}
	return path + "." + name
}

// namesOf names a list's items by a field that tells them apart, so that one more does not seem to change the rest. Failing that, it numbers them.
func namesOf(items []any) []string {
	names := make([]string, len(items))
	for _, field := range []string{"id", "member", "account", "currency", "address", "subject", "name", "date"} {
		for i, item := range items {
			object, _ := item.(map[string]any)
			names[i], _ = object[field].(string)
		}
		if !slices.Contains(names, "") && len(setOf(names)) == len(names) {
			return names
		}
	}
	for i := range names {
		names[i] = strconv.Itoa(i + 1)
	}
	return names
}

func setOf(texts []string) map[string]bool {
	set := make(map[string]bool, len(texts))
	for _, text := range texts {
		set[text] = true
	}
	return set
}

// difference writes two values of a field. Of a long list, such as a centre's holidays, it writes only what went and what came.
func difference(before, after []string) (from, to string) {
	from, to = strings.Join(before, ", "), strings.Join(after, ", ")
	switch {
	case from == to:
	case from == "" && (to == "true" || to == "false"): // A row leaves out what is false.
		from = "false"
	case to == "" && (from == "true" || from == "false"):
		to = "false"
	case len(before) > 1 && len(after) > 1 && max(len(from), len(to)) > longestText:
		if went, came := without(before, after), without(after, before); went != came {
			return went, came
		}
	}
	return from, to
}

func without(list, others []string) string {
	known := setOf(others)
	return strings.Join(append([]string{"…"}, slices.DeleteFunc(slices.Clone(list), func(item string) bool { return known[item] })...), ", ")
}

func clipped(text string, longest int) string {
	count := 0
	for at := range text {
		if count++; count > longest {
			return text[:at] + "…"
		}
	}
	return text
}

// partyIn returns the code with which a key, an account or a purse starts.
func partyIn(name string) spec.PartyCode {
	if end := strings.IndexAny(name, "/ "); end >= 0 {
		name = name[:end]
	}
	return spec.PartyCode(name)
}
