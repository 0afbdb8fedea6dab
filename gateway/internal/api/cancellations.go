package api

import (
	"net/http"

	"github.com/novate-fx/novate/gateway/internal/people"
	"github.com/novate-fx/novate/spec"
)

// PostCancellation is the route of cancellations.
var PostCancellation = declare(http.MethodPost, "/v1/cancellations", sources.on(byRule("The trade's source")).with(people.Trade),
	"Cancel a trade that the caller presented", postCancellation)

// Cancellation names the trade to cancel.
type Cancellation struct {
	ClearingID spec.ClearingID `json:"clearing_id" required:"true"`
}

func postCancellation(c *call, in With[Cancellation]) (Message, error) {
	id := capitals(in.Body.ClearingID)
	if id == "" {
		return Message{}, spec.Invalid.Because("clearing_id is empty; give the house's ID of the trade")
	}
	answers, err := c.ask(spec.Request{Origin: spec.Origin{Party: c.party.Code, Protocol: spec.API}, Body: spec.Cancellation{ClearingID: id}})
	if err != nil {
		return Message{}, err
	}
	if answers[0].Status == spec.CancelRejected {
		return Message{}, answers[0].Reason
	}
	return messageOf(answers[0]), nil
}
