package people

import (
	"slices"
	"strings"

	"github.com/novate-fx/novate/spec"
)

// Right is a kind of act that a user may do, within its party's role.
type Right string

// The rights.
const (
	View     Right = "view"
	Trade    Right = "trade"
	Treasury Right = "treasury"
	Risk     Right = "risk"
	Admin    Right = "admin"
)

// Rights are those of one person.
type Rights []Right

// AllRights returns every right, in the order in which they are shown.
func AllRights() Rights { return Rights{View, Trade, Treasury, Risk, Admin} }

// Has counts every right as View too, since nobody can act on what they cannot see.
func (r Rights) Has(right Right) bool {
	return slices.Contains(r, right) || right == View && len(r) > 0
}

// Includes reports whether every one of the others is among these.
func (r Rights) Includes(others Rights) bool {
	return !slices.ContainsFunc(others, func(right Right) bool { return !r.Has(right) })
}

// String lists the rights with commas.
func (r Rights) String() string {
	names := make([]string, len(r))
	for i, right := range r {
		names[i] = string(right)
	}
	return strings.Join(names, ", ")
}

// checked returns the rights as they are stored: each once, in small letters and in the usual order.
func (r Rights) checked() (Rights, error) {
	given := map[Right]bool{}
	for _, typed := range r {
		right := Right(strings.ToLower(strings.TrimSpace(string(typed))))
		if !slices.Contains(AllRights(), right) {
			return nil, spec.Invalid.Because("rights has %.40q, which is no right; the rights are %s", string(typed), AllRights())
		}
		given[right] = true
	}
	if len(given) == 0 {
		return nil, spec.Invalid.Because("rights is empty; give one or more of %s", AllRights())
	}
	return slices.DeleteFunc(AllRights(), func(right Right) bool { return !given[right] }), nil
}
