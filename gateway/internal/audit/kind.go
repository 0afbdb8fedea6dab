package audit

import (
	"cmp"
	"slices"
	"strings"

	"github.com/novate-fx/novate/gateway/internal/people"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/spec"
)

// kind says how a table's rows are shown. Only operators see those of a kind that is not keyed or shared, and has no owners.
type kind struct {
	label string
	// keyed says that a row's key starts with the code of the party whose business it is. The key is then the subject.
	keyed bool
	// ofUser says that a row's key is a user's ID. Its kind must be keyed, as the key is then read with the user's party before it.
	ofUser bool
	// owners are the fields that name the parties whose business a row is, or their accounts.
	owners []string
	// shared says that any party may see what narrow leaves of a row.
	shared bool
	// absent, if it is set, is the value of a field that is not there.
	absent string
	// omit has the names of the fields that say nothing, at any depth.
	omit []string
	// moves says that a thing is kept in one table while it is open, and in another for good.
	moves bool
	// rank puts the many small consequences after what was asked for.
	rank int
	// secretKey marks a table that is keyed by the hash of a secret. Its kind must have a subject.
	secretKey bool
	// ends says that it is news when such a secret goes, which otherwise only makes way for the next.
	ends bool

	// key, if it is set, returns the part of a row's key that names the thing.
	key func(string) string
	// subject, if it is set, names the thing, and the fields then stand without the label.
	subject func(s *book.State, key string, row fields) string
	// narrow, if it is set, returns what a viewer sees of a row, which it is given as JSON and as fields. It may change the fields.
	narrow func(data []byte, row fields, viewer spec.PartyCode) fields
}

// kindOf returns nil for a table that is not shown.
func kindOf(table string, before, after any) *kind {
	if k := kinds[table]; k != nil || bookkeeping[table] || !isEngines(before) && !isEngines(after) {
		return k
	}
	return &kind{label: strings.ReplaceAll(table, "_", " ")}
}

func (k *kind) keyOf(s *book.State, key string) string {
	if k.ofUser {
		if user, found := people.Users.Get(s, key); found {
			return string(user.Party) + "/" + key
		}
	}
	if k.key != nil {
		return k.key(key)
	}
	return key
}

func (k *kind) subjectOf(s *book.State, key string, row fields) string {
	const cellKey = "current"
	switch {
	case k.subject != nil:
		return k.subject(s, key, row)
	case k.keyed:
		return key
	case key == cellKey:
		return k.label
	default:
		return k.label + " " + key
	}
}

func (k *kind) fieldOf(path string) string {
	if k.keyed && k.subject == nil {
		return join(strings.ReplaceAll(k.label, " ", "_"), path)
	}
	return cmp.Or(path, "value")
}

func (k *kind) omits(path string) bool {
	return slices.ContainsFunc(strings.Split(path, "."), func(name string) bool { return slices.Contains(k.omit, name) }) && !namesGroup(k.fieldOf(path))
}
