package api

import (
	"net/http"
	"slices"
	"time"

	"github.com/novate-fx/novate/gateway/internal/people"
	"github.com/novate-fx/novate/registrar/novation"
	"github.com/novate-fx/novate/spec"
)

// The routes of consents.
var (
	GetConsents = declare(http.MethodGet, "/v1/consents", membersAndOperators.on(narrowed).with(people.View),
		"List the consents that are awaited, oldest first", getConsents)
	PostConsent = declare(http.MethodPost, "/v1/consents/{clearing_id}", members.on(byRule("The member whose consent is awaited")).with(people.Trade),
		"Grant or refuse consent to a client's trade", postConsent)
)

// Consents are those awaited from a member, or for an operator from anyone.
type Consents struct {
	Consents []AwaitedConsent `json:"consents"`
	// Next is the value of after with which to read on. It is absent on the last page.
	Next string `json:"next,omitempty"`
}

// AwaitedConsent is one side of a trade, which is rejected if its member is silent until CutOff.
type AwaitedConsent struct {
	ClearingID spec.ClearingID `json:"clearing_id"`
	Side
	CutOff time.Time `json:"cut_off"`
	Trade  Trade     `json:"trade"`
}

// getConsents pages by trade, so both sides of one are on the same page.
func getConsents(c *call, in Onward) (Consents, error) {
	waiting := slices.DeleteFunc(novation.Pending(c.view), func(trade *spec.Trade) bool {
		awaits := func(side *spec.Clearing) bool {
			return side.Consent == spec.ConsentAwaited && c.scope.has(side.Account.Member)
		}
		return trade.Status != spec.PendingConsent || !awaits(&trade.Buying) && !awaits(&trade.Selling)
	})
	waiting, next := pageAfter(in, waiting, func(trade *spec.Trade) string { return string(trade.ID) })
	page := Consents{[]AwaitedConsent{}, next}
	for _, whole := range waiting {
		trade := tradeOf(c.scope.see(whole))
		for _, side := range trade.Sides {
			if side.Consent == spec.ConsentAwaited {
				page.Consents = append(page.Consents, AwaitedConsent{trade.ClearingID, side, trade.CutOff, trade})
			}
		}
	}
	return page, nil
}

// ConsentAnswer is a member's decision. With no side, it is for every side that the member clears.
type ConsentAnswer struct {
	Grant bool      `json:"grant" required:"true"`
	Side  spec.Side `json:"side,omitempty"`
}

func postConsent(c *call, in ByTradeWith[ConsentAnswer]) (Message, error) {
	if side := in.Body.Side; side != "" && side != spec.Buy && side != spec.Sell {
		return Message{}, spec.Invalid.Because("the side %.40q must be %s or %s, or left out", side, spec.Buy, spec.Sell)
	}
	answers, err := c.ask(spec.Request{
		Origin: spec.Origin{Party: c.party.Code, Protocol: spec.API},
		Body:   spec.ConsentAnswer{ClearingID: capitals(in.ClearingID), Side: in.Body.Side, Grant: in.Body.Grant},
	})
	if err != nil {
		return Message{}, err
	}
	// Any other reason is the trade's own, and so the outcome of an answer that counted.
	if reason := answers[0].Reason; reason != nil && (reason.Code == spec.UnknownTrade || reason.Code == spec.NoConsentAwaited) {
		return Message{}, reason
	}
	return messageOf(answers[0]), nil
}
