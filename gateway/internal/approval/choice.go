package approval

import (
	"github.com/novate-fx/novate/gateway/internal/people"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/spec"
)

// choice has a row only while it is on.
type choice struct {
	Required bool `json:"required"`
}

// choices are by member.
var choices = book.NewTable[choice]("approval_choice")

// IsChosenBy reports whether a member has asked for a second person on its own withdrawals and transfers.
func IsChosenBy(s *book.State, member spec.PartyCode) bool {
	_, on := choices.Get(s, string(member))
	return on
}

// Choose turns a member's choice on or off. It cannot go on unless two people could withdraw.
func Choose(tx *book.Tx, member spec.PartyCode, on bool) error {
	switch {
	case on == IsChosenBy(tx.State, member):
	case !on:
		choices.Delete(tx, string(member))
	case len(Desk(member).Unstaffed(tx.State, people.Treasury)) > 0:
		return spec.Conflict.Because("%s needs two users with the right treasury and different email addresses, or nobody could approve a withdrawal; add them first", member)
	default:
		choices.Put(tx, string(member), choice{true})
	}
	return nil
}
