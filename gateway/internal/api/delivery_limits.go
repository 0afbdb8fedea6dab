package api

import (
	"encoding/json"
	"slices"

	"github.com/shopspring/decimal"

	"github.com/novate-fx/novate/engine/collateral"
	"github.com/novate-fx/novate/engine/settlement/delivery"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/spec"
)

// Ladder is what is still to be netted, by member, date and currency.
type Ladder struct {
	Rungs []delivery.Rung `json:"rungs"`
}

type ladderRequest struct {
	Member   spec.PartyCode `query:"member"`
	Currency string         `query:"currency"`
}

func getLadder(c *call, in ladderRequest) (Ladder, error) {
	member, err := c.memberInView(in.Member)
	if err != nil {
		return Ladder{}, err
	}
	view, currency := c.house.View(), capitals(spec.Currency(in.Currency))
	if known := delivery.Currencies(view); currency != "" && !slices.Contains(known, currency) {
		return Ladder{}, spec.Invalid.Because("the currency is %.40q; it must be one of %v", in.Currency, known)
	}
	return Ladder{slices.DeleteFunc(delivery.Ladder(view, member), func(r delivery.Rung) bool { return currency != "" && r.Currency != currency })}, nil
}

// SettlementEvents are the latest breaches of position limits.
type SettlementEvents struct {
	Events []delivery.Event `json:"events"`
	// Next is the value of before with which to read on. It is absent on the last page.
	Next string `json:"next,omitempty"`
}

type settlementEventsRequest struct {
	Member spec.PartyCode `query:"member"`
	Before string         `query:"before"`
	Limit  int            `query:"limit" default:"50" min:"1" max:"10000"`
}

func getSettlementEvents(c *call, in settlementEventsRequest) (SettlementEvents, error) {
	member, err := c.memberInView(in.Member)
	if err != nil {
		return SettlementEvents{}, err
	}
	page, last := SettlementEvents{Events: []delivery.Event{}}, ""
	for row, err := range book.Rows(c.ctx, c.house.Archives(), delivery.Events.Key("").Table, book.Span{To: in.Before, Reverse: true}) {
		var event delivery.Event
		if err == nil {
			err = json.Unmarshal(row.Value, &event)
		}
		switch {
		case err != nil:
			return SettlementEvents{}, err
		case member != "" && event.Member != member:
		case len(page.Events) == in.Limit:
			page.Next = last
			return page, nil
		default:
			page.Events, last = append(page.Events, event), row.ID
		}
	}
	return page, nil
}

// SettlementLimits are a member's limits in each deliverable currency, in USD.
type SettlementLimits struct {
	Member           spec.PartyCode    `json:"member"`
	ReductionService bool              `json:"reduction_service"`
	Limits           []delivery.Limits `json:"limits"`
}

// HouseLimits changes the limits that it names, in USD, and leaves the other.
type HouseLimits struct {
	Currency      spec.Currency    `json:"currency" required:"true"`
	Position      *decimal.Decimal `json:"position,omitempty"`
	MandatorySwap *decimal.Decimal `json:"mandatory_swap,omitempty"`
}

// LimitRequest asks for a position limit, in USD, no higher than the house's.
type LimitRequest struct {
	Currency spec.Currency   `json:"currency" required:"true"`
	Position decimal.Decimal `json:"position" required:"true"`
}

// LimitAnswer is the house's answer to a LimitRequest.
type LimitAnswer struct {
	Currency spec.Currency `json:"currency" required:"true"`
	Approve  bool          `json:"approve" required:"true"`
}

// ReductionChoice opts in to the settlement reduction service, or out.
type ReductionChoice struct {
	Join bool `json:"join" required:"true"`
}

func settlementLimitsOf(s *book.State, member spec.PartyCode) SettlementLimits {
	all := SettlementLimits{Member: member, ReductionService: delivery.InReductionService(s, member)}
	for _, currency := range delivery.Currencies(s) {
		all.Limits = append(all.Limits, delivery.LimitsOf(s, member, currency))
	}
	return all
}

func getSettlementLimits(c *call, in choicesRequest) (SettlementLimits, error) {
	if err := c.checkActsFor(in.Code); err != nil {
		return SettlementLimits{}, err
	}
	return settlementLimitsOf(c.house.View(), capitals(in.Code)), nil
}

func postSettlementLimits(c *call, in choiceRequest[HouseLimits]) (SettlementLimits, error) {
	return c.changeLimits("set settlement limits", in.Code, func(tx *book.Tx, member spec.PartyCode) error {
		return delivery.SetLimits(tx, member, capitals(in.Body.Currency), in.Body.Position, in.Body.MandatorySwap)
	})
}

func postLimitRequest(c *call, in choiceRequest[LimitRequest]) (SettlementLimits, error) {
	return c.changeLimits("request position limit", in.Code, func(tx *book.Tx, member spec.PartyCode) error {
		return delivery.RequestLimit(tx, member, capitals(in.Body.Currency), in.Body.Position)
	})
}

func postLimitAnswer(c *call, in choiceRequest[LimitAnswer]) (SettlementLimits, error) {
	return c.changeLimits("answer position limit request", in.Code, func(tx *book.Tx, member spec.PartyCode) error {
		return delivery.AnswerRequest(tx, member, capitals(in.Body.Currency), in.Body.Approve)
	})
}

func postReductionService(c *call, in choiceRequest[ReductionChoice]) (SettlementLimits, error) {
	return c.changeLimits("choose reduction service", in.Code, func(tx *book.Tx, member spec.PartyCode) error {
		return delivery.JoinReductionService(tx, member, in.Body.Join)
	})
}

func (c *call) changeLimits(action string, member spec.PartyCode, change func(*book.Tx, spec.PartyCode) error) (SettlementLimits, error) {
	if err := c.checkActsFor(member); err != nil {
		return SettlementLimits{}, err
	}
	member = capitals(member)
	return onCover(c, action, string(member), func(tx *book.Tx, _ collateral.Risk) (SettlementLimits, error) {
		err := change(tx, member)
		return settlementLimitsOf(tx.State, member), err
	})
}
