package people

import (
	"strings"
	"time"

	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/registrar/roster"
)

// Password is what the house keeps for a user who signs in with a password and a one-time code. None of it lets anyone in.
type Password struct {
	// Email is the address with which the user last signed in. It outlasts a reset, so that the next link cannot be sent elsewhere.
	Email string `json:"email"`
	// Hashing makes the password into a key.
	Hashing Hashing `json:"hashing,omitzero"`
	// Seed is the authenticator's, sealed under that key. Recovery has it again under each recovery code that is left.
	Seed     []byte   `json:"seed,omitempty"`
	Recovery [][]byte `json:"recovery,omitempty"`
	// Step is that of the last one-time code. No code of it or of an earlier one works again.
	Step uint64 `json:"step,omitempty"`
	// Browsers have the hashes of the cookies of those that have signed in, oldest first.
	Browsers []roster.SecretHash `json:"browser_cookies,omitempty"`
}

// Hashing has the parameters of argon2id, so that a later release can raise them.
type Hashing struct {
	Salt   string `json:"salt"`
	KiB    uint32 `json:"kib"`
	Passes uint32 `json:"passes"`
}

// IsSet is false for a user who has never chosen a password, or has been reset since.
func (p Password) IsSet() bool { return len(p.Seed) > 0 }

// Invitation lets whoever has its token choose a user's password and authenticator, once.
type Invitation struct {
	User  UserID            `json:"user"`
	Token roster.SecretHash `json:"token"`
	// Expires is real time.
	Expires time.Time `json:"expires"`
}

// Passwords and Invitations are by user.
var (
	Passwords   = book.NewTable[Password]("user_password")
	Invitations = book.NewTable[Invitation]("user_invitation")
)

var invitationsByToken = book.NewIndex(Invitations, func(terms []string, i Invitation) []string { return append(terms, string(i.Token)) })

// PasswordOf returns none for a user whom a provider vouches for.
func PasswordOf(s *book.State, user *User) (password Password) {
	if user != nil && user.Provider == "" {
		password, _ = Passwords.Get(s, string(user.ID))
	}
	return password
}

// Opens reports whether the invitation is still good for its user.
func (i Invitation) Opens(user *User, now time.Time) bool {
	return user != nil && user.Provider == "" && now.Before(i.Expires)
}

// Invitee returns the user whose invitation has this token and is still good, or nil.
func Invitee(s *book.State, token roster.SecretHash, now time.Time) *User {
	for invitation := range invitationsByToken.Under(s, string(token), "") {
		if user := Find(s, invitation.User); invitation.Opens(user, now) {
			return user
		}
	}
	return nil
}

// noteNewEmail ends an invitation that went to the old address. A user who has a token can
// already act, so that address is kept as if they had signed in with it.
func noteNewEmail(tx *book.Tx, user *User, email string) {
	if strings.EqualFold(user.Email, email) {
		return
	}
	Invitations.Delete(tx, string(user.ID))
	if user.Email != "" && PasswordOf(tx.State, user).Email == "" && len(TokensOf(tx.State, user.ID)) > 0 {
		Passwords.Put(tx, string(user.ID), Password{Email: user.Email})
	}
}

// ForgetSignIn ends a user's password, authenticator, recovery codes, invitation and logins.
func ForgetSignIn(tx *book.Tx, user UserID) {
	Passwords.Delete(tx, string(user))
	Invitations.Delete(tx, string(user))
	EndLoginsOf(tx, user)
}
