// Package people is who acts for a party: its named users, their rights, and what they sign in with.
package people

import (
	"iter"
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

// Add stores a user under a new ID.
func Add(tx *book.Tx, user User) *User {
	user.ID, user.Added = UserID("U"+book.Serial(tx.Next("user"))), tx.Now
	Users.Put(tx, string(user.ID), &user)
	return &user
}
