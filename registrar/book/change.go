package book

import (
	"encoding/json"

	"github.com/novate-fx/novate/registrar/store"
)

// Row returns the row of one of the command's changes, with its values before and after, which are nil if it was not there.
// Of a Log, or an Archive's row that has not been fetched, the value before is not known, and is nil too.
// That of an Archive is as the command found it, and may be its stored JSON.
func (tx *Tx) Row(change Change) (key store.Key, before, after any) {
	key, before = store.Key{Table: change.name, ID: change.key}, change.old
	if change.recallable {
		found := tx.recalled[key]
		if before = found.Value; before == nil && found.Stored != nil {
			before = json.RawMessage(found.Stored)
		}
	}
	return key, before, change.value
}
