package collateral

import (
	"strings"

	"github.com/shopspring/decimal"

	"github.com/novate-fx/novate/engine/internal/correction"
	"github.com/novate-fx/novate/engine/internal/unfunded"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/registrar/novation"
	"github.com/novate-fx/novate/spec"
)

// HeldBack returns the gains of each account that may not leave yet, because the losers have not paid for them.
func HeldBack(s *book.State) map[spec.AccountID]unfunded.Holds { return unfunded.Held(s) }

// HeldValue returns what an account's held gains count for in its cover.
func (r Risk) HeldValue(s *book.State, holds unfunded.Holds) (value decimal.Decimal) {
	for _, hold := range holds {
		value = value.Add(r.cashValue(s, hold.Money))
	}
	return value
}

// CheckFunded judges the standing of an account from which collateral has just
// been taken. Held gains and doubted credits cover its trades, but may not take the place of what leaves.
func (r Risk) CheckFunded(s *book.State, account spec.AccountID, after novation.Standing) *spec.Reason {
	if _, owes := unfunded.Arrears(s, account); owes {
		return spec.InsufficientCollateral.Because("%s has missed a settlement pay-in, which must be paid before collateral can leave it", account)
	}
	holds := unfunded.HeldFrom(s, account)
	after.Cash, after.Tolerance = after.Cash.Sub(r.HeldValue(s, holds)), decimal.Zero
	if short := lacking(after).total(); len(holds) > 0 && short.IsPositive() {
		return spec.InsufficientCollateral.Because("%s would be %s short without its unfunded gains: %s", account, spec.Dollars(short), reasonsOf(holds))
	}
	return r.checkDoubted(s, account, after, holds)
}

// checkDoubted has an account keep what a reversal that waits for approval would take, and be covered without it.
func (r Risk) checkDoubted(s *book.State, account spec.AccountID, after novation.Standing, holds unfunded.Holds) *spec.Reason {
	var doubted []string
	lacks := false
	for _, taking := range correction.Doubted(s, account) {
		i, left := Instruction{Asset: taking.Asset, Amount: taking.Amount}, nominalOf(s, account, taking.Asset)
		if money := i.money(); i.isCash() {
			left, after.Cash = s.Balance(book.Cash(account), money.Currency).Sub(holds.In(money.Currency)), after.Cash.Sub(r.cashValue(s, money))
		} else {
			after.Securities = excess(after.Securities, r.securityValue(s, holding{ISIN: i.Asset, Nominal: i.Amount}))
		}
		doubted, lacks = append(doubted, i.what()), lacks || left.LessThan(i.Amount)
	}
	if len(doubted) > 0 && (lacks || lacking(after).total().IsPositive()) {
		return spec.InsufficientCollateral.Because("%s must keep %s beyond what it needs, while the house checks whether that was credited by mistake",
			account, strings.Join(doubted, " and "))
	}
	return nil
}

// checkCashFunded judges an account from which cash has just been taken.
func checkCashFunded(s *book.State, account spec.AccountID, taken spec.Money) error {
	holds := unfunded.HeldFrom(s, account)
	if over := holds.In(taken.Currency).Sub(s.Balance(book.Cash(account), taken.Currency)); over.IsPositive() {
		return spec.InsufficientCollateral.Because("the amount is %s, and only %s of the cash in %s is funded: %s",
			taken, spec.Money{Currency: taken.Currency, Amount: excess(taken.Amount, over)}, account, reasonsOf(holds))
	}
	return nil
}

func reasonsOf(holds unfunded.Holds) string {
	var reasons []string
	for _, hold := range holds {
		reasons = append(reasons, hold.Reason())
	}
	return strings.Join(reasons, "; ")
}
