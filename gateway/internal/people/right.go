package people

import "slices"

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
