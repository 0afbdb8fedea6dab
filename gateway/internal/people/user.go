// Package people is who acts for a party: its named users, their rights, and what they sign in with.
package people

import (
	"iter"
	"strings"
	"time"

	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/spec"
)

// UserID names a user for good. It is never given to another.
type UserID string

// User is one named person of a party.
type User struct {
	ID     UserID         `json:"id"`
	Party  spec.PartyCode `json:"party"`
	Name   string         `json:"name"`
	Email  string         `json:"email"`
	Rights Rights         `json:"rights"`
	// Provider is the OpenID issuer that vouches for the user, who is Subject there. Both are empty for other users.
	Provider string    `json:"provider,omitempty"`
	Subject  string    `json:"subject,omitempty"`
	Added    time.Time `json:"added"`
	// Removed is zero while the user may act. The row stays, so that past acts keep their name.
	Removed time.Time `json:"removed,omitzero"`
}

// Users are by ID.
var Users = book.NewTable[*User]("user")

var usersByParty = book.NewIndex(Users, func(terms []string, user *User) []string {
	if !user.Removed.IsZero() {
		return terms
	}
	return append(terms, string(user.Party))
})

var usersByEmail = book.NewIndex(Users, func(terms []string, user *User) []string {
	if !user.Removed.IsZero() || user.Email == "" {
		return terms
	}
	return append(terms, emailTerm(user.Party, user.Email))
})

func emailTerm(party spec.PartyCode, email string) string {
	return string(party) + "/" + strings.ToLower(email)
}

// usersEver has removed users too: under their party, and under that with the business date on which they were added.
var usersEver = book.NewIndex(Users, func(terms []string, user *User) []string {
	return append(terms, string(user.Party), dayTerm(user.Party, user.Added))
})

func dayTerm(party spec.PartyCode, at time.Time) string {
	return string(party) + "/" + spec.BusinessDate(at).String()
}

// Find returns a user who has not been removed, or nil.
func Find(s *book.State, id UserID) *User {
	if user, found := Users.Get(s, string(id)); found && user.Removed.IsZero() {
		return user
	}
	return nil
}

// Of yields a party's users who have not been removed, oldest first.
func Of(s *book.State, party spec.PartyCode) iter.Seq[*User] {
	return usersByParty.Under(s, string(party), "")
}

// From yields a party's users, or with none every party's, from an ID on. It includes those who have been removed.
func From(s *book.State, party spec.PartyCode, first UserID) iter.Seq[*User] {
	if party != "" {
		return usersEver.Under(s, string(party), string(first))
	}
	return func(yield func(*User) bool) {
		for _, user := range Users.From(s, string(first)) {
			if !yield(user) {
				return
			}
		}
	}
}

// WithEmail returns the party's user who has an address, in any letter case, or nil.
func WithEmail(s *book.State, party spec.PartyCode, email string) *User {
	for user := range usersByEmail.Under(s, emailTerm(party, email), "") {
		return user
	}
	return nil
}

// Add stores a user under a new ID. Enrol is Add with the checks.
func Add(tx *book.Tx, user User) *User {
	user.ID, user.Added = UserID("U"+book.Serial(tx.Next("user"))), tx.Now
	Users.Put(tx, string(user.ID), &user)
	return &user
}
