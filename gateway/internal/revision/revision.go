// Package revision counts the edits of records that are too large to compare, or are not in memory.
package revision

import (
	"fmt"
	"strings"

	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/spec"
)

// Securities names a record that announced changes edit, as well as its routes.
const Securities = "the eligible securities"

// counts are keyed by record, then member.
var counts = book.NewTable[uint64]("revision")

// Count notes an edit of one member's part of a record or, with no member, of the house's.
func Count(tx *book.Tx, record string, member spec.PartyCode) {
	key := record + "/" + string(member) + "/"
	edits, _ := counts.Get(tx.State, key)
	counts.Put(tx, key, edits+1)
}

// Of returns what differs after each edit of one member's part of a record or, with no member, of any part.
func Of(s *book.State, record string, member spec.PartyCode) (version []byte) {
	prefix := record + "/"
	if member != "" {
		prefix += string(member) + "/"
	}
	for key, edits := range counts.From(s, prefix) {
		if !strings.HasPrefix(key, prefix) {
			break
		}
		version = fmt.Appendf(version, "%s %d\n", key, edits)
	}
	return version
}
