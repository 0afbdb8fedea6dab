package codec

import (
	"slices"
	"strings"

	"github.com/novate-fx/novate/fix/internal/dictionary/tag"
	"github.com/novate-fx/novate/spec"
)

// addReference notes a side's ClOrdID. It is no term of the trade, so it
// never refuses a message, and never starts or ends an entry of a group.
func (r *report) addReference(value string) {
	depth := slices.IndexFunc(r.open, func(i int) bool { return r.groups[i].count == tag.NoSides })
	if depth < 0 {
		return
	}
	// One that comes before its Side, or twice, could give a member the other's reference.
	switch side := r.groups[r.open[depth]].found - 1; {
	case side < 0 || side >= len(r.references) || r.references[side] != "":
		r.referencesUnsure = true
	default:
		r.references[side] = value
	}
}

// reference returns that of the first side, 0, or the second.
func (r *report) reference(side entry) string {
	value := strings.TrimSpace(r.references[side])
	if r.referencesUnsure || !isReference(value) || spec.IsPlaceholder(value) {
		return ""
	}
	return strings.Clone(value)
}

func isReference(value string) bool { return len(value) <= spec.LongestReference && isPlain(value) }
