package fund

import (
	"cmp"
	"fmt"
	"time"

	"github.com/shopspring/decimal"

	"github.com/novate-fx/novate/engine/collateral"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/spec"
)

const contributionKind = "fund contribution"

// contributor is a member's standing with the fund. Amounts are in USD.
type contributor struct {
	Member   spec.PartyCode `json:"member"`
	Currency spec.Currency  `json:"currency"`
	// LockedUntil is the first day on which it may switch currency again.
	LockedUntil spec.Date `json:"locked_until,omitzero"`
	// Established is false for a new member, which alone has a Supplement.
	Established bool            `json:"established,omitempty"`
	Supplement  decimal.Decimal `json:"supplement,omitzero"`
	// Required has fallen due. What a default has Drawn is not called again until the next sizing.
	Required decimal.Decimal `json:"required"`
	Drawn    decimal.Decimal `json:"drawn,omitzero"`
	// RepayOn is set from the day on which Required changes to the day on which any excess goes back.
	RepayOn spec.Date `json:"repay_on,omitzero"`
}

var contributors = book.NewTable[contributor]("fund_contributor")

func contributorOf(s *book.State, member spec.PartyCode) contributor {
	c, _ := contributors.Get(s, string(member))
	c.Member, c.Currency = member, cmp.Or(c.Currency, spec.USD)
	return c
}

func (c contributor) keep(tx *book.Tx) { contributors.Put(tx, string(c.Member), c) }

// onJoining returns what a new member pays.
func (c contributor) onJoining(s *book.State) Allotment {
	a := Allotment{Tolerance: collateral.ToleranceLimit(s, c.Member), Supplement: c.Supplement}
	a.Amount = SettingsOf(s).Minimum.Add(a.Supplement).RoundCeil(thousands).Add(a.Tolerance)
	return a
}

// admit requires of a member that no size in force covers what a new member pays.
func (c contributor) admit(tx *book.Tx) contributor {
	if _, shares := inForce.Value(tx.State).Allotments[c.Member]; shares {
		return c
	}
	if asked := c.onJoining(tx.State); !asked.Amount.Equal(c.Required) {
		c.Required, c.RepayOn = asked.Amount, tx.Today().AddHouseDays(1)
		c.keep(tx)
		joinings.Put(tx, string(c.Member)+"/"+tx.Today().String(), joining{tx.Today(), asked})
	}
	return c
}

// target returns what the member must hold in its currency, with a part of the buffer if that is EUR.
func (c contributor) target(s *book.State, part decimal.Decimal) decimal.Decimal {
	usd := decimal.Max(decimal.Zero, c.Required.Sub(c.Drawn))
	if c.Currency != spec.USD {
		usd = usd.Add(usd.Mul(SettingsOf(s).EURBuffer).Mul(part).Shift(-2))
	}
	return divideUp(usd, spot(s, c.Currency), c.Currency.Decimals())
}

var wholeBuffer, halfBuffer = decimal.NewFromInt(1), decimal.New(5, -1)

// unpaid returns the outstanding calls that will go into the member's own purse, and their sum.
func (c contributor) unpaid(s *book.State) (calls []collateral.Call, sum decimal.Decimal) {
	for _, call := range collateral.Levies(s, string(c.Member)+"/") {
		if call.Levy.To == Purse(c.Member) {
			calls, sum = append(calls, call), sum.Add(call.Amount)
		}
	}
	return calls, sum
}

// callShortfall calls the member up to its target. Unless the contribution has
// just changed, it waits until half the buffer is gone, so that small moves make no calls.
func (c contributor) callShortfall(tx *book.Tx, changed bool) {
	calls, owed := c.unpaid(tx.State)
	oncePaid := tx.Balance(Purse(c.Member), c.Currency).Add(owed)
	short := spec.Money{Currency: c.Currency, Amount: c.target(tx.State, wholeBuffer).Sub(oncePaid)}
	if !short.Amount.IsPositive() || !changed && oncePaid.GreaterThanOrEqual(c.target(tx.State, halfBuffer)) {
		return
	}
	levy := collateral.Levy{Kind: contributionKind, Reference: tx.Today().String(), USD: inUSD(tx.State, short), To: Purse(c.Member)}
	for money := range tx.Holdings(levy.To) {
		if money.Currency != c.Currency && len(calls) == 0 {
			levy.Replaces = money.Currency
		}
	}
	collateral.CallLevy(tx, c.Member, short, time.Time{}, levy)
}

// repayExcess first takes back any unpaid call that now asks too much. What is still short is called afresh.
func (c contributor) repayExcess(tx *book.Tx, date spec.Date) {
	calls, owed := c.unpaid(tx.State)
	excess := spec.Money{Currency: c.Currency, Amount: tx.Balance(Purse(c.Member), c.Currency).Sub(c.target(tx.State, wholeBuffer))}
	if Paused(tx.State, date) || !excess.Amount.Add(owed).IsPositive() {
		return
	}
	for _, call := range calls {
		collateral.CancelLevy(tx, call, "the contribution has fallen")
	}
	if excess.Amount.IsPositive() {
		tx.Post(book.Entry{Kind: "fund repayment", Date: date, From: Purse(c.Member), To: book.Bank, Money: excess, Reference: date.String()})
		tx.Tell(c.Member, spec.Event{
			Name: "fund repayment", Account: collateral.FundAccount(c.Member), Money: &excess, Date: date,
			Text: fmt.Sprintf("%s of the default fund contribution of %s has been repaid.", excess, c.Member),
		})
	}
}
