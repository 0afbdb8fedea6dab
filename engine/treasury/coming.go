package treasury

import (
	"context"
	"strings"

	"github.com/shopspring/decimal"

	"github.com/novate-fx/novate/engine/internal/coming"
	"github.com/novate-fx/novate/engine/internal/overnight"
	"github.com/novate-fx/novate/engine/schedule"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/registrar/store"
	"github.com/novate-fx/novate/spec"
)

// Coming returns, for the cash forecast, the interest, charges and fees that fall due by a date on the accounts
// with a prefix. The nights that are left of a month accrue on the balances and rates as they stand.
func Coming(ctx context.Context, view *book.State, archives store.Reader, prefix string, last spec.Date,
	securitiesUsed func(*book.State, spec.AccountID) decimal.Decimal,
) (payments []coming.Payment, err error) {
	next, lastMonth := schedule.NextTurn(view, AccrualStep), lastPayable(last)
	if next != 0 && monthOf(next) <= lastMonth {
		end := firstDayOf(lastMonth).AddMonths(1)
		if view, err = TalliedFrom(ctx, view, archives, next, end); err != nil {
			return nil, err
		}
		view = accruedTo(view, prefix, next, end, securitiesUsed)
	}
	owe := func(kind string, month Month, account spec.AccountID, money spec.Money) {
		if month <= lastMonth && strings.HasPrefix(account.String(), prefix) {
			payments = append(payments, coming.Payment{
				Kind: kind, Account: account, Money: money, Due: coming.Morning(payDayOf(month)), Reference: string(month), Final: month < monthOf(next),
			})
		}
	}
	for _, a := range Accruals.All(view) {
		if a.Month > lastMonth {
			break
		}
		owe("interest", a.Month, a.Account, a.Interest())
		owe("securities charge", a.Month, a.Account, a.Charge().Neg())
	}
	for _, draft := range Drafts.All(view) {
		owe("fees", draft.Month, spec.HouseAccountOf(draft.Member), spec.Dollars(draft.Total.Neg()))
	}
	return payments, nil
}

func firstDayOf(month Month) spec.Date {
	first, _ := spec.ParseDate(string(month) + "-01") // Only monthOf makes a month.
	return first
}

func payDayOf(month Month) spec.Date {
	day := firstDayOf(month).AddMonths(1)
	for lastPayable(day) < month {
		day = day.AddHouseDays(1)
	}
	return day
}

// accruedTo returns a view with the nights from first up to but not including end. Each month's are taken at once.
func accruedTo(view *book.State, prefix string, first, end spec.Date, securitiesUsed func(*book.State, spec.AccountID) decimal.Decimal) *book.State {
	tx, prices := book.Begin(view.Fork(), view.At, nil), SettingsOf(view)
	var all []overnight.Nights
	for from := first; from < end; from = firstDayOf(monthOf(from)).AddMonths(1) {
		month := monthOf(from)
		count := decimal.NewFromInt(int64(firstDayOf(month).AddMonths(1) - from))
		for _, account := range book.Accounts.Under(view, prefix) {
			for cash := range view.Holdings(book.Cash(account.ID)) {
				cash.Amount = cash.Amount.Mul(count)
				all = append(all, nightsOf(account.ID, cash, prices.spreadOf(account), from)[0])
			}
			charge := securitiesUsed(view, account.ID).Mul(basisPoints(prices.SecuritiesCharge))
			add(tx, Accrual{Month: month, Account: account.ID, Currency: spec.USD, SecuritiesDays: charge.Mul(count)})
		}
	}
	for _, earned := range overnight.Cash.Accrue(tx, first, all) {
		add(tx, Accrual{Month: monthOf(earned.Period), Account: earned.Account, Currency: earned.Currency, CashDays: earned.Days})
	}
	return tx.Freeze()
}
