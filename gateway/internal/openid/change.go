package openid

import (
	"maps"
	"slices"

	"github.com/novate-fx/novate/gateway/internal/people"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/spec"
)

// Set gives a party its provider, and dismisses the users of any other. The groups stay, and a repeat changes nothing.
func Set(tx *book.Tx, by people.Person, party spec.PartyCode, connection Connection) error {
	provider := &Provider{party, connection, Groups{}}
	if old := Of(tx.State, party); old != nil {
		if old.equal(connection) {
			return nil
		}
		provider.Groups = old.Groups
	}
	providers.Put(tx, string(party), provider)
	return dismissAll(tx, by, party)
}

// Remove takes away a party's provider, and dismisses its users.
func Remove(tx *book.Tx, by people.Person, party spec.PartyCode) error {
	if Of(tx.State, party) == nil {
		return errNone(party)
	}
	providers.Delete(tx, string(party))
	return dismissAll(tx, by, party)
}

func errNone(party spec.PartyCode) error {
	return spec.NotFound.Because("%s has no provider; an operator can set one", party)
}

func dismissAll(tx *book.Tx, by people.Person, party spec.PartyCode) error {
	for _, user := range usersOf(tx.State, party) {
		dismiss(tx, user)
	}
	return checkAdministered(tx.State, by, party)
}

// ChangeGroups replaces the rights of the groups that it is given, and removes those that it gives none. Their users follow at once.
func ChangeGroups(tx *book.Tx, by people.Person, party spec.PartyCode, changes Groups) error {
	old := Of(tx.State, party)
	if old == nil {
		return errNone(party)
	}
	groups, err := old.Groups.with(changes)
	if err != nil || maps.EqualFunc(groups, old.Groups, slices.Equal) {
		return err
	}
	provider := &Provider{party, old.Connection, groups}
	providers.Put(tx, string(party), provider)
	for _, user := range usersOf(tx.State, party) {
		if _, err := provider.follow(tx, *user, standingOf(tx.State, user).Groups); err != nil {
			return err
		}
	}
	return checkAdministered(tx.State, by, party)
}

// checkAdministered keeps an administrator from leaving their own party with none.
func checkAdministered(s *book.State, by people.Person, party spec.PartyCode) error {
	if by.User == nil || by.Party != party || people.HasAdministrator(s, party) {
		return nil
	}
	return spec.Conflict.Because("this would leave %s with no administrator; add one who does not depend on it first, or do this with the party's secret", party)
}
