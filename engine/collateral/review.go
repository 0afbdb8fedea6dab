// Package collateral is what covers an account's liabilities, and the calls
// that the house makes when it does not.
package collateral

import (
	"fmt"
	"maps"
	"slices"
	"strconv"

	"github.com/shopspring/decimal"

	"github.com/novate-fx/novate/engine/internal/unfunded"
	"github.com/novate-fx/novate/engine/margin"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/spec"
)

// Occasion says what a margin run may call.
type Occasion string

// The occasions. A night run calls nothing.
const (
	Night    Occasion = "night"
	Day      Occasion = "day"
	LastDay  Occasion = "last day"
	EndOfDay Occasion = "end of day"
)

// Run is the margin run that is being concluded.
type Run struct {
	Number   uint64    `json:"number"`
	Occasion Occasion  `json:"occasion"`
	Date     spec.Date `json:"date"`
	// Warnings say what was wrong with the market that the run used.
	Warnings []string `json:"warnings,omitempty"`
}

// Review concludes a run, whose market and payments are already in tx: it holds
// back unfunded gains, makes the calls, and at end of day sets the buffers. It
// returns every account's position, in order, and reads no archive.
//
// Deprecated: a run now reviews accounts in batches, with Risk.ReviewAccount.
func Review(tx *book.Tx, run Run, risk *margin.Book) (positions []Position) {
	unfunded.Update(tx, run.Date)
	for member := range tx.PartiesIn(spec.RoleMember) {
		var shares ToleranceShares
		accounts := book.Accounts.Under(tx.State, string(member.Code)+"/")
		for _, account := range accounts {
			Risk{risk}.CountTolerance(tx.State, account.ID, &shares)
		}
		for _, account := range accounts {
			positions = append(positions, Risk{risk}.ReviewAccount(tx, run, account.ID, &shares))
		}
	}
	return positions
}

// ToleranceShares carries the sharing of a member's tolerance from one of its accounts to the next, in USD.
type ToleranceShares struct {
	Needed decimal.Decimal `json:"needed"`
	Given  decimal.Decimal `json:"given"`
}

// CountTolerance adds what an account needs of its member's tolerance. If the
// member has any, count all its accounts before the first is reviewed.
func (r Risk) CountTolerance(s *book.State, account spec.AccountID, shares *ToleranceShares) {
	shares.Needed = shares.Needed.Add(uncovered(r.secured(s, account)))
}

// ReviewAccount makes an account's calls once a run's market and payments are in tx, and at end
// of day sets its buffer. Take a member's accounts in order. It reads no archive.
func (r Risk) ReviewAccount(tx *book.Tx, run Run, account spec.AccountID, shares *ToleranceShares) Position {
	p, limit := r.position(tx.State, account), ToleranceLimit(tx.State, account.Member)
	p.ToleranceUsed = decimal.Min(limit.Sub(shares.Given), uncovered(p.Standing))
	shares.Given = shares.Given.Add(p.ToleranceUsed)
	used := decimal.Min(limit, decimal.Max(shares.Needed, shares.Given))
	p.Tolerance = p.ToleranceUsed.Add(limit.Sub(used))

	notePeak(tx, account, p.InitialMargin)
	if run.Occasion == EndOfDay {
		p.Buffer = resetBuffer(tx, account, p.InitialMargin)
	}
	p.report(tx, run)
	reported.Delete(tx, account.String())
	switch run := r.qualify(tx.State, run, account); {
	case isDefaulter(tx.State, account.Member) || run.Occasion == Night:
	case run.Occasion == EndOfDay:
		r.callEverything(tx, run, p)
	default:
		r.callMargin(tx, run, p, run.Occasion == LastDay || used.GreaterThanOrEqual(percentOf(limit, replenishAt)))
	}
	return p
}

// qualify adds to a run's warnings whatever an account's own figures leave out.
func (r Risk) qualify(s *book.State, run Run, account spec.AccountID) Run {
	if reason := r.Unvalued(s, account); reason != nil {
		run.Warnings = append(slices.Clone(run.Warnings), reason.Text)
	}
	return run
}

// oncePaid returns an account's balances as they will be when its outstanding
// calls have been paid. Calls are worked out on these, so nothing is called twice.
func (r Risk) oncePaid(s *book.State, account spec.AccountID) map[spec.Currency]decimal.Decimal {
	balances := Owed(s, account)
	for money := range r.Anticipated(s).Holdings(book.Cash(account)) {
		balances[money.Currency] = balances[money.Currency].Add(money.Amount)
	}
	return balances
}

func (r Risk) worth(s *book.State, balances map[spec.Currency]decimal.Decimal) (total decimal.Decimal) {
	for currency, amount := range balances {
		total = total.Add(r.cashValue(s, spec.Money{Currency: currency, Amount: amount}))
	}
	return total
}

// callMargin is a day run's call. Losses wait for end of day.
func (r Risk) callMargin(tx *book.Tx, run Run, p Position, replenish bool) {
	p.Cash = r.worth(tx.State, r.oncePaid(tx.State, p.Account))
	forborne := decimal.Min(p.ToleranceUsed, uncovered(p.Standing))
	parts := Parts{InitialMargin: excess(p.InitialMargin, decimal.Sum(excess(p.Cash, decimal.Zero), p.Securities, forborne))}
	if parts.InitialMargin.IsPositive() {
		parts.Buffer = half(p.Buffer)
	}
	if replenish {
		parts.Tolerance = forborne
	}
	issue(tx, run, p.Account, spec.USD, parts)
}

// callEverything is end of day's call: each debit balance in its own currency, and the rest in USD.
func (r Risk) callEverything(tx *book.Tx, run Run, p Position) {
	cash, debit := r.callDebits(tx.State, p.Account, func(currency spec.Currency, parts Parts) { issue(tx, run, p.Account, currency, parts) })
	parts := Parts{Debit: debit}
	forMargin := excess(cash, p.UnpaidLoss).Add(p.Securities)
	short := excess(p.InitialMargin, forMargin)
	parts.UnpaidLoss = excess(p.UnpaidLoss, cash)
	parts.Tolerance = decimal.Min(short, p.ToleranceUsed)
	parts.InitialMargin = short.Sub(parts.Tolerance)
	parts.Buffer = excess(p.Buffer, excess(forMargin, p.InitialMargin))
	issue(tx, run, p.Account, spec.USD, parts)
}

// callDebits calls each debit balance that the outstanding calls leave, but that in USD. It returns
// that one, and what the account's cash will be worth once all are paid.
func (r Risk) callDebits(s *book.State, account spec.AccountID, call func(spec.Currency, Parts)) (cash, dollars decimal.Decimal) {
	balances := r.oncePaid(s, account)
	for _, currency := range slices.Sorted(maps.Keys(balances)) {
		debit := excess(decimal.Zero, balances[currency])
		if balances[currency] = balances[currency].Add(debit); currency == spec.USD {
			dollars = debit
		} else {
			call(currency, Parts{Debit: debit})
		}
	}
	return r.worth(s, balances), dollars
}

// report tells the member how much of an account's cover is used: at end of day
// if it has liabilities, and after another run if they exceed its collateral.
func (p Position) report(tx *book.Tx, run Run) {
	if p.Liabilities().IsZero() || run.Occasion != EndOfDay && p.Liabilities().LessThanOrEqual(p.Cash.Add(p.Securities)) {
		return
	}
	share := "and it has no cover"
	if percent := p.PercentUsed(); percent != nil {
		share = fmt.Sprintf("which is %s%% of its cover of %s", percent.StringFixed(2), spec.Dollars(p.Cover()))
	}
	tx.Tell(p.Account.Member, spec.Event{
		Name: "cover used", Account: p.Account, Date: run.Date, Reference: strconv.FormatUint(run.Number, 10),
		Text: fmt.Sprintf("After the %s run the liabilities of %s are %s, %s.", run.Occasion, p.Account, spec.Dollars(p.Liabilities()), share),
	})
}
