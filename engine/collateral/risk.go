package collateral

import (
	"slices"
	"time"

	"github.com/shopspring/decimal"

	"github.com/novate-fx/novate/engine/internal/unfunded"
	"github.com/novate-fx/novate/engine/margin"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/registrar/novation"
	"github.com/novate-fx/novate/spec"
)

// Risk sets cover beside a margin book's liabilities. It is the desk's
// novation.Risk, and belongs to whichever goroutine the book does.
type Risk struct{ *margin.Book }

// RiskIn returns the risk that was published with a view, of one member or, with none,
// of all. It says how accounts stand in that view without troubling the writer, but cannot try a trade.
func RiskIn(view *book.State, member spec.PartyCode) Risk {
	return Risk{margin.Published(view, member)}
}

// Standings returns each account that a trial touches, before and after it.
// Tolerance is shared out only for an account whose collateral would not be
// enough. On the writer's book, the other accounts count as the last command left them.
func (r Risk) Standings(s *book.State, now time.Time, trial novation.Trial) ([]novation.Impact, *spec.Reason) {
	s = r.Anticipated(s)
	impacts, reason := r.Book.Standings(s, now, trial)
	for i := range impacts {
		impact := &impacts[i]
		cash, securities := r.collateral(s, impact.Account)
		if credited, owes := unfunded.Arrears(s, impact.Account); owes {
			cash = cash.Sub(credited) // Variation margin for a pay-in that was missed admits no trade.
		}
		impact.Before.Cash, impact.Before.Securities = cash, securities
		impact.After.Cash, impact.After.Securities = cash, securities
		impact.Before.Tolerance, impact.After.Tolerance = noDollars, noDollars
	}
	for i := range impacts {
		if impact := &impacts[i]; uncovered(impact.After).IsPositive() && !isBackloaded(trial, impact.Account, now) {
			impact.After.Tolerance = r.toleranceLeft(s, impact.Account, r.sumFor(s, impact.Account.Member), impacts)
			impact.Before.Tolerance = impact.After.Tolerance
		}
	}
	return impacts, reason
}

// Standing returns an account's liabilities and cover now.
func (r Risk) Standing(s *book.State, account spec.AccountID) novation.Standing {
	standing := r.secured(s, account)
	standing.Tolerance = r.toleranceLeft(s, account, nil, nil)
	return standing
}

// StandingOnWriter is Standing without a look at each of the member's accounts.
// Name any other account that the command has changed.
func (r Risk) StandingOnWriter(s *book.State, account spec.AccountID, changed ...spec.AccountID) novation.Standing {
	var afresh []novation.Impact
	for _, other := range changed {
		afresh = append(afresh, novation.Impact{Account: other, After: r.secured(s, other)})
	}
	standing := r.secured(s, account)
	standing.Tolerance = r.toleranceLeft(s, account, r.sumFor(s, account.Member), afresh)
	return standing
}

// secured returns an account's standing without tolerance.
func (r Risk) secured(s *book.State, account spec.AccountID) novation.Standing {
	standing := r.Book.Standing(s, account)
	standing.Cash, standing.Securities = r.collateral(s, account)
	return standing
}

// collateral returns an account's cash and securities in USD after haircuts.
func (r Risk) collateral(s *book.State, account spec.AccountID) (cash, securities decimal.Decimal) {
	cash, securities = noDollars, noDollars
	for money := range s.Holdings(book.Cash(account)) {
		cash = plus(cash, r.cashValue(s, money))
	}
	for _, held := range holdings.Under(s, under(account)) {
		securities = plus(securities, r.securityValue(s, held))
	}
	return cash, securities
}

// noDollars is in cents like the other figures, because decimals of unlike scales are slow to add.
var noDollars = decimal.New(0, -2)

// plus makes no new decimal for the first term of a sum, which is often the only one.
func plus(sum, term decimal.Decimal) decimal.Decimal {
	if sum.IsZero() {
		return term
	}
	return sum.Add(term)
}

// cashValue returns what money counts for in USD. The haircut shrinks a credit
// and swells a debt. With no spot rate it counts for nothing, and if it is a
// debt the margin book refuses the account's trades.
func (r Risk) cashValue(s *book.State, money spec.Money) decimal.Decimal {
	if money.Currency == spec.USD {
		return spec.USD.Round(money.Amount)
	}
	spot, reason := r.Spot(money.Currency)
	if reason != nil {
		return decimal.Zero
	}
	value := money.Amount.Mul(decimal.NewFromFloat(spot))
	return spec.USD.Round(value.Sub(percentOf(value.Abs(), SettingsOf(s).haircut(money.Currency))))
}

func (r Risk) securityValue(s *book.State, held holding) decimal.Decimal {
	security, _ := Securities.Get(s, held.ISIN)
	value := percentOf(percentOf(held.Nominal, security.Price), hundred.Sub(security.Haircut))
	return r.cashValue(s, spec.Money{Currency: security.Currency, Amount: value})
}

// isBackloaded reports whether a trial gives the account a trade dated before the previous business day.
func isBackloaded(trial novation.Trial, account spec.AccountID, now time.Time) bool {
	earliest := spec.BusinessDate(now).AddHouseDays(-1)
	return slices.ContainsFunc(trial.Open, func(c *spec.Contract) bool { return c.Account == account && c.Terms.TradeDate < earliest })
}

// under returns the prefix of an account's rows in a table that is keyed by account first.
func under(account spec.AccountID) string { return account.String() + " " }
