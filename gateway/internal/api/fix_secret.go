package api

import (
	"net/http"

	"github.com/novate-fx/novate/gateway/internal/people"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/registrar/roster"
	"github.com/novate-fx/novate/spec"
)

// The routes of a FIX session's own secret.
var (
	GetFIXSecret = declare(http.MethodGet, "/v1/parties/{code}/fix-secret", anyParty.on(namedParty).with(people.View),
		"Show whether a party's FIX session has a secret of its own", getFIXSecret, atOnce)
	PostFIXSecret = declare(http.MethodPost, "/v1/parties/{code}/fix-secret", anyParty.on(namedParty).with(people.Admin),
		"Give a party's FIX session a new secret of its own, and show it once", postFIXSecret, needsApproval)
	DeleteFIXSecret = declare(http.MethodDelete, "/v1/parties/{code}/fix-secret", anyParty.on(namedParty).with(people.Admin),
		"Withdraw it, so that the party's secret is its FIX password again", deleteFIXSecret, needsApproval)
)

// FIXPassword says which secret a party logs on to FIX with.
type FIXPassword struct {
	Party spec.PartyCode `json:"party"`
	// Separate is false if it is the party's own secret.
	Separate bool `json:"separate"`
}

func getFIXSecret(c *call, _ ByCode) (FIXPassword, error) {
	party := c.named.party.Code
	return FIXPassword{party, people.HasFIXSecret(c.view, party)}, nil
}

func postFIXSecret(c *call, _ ByCode) (Secret, error) {
	if err := c.checkLasting("a FIX secret"); err != nil {
		return Secret{}, err
	}
	party, secret := c.named.party.Code, roster.NewSecret()
	return Secret{party, secret}, c.house.ChangeFIXPassword(c.ctx, c.cause("replace FIX secret", string(party)), party, func(tx *book.Tx) error {
		people.SetFIXSecret(tx, party, roster.HashSecret(secret))
		return nil
	})
}

func deleteFIXSecret(c *call, _ ByCode) (FIXPassword, error) {
	party := c.named.party.Code
	return FIXPassword{Party: party}, c.house.ChangeFIXPassword(c.ctx, c.cause("withdraw FIX secret", string(party)), party, func(tx *book.Tx) error {
		if !people.HasFIXSecret(tx.State, party) {
			return spec.NotFound.Because("%s has no FIX secret to withdraw; it logs on with the party's secret", party)
		}
		people.WithdrawFIXSecret(tx, party)
		return nil
	})
}
