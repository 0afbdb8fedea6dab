package people

import (
	"slices"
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
	// ShownTo is the administrator who has seen the link, if it was shown to a user.
	ShownTo UserID `json:"shown_to,omitempty"`
	// Expires is real time.
	Expires time.Time `json:"expires"`
}

// Passwords and Invitations are by user.
var (
	Passwords   = book.NewTable[Password]("user_password")
	Invitations = book.NewTable[Invitation]("user_invitation")
)

var invitationsByToken = book.NewIndex(Invitations, func(terms []string, i Invitation) []string { return append(terms, string(i.Token)) })

var invitationsByViewer = book.NewIndex(Invitations, func(terms []string, i Invitation) []string {
	if i.ShownTo == "" {
		return terms
	}
	return append(terms, string(i.ShownTo))
})

// endLinksShownTo keeps someone who is no longer trusted from coming back as a user whom they have invited.
func endLinksShownTo(tx *book.Tx, user UserID) {
	for _, invitee := range slices.Collect(invitationsByViewer.Keys(tx.State, string(user))) {
		Invitations.Delete(tx, invitee)
	}
}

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

// provenEmail is the address with which a user last signed in. One who has a token can already act, so theirs counts as that.
func provenEmail(s *book.State, user *User) string {
	if email := PasswordOf(s, user).Email; email != "" || len(TokensOf(s, user.ID)) == 0 {
		return email
	}
	return user.Email
}

// noteNewEmail ends an invitation that went to the old address.
func noteNewEmail(tx *book.Tx, user *User, email string) {
	if strings.EqualFold(user.Email, email) {
		return
	}
	Invitations.Delete(tx, string(user.ID))
	if proven := provenEmail(tx.State, user); proven != PasswordOf(tx.State, user).Email {
		Passwords.Put(tx, string(user.ID), Password{Email: proven})
	}
}

// ForgetSignIn ends a user's password, authenticator, recovery codes, invitation and logins.
func ForgetSignIn(tx *book.Tx, user UserID) {
	Passwords.Delete(tx, string(user))
	Invitations.Delete(tx, string(user))
	EndLoginsOf(tx, user)
}

// shutOut ends all that a user, or whoever has passed for them, could get in with.
func shutOut(tx *book.Tx, user UserID) {
	ForgetSignIn(tx, user)
	revokeAll(tx, user)
	endLinksShownTo(tx, user)
}

// Reset shuts a user out until they take up an invitation. Only their proven address is kept.
func Reset(tx *book.Tx, user *User) {
	proven := provenEmail(tx.State, user)
	if shutOut(tx, user.ID); proven != "" {
		Passwords.Put(tx, string(user.ID), Password{Email: proven})
	}
}
