package forecast

import (
	"time"

	"github.com/shopspring/decimal"

	"github.com/novate-fx/novate/spec"
)

// Line is one amount that an account has yet to pay or receive. No amount is on two lines.
type Line struct {
	// Date is the business date on which it will be paid. It is today's for what is overdue.
	Date    spec.Date      `json:"date"`
	Member  spec.PartyCode `json:"member"`
	Account spec.AccountID `json:"account"`
	spec.Money
	Kind   Kind      `json:"kind"`
	Via    Via       `json:"via"`
	Final  bool      `json:"final"`
	Status Status    `json:"status"`
	Due    time.Time `json:"due"`
	// Reference is the call, withdrawal, month or day of funding that it belongs to.
	Reference string `json:"reference,omitempty"`
	// Payment is the member's one net payment, over all its accounts, of which a share of funding is part.
	Payment *decimal.Decimal `json:"payment,omitempty"`
	// Purpose gives a call's parts and their amounts.
	Purpose string `json:"purpose,omitempty"`
	Parts   Parts  `json:"parts,omitzero"`
}

// Kind says what an amount is for. Beside those that are named here, it is the ledger's word.
type Kind string

// The kinds that the ledger has several words for.
const (
	Call       Kind = "call"
	Funding    Kind = "funding"
	Settlement Kind = "settlement"
)

// Via says where an amount moves.
type Via string

const (
	// Bank is a payment between the member's bank and the house's.
	Bank Via = "bank"
	// Account only raises or lowers the account's cash at the house.
	Account Via = "account"
)

// Status says how sure an amount is, or what has become of a final one.
type Status string

const (
	// Estimated changes with prices, or with nights that have yet to accrue.
	Estimated Status = "ESTIMATED"
	// Expected changes only if somebody acts, as by a new trade.
	Expected Status = "EXPECTED"
	// Due is final. So are the statuses that a call or a day's funding takes once it is late.
	Due Status = "DUE"
)

// Parts add up to the amount of funding or a settlement.
type Parts struct {
	Exchanges decimal.Decimal `json:"exchanges,omitzero"`
	// Exercises are the exchanges of options that have yet to be exercised.
	Exercises         decimal.Decimal `json:"exercises,omitzero"`
	Premiums          decimal.Decimal `json:"premiums,omitzero"`
	SettlementAmounts decimal.Decimal `json:"settlement_amounts,omitzero"`
	VariationReturned decimal.Decimal `json:"variation_returned,omitzero"`
	// Swaps met a missed pay-in.
	Swaps decimal.Decimal `json:"swaps,omitzero"`
	// Paid takes out what has been paid already, and Retained moves to a line of its own what will not cross the bank.
	Paid     decimal.Decimal `json:"paid,omitzero"`
	Retained decimal.Decimal `json:"retained,omitzero"`
}

func (p *Parts) each() [8]*decimal.Decimal {
	return [...]*decimal.Decimal{&p.Exchanges, &p.Exercises, &p.Premiums, &p.SettlementAmounts, &p.VariationReturned, &p.Swaps, &p.Paid, &p.Retained}
}

// IsZero reports whether there is no part.
func (p Parts) IsZero() bool {
	for _, part := range p.each() {
		if !part.IsZero() {
			return false
		}
	}
	return true
}

func (p *Parts) add(more Parts) {
	sums := p.each()
	for i, part := range more.each() {
		*sums[i] = plus(*sums[i], *part)
	}
}

// plus makes no new decimal for a term of zero, as most parts are.
func plus(sum, term decimal.Decimal) decimal.Decimal {
	if term.IsZero() {
		return sum
	}
	return sum.Add(term)
}

// Total is a member's net amount in a currency on a date. Amount is Bank plus Account.
type Total struct {
	Date   spec.Date      `json:"date"`
	Member spec.PartyCode `json:"member"`
	spec.Money
	Bank    decimal.Decimal `json:"bank"`
	Account decimal.Decimal `json:"account_cash"`
	// Final is set if each of its lines is. More lines may still come.
	Final bool `json:"final"`
}

// Totals sums lines that are in order.
func Totals(lines []Line) []Total {
	totals := []Total{}
	for i, l := range lines {
		if i == 0 || l.Date != lines[i-1].Date || l.Member != lines[i-1].Member || l.Currency != lines[i-1].Currency {
			totals = append(totals, Total{Date: l.Date, Member: l.Member, Money: spec.Money{Currency: l.Currency}, Final: true})
		}
		t := &totals[len(totals)-1]
		if t.Amount, t.Final = t.Amount.Add(l.Amount), t.Final && l.Final; l.Via == Bank {
			t.Bank = t.Bank.Add(l.Amount)
		} else {
			t.Account = t.Account.Add(l.Amount)
		}
	}
	return totals
}
