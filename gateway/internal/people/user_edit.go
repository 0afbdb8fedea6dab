package people

import (
	"slices"
	"strings"
	"unicode"

	"github.com/novate-fx/novate/engine/letters"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/spec"
)

const (
	mostUsers = 1000
	// mostAddedADay bounds what a loop of adding and removing can leave behind, since a removed user's row stays.
	mostAddedADay = 2000
	longestName   = 100
)

// Enrol checks a new user, and adds it.
func Enrol(tx *book.Tx, user User) (*User, error) {
	user, err := user.checked(tx.State)
	party, today := string(user.Party), dayTerm(user.Party, tx.Now)
	switch {
	case err != nil:
		return nil, err
	case usersByParty.Count(tx.State, party, party) >= mostUsers:
		return nil, spec.Conflict.Because("%s has %d users, which is the limit; remove one first", party, mostUsers)
	case usersEver.Count(tx.State, today, today) >= mostAddedADay:
		return nil, spec.Conflict.Because("%s has had %d users added on this business day, which is the limit; add this one on the next", party, mostAddedADay)
	}
	return Add(tx, user), nil
}

// Edit changes a user. A nil field keeps its value, and the rights are replaced whole.
type Edit struct {
	Name, Email *string
	Rights      *Rights
}

// Change returns the user as the edit leaves it, signed out if it has lost a right. An edit that restates the user writes nothing.
func Change(tx *book.Tx, by Person, id UserID, edit Edit) (*User, error) {
	old, err := present(tx.State, id)
	if err != nil {
		return nil, err
	}
	user := *old
	replace(&user.Name, edit.Name)
	replace(&user.Email, edit.Email)
	replace(&user.Rights, edit.Rights)
	switch user, err = user.checked(tx.State); {
	case err != nil:
		return nil, err
	case user.Name == old.Name && user.Email == old.Email && slices.Equal(user.Rights, old.Rights):
		return old, nil
	case old.Provider != "":
		return nil, spec.Conflict.Because("%s's name, email and rights come from %s at each sign-in; change them there, or remove the user", old.Name, old.Provider)
	case user.Email == "" && PasswordOf(tx.State, old).IsSet():
		return nil, spec.Conflict.Because("email is empty, and %s signs in by it; give another address, or remove the user", old.Name)
	case !user.Rights.Has(Admin):
		if err := checkSuccession(tx.State, by, old); err != nil {
			return nil, err
		}
		endLinksShownTo(tx, id)
	}
	if !user.Rights.Includes(old.Rights) {
		EndLoginsOf(tx, id)
	}
	noteNewEmail(tx, old, user.Email)
	Users.Put(tx, string(id), &user)
	return &user, nil
}

func replace[Value any](field, given *Value) {
	if given != nil {
		*field = *given
	}
}

// Remove ends a user, its tokens and its logins, for good.
func Remove(tx *book.Tx, by Person, id UserID) (*User, error) {
	old, err := present(tx.State, id)
	if err != nil {
		return nil, err
	}
	if err := checkSuccession(tx.State, by, old); err != nil {
		return nil, err
	}
	shutOut(tx, id)
	user := *old
	user.Removed = tx.Now
	Users.Put(tx, string(id), &user)
	return &user, nil
}

func present(s *book.State, id UserID) (*User, error) {
	if user := Find(s, id); user != nil {
		return user, nil
	}
	return nil, spec.NotFound.Because("the user %s has been removed; to let the same person in again, add a new user", id)
}

// checked returns the user as it is stored.
func (u User) checked(s *book.State) (_ User, err error) {
	if u.Name, err = checkedName(u.Name); err != nil {
		return u, err
	}
	if u.Rights, err = u.Rights.checked(); err != nil {
		return u, err
	}
	if u.Email = strings.TrimSpace(u.Email); u.Email == "" {
		return u, nil
	}
	if letters.CheckAddress(u.Email) != nil {
		return u, spec.Invalid.Because("the email %.60q must be one address like ann@example.com, in ASCII and with no name", u.Email)
	}
	if other := WithEmail(s, u.Party, u.Email); other != nil && other.ID != u.ID {
		return u, spec.Conflict.Because("the email %s is already that of %s (%s); each user of %s needs their own", u.Email, other.Name, other.ID, u.Party)
	}
	return u, nil
}

// checkedName refuses what would not read in the audit trail as it was typed, such as a mark that turns the text round.
func checkedName(typed string) (string, error) {
	const nonJoiner, joiner = '\u200c', '\u200d' // Persian and Indian names need these.
	isUnseen := func(r rune) bool {
		return r == unicode.ReplacementChar || !unicode.IsGraphic(r) && r != nonJoiner && r != joiner
	}
	isLegible := func(r rune) bool {
		return (unicode.IsLetter(r) || unicode.IsDigit(r)) && !unicode.Is(unicode.Other_Default_Ignorable_Code_Point, r)
	}
	name := strings.Join(strings.Fields(typed), " ")
	if strings.ContainsFunc(typed, isUnseen) || !strings.ContainsFunc(name, isLegible) || !spec.IsLine(name, longestName) {
		return "", spec.Invalid.Because("the name is %.40q; it must be one line of at most %d visible characters, with a letter or a digit", typed, longestName)
	}
	return name, nil
}
