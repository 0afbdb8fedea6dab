package people

import (
	"slices"
	"time"

	"github.com/novate-fx/novate/engine/letters"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/spec"
)

// Mirror stores a user as its provider describes it: a new one if it has no ID, and otherwise even one that was removed.
// A name or an address that is ill formed is left out, since the person cannot mend it. No change writes nothing.
func Mirror(tx *book.Tx, user User) (*User, error) {
	if _, err := checkedName(user.Name); err != nil {
		user.Name = "No name"
	}
	if letters.CheckAddress(user.Email) != nil {
		user.Email = ""
	}
	// To let them in with no address would make one person two, who could approve each other's requests.
	if other := WithEmail(tx.State, user.Party, user.Email); other != nil && other.ID != user.ID {
		return nil, spec.Conflict.Because("your email, %s, is already that of the user %s of %s; sign in as that user, or ask an administrator to remove it", user.Email, other.ID, user.Party)
	}
	old, found := Users.Get(tx.State, string(user.ID))
	if !found {
		return Enrol(tx, user)
	}
	user, err := user.checked(tx.State)
	switch party := string(user.Party); {
	case err != nil:
		return nil, err
	case old.Removed.IsZero() && user.Name == old.Name && user.Email == old.Email && slices.Equal(user.Rights, old.Rights):
		return old, nil
	case old.Removed.IsZero():
	case usersByParty.Count(tx.State, party, party) >= mostUsers:
		return nil, spec.Conflict.Because("%s has %d users, which is the limit; remove one first", party, mostUsers)
	default:
		EndLoginsOf(tx, user.ID) // Those from before the removal must not come back with the user.
	}
	if !user.Rights.Has(Admin) {
		endLinksShownTo(tx, user.ID)
	}
	user.Added, user.Removed = old.Added, time.Time{}
	Users.Put(tx, string(user.ID), &user)
	return &user, nil
}

// Dismiss removes a user for whom a provider no longer vouches. Unlike Remove, it cannot be refused.
func Dismiss(tx *book.Tx, user User) {
	revokeAll(tx, user.ID)
	endLinksShownTo(tx, user.ID)
	user.Removed = tx.Now
	Users.Put(tx, string(user.ID), &user)
}
