package collateral

import (
	"fmt"
	"time"

	"github.com/shopspring/decimal"

	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/registrar/novation"
	"github.com/novate-fx/novate/spec"
)

// shortfall is the last report that exempt trades have left an account short, in USD.
type shortfall struct {
	Amount     decimal.Decimal `json:"amount"`
	Collateral decimal.Decimal `json:"collateral"`
}

// reported is keyed by account. Each run clears it.
var reported = book.NewTable[shortfall]("reported_shortfall")

// ShortfallTimer is the kind of timer that CallOvernightShortfall handles. It sorts after a margin run of the same instant.
const ShortfallTimer = "venue shortfall"

// IsOverdue reports whether an account owes a call that has fallen due.
func (Risk) IsOverdue(s *book.State, now time.Time, account spec.AccountID) bool {
	for _, call := range outstanding.Under(s, under(account)) {
		if !now.Before(call.Due) {
			return true
		}
	}
	return false
}

// CallShortfall reports an account that exempt trades have just left short, and
// in the day's hours calls it. Reports and calls grow by steps, so their number
// follows the logarithm of the shortfall and not the number of trades.
func (r Risk) CallShortfall(tx *book.Tx, account spec.AccountID, standing novation.Standing) {
	callable := nextCallHours(tx.Now)
	if reportShortfall(tx, account, standing) && callable.After(tx.Now) {
		tx.SetTimer(book.Timer{At: callable, Kind: ShortfallTimer, Subject: account.String()})
	}
	if !callable.After(tx.Now) {
		r.callBetweenRuns(tx, account, standing)
	}
}

// CallOvernightShortfall calls what is left of a shortfall that arose while nothing could be called.
func (r Risk) CallOvernightShortfall(tx *book.Tx, timer book.Timer) error {
	account, err := spec.ParseAccountID(timer.Subject)
	if err == nil && !isDefaulter(tx.State, account.Member) {
		r.callBetweenRuns(tx, account, r.StandingOnWriter(tx.State, account))
	}
	return err
}

// nextCallHours returns the first instant, from now on, at which banks can pay a call for margin.
func nextCallHours(now time.Time) time.Time {
	const opens, closes = 8*60 + 30, 21 * 60
	date := spec.BusinessDate(now)
	if now.After(date.At(0, closes, spec.London)) {
		date = date.AddHouseDays(1)
	}
	if first := date.At(0, opens, spec.London); now.Before(first) {
		return first
	}
	return now
}

// reportShortfall says nothing unless the shortfall is new, has grown by a step, or has come back after more collateral.
func reportShortfall(tx *book.Tx, account spec.AccountID, s novation.Standing) (isNews bool) {
	now := shortfall{Amount: lacking(s).total(), Collateral: s.Cash.Add(s.Securities)}
	last, known := reported.Get(tx.State, account.String())
	step := percentOf(last.Amount, novation.LimitsOf(tx.State).ShortfallStep)
	if known && now.Amount.LessThan(last.Amount.Add(step)) && now.Collateral.LessThanOrEqual(last.Collateral) {
		return false
	}
	reported.Put(tx, account.String(), now)
	event := spec.Event{
		Name: "account short", Account: account, Money: new(spec.Dollars(now.Amount.Neg())), Date: tx.Today(),
		Text: fmt.Sprintf("Venue trades that skip the risk check have left %s short by %s. Its margin is %s and its unpaid loss %s, against cover of %s, of which %s is cash.",
			account, spec.Dollars(now.Amount), spec.Dollars(s.InitialMargin), spec.Dollars(s.UnpaidLoss), spec.Dollars(s.Cover()), spec.Dollars(s.Cash)),
	}
	tx.Tell(account.Member, event)
	tx.Alert(event)
	return true
}

// lacking returns the cash that an account needs to be covered.
func lacking(s novation.Standing) Parts {
	cash := excess(s.Cash, decimal.Zero)
	return Parts{
		Debit: cash.Sub(s.Cash), UnpaidLoss: excess(s.UnpaidLoss, cash),
		InitialMargin: excess(s.InitialMargin, decimal.Sum(excess(cash, s.UnpaidLoss), s.Securities, s.Tolerance)),
	}
}

// callBetweenRuns calls all that the outstanding calls leave short. Unlike a
// day run it calls a loss too, since no check has seen that cash covers it.
func (r Risk) callBetweenRuns(tx *book.Tx, account spec.AccountID, standing novation.Standing) {
	standing.Cash = r.worth(tx.State, r.oncePaid(tx.State, account))
	parts := lacking(standing)
	if parts.total().IsZero() {
		return
	}
	var earlier decimal.Decimal
	for _, call := range outstanding.Under(tx.State, under(account)) {
		if call.Run.Number == 0 && call.Correction == "" {
			earlier = earlier.Add(call.Amount)
		}
	}
	parts.Buffer = half(bufferOf(tx.State, account).Amount)
	parts.Advance = excess(spec.USD.Round(percentOf(earlier, novation.LimitsOf(tx.State).ShortfallStep)), parts.total())
	issue(tx, Run{Occasion: Day, Date: tx.Today()}, account, spec.USD, parts)
}
