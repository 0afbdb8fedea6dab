package api

import (
	"net/http"

	"github.com/novate-fx/novate/gateway/internal/people"
	"github.com/novate-fx/novate/gateway/internal/tradefile"
	"github.com/novate-fx/novate/registrar"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/registrar/novation"
	"github.com/novate-fx/novate/spec"
)

// The routes of action by hand.
var (
	PostTrade = declare(http.MethodPost, "/v1/trades", operators.with(people.Trade),
		"Register a trade that no source could present", postTrade, takes(xmlMedia, fixMedia), needsApproval)
	RegisterByHand = declare(http.MethodPost, "/v1/trades/{clearing_id}/register", operators.with(people.Trade),
		"Register a rejected or waiting trade by hand", registerByHand, needsApproval)
	RejectByHand = declare(http.MethodPost, "/v1/trades/{clearing_id}/reject", operators.with(people.Trade),
		"Reject a waiting trade by hand", byHand("reject by hand", novation.Desk.RejectByHand), needsApproval)
	CancelByHand = declare(http.MethodPost, "/v1/trades/{clearing_id}/cancel", operators.with(people.Trade),
		"Cancel a trade by hand", byHand("cancel by hand", novation.Desk.CancelByHand), needsApproval)
	SetAsideByHand = declare(http.MethodPost, "/v1/trades/{clearing_id}/set-aside", operators.with(people.Trade),
		"Set aside both contracts of an ineligible trade", byHand("set aside", novation.Desk.SetAside), needsApproval)
)

// ManualAction gives an operator's reason, which the trade's parties can read.
type ManualAction struct {
	Reason string `json:"reason" required:"true"`
}

type manualRule func(novation.Desk, *book.Tx, novation.Manual, spec.ClearingID) error

func byHand(action string, rule manualRule) func(*call, ByTradeWith[ManualAction]) (ClearedTrade, error) {
	return func(c *call, in ByTradeWith[ManualAction]) (ClearedTrade, error) {
		id, manual := capitals(in.ClearingID), novation.Manual{Operator: c.party.Code, Reason: in.Body.Reason}
		err := c.house.Do(c.ctx, registrar.Command{
			Cause:  c.cause(action, string(id)+": "+manual.Reason),
			Decide: func(tx *book.Tx) error { return rule(c.house.Desk, tx, manual, id) },
		})
		return c.tradeAfter(id, err)
	}
}

// ManualRegistration is a ManualAction that can confirm an unusual price.
type ManualRegistration struct {
	Reason  string `json:"reason"            required:"true"`
	Confirm bool   `json:"confirm,omitempty"`
}

func registerByHand(c *call, in ByTradeWith[ManualRegistration]) (ClearedTrade, error) {
	rule := func(_ novation.Desk, tx *book.Tx, manual novation.Manual, id spec.ClearingID) error {
		return c.house.RegisterByHand(tx, manual, id, in.Body.Confirm)
	}
	return byHand("register by hand", rule)(c, ByTradeWith[ManualAction]{in.ClearingID, ManualAction{in.Body.Reason}})
}

// NewTradeRequest is one trade in FIX or FpML.
type NewTradeRequest struct {
	Reason  string `query:"reason"`
	Confirm bool   `query:"confirm"`
	Body    Document
}

// readOneTrade returns the only trade in a document of FIX or FpML, and the message that holds it.
func readOneTrade(document Document) (trade spec.Part, message []byte, _ error) {
	parts, message, unreadable := tradefile.Read(document)
	switch {
	case unreadable != nil:
		return trade, nil, unreadable
	case len(parts) != 1:
		return trade, nil, spec.Invalid.Because("the document has %d trades; by hand, register one at a time", len(parts))
	case parts[0].Fault != nil:
		return trade, nil, parts[0].Fault
	}
	return parts[0], message, nil
}

func postTrade(c *call, in NewTradeRequest) (ClearedTrade, error) {
	trade, message, err := readOneTrade(in.Body)
	if err != nil {
		return ClearedTrade{}, err
	}
	cause := c.cause("present by hand", in.Reason)
	cause.Message = message
	var id spec.ClearingID
	err = c.house.Do(c.ctx, registrar.Command{Cause: cause, Decide: func(tx *book.Tx) (err error) {
		id, err = c.house.PresentByHand(tx, novation.Manual{Operator: c.party.Code, Reason: in.Reason}, trade, in.Confirm)
		return err
	}})
	return c.tradeAfter(id, err)
}
