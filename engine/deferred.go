package engine

import (
	"cmp"
	"strconv"
	"time"

	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/spec"
)

// A FIX session's number is stored with each request, so no request may be passed over in memory: a crash
// would lose it. One that must wait for bulk work is stored instead, and decided before that work's Hold ends.

// deferredRequest is a request that waits. One of Cancel, Instruct and Present is set.
type deferredRequest struct {
	Key      string      `json:"key"`
	Origin   spec.Origin `json:"origin"`
	Raw      []byte      `json:"raw,omitempty"`
	Received time.Time   `json:"received,omitzero"`
	// Subject is the trade that it cancels, the option that it instructs on or the package that it is part of.
	// A party's requests on one keep their order.
	Subject string `json:"subject,omitempty"`
	// Accounts are those whose cover it may change.
	Accounts []spec.AccountID `json:"accounts"`

	Cancel   *deferredCancellation `json:"cancel,omitempty"`
	Instruct *spec.Instruction     `json:"instruct,omitempty"`
	Present  *deferredTrade        `json:"present,omitempty"`
}

type deferredCancellation struct {
	ClearingID  spec.ClearingID `json:"clearing_id,omitempty"`
	TradeID     string          `json:"trade_id,omitempty"`
	Correlation string          `json:"correlation,omitempty"`
}

type deferredTrade struct {
	spec.Submission
	Warning     *spec.Reason `json:"warning,omitempty"`
	Placeholder string       `json:"placeholder,omitempty"`
}

var (
	// deferred is keyed by order of arrival.
	deferred = book.NewTable[*deferredRequest]("deferred_request")
	// deferredQueues lists each party's requests by subject, by trade ID and by account.
	deferredQueues = book.NewIndex(deferred, func(terms []string, d *deferredRequest) []string {
		for _, account := range d.Accounts {
			terms = append(terms, d.queue(account.String()))
		}
		for _, of := range [...]string{d.Subject, d.tradeID()} {
			if of != "" {
				terms = append(terms, d.queue(of))
			}
		}
		return terms
	})
)

func hasDeferred(s *book.State) bool { return deferred.Len(s) > 0 }

// deferrable returns a request as it would be stored, or nil if it never waits.
func deferrable(request *spec.Request) *deferredRequest {
	d := &deferredRequest{Origin: request.Origin, Raw: request.Raw, Received: request.Received}
	switch body := request.Body.(type) {
	case spec.Cancellation:
		d.Cancel = &deferredCancellation{body.ClearingID, body.TradeID, body.Correlation}
	case spec.Instruction:
		d.Instruct = &body
	case spec.Presentation:
		if len(body.Parts) != 1 || body.Parts[0].Fault != nil {
			return nil
		}
		part := body.Parts[0]
		d.Present = &deferredTrade{part.Submission, part.Warning, part.Placeholder}
	default:
		return nil
	}
	return d
}

func (d *deferredRequest) queue(of string) string { return string(d.Origin.Party) + " " + of }

// tradeID returns the source's own ID that the request uses, if any, in a form that no subject has.
func (d *deferredRequest) tradeID() string {
	var id string
	if d.Present != nil {
		id = d.Present.TradeID
	} else if d.Cancel != nil {
		id = cmp.Or(d.Cancel.Correlation, d.Cancel.TradeID)
	}
	if id == "" {
		return ""
	}
	return "ID " + strconv.Quote(id)
}

// isBehind reports whether its party has an earlier request waiting on a subject, a trade ID or an account.
func (d *deferredRequest) isBehind(s *book.State, on string) bool {
	for first := range deferredQueues.Keys(s, d.queue(on)) {
		return d.Key == "" || first < d.Key
	}
	return false
}

func (d *deferredRequest) store(tx *book.Tx) {
	d.Key = book.Serial(tx.Next("deferred request"))
	deferred.Put(tx, d.Key, d)
}

func (d *deferredRequest) request() spec.Request {
	request := spec.Request{Origin: d.Origin, Raw: d.Raw, Received: d.Received}
	switch {
	case d.Cancel != nil:
		request.Body = spec.Cancellation{ClearingID: d.Cancel.ClearingID, TradeID: d.Cancel.TradeID, Correlation: d.Cancel.Correlation}
	case d.Instruct != nil:
		request.Body = *d.Instruct
	case d.Present != nil:
		request.Body = spec.Presentation{Parts: []spec.Part{{Submission: d.Present.Submission, Warning: d.Present.Warning, Placeholder: d.Present.Placeholder}}}
	}
	return request
}
