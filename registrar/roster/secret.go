package roster

import (
	"crypto/rand"
	"crypto/sha256"
	"encoding/hex"
	"slices"

	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/spec"
)

// SecretHash is all that the house keeps of a secret: its SHA-256, in hex.
// Secrets are 128 random bits, so a slow or salted hash would add nothing.
type SecretHash string

// credentials finds a party by the hash of its secret. The time that a look-up
// takes depends on the hash alone, which tells a guesser nothing of the secret.
var credentials = book.NewTable[spec.PartyCode]("credential")

var byHolder = book.NewIndex(credentials, func(terms []string, holder spec.PartyCode) []string { return append(terms, string(holder)) })

// retired holds the hashes that have been replaced, so that an old file cannot revive a leaked secret.
var retired = book.NewTable[spec.PartyCode]("retired_credential")

// KeysAreSecret reports whether a table's keys are hashes of secrets, which no report may show.
func KeysAreSecret(table string) bool { return table == credentials.Name() || table == retired.Name() }

// NewSecret returns a random secret, fit to be a FIX password and a bearer token.
func NewSecret() string { return rand.Text() }

// HashSecret returns the form in which a secret is stored.
func HashSecret(secret string) SecretHash {
	sum := sha256.Sum256([]byte(secret))
	return SecretHash(hex.EncodeToString(sum[:]))
}

// SetSecret gives a party a secret, in place of any that it had.
func SetSecret(tx *book.Tx, party spec.PartyCode, hash SecretHash) error {
	if tx.Party(party) == nil {
		return spec.NotFound.Because("there is no party %.40q; add it first", party)
	}
	sum, err := hex.DecodeString(string(hash))
	if err != nil || len(sum) != sha256.Size || hash == HashSecret("") {
		return spec.Invalid.Because("party %s: the hash must be the SHA-256 of a secret, as 64 hexadecimal digits", party)
	}
	key := hex.EncodeToString(sum)
	holder, taken := credentials.Get(tx.State, key)
	switch _, wasUsed := retired.Get(tx.State, key); {
	case taken && holder == party:
		return nil
	case taken:
		return spec.Conflict.Because("party %s: another party has the same secret; each needs its own", party)
	case wasUsed:
		return spec.Conflict.Because("party %s: this secret has been replaced, and cannot come back; remove the row or make a new secret", party)
	}
	for _, key := range slices.Collect(byHolder.Keys(tx.State, string(party))) {
		credentials.Delete(tx, key)
		retired.Put(tx, key, party)
	}
	credentials.Put(tx, key, party)
	return nil
}

// HasSecret reports whether a party has been given a secret.
func HasSecret(s *book.State, party spec.PartyCode) bool {
	return byHolder.Count(s, string(party), string(party)) > 0
}

// Authenticate returns the party whose secret this is, or nil.
func Authenticate(s *book.State, secret string) *spec.Party { return HashSecret(secret).Holder(s) }

// Holder returns the party whose secret has this hash, or nil.
func (h SecretHash) Holder(s *book.State) *spec.Party {
	code, _ := credentials.Get(s, string(h))
	return s.Party(code)
}

func replaceSecret(tx *book.Tx, secret Secret) ([]Difference, error) {
	before := len(tx.Changes())
	if err := SetSecret(tx, secret.Party, secret.Hash); err != nil || len(tx.Changes()) == before {
		return nil, err
	}
	return []Difference{{Subject: string(secret.Party), Field: "secret", To: "a new one"}}, nil
}

// checkOperators refuses a house that nobody could run.
func checkOperators(s *book.State) *spec.Reason {
	for operator := range s.PartiesIn(spec.RoleOperator) {
		if !operator.Suspended && HasSecret(s, operator.Code) {
			return nil
		}
	}
	return spec.Conflict.Because("the house would have no operator who has a secret and is not suspended; add one, with its secret, first")
}
