package roster

import (
	"crypto/rand"
	"crypto/sha256"
	"encoding/hex"

	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/spec"
)

// SecretHash is all that the house keeps of a secret: its SHA-256, in hex.
// Secrets are 128 random bits, so a slow or salted hash would add nothing.
type SecretHash string

// credentials finds a party by the hash of its secret. The time that a look-up
// takes depends on the hash alone, which tells a guesser nothing of the secret.
var credentials = book.NewTable[spec.PartyCode]("credential")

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
	if holder, taken := credentials.Get(tx.State, key); taken && holder != party {
		return spec.Conflict.Because("party %s: another party has the same secret; each needs its own", party)
	}
	var old []string
	for key, holder := range credentials.All(tx.State) {
		if holder == party {
			old = append(old, key)
		}
	}
	for _, key := range old {
		credentials.Delete(tx, key)
	}
	credentials.Put(tx, key, party)
	return nil
}

// Authenticate returns the party whose secret this is, or nil.
func Authenticate(s *book.State, secret string) *spec.Party {
	code, _ := credentials.Get(s, string(HashSecret(secret)))
	return s.Party(code)
}
