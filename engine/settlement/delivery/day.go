package delivery

import (
	"cmp"
	"maps"
	"slices"
	"time"

	"github.com/shopspring/decimal"

	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/spec"
)

// Stage says how far a date's settlement has got.
type Stage string

// The stages, in order.
const (
	// Expected amounts may still change.
	Expected Stage = "EXPECTED"
	// PayingIn lasts until the last pay-in or the cut-off, whichever is first.
	PayingIn  Stage = "PAYING IN"
	PayingOut Stage = "PAYING OUT"
	Complete  Stage = "COMPLETE"
)

// Status says where one net amount stands.
type Status string

// A pay-in is Due and then Paid, Missed or Rolled; a pay-out is Due or Withheld and then Paid.
const (
	Due  Status = "DUE"
	Paid Status = "PAID"
	// Missed is a liquidity event: the member still owes the amount.
	Missed Status = "MISSED"
	// Rolled is a missed pay-in, all of which mandatory swaps have moved to a later day.
	Rolled Status = "ROLLED"
	// Withheld waits for the member to pay in what it has missed.
	Withheld Status = "WITHHELD"
)

// Day is one date's settlement.
type Day struct {
	Date  spec.Date `json:"date"`
	Stage Stage     `json:"stage"`
	// CutOff is the last instant at which a pay-in is on time.
	CutOff time.Time `json:"cut_off"`
	// Funding is in order of member and currency.
	Funding []Funding `json:"funding"`
	// Drawn is what the liquidity fund has lent to the day and not had back.
	Drawn map[spec.Currency]decimal.Decimal `json:"drawn,omitempty"`
	// Held is the day's cash in the settlement account. It is never negative.
	Held map[spec.Currency]decimal.Decimal `json:"held,omitempty"`
}

// Funding is a member's one net amount in a currency on a day.
type Funding struct {
	Member spec.PartyCode `json:"member"`
	spec.Money
	// Outstanding is the part that has not been paid yet.
	Outstanding decimal.Decimal `json:"outstanding"`
	Status      Status          `json:"status,omitempty"`
	Accounts    []Share         `json:"accounts"`
	// Missed is the pay-in that was outstanding at the cut-off, as a positive
	// amount, and RolledTo the last date to which swaps have moved any of it.
	Missed   decimal.Decimal `json:"missed,omitzero"`
	RolledTo spec.Date       `json:"rolled_to,omitzero"`
	// Reference is the bank's for a pay-in, and ConfirmedBy the operator; a sandbox's bank has neither.
	Reference   string         `json:"reference,omitempty"`
	ConfirmedBy spec.PartyCode `json:"confirmed_by,omitempty"`
	PaidAt      time.Time      `json:"paid_at,omitzero"`
}

// Share is one account's part in a net amount.
type Share struct {
	Account           spec.AccountID  `json:"account"`
	Exchanges         decimal.Decimal `json:"exchanges"`
	Premiums          decimal.Decimal `json:"premiums"`
	VariationReturned decimal.Decimal `json:"variation_returned"`
	// Ahead is the part of VariationReturned, as a positive amount, that is asked
	// for ahead of that night's run. It goes to the account's cash once it is paid.
	Ahead decimal.Decimal `json:"variation_ahead,omitzero"`
	// Swaps are the near legs of the mandatory swaps that met a missed pay-in.
	Swaps decimal.Decimal `json:"swaps,omitzero"`
	// Outstanding is what the day leaves in the account's Purse, less Ahead until that is paid.
	Outstanding decimal.Decimal `json:"outstanding"`
}

var (
	// openDays holds the days that are not complete, and completeDays the rest, by date. Either may lack its shares: see pages.go.
	openDays     = book.NewTable[Day]("delivery_day")
	completeDays = book.NewArchive[Day]("complete_delivery_day")
)

// Purse returns the purse that holds what an account has still to receive, or to pay, in settlement.
func Purse(account spec.AccountID) book.Purse { return book.Purse(account.String() + ":delivery") }

// SettlementBank stands for the account through which pay-ins and pay-outs
// pass, apart from all collateral. Its balance is minus the cash that is there.
const SettlementBank book.Purse = "house:settlement"

func (s *Share) add(why cause, amount decimal.Decimal) {
	part := &s.Exchanges
	switch why {
	case premium:
		part = &s.Premiums
	case returned:
		part = &s.VariationReturned
	case swapped:
		part = &s.Swaps
	case exchange:
	}
	*part, s.Outstanding = part.Add(amount), s.Outstanding.Add(amount)
}

// add puts an amount on an account's share of its member's funding.
func (d *Day) add(account spec.AccountID, why cause, money spec.Money) {
	at, found := d.find(account.Member, money.Currency)
	if !found {
		d.Funding = slices.Insert(d.Funding, at, Funding{Member: account.Member, Money: spec.Money{Currency: money.Currency}})
	}
	f := &d.Funding[at]
	f.Amount, f.Outstanding = f.Amount.Add(money.Amount), f.Outstanding.Add(money.Amount)
	at, found = f.find(account)
	if !found {
		f.Accounts = slices.Insert(f.Accounts, at, Share{Account: account})
	}
	f.Accounts[at].add(why, money.Amount)
}

func (f *Funding) find(account spec.AccountID) (at int, found bool) {
	return slices.BinarySearchFunc(f.Accounts, account.Name, func(s Share, name string) int { return cmp.Compare(s.Account.Name, name) })
}

func (d *Day) find(member spec.PartyCode, currency spec.Currency) (at int, found bool) {
	return slices.BinarySearchFunc(d.Funding, member, func(f Funding, member spec.PartyCode) int {
		return cmp.Or(cmp.Compare(f.Member, member), cmp.Compare(f.Currency, currency))
	})
}

// outstanding returns what a member has still to receive in a currency.
func (d *Day) outstanding(member spec.PartyCode, currency spec.Currency) decimal.Decimal {
	if at, found := d.find(member, currency); found {
		return d.Funding[at].Outstanding
	}
	return decimal.Zero
}

// where returns the net amounts that pass a test. They stay valid until the next add.
func (d *Day) where(test func(*Funding) bool) (found []*Funding) {
	for i := range d.Funding {
		if test(&d.Funding[i]) {
			found = append(found, &d.Funding[i])
		}
	}
	return found
}

func (d *Day) currencies() (currencies []spec.Currency) {
	for _, f := range d.Funding {
		currencies = append(currencies, f.Currency)
	}
	slices.Sort(currencies)
	return slices.Compact(currencies)
}

// draft returns a copy that may be changed.
func (d *Day) draft() *Day {
	copied := *d
	copied.Funding = slices.Clone(d.Funding)
	for i := range copied.Funding {
		copied.Funding[i].Accounts = slices.Clone(copied.Funding[i].Accounts)
	}
	copied.Drawn, copied.Held = map[spec.Currency]decimal.Decimal{}, map[spec.Currency]decimal.Decimal{}
	maps.Copy(copied.Drawn, d.Drawn)
	maps.Copy(copied.Held, d.Held)
	return &copied
}

func (f *Funding) isPayIn() bool { return f.Outstanding.IsNegative() }

// isOpen may hold of a net amount of zero, whose accounts offset each other.
func (f *Funding) isOpen() bool {
	return slices.ContainsFunc(f.Accounts, func(s Share) bool { return !s.Outstanding.IsZero() })
}

func (f *Funding) money(amount decimal.Decimal) spec.Money {
	return spec.Money{Currency: f.Currency, Amount: amount}
}

func (d *Day) event(name string, money spec.Money, text string) spec.Event {
	return spec.Event{Name: name, Money: &money, Date: d.Date, Text: text}
}
