package people

import (
	"slices"
	"strings"
	"time"

	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/registrar/roster"
	"github.com/novate-fx/novate/spec"
)

const mostTokens = 20

// TokenID names a token to those who may list or revoke it. It lets nobody in.
type TokenID string

// Token is a user's bearer token, without its secret. Its times are real, and a sandbox's clock does not move them.
type Token struct {
	ID    TokenID        `json:"id"`
	User  UserID         `json:"user"`
	Party spec.PartyCode `json:"party"`
	Name  string         `json:"name"`
	Made  time.Time      `json:"made"`
	// Expires is zero for never.
	Expires time.Time `json:"expires,omitzero"`
}

// HasExpired reports whether the token's time is up.
func (t Token) HasExpired(now time.Time) bool { return !t.Expires.IsZero() && !now.Before(t.Expires) }

// Tokens are by the hash of their secret.
var Tokens = book.NewTable[Token]("user_token")

// tokensByID finds a token by its own ID or its user's, which start with different letters.
var tokensByID = book.NewIndex(Tokens, func(terms []string, token Token) []string {
	return append(terms, string(token.ID), string(token.User))
})

// KeysAreSecret reports whether a table's keys are the hashes of tokens or of FIX secrets, which no report may show.
func KeysAreSecret(table string) bool { return table == Tokens.Name() || table == fixSecrets.Name() }

// Holder returns the user whose token has this hash and is still good, or nil.
func Holder(s *book.State, hash roster.SecretHash, now time.Time) *User {
	token, found := Tokens.Get(s, string(hash))
	if !found || token.HasExpired(now) {
		return nil
	}
	return Find(s, token.User)
}

// FindToken returns a token that has not been revoked.
func FindToken(s *book.State, id TokenID) (_ Token, found bool) {
	for token := range tokensByID.Under(s, string(id), "") {
		return token, token.ID == id
	}
	return Token{}, false
}

// TokensOf returns a user's tokens, oldest first. One that has expired stays until the user makes another.
func TokensOf(s *book.State, user UserID) []Token {
	return slices.SortedFunc(tokensByID.Under(s, string(user), ""), func(a, b Token) int { return strings.Compare(string(a.ID), string(b.ID)) })
}

// Issue gives a user a token with the given name and times.
func Issue(tx *book.Tx, user *User, hash roster.SecretHash, token Token) (_ Token, err error) {
	if token.Name, err = checkedName(token.Name); err != nil {
		return Token{}, err
	}
	if token.HasExpired(token.Made) {
		return Token{}, spec.Invalid.Because("the token would expire at %s, and the real time is %s; give a later time, or none",
			token.Expires.Format(time.RFC3339), token.Made.Format(time.RFC3339))
	}
	good := 0
	for _, other := range TokensOf(tx.State, user.ID) {
		switch {
		case other.HasExpired(token.Made):
			Revoke(tx, other.ID)
		case strings.EqualFold(other.Name, token.Name):
			return Token{}, spec.Conflict.Because("%s already has a token named %q (%s); choose another name, or revoke that one", user.Name, other.Name, other.ID)
		default:
			good++
		}
	}
	if good >= mostTokens {
		return Token{}, spec.Conflict.Because("%s has %d tokens, which is the limit; revoke one first", user.Name, mostTokens)
	}
	token.ID, token.User, token.Party = TokenID("K"+book.Serial(tx.Next("user_token"))), user.ID, user.Party
	Tokens.Put(tx, string(hash), token)
	return token, nil
}

// revokeAll ends a user's tokens.
func revokeAll(tx *book.Tx, user UserID) {
	for _, token := range TokensOf(tx.State, user) {
		Revoke(tx, token.ID)
	}
}

// Revoke ends a token.
func Revoke(tx *book.Tx, id TokenID) {
	for _, hash := range slices.Collect(tokensByID.Keys(tx.State, string(id))) {
		Tokens.Delete(tx, hash)
	}
	lastUses.Delete(tx, string(id))
}
