package api

import (
	"net/http"
	"time"

	"github.com/novate-fx/novate/gateway/internal/people"
	"github.com/novate-fx/novate/spec"
)

// GetCaller is the route of the caller.
var GetCaller = declare(http.MethodGet, "/v1/me", anyParty.on(caller).with(people.View),
	"Show the caller, and the house that it has reached", getCaller, atOnce)

// Caller is a person and their party as the house knows them, with what they need to know of the house.
type Caller struct {
	Party Party `json:"party"`
	// User is absent for the party's own secret, whose Rights are all of them.
	User   *User         `json:"user,omitempty"`
	Rights people.Rights `json:"rights"`
	House  spec.House    `json:"house"`
	// Sandbox says that the market, and so every value and margin, is synthetic.
	Sandbox      bool      `json:"sandbox"`
	BusinessTime time.Time `json:"business_time"`
	BusinessDate spec.Date `json:"business_date"`
	Open         bool      `json:"open"`
	FIXAddress   string    `json:"fix_address"`
	// FIXSecret says that the party's FIX session has a secret of its own.
	FIXSecret bool `json:"fix_secret"`
	// LastMessage is the number of the last message in the party's outbox.
	LastMessage uint64 `json:"last_message"`
}

func getCaller(c *call, _ None) (Caller, error) {
	view, now := c.view, c.house.Now()
	me := Caller{
		Party: Party(*c.party), Rights: c.person.Rights(), House: view.Rules().House, Sandbox: view.Rules().Sandbox,
		BusinessTime: now, BusinessDate: spec.BusinessDate(now), Open: c.house.IsOpen(now),
		FIXAddress: c.house.FIXAddress(), FIXSecret: people.HasFIXSecret(view, c.party.Code), LastMessage: view.LastNotice(c.party.Code),
	}
	if c.person.User != nil {
		me.User = new(userOf(c.person.User))
	}
	return me, nil
}
