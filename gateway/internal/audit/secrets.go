package audit

import (
	"reflect"
	"regexp"
	"strings"

	"github.com/novate-fx/novate/gateway/internal/people"
	"github.com/novate-fx/novate/registrar/roster"
)

// Three things keep a credential out of the trail: a table that is not listed is hidden unless its rows
// are the engine's, which never sees one; a field is hidden by its name; and whatever looks like a hash is hidden wherever it is.

var (
	secretName = regexp.MustCompile(`secret|password|hash|seed|token|cookie|csrf|nonce|verifier|recovery_code`)
	hashText   = regexp.MustCompile(`[0-9a-f]{64}|\$argon2\S*`)
)

// namesGroup reports whether a field holds a group's rights. It ends in a name of a party's choosing, which must not hide it.
func namesGroup(field string) bool { return strings.HasPrefix(field, "provider.groups.") }

// isEngines reports whether a row's type is declared in the engine.
func isEngines(row any) bool {
	t := reflect.TypeOf(row)
	for t != nil && (t.Kind() == reflect.Pointer || t.Kind() == reflect.Slice) {
		t = t.Elem()
	}
	return t != nil && strings.HasPrefix(t.PkgPath(), "github.com/novate-fx/novate/engine")
}

// hidden returns a change as it may be kept and shown.
func hidden(c Change) Change {
	const cover = "(hidden)"
	value := func(text string) string {
		switch {
		case text == "" || text == "true" || text == "false" || text == newSecret || strings.HasSuffix(c.Field, ".fingerprint"):
			return text
		case secretName.MatchString(c.Field) && !namesGroup(c.Field):
			return cover
		default:
			return hashText.ReplaceAllString(text, cover)
		}
	}
	if c.From == newSecret {
		c.From = cover
	}
	name := func(text string) string { return clipped(hashText.ReplaceAllString(text, cover), longestText) }
	return Change{name(c.Subject), name(c.Field), clipped(value(c.From), longestText), clipped(value(c.To), longestText)}
}

// showsKeys reports whether the keys of a table's rows may be listed. Those of a table that is not known here might be hashes of secrets.
func showsKeys(table string) bool {
	if k := kinds[table]; k != nil {
		return !k.secretKey && !roster.KeysAreSecret(table) && !people.KeysAreSecret(table)
	}
	return bookkeeping[table] || plain[table]
}
