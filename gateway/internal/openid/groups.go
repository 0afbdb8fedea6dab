package openid

import (
	"maps"
	"slices"

	"github.com/novate-fx/novate/gateway/internal/people"
	"github.com/novate-fx/novate/spec"
)

const mostGroups = 200

// Groups give the rights of each of a provider's groups.
type Groups map[string]people.Rights

var errTooManyGroups = spec.Invalid.Because("groups would have more than %d entries, which is the limit", mostGroups)

// with returns a copy that has the changes made. A group that is given no right is removed.
func (g Groups) with(changes Groups) (Groups, error) {
	switch {
	case len(changes) == 0:
		return nil, spec.Invalid.Because(`groups is empty; name those to change, as in {"fx-traders": ["trade"]}`)
	case len(changes) > 2*mostGroups:
		return nil, errTooManyGroups
	}
	changed := maps.Clone(g)
	for _, name := range slices.Sorted(maps.Keys(changes)) {
		unknown := slices.IndexFunc(changes[name], func(right people.Right) bool { return !slices.Contains(people.AllRights(), right) })
		switch {
		case !isPlain(name):
			return nil, spec.Invalid.Because("groups has the name %.80q; a name is 1 to %d characters on one line, with no space at either end", name, longestText)
		case unknown >= 0:
			return nil, spec.Invalid.Because("groups gives %q the right %.40q; the rights are %s", name, changes[name][unknown], people.AllRights())
		case len(changes[name]) > 0:
			changed[name] = changes.rightsOf([]string{name})
		case g[name] == nil:
			return nil, spec.NotFound.Because("the group %q has no right to take away; names are matched exactly", name)
		default:
			delete(changed, name)
		}
	}
	if len(changed) > mostGroups {
		return nil, errTooManyGroups
	}
	return changed, nil
}

// known keeps those of a person's groups that give a right, in order.
func (g Groups) known(claimed []string) []string {
	kept := slices.DeleteFunc(slices.Clone(claimed), func(name string) bool { return g[name] == nil })
	slices.Sort(kept)
	return slices.Compact(kept)
}

// rightsOf adds up what the groups give.
func (g Groups) rightsOf(names []string) people.Rights {
	return slices.DeleteFunc(people.AllRights(), func(right people.Right) bool {
		return !slices.ContainsFunc(names, func(name string) bool { return slices.Contains(g[name], right) })
	})
}
