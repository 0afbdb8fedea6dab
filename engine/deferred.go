package engine

import (
	"cmp"
	"context"
	"errors"
	"strconv"
	"sync/atomic"
	"time"

	"github.com/novate-fx/novate/registrar"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/registrar/journal"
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

// deferrals is the engine's registrar.Deferred.
type deferrals struct {
	engine *Engine
	// draining is set at the end of a Hold, which a steady sender could otherwise put off for ever.
	draining atomic.Bool
}

// goesAlongside reports whether a request may reach the writer during a Hold. One that may not holds up its session.
func (q *deferrals) goesAlongside(request *spec.Request) bool {
	const many = 4096
	_, presents := request.Body.(spec.Presentation)
	if changes := changesOpenContracts(*request); request.Session == nil || !changes && !presents {
		return !changes
	}
	if view := q.engine.View(); q.draining.Load() || deferred.Len(view) >= many {
		for range deferredQueues.Terms(view, string(request.Party)+" ") {
			return false
		}
	}
	return true
}

func (q *deferrals) decideOrDefer(tx *book.Tx, request *spec.Request, decide func(*book.Tx)) error {
	var d *deferredRequest
	if request.Session != nil && (changesOpenContracts(*request) || hasDeferred(tx.State)) {
		d = deferrable(request)
	}
	if d == nil {
		decide(tx)
		return nil
	}
	err := q.decideInTurn(tx, d, request, func(tx *book.Tx) error {
		decide(tx)
		return nil
	})
	if errors.Is(err, errTooSoon) {
		d.store(tx)
		return nil
	}
	return err
}

var errTooSoon = errors.New("the request must wait")

// decideInTurn lets a request overtake its party's deferred ones, unless that could be why it fails: a source that
// cancels a trade and presents a corrected one must not need cover for both. It fills in what orders the request.
func (q *deferrals) decideInTurn(tx *book.Tx, d *deferredRequest, request *spec.Request, decide func(*book.Tx) error) error {
	d.Subject, d.Accounts = subjectOf(tx, request)
	if q.engine.IsHeld(d.Accounts...) || d.isBehind(tx.State, d.Subject) || d.isBehind(tx.State, d.tradeID()) {
		return errTooSoon
	}
	return tx.Try(func(tx *book.Tx) error {
		if err := decide(tx); err != nil {
			return err
		}
		for _, n := range tx.Notices() {
			if !lacksRoom(n) {
				continue
			}
			d.Accounts = []spec.AccountID{n.Trade.Buying.Account, n.Trade.Selling.Account}
			if d.isBehind(tx.State, d.Accounts[0].String()) || d.isBehind(tx.State, d.Accounts[1].String()) {
				return errTooSoon
			}
		}
		return nil
	})
}

// lacksRoom reports whether a notice refuses a trade, or its cancellation, for cover or a limit.
func lacksRoom(n spec.Notice) bool {
	if n.Trade == nil {
		return false
	}
	reason := cmp.Or(n.Reason, n.Trade.Reason)
	return reason != nil && (reason.Code == spec.InsufficientCollateral || reason.Code == spec.SettlementLimit)
}

// Retry implements registrar.Deferred.
func (q *deferrals) Retry(ctx context.Context) { q.decideAll(ctx) }

// Drain implements registrar.Deferred.
func (q *deferrals) Drain(ctx context.Context, release func()) {
	q.draining.Store(true)
	defer q.draining.Store(false)
	release()
	// A request that is already on its way may still queue behind another.
	for more := true; more; {
		more = q.decideAll(ctx)
	}
}

// decideAll gives each deferred request a command, and reports whether there were any and all went well.
func (q *deferrals) decideAll(ctx context.Context) (decided bool) {
	ctx = registrar.WithRider(context.WithoutCancel(ctx), func(c registrar.Command) registrar.Command { return c })
	view, err := registrar.Decide(ctx, q.engine.Registrar, journal.Cause{Action: "look"}, func(tx *book.Tx) (*book.State, error) { return tx.Freeze(), nil })
	if err != nil || !hasDeferred(view) {
		return false
	}
	// A few at a time, so that trades need not queue behind them all.
	const atOnce = 64
	outcomes, sent := make(chan error, atOnce), 0
	for _, d := range deferred.All(view) {
		if sent == atOnce {
			err, sent = cmp.Or(<-outcomes, err), sent-1
		}
		if failed := q.engine.Submit(ctx, q.command(d), func(err error) { outcomes <- err }); failed != nil {
			outcomes <- failed
		}
		sent++
	}
	for range sent {
		err = cmp.Or(<-outcomes, err)
	}
	if err != nil && q.engine.Err() == nil {
		q.engine.Log.Error().Err(err).Msg("cannot decide a deferred request; it will be tried again after the next bulk work")
	}
	return err == nil
}

// command decides a deferred request, unless it must still wait.
func (q *deferrals) command(d *deferredRequest) registrar.Command {
	request := d.request()
	command := q.engine.Command(request)
	decide := command.Decide
	command.Alongside = false // The Hold waits for it, so a slow archive must not keep it long behind its party's trades.
	command.Note, command.Decide = "deferred", func(tx *book.Tx) error {
		// The row itself is shared with views.
		if err := q.decideInTurn(tx, new(*d), &request, decide); err != nil {
			if errors.Is(err, errTooSoon) {
				return nil
			}
			return err
		}
		deferred.Delete(tx, d.Key)
		return nil
	}
	return command
}
