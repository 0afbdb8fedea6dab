package api

import (
	"cmp"
	"encoding/json"
	"flag"
	"fmt"
	"maps"
	"os"
	"path"
	"reflect"
	"slices"
	"strings"
	"testing"
)

var update = flag.Bool("update", false, "rewrite the reference in docs/api.md, and testdata/schemas.txt")

// holdTo compares the end of a file, from a heading on, with what the declarations make of it.
func holdTo(t *testing.T, name, heading, made string) {
	t.Helper()
	text, err := os.ReadFile(name)
	before, kept, found := strings.Cut(string(text), heading)
	if err != nil || !found {
		t.Fatalf("%s has no %q: %v", name, heading, err)
	}
	if *update {
		if err := os.WriteFile(name, []byte(before+heading+made), 0o644); err != nil {
			t.Fatal(err)
		}
		return
	}
	if kept == made {
		return
	}
	was, is := strings.Split(kept, "\n"), strings.Split(made, "\n")
	gone := slices.DeleteFunc(slices.Clone(was), func(line string) bool { return slices.Contains(is, line) })
	added := slices.DeleteFunc(is, func(line string) bool { return slices.Contains(was, line) })
	t.Errorf("the API has changed. If that is meant, run this test with -update.\n%s has:\n%s\nand the routes have:\n%s", name, strings.Join(gone, "\n"), strings.Join(added, "\n"))
}

func whoMayCall(route Route) string {
	switch {
	case len(route.Roles) == 0:
		return "No token"
	case slices.Equal(route.Roles, anyParty.Roles):
		return "Any party"
	case slices.Equal(route.Roles, membersAndAgents.Roles):
		return "Any but operators"
	}
	var roles []string
	for _, role := range route.Roles {
		roles = append(roles, string(role)+"s")
	}
	text := strings.Join(roles, ", ")
	return strings.ToUpper(text[:1]) + text[1:]
}

func rightOf(route Route) string {
	switch {
	case route.MemberMayAsk:
		return string(route.Right) + "; [202](approvals.md), a member's too"
	case route.NeedsApproval:
		return string(route.Right) + "; [202](approvals.md)"
	default:
		return string(route.Right)
	}
}

func TestTheReferenceIsMadeFromTheDeclarations(t *testing.T) {
	made := "| Route | What | Who | Right | Whose business | Query | [Exports](#exporting) |\n|---|---|---|---|---|---|---|\n"
	for _, route := range Routes() {
		var query []string
		for _, field := range reflect.VisibleFields(route.Request) {
			if name := field.Tag.Get("query"); name != "" {
				query = append(query, "`"+name+"`")
			}
		}
		made += fmt.Sprintf("| `%s %s` | %s | %s | %s | %s | %s | %s |\n", route.Method, route.Path, route.Summary, whoMayCall(route), rightOf(route), route.Owner.Rule,
			strings.Join(query, ", "), strings.TrimPrefix(route.usual+", "+strings.Join(route.Lists, ", "), ", "))
	}
	holdTo(t, "../../../docs/api.md", "<!-- go test ./gateway/internal/api -update writes the rest from the routes' declarations. -->\n\n", made)
}

// outline writes a schema on one line, with a question mark on each field that may be absent.
func outline(s schema) string {
	switch {
	case len(s.AllOf) > 0:
		return outline(s.AllOf[0])
	case s.Ref != "":
		return path.Base(s.Ref)
	case s.Items != nil:
		return "[" + outline(*s.Items) + "]"
	case s.Values != nil:
		return "map of " + outline(*s.Values)
	case s.Pattern == decimalPattern:
		return "decimal"
	case s.Type != "object":
		return cmp.Or(s.Format, s.Type, "any")
	}
	var fields []string
	for _, name := range slices.Sorted(maps.Keys(s.Properties)) {
		mark := "?"
		if slices.Contains(s.Required, name) {
			mark = ""
		}
		fields = append(fields, name+mark+" "+outline(s.Properties[name]))
	}
	return "{" + strings.Join(fields, ", ") + "}"
}

// Many values in answers, such as terms, are stored too. This keeps a change to how one is stored from reaching clients unseen.
func TestNoBodyOrAnswerChangesUnseen(t *testing.T) {
	document, err := describeOnce()()
	var described struct {
		Components struct{ Schemas map[string]schema }
	}
	if err := cmp.Or(err, json.Unmarshal(document, &described)); err != nil {
		t.Fatal(err)
	}
	var made strings.Builder
	for _, name := range slices.Sorted(maps.Keys(described.Components.Schemas)) {
		fmt.Fprintln(&made, name, outline(described.Components.Schemas[name]))
	}
	holdTo(t, "testdata/schemas.txt", "# Every body and answer. go test ./gateway/internal/api -update writes this.\n", made.String())
}
