package api

import (
	"math"
	"net/http"
	"time"

	"github.com/shopspring/decimal"

	"github.com/novate-fx/novate/engine"
	"github.com/novate-fx/novate/gateway/internal/people"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/spec"
)

// The routes of the register of corrections.
var (
	GetCorrections = declare(http.MethodGet, "/v1/corrections", membersAndOperators.on(memberFilter).with(people.View),
		"List corrections, newest first", getCorrections)
	GetCorrection = declare(http.MethodGet, "/v1/corrections/{id}", membersAndOperators.on(narrowed).with(people.View),
		"Show a correction and its legs", getCorrection)
)

// Correction is one mistake that new entries have put right.
type Correction struct {
	ID   string    `json:"id"`
	Kind string    `json:"kind"`
	At   time.Time `json:"at"`
	Date spec.Date `json:"date"`
	// Cites names what was wrong, such as a deposit's reference or a call's ID.
	Cites   string         `json:"cites"`
	Summary string         `json:"summary"`
	Reason  string         `json:"reason"`
	By      spec.PartyCode `json:"by"`
	// Legs are only its own for a member.
	Legs []CorrectionLeg `json:"legs"`
	// Next is the value of after with which GET /v1/corrections/{id} reads on. It is absent if there are no more legs.
	Next string `json:"next,omitempty"`
	// Warnings are only in the answer to the request that makes it. They say what else has followed, such as a call.
	Warnings []string `json:"warnings,omitempty"`
}

// CorrectionLeg is one side of one of a correction's entries, or a change to a holding of securities.
type CorrectionLeg struct {
	// Account is absent for a purse of the house's, and Purse for securities.
	Account spec.AccountID `json:"account,omitzero"`
	Purse   book.Purse     `json:"purse,omitempty"`
	// Entry is the statement's word for it.
	Entry string `json:"entry"`
	// Asset is a currency or an ISIN. Amount is positive if the purse or account gets it.
	Asset  string          `json:"asset"`
	Amount decimal.Decimal `json:"amount"`
	Cites  string          `json:"cites"`
}

// Corrections is a page of the register. A member sees only those that affect it.
type Corrections struct {
	Corrections []Correction `json:"corrections"`
	// Next is the value of before with which to read on. It is absent on the last page.
	Next string `json:"next,omitempty"`
}

// CorrectionsRequest selects a page of corrections.
type CorrectionsRequest struct {
	Member spec.PartyCode `query:"member" help:"only those that affect the member with this CODE"`
	Before string         `query:"before" help:"only corrections before this ID"`
	Limit  int            `query:"limit" default:"50" min:"1" max:"1000" help:"the largest NUMBER to show"`
}

// CorrectionRequest selects a page of one correction's legs.
type CorrectionRequest struct {
	ID string `path:"id"`
	Onward
}

func getCorrections(c *call, in CorrectionsRequest) (Corrections, error) {
	page := Corrections{Corrections: []Correction{}}
	for found, err := range c.house.Corrections(c.scope.member()).Before(c.ctx, capitals(in.Before)) {
		if err != nil {
			return Corrections{}, err
		}
		if len(page.Corrections) == in.Limit {
			page.Next = page.Corrections[in.Limit-1].ID
			break
		}
		shown, err := c.showCorrection(found)
		if err != nil {
			return Corrections{}, err
		}
		page.Corrections = append(page.Corrections, shown)
	}
	return page, nil
}

func getCorrection(c *call, in CorrectionRequest) (Correction, error) {
	found, err := c.house.Corrections(c.scope.member()).Find(c.ctx, capitals(in.ID))
	if err != nil {
		return Correction{}, err
	}
	return c.withLegs(found, in.Onward)
}

// showCorrection gives a durable correction with its first legs, or all if they are what is exported.
func (c *call) showCorrection(found engine.Correction) (Correction, error) {
	const firstLegs = 100
	if c.exported == "corrections.legs" {
		return c.withLegs(found, Onward{Limit: math.MaxInt})
	}
	return c.withLegs(found, Onward{Limit: firstLegs})
}

func (c *call) withLegs(found engine.Correction, asked Onward) (Correction, error) {
	shown := Correction{
		ID: found.ID, Kind: string(found.Kind), At: found.At, Date: found.Date,
		Cites: found.Cites, Summary: found.Summary, Reason: found.Reason, By: found.By, Legs: []CorrectionLeg{},
	}
	var last string
	for leg, err := range c.house.Corrections(c.scope.member()).Legs(c.ctx, found.ID, asked.After) {
		if err != nil {
			return Correction{}, err
		}
		if len(shown.Legs) == asked.Limit {
			shown.Next = last
			break
		}
		shown.Legs, last = append(shown.Legs, CorrectionLeg{leg.Account, leg.Purse, leg.Entry, leg.Asset, leg.Amount, leg.Cites}), leg.Place
	}
	return shown, nil
}
