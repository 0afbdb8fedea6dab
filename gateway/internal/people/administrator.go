package people

import (
	"slices"
	"time"

	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/spec"
)

// HasAdministrator counts only those who can get in: one who has not yet taken up an invitation can let nobody else in.
func HasAdministrator(s *book.State, party spec.PartyCode) bool {
	return hasAdministratorBesides(s, party, "")
}

func hasAdministratorBesides(s *book.State, party spec.PartyCode, besides UserID) bool {
	for user := range Of(s, party) {
		if user.ID != besides && user.Rights.Has(Admin) && canGetIn(s, user) {
			return true
		}
	}
	return false
}

// canGetIn goes by real time, as tokens do.
func canGetIn(s *book.State, user *User) bool {
	return user.Provider != "" || PasswordOf(s, user).IsSet() ||
		slices.ContainsFunc(TokensOf(s, user.ID), func(token Token) bool { return !token.HasExpired(time.Now()) })
}

// checkSuccession keeps a party's last administrator from stepping down, since nobody may still hold its secret.
// Anyone else who may remove them can manage the party's users afterwards.
func checkSuccession(s *book.State, by Person, leaving *User) error {
	if by.User == nil || by.User.ID != leaving.ID || !leaving.Rights.Has(Admin) || hasAdministratorBesides(s, leaving.Party, leaving.ID) {
		return nil
	}
	return spec.Conflict.Because("%s is the last administrator of %s; first give the right admin to another user who has a password or a token, or do this with the party's secret",
		leaving.Name, leaving.Party)
}
