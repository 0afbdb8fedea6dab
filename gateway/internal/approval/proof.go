package approval

import (
	"github.com/novate-fx/novate/gateway/internal/people"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/registrar/roster"
)

// Proof is what showed who a request's maker was. One that has since been ended may have been stolen.
// It is empty for a sign-in at a provider, whose credentials the house does not know.
type Proof struct {
	// Secret is the hash of a party's secret or a user's token.
	Secret roster.SecretHash `json:"secret,omitempty"`
	// Salt is new with each password.
	Salt string `json:"salt,omitempty"`
}

// ProofOf takes an empty hash for a user who has signed in without a token.
func ProofOf(s *book.State, person people.Person, secret roster.SecretHash) Proof {
	if secret != "" {
		return Proof{Secret: secret}
	}
	return Proof{Salt: people.PasswordOf(s, person.User).Hashing.Salt}
}

func (p Proof) hasEnded(s *book.State, maker people.Person) bool {
	if p.Secret == "" {
		return p.Salt != "" && p != ProofOf(s, maker, "")
	}
	_, isToken := people.Tokens.Get(s, string(p.Secret))
	return !isToken && p.Secret.Holder(s) == nil
}
