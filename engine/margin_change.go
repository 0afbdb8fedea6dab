package engine

import (
	"context"

	"github.com/novate-fx/novate/engine/internal/margined"
	"github.com/novate-fx/novate/engine/margin"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/spec"
)

// MarginChange says why an account's initial margin changed from one day's close to another's. A zero to is
// the view's own moment, and a zero from is the last close before to, which it returns. It never troubles the writer.
func (e *Engine) MarginChange(ctx context.Context, view *book.State, id spec.AccountID, from, to spec.Date) (*margin.Change, spec.Date, error) {
	first, last := margined.Dates(view)
	if first == 0 {
		return nil, 0, spec.NotFound.Because("the house has kept no close's margin by part yet; the first will be that of the next end of day, and GET /v1/runs has any earlier totals")
	}
	if to != 0 {
		if err := checkClose("to", to, first, last); err != nil {
			return nil, 0, err
		}
	}
	switch {
	case from == 0 && to == 0:
		from = last
	case from == 0:
		from = to.AddHouseDays(-1)
	case to != 0 && from > to:
		return nil, 0, spec.Invalid.Because("from is %s; it must be no later than to, %s", from, to)
	}
	if err := checkClose("from", from, first, last); err != nil {
		return nil, 0, err
	}
	account := margined.Account{ID: id, View: view, Archives: e.Archives()}
	before, err := account.AtClose(ctx, from)
	var after margin.Inputs
	if to == 0 {
		after = account.Now(ctx)
	} else if err == nil {
		after, err = account.AtClose(ctx, to)
	}
	if err != nil {
		return nil, 0, err
	}
	change, err := margin.Compare(ctx, before, after, func(ids []spec.ContractID) ([]spec.Status, error) { return account.EndedAs(ctx, ids) })
	return change, from, err
}

func checkClose(name string, date, first, last spec.Date) error {
	switch {
	case date > last && (date.IsHouseDay() || date.AddHouseDays(-1) > last):
		return spec.NotFound.Because("%s is %s, which has not closed; the last close is that of %s", name, date, last)
	case date < first:
		return spec.NotFound.Because("%s is %s; the house has margin by part only from the close of %s, and GET /v1/runs has any earlier totals", name, date, first)
	case !date.IsHouseDay():
		return spec.NotFound.Because("%s is %s, which is not a business day; the close before it is that of %s", name, date, date.AddHouseDays(-1))
	default:
		return nil
	}
}
