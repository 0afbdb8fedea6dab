package collateral

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/shopspring/decimal"

	"github.com/novate-fx/novate/engine/internal/unfunded"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/spec"
)

// Spare is how much of one asset an account could ask to have back, if it asked for nothing else.
// Its amounts are cash, or nominal.
type Spare struct {
	Asset string          `json:"asset"`
	Held  decimal.Decimal `json:"held"`
	// Requested has been asked for and not yet paid. Available is what can be asked for besides.
	Requested decimal.Decimal `json:"requested"`
	Available decimal.Decimal `json:"available"`
	// Limit says what keeps the rest in the account, and how much of Requested could not be paid now. It is empty if all can leave.
	Limit string `json:"limit,omitempty"`
}

// NextRepayment returns when the house next takes requests for collateral, which is now if it does so already, and when it pays them.
func NextRepayment(now time.Time) (opens, paid time.Time) {
	today := spec.BusinessDate(now)
	if paid = repaymentOn(today); now.Before(paid) {
		return now.UTC(), paid
	}
	return today.EndOfDay().UTC(), repaymentOn(today.AddHouseDays(1))
}

// SpareIn returns a function that gives what each account of a frozen view can spare, in the order of Assets.
// It tries withdrawals on a copy, so that its answers cannot differ from the rule's. Call it off the writer.
func (r Risk) SpareIn(view *book.State, now time.Time) func(spec.AccountID) []Spare {
	updated := book.Begin(view.Fork(), now, nil)
	unfunded.Update(updated, updated.Today())
	return func(account spec.AccountID) (all []Spare) {
		asked := map[string]decimal.Decimal{}
		for _, m := range requested.Under(view, under(account)) {
			asked[m.Asset] = asked[m.Asset].Add(m.Amount)
		}
		_ = unfunded.AsUpdated(updated, func(tx *book.Tx) error {
			rehearsal, _ := r.afterWaiting(tx.Freeze(), now, account)
			for _, held := range withAsked(Assets(view, account), asked) {
				spare := Spare{Asset: held.Asset, Held: held.Amount, Requested: asked[held.Asset]}
				spare.Available, spare.Limit = r.most(rehearsal, Instruction{Account: account, Asset: held.Asset})
				spare.Limit = strings.TrimSpace(unpayable(tx.State, rehearsal.State, account, spare) + spare.Limit)
				all = append(all, spare)
			}
			return nil
		})
		return all
	}
}

// withAsked adds the assets that have left since they were asked for, as by a transfer.
func withAsked(held []Asset, asked map[string]decimal.Decimal) []Asset {
	for _, name := range slices.Sorted(maps.Keys(asked)) {
		if !slices.ContainsFunc(held, func(one Asset) bool { return one.Asset == name }) {
			held = append(held, Asset{Asset: name})
		}
	}
	return held
}

// unpayable warns of the requests that a rehearsal has refused. They take nothing, so Available is not besides them.
func unpayable(before, after *book.State, account spec.AccountID, spare Spare) string {
	held := func(s *book.State) decimal.Decimal {
		if _, listed := Securities.Get(s, spare.Asset); listed {
			return nominalOf(s, account, spare.Asset)
		}
		return s.Balance(book.Cash(account), spec.Currency(spare.Asset))
	}
	refused := Instruction{Asset: spare.Asset, Amount: spare.Requested.Sub(held(before).Sub(held(after)))}
	if !refused.Amount.IsPositive() {
		return ""
	}
	return fmt.Sprintf("Of what has been asked for, %s would be refused as things stand. ", refused.what())
}

var errOnlyTried = errors.New("the withdrawal has only been tried")

// most bisects for the largest amount that could be paid, since whatever refuses one amount refuses every larger one.
func (r Risk) most(tx *book.Tx, i Instruction) (_ decimal.Decimal, limit string) {
	currency, refused := spec.Currency(i.Asset), tx.Balance(book.Cash(i.Account), spec.Currency(i.Asset))
	if security, listed := Securities.Get(tx.State, i.Asset); listed {
		currency, refused = security.Currency, nominalOf(tx.State, i.Account, i.Asset)
	}
	obstacle := func(amount decimal.Decimal) error {
		i.Amount = amount
		err := tx.Try(func(tx *book.Tx) error { return cmp.Or(r.payOut(tx, Movement{Instruction: i}), errOnlyTried) })
		if errors.Is(err, errOnlyTried) {
			return nil
		}
		return err
	}
	if !refused.IsPositive() || obstacle(refused) == nil {
		return excess(refused, decimal.Zero), ""
	}
	paid, step := decimal.Zero, decimal.New(1, -currency.Decimals())
	if obstacle(step) != nil {
		refused = step
	}
	for refused.Sub(paid).GreaterThan(step) {
		if middle := paid.Add(refused).DivRound(decimal.NewFromInt(2), currency.Decimals()); obstacle(middle) == nil {
			paid = middle
		} else {
			refused = middle
		}
	}
	err := obstacle(refused)
	if reason, is := errors.AsType[*spec.Reason](err); is {
		return paid, fmt.Sprintf("Any more would be refused: %s.", reason.Text)
	}
	return paid, err.Error()
}
