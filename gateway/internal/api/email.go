package api

import (
	"net/http"
	"strings"

	"github.com/novate-fx/novate/engine/letters"
	"github.com/novate-fx/novate/gateway/internal/people"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/spec"
)

// The routes of email.
var (
	GetEmail = declare(http.MethodGet, "/v1/parties/{code}/email", membersAndOperators.on(namedParty).with(people.View),
		"Show the addresses that get a party's email", getEmail, versioned(emailRecord))
	PutEmail = declare(http.MethodPut, "/v1/parties/{code}/email", operators.on(namedParty).with(people.Admin),
		"Replace the addresses that get a party's email", putEmail, needsApproval, versioned(emailRecord))
)

// Recipients are all the addresses that get a party's email.
type Recipients struct {
	Addresses []string `json:"addresses" required:"true"`
}

// Email says where a party's email goes.
type Email struct {
	Party     spec.PartyCode `json:"party"`
	Addresses []string       `json:"addresses"`
	// Waiting counts the emails still to be sent, and Sending says whether this process has a mail server.
	Waiting uint64 `json:"waiting"`
	Sending bool   `json:"sending"`
}

func (c *call) emailOf(party spec.PartyCode, box letters.Mailbox) Email {
	email := Email{party, []string{}, box.Waiting(), c.house.Settings().Mail.IsOn()}
	for _, recipient := range box.Recipients {
		email.Addresses = append(email.Addresses, recipient.Address)
	}
	return email
}

func getEmail(c *call, _ ByCode) (Email, error) {
	party := c.named.party
	box, _ := letters.Mailboxes.Get(c.view, string(party.Code))
	return c.emailOf(party.Code, box), nil
}

func putEmail(c *call, in ByCodeWith[Recipients]) (Email, error) {
	party := c.named.party
	box, err := decide(c, "set email recipients", string(party.Code)+": "+strings.Join(in.Body.Addresses, " "), func(tx *book.Tx) (letters.Mailbox, error) {
		return letters.SetRecipients(tx, tx.Party(party.Code), in.Body.Addresses)
	})
	return c.emailOf(party.Code, box), err
}
