package people

import (
	"sync"
	"time"

	"github.com/novate-fx/novate/registrar/book"
)

// lastUses are by token ID. They are apart from the tokens, so that a use is not a change to one.
var lastUses = book.NewTable[time.Time]("user_token_use")

// Uses holds the last use of each token until that is stored, so that no request waits for a write or causes one.
type Uses struct {
	mutex   sync.Mutex
	pending map[TokenID]time.Time
}

// Use is the last time that a token let someone in.
type Use struct {
	Token TokenID
	At    time.Time
}

// Note counts one use.
func (u *Uses) Note(id TokenID, at time.Time) {
	u.mutex.Lock()
	defer u.mutex.Unlock()
	if u.pending == nil {
		u.pending = map[TokenID]time.Time{}
	}
	u.pending[id] = at.UTC().Truncate(time.Second)
}

// Last returns the latest use that this process or the store knows of, or zero.
func (u *Uses) Last(s *book.State, id TokenID) time.Time {
	u.mutex.Lock()
	defer u.mutex.Unlock()
	if stored, _ := lastUses.Get(s, string(id)); stored.After(u.pending[id]) {
		return stored
	}
	return u.pending[id]
}

// Due returns the uses of the tokens whose stored use is before a time. It forgets those that need no storing.
func (u *Uses) Due(s *book.State, before time.Time) (due []Use) {
	u.mutex.Lock()
	defer u.mutex.Unlock()
	for id, at := range u.pending {
		stored, _ := lastUses.Get(s, string(id))
		switch _, found := FindToken(s, id); {
		case !found || !at.After(stored):
			delete(u.pending, id)
		case stored.Before(before):
			due = append(due, Use{id, at})
		}
	}
	return due
}

// StoreUses passes over the tokens that have been revoked meanwhile.
func StoreUses(tx *book.Tx, uses []Use) {
	for _, use := range uses {
		if _, found := FindToken(tx.State, use.Token); found {
			lastUses.Put(tx, string(use.Token), use.At)
		}
	}
}
