package margined

import (
	"context"
	"fmt"

	"github.com/novate-fx/novate/engine/margin"
	"github.com/novate-fx/novate/engine/market"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/registrar/store"
	"github.com/novate-fx/novate/spec"
)

// Account reads what one account was margined on.
type Account struct {
	ID spec.AccountID
	// View must be durable.
	View     *book.State
	Archives store.Reader
}

// Dates returns the first and last closes that are kept, or zeros if there is none.
func Dates(view *book.State) (first, last spec.Date) {
	dates := kept.Value(view)
	return dates.First, dates.Last
}

// Now returns the inputs of the view itself.
func (a Account) Now(ctx context.Context) margin.Inputs {
	in := margin.Inputs{
		Charge: margin.Published(a.View, a.ID.Member).Charge(a.View, a.ID), Basis: market.Basis.Value(a.View), Settings: margin.SettingsOf(a.View),
		Held: func(yield func(*spec.Contract, error) bool) {
			for contract := range a.View.ContractsIn(a.ID, "") {
				if err := ctx.Err(); !yield(contract, err) || err != nil {
					return
				}
			}
		},
	}
	if in.Basis != nil {
		in.History = market.HistoryTo(a.View, in.Basis.AsOf)
	}
	return in
}

// AtClose returns the inputs of a business day's end of day.
func (a Account) AtClose(ctx context.Context, date spec.Date) (in margin.Inputs, err error) {
	c, found, err := closes.Read(ctx, a.Archives, date.String())
	if err == nil && !found {
		err = spec.NotFound.Because("the house kept only the total of the margin of %s, which GET /v1/runs has", date)
	}
	if err == nil {
		in.Charge, _, err = charges.Read(ctx, a.Archives, accountKey(date, a.ID))
	}
	if err == nil && c.Basis != nil {
		in.History, err = market.HistoryAt(ctx, a.View, a.Archives, c.Record, c.Basis.AsOf)
	}
	in.Basis, in.Settings = c.Basis, c.Settings
	in.Held = func(yield func(*spec.Contract, error) bool) {
		r := reading{Account: a, closed: &c, left: in.Contracts, yield: yield}
		if err := r.contracts(ctx); err != nil && !r.stopped {
			yield(nil, err)
		}
	}
	return in, err
}

// reading is one pass over the contracts that an account was charged on.
type reading struct {
	Account
	*closed
	left    int
	yield   func(*spec.Contract, error) bool
	stopped bool
}

func (r *reading) give(contract *spec.Contract) {
	r.left, r.stopped = r.left-1, r.stopped || !r.yield(contract, nil)
}

func (r *reading) contracts(ctx context.Context) error {
	if r.left == 0 {
		return nil
	}
	for p, err := range pages.Scan(ctx, r.Archives, book.Prefix(accountKey(r.Date, r.ID))) {
		var contracts []*spec.Contract
		if err == nil && p.View == r.closed.View {
			contracts, err = unpack(p.Packed, r.ID)
		}
		if err != nil {
			return err
		}
		for _, contract := range contracts {
			r.give(contract)
		}
		if r.stopped || ctx.Err() != nil {
			return ctx.Err()
		}
	}
	if err := r.late(ctx); err != nil || r.left == 0 {
		return err
	}
	return fmt.Errorf("%d of the contracts on which %s was margined on %s are missing from the store", r.left, r.ID, r.Date)
}

// late gives the contracts that came after the pages were made, as they were when they registered.
func (r *reading) late(ctx context.Context) error {
	if r.left <= 0 || r.FirstLate == 0 {
		return nil
	}
	for now, err := range r.View.ContractsAfter(ctx, r.Archives, r.FirstLate-1) {
		if err != nil || numberOf(now.ID) > r.LastLate {
			return err
		}
		if now.Account != r.ID {
			continue
		}
		then := &spec.Contract{ID: now.ID, Booking: now.Booking, Side: now.Side, Terms: now.Terms, Origin: now.Origin}
		trade, found, err := book.Trades.Read(ctx, r.Archives, string(now.Trade))
		if err != nil {
			return err
		}
		if found && now.Origin == spec.FromRegistration {
			then.Terms = trade.Terms // A contract's dates may have moved since.
		}
		if r.give(then); r.left == 0 || r.stopped {
			break
		}
	}
	return nil
}

// EndedAs returns the final status of each of some contracts.
func (a Account) EndedAs(ctx context.Context, ids []spec.ContractID) ([]spec.Status, error) {
	keys := make([]string, len(ids))
	for i, id := range ids {
		keys[i] = string(id)
	}
	contracts, err := book.EndedContracts.ReadAll(ctx, a.Archives, keys)
	statuses := make([]spec.Status, len(contracts))
	for i, contract := range contracts {
		if contract == nil {
			return nil, fmt.Errorf("contract %s is missing from the store", ids[i])
		}
		statuses[i] = contract.Status
	}
	return statuses, err
}
