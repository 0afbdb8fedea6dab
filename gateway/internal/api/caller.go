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

// Caller is a party as the house knows it, with what it needs to know of the house.
type Caller struct {
	Party Party      `json:"party"`
	House spec.House `json:"house"`
	// Sandbox says that the market, and so every value and margin, is synthetic.
	Sandbox      bool      `json:"sandbox"`
	BusinessTime time.Time `json:"business_time"`
	BusinessDate spec.Date `json:"business_date"`
	Open         bool      `json:"open"`
	FIXAddress   string    `json:"fix_address"`
	// LastMessage is the number of the last message in the party's outbox.
	LastMessage uint64 `json:"last_message"`
}

func getCaller(c *call, _ None) (Caller, error) {
	view, now := c.view, c.house.Now()
	return Caller{
		Party: Party(*c.party), House: view.Rules().House, Sandbox: view.Rules().Sandbox,
		BusinessTime: now, BusinessDate: spec.BusinessDate(now), Open: spec.IsOpen(now),
		FIXAddress: c.house.FIXAddress(), LastMessage: view.LastNotice(c.party.Code),
	}, nil
}
