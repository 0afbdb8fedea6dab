package people

import (
	"slices"

	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/registrar/roster"
	"github.com/novate-fx/novate/spec"
)

// fixSecrets finds a party by the hash of a secret that is for FIX alone.
var fixSecrets = book.NewTable[spec.PartyCode]("fix_credential")

var fixSecretsByParty = book.NewIndex(fixSecrets, func(terms []string, party spec.PartyCode) []string { return append(terms, string(party)) })

// HasFIXSecret reports whether a party's FIX session has a secret of its own.
func HasFIXSecret(s *book.State, party spec.PartyCode) bool {
	return fixSecretsByParty.Count(s, string(party), string(party)) > 0
}

// SetFIXSecret gives a party's FIX session a secret, in place of any that it had.
func SetFIXSecret(tx *book.Tx, party spec.PartyCode, hash roster.SecretHash) {
	WithdrawFIXSecret(tx, party)
	fixSecrets.Put(tx, string(hash), party)
}

// WithdrawFIXSecret makes the party's own secret its FIX password again.
func WithdrawFIXSecret(tx *book.Tx, party spec.PartyCode) {
	for _, hash := range slices.Collect(fixSecretsByParty.Keys(tx.State, string(party))) {
		fixSecrets.Delete(tx, hash)
	}
}

// LogsOn returns the party whose FIX password has this hash, or nil. That is its FIX secret or, if it has none, its own.
func LogsOn(s *book.State, hash roster.SecretHash) *spec.Party {
	if code, found := fixSecrets.Get(s, string(hash)); found {
		return s.Party(code)
	}
	if party := hash.Holder(s); party != nil && !HasFIXSecret(s, party.Code) {
		return party
	}
	return nil
}
