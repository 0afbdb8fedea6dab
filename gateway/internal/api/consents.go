package api

import (
	"net/http"

	"github.com/novate-fx/novate/spec"
)

func consentRoutes() []Route {
	return []Route{route(http.MethodPost, "/v1/consents/{clearing_id}", members, "Grant or refuse consent to a client's trade", postConsent)}
}

// ConsentAnswer is a member's decision. With no side, it is for every side that the member clears.
type ConsentAnswer struct {
	Grant bool      `json:"grant" required:"true"`
	Side  spec.Side `json:"side,omitempty"`
}

type consentRequest struct {
	ClearingID spec.ClearingID `path:"clearing_id"`
	Body       ConsentAnswer
}

func postConsent(c *call, in consentRequest) (Message, error) {
	if side := in.Body.Side; side != "" && side != spec.Buy && side != spec.Sell {
		return Message{}, spec.Invalid.Because("the side %.40q must be %s or %s, or left out", side, spec.Buy, spec.Sell)
	}
	answers, err := c.ask(spec.Request{
		Origin: spec.Origin{Party: c.party.Code, Protocol: spec.API},
		Body:   spec.ConsentAnswer{ClearingID: in.ClearingID, Side: in.Body.Side, Grant: in.Body.Grant},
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
