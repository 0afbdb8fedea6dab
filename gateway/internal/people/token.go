package people

import (
	"time"

	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/registrar/roster"
)

// Token is a user's bearer token, without its secret.
type Token struct {
	User UserID `json:"user"`
	// Expires is real time, which a sandbox's clock does not move. Zero is never.
	Expires time.Time `json:"expires,omitzero"`
}

// Tokens are by the hash of their secret.
var Tokens = book.NewTable[Token]("user_token")

// Holder returns the user whose token has this hash and is still good, or nil.
func Holder(s *book.State, hash roster.SecretHash, now time.Time) *User {
	token, found := Tokens.Get(s, string(hash))
	if !found || !token.Expires.IsZero() && !now.Before(token.Expires) {
		return nil
	}
	return Find(s, token.User)
}
