package api

import (
	"cmp"
	"net/http"

	"github.com/shopspring/decimal"

	"github.com/novate-fx/novate/engine/collateral"
	"github.com/novate-fx/novate/gateway/internal/people"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/spec"
)

// The routes of a member's choices of cover.
var (
	GetChoices = declare(http.MethodGet, "/v1/members/{code}/cover", membersAndOperators.on(namedMember).with(people.View),
		"Show a member's choices of cover, tolerance and buffer", getChoices, versioned(coverRecord))
	PostChoices = declare(http.MethodPost, "/v1/members/{code}/cover", membersAndOperators.on(namedMember).with(people.Treasury),
		"Change a member's choices of cover, tolerance and buffer", postChoices, needsApproval, versioned(coverRecord))
	PostToleranceLimit = declare(http.MethodPost, "/v1/members/{code}/tolerance-limit", operators.on(namedMember).with(people.Risk),
		"Lower a member's tolerance limit, or restore it", postToleranceLimit, needsApproval, versioned(coverRecord))
	PostBank = declare(http.MethodPost, "/v1/members/{code}/bank", operators.on(namedMember).with(people.Admin),
		"Switch a sandbox member's bank off or on", postBank, versioned(coverRecord))
)

// CoverChoices are a member's choices, with the tolerance limit in USD that follows from them.
type CoverChoices struct {
	Choices
	ToleranceLimit decimal.Decimal `json:"tolerance_limit"`
}

// CoverElection changes the choices that it names, and leaves the others.
type CoverElection struct {
	SecuritiesFirst *bool `json:"securities_first,omitempty"`
	Tolerance       *bool `json:"tolerance,omitempty"`
	NoBuffer        *bool `json:"no_buffer,omitempty"`
}

// LoweredLimit caps a member's tolerance, in USD. With no limit the member has the common one again.
type LoweredLimit struct {
	Limit *decimal.Decimal `json:"limit,omitempty"`
}

// BankSwitch says whether a sandbox member's bank confirms its calls.
type BankSwitch struct {
	Confirms bool `json:"confirms" required:"true"`
}

func choicesOf(s *book.State, member spec.PartyCode) CoverChoices {
	return CoverChoices{Choices(collateral.ChoicesOf(s, member)), collateral.ToleranceLimit(s, member)}
}

func getChoices(c *call, _ ByCode) (CoverChoices, error) {
	return choicesOf(c.view, c.named.party.Code), nil
}

func postChoices(c *call, in ByCodeWith[CoverElection]) (CoverChoices, error) {
	return c.choose("choose cover", func(next *collateral.Choices) {
		next.SecuritiesFirst = *cmp.Or(in.Body.SecuritiesFirst, &next.SecuritiesFirst)
		next.Tolerance = *cmp.Or(in.Body.Tolerance, &next.Tolerance)
		next.NoBuffer = *cmp.Or(in.Body.NoBuffer, &next.NoBuffer)
	})
}

func postToleranceLimit(c *call, in ByCodeWith[LoweredLimit]) (CoverChoices, error) {
	return c.choose("set tolerance limit", func(next *collateral.Choices) { next.LoweredLimit = in.Body.Limit })
}

func postBank(c *call, in ByCodeWith[BankSwitch]) (CoverChoices, error) {
	return c.choose("switch bank", func(next *collateral.Choices) { next.BankOff = !in.Body.Confirms })
}

func (c *call) choose(action string, change func(*collateral.Choices)) (CoverChoices, error) {
	member := c.named.party.Code
	return decide(c, action, string(member), func(tx *book.Tx) (CoverChoices, error) {
		next := collateral.ChoicesOf(tx.State, member)
		change(&next)
		err := collateral.Choose(tx, next)
		return choicesOf(tx.State, member), err
	})
}
