package api

import (
	"cmp"

	"github.com/shopspring/decimal"

	"github.com/novate-fx/novate/engine/collateral"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/spec"
)

// CoverChoices are a member's choices, with the tolerance limit in USD that follows from them.
type CoverChoices struct {
	collateral.Choices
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

type choicesRequest struct {
	Code spec.PartyCode `path:"code"`
}

type choiceRequest[Body any] struct {
	Code spec.PartyCode `path:"code"`
	Body Body
}

func choicesOf(s *book.State, member spec.PartyCode) CoverChoices {
	return CoverChoices{collateral.ChoicesOf(s, member), collateral.ToleranceLimit(s, member)}
}

func getChoices(c *call, in choicesRequest) (CoverChoices, error) {
	if err := c.checkActsFor(in.Code); err != nil {
		return CoverChoices{}, err
	}
	return choicesOf(c.house.View(), capitals(in.Code)), nil
}

func postChoices(c *call, in choiceRequest[CoverElection]) (CoverChoices, error) {
	return c.choose("choose cover", in.Code, func(next *collateral.Choices) {
		next.SecuritiesFirst = *cmp.Or(in.Body.SecuritiesFirst, &next.SecuritiesFirst)
		next.Tolerance = *cmp.Or(in.Body.Tolerance, &next.Tolerance)
		next.NoBuffer = *cmp.Or(in.Body.NoBuffer, &next.NoBuffer)
	})
}

func postToleranceLimit(c *call, in choiceRequest[LoweredLimit]) (CoverChoices, error) {
	return c.choose("set tolerance limit", in.Code, func(next *collateral.Choices) { next.LoweredLimit = in.Body.Limit })
}

func postBank(c *call, in choiceRequest[BankSwitch]) (CoverChoices, error) {
	return c.choose("switch bank", in.Code, func(next *collateral.Choices) { next.BankOff = !in.Body.Confirms })
}

func (c *call) choose(action string, member spec.PartyCode, change func(*collateral.Choices)) (CoverChoices, error) {
	if err := c.checkActsFor(member); err != nil {
		return CoverChoices{}, err
	}
	member = capitals(member)
	return onCover(c, action, string(member), func(tx *book.Tx, _ collateral.Risk) (CoverChoices, error) {
		next := collateral.ChoicesOf(tx.State, member)
		change(&next)
		err := collateral.Choose(tx, next)
		return choicesOf(tx.State, member), err
	})
}
