// Package pnl says what each contract has paid and gained in a day, and why.
//
// The house pays variation margin and price alignment by account, and keeps no
// record of them by contract. So they are worked out again, off the writer, from
// yesterday's marks and today's. The day's other entries name their contracts.
// Invoices and auctions' prices are only in an account's totals. Whatever else no
// contract explains goes on a row of the account's own, so each column adds up.
//
// An amount is positive if the member receives or gains it.
package pnl

import (
	"cmp"
	"maps"
	"slices"

	"github.com/novate-fx/novate/engine/internal/minor"
	"github.com/novate-fx/novate/spec"
)

// Column names one of a row's amounts.
type Column int

// The columns. From OpeningMark to ClosingMark they roll the mark forward, with VariationRetained taken away.
const (
	OpeningMark Column = iota
	CarriedIn
	VariationMargin
	VariationReturned
	VariationRetained
	CarriedOut
	ClosingMark
	// AlignedMark is the mark on which tonight's price alignment ran.
	AlignedMark
	PriceAlignment
	SettlementAmount
	TerminationAmount
	Correction
	Premium
	PremiumMargin
	// BaseDelivered has all of a currency's deliveries in a row that is no contract's.
	BaseDelivered
	QuoteDelivered
	// Fee has accrued. The ledger has it only once it is among FeesPaid.
	Fee
	FeesPaid
	AuctionPrice
	// ChangeInValue is the sum of the columns after it.
	ChangeInValue
	NewTrade
	Spot
	Rates
	Volatility
	Time
	Events
	Unattributed
	// Columns counts them.
	Columns
)

// ofWholeAccount reports whether only an account's totals have a column, because it is no one contract's.
func (c Column) ofWholeAccount() bool { return c == FeesPaid || c == AuctionPrice }

// Amounts has one for each column.
type Amounts [Columns]minor.Amount

func (a *Amounts) add(column Column, amount minor.Amount) { a[column] = a[column].Add(amount) }

func (a *Amounts) sum(columns ...Column) (sum minor.Amount) {
	for _, column := range columns {
		sum = sum.Add(a[column])
	}
	return sum
}

func (a *Amounts) isZero() bool {
	return !slices.ContainsFunc(a[:], func(amount minor.Amount) bool { return !amount.IsZero() })
}

func less(a, b minor.Amount) minor.Amount { return a.Add(b.Neg()) }

// Holding is an account's business in one currency.
type Holding struct {
	Account  spec.AccountID
	Currency spec.Currency
}

func (h Holding) compare(other Holding) int {
	return cmp.Or(cmp.Compare(h.Account.String(), other.Account.String()), cmp.Compare(h.Currency, other.Currency))
}

// Row is one contract's day or, with no Contract, an account's in one currency.
type Row struct {
	Holding
	Contract *spec.Contract
	// WasOpen is false for a contract that ended on an earlier day, and has a row only for a payment.
	WasOpen bool
	Amounts
	Note string
}

// CurrencyOf returns the currency of one of the row's amounts.
func (r *Row) CurrencyOf(column Column) spec.Currency {
	if r.Contract == nil {
		return r.Currency
	}
	return currencyOf(r.Contract, column)
}

func currencyOf(c *spec.Contract, column Column) spec.Currency {
	switch {
	case column == BaseDelivered:
		return c.Terms.Pair.Base
	case column == QuoteDelivered:
		return c.Terms.Pair.Quote
	case column == Fee:
		return spec.USD
	case (column == Premium || column == PremiumMargin) && c.Terms.Option != nil:
		return c.Terms.Option.Premium.Currency
	default:
		return c.Terms.Pair.MarginCurrency()
	}
}

// totals sums rows by account and currency.
type totals map[Holding]*Amounts

func (t totals) of(h Holding) *Amounts {
	if t[h] == nil {
		t[h] = new(Amounts)
	}
	return t[h]
}

func (t totals) count(r *Row) {
	own := t.of(r.Holding)
	for column := range Columns {
		if r.Amounts[column].IsZero() {
			continue
		}
		sums, into := own, column
		if currency := r.CurrencyOf(column); currency != r.Currency {
			sums = t.of(Holding{r.Account, currency})
		}
		if column == QuoteDelivered {
			into = BaseDelivered
		}
		sums.add(into, r.Amounts[column])
	}
}

func (t totals) merge(other totals) {
	for h, amounts := range other {
		t.count(&Row{Holding: h, Amounts: *amounts})
	}
}

func (t totals) rows() (rows []Row) {
	for _, h := range slices.SortedFunc(maps.Keys(t), Holding.compare) {
		rows = append(rows, Row{Holding: h, Amounts: *t[h]})
	}
	return rows
}
