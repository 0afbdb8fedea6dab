package api

import (
	"cmp"
	"iter"
	"maps"
	"net/http"
	"slices"
	"time"

	"github.com/shopspring/decimal"

	"github.com/novate-fx/novate/engine/settlement/delivery"
	"github.com/novate-fx/novate/engine/settlement/fixing"
	"github.com/novate-fx/novate/engine/variation"
	"github.com/novate-fx/novate/gateway/internal/people"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/spec"
)

// GetUpcoming is the route of what settles next.
var GetUpcoming = declare(http.MethodGet, "/v1/funding/next", membersAndOperators.on(memberFilter).with(people.View),
	"Show what is overdue and what settles next, deliverable or not", getUpcoming)

// Upcoming is what settles next, oldest first.
type Upcoming struct {
	Payments []UpcomingPayment `json:"payments"`
	Page
}

// UpcomingPayment is one net amount that has yet to be paid. It is positive if the member receives it.
type UpcomingPayment struct {
	Date   spec.Date      `json:"date"`
	Member spec.PartyCode `json:"member"`
	// Account is the one whose cash takes the amount. A delivery has none, being netted over all of them.
	Account spec.AccountID `json:"account,omitzero"`
	Kind    paymentKind    `json:"kind"`
	spec.Money
	// VariationReturned is the part of the day's net amount that gives back variation margin.
	VariationReturned decimal.Decimal `json:"variation_returned"`
	Status            delivery.Status `json:"status"`
	// CutOff is when a pay-in is due.
	CutOff time.Time `json:"cut_off,omitzero"`
}

type paymentKind string

const (
	deliveryPayment paymentKind = "delivery"
	fixedPayment    paymentKind = "net settlement amount"
	premiumPayment  paymentKind = "premium"
)

// The statuses of an amount that is not final. An estimate has an end of day still to come, which changes the margin to be returned.
const (
	estimatedPayment delivery.Status = "ESTIMATED"
	expectedPayment  delivery.Status = "EXPECTED"
)

// UpcomingRequest says how far ahead to look.
type UpcomingRequest struct {
	Member spec.PartyCode `query:"member" help:"only those of the member with this CODE"`
	Days   int            `query:"days" default:"2" min:"1" max:"1000" help:"the NUMBER of settlement dates to show"`
	Paging
}

func getUpcoming(c *call, in UpcomingRequest) (Upcoming, error) {
	// A payment is made on its own date or later, so those up to a date come from the contracts that are due by then.
	const firstReach, widening = 4, 4
	now := c.house.Now()
	today := spec.BusinessDate(now)
	var shown []UpcomingPayment
	for reach, enough := firstReach, false; !enough; reach *= widening {
		last := today.AddDays(reach)
		due, more := c.payingBy(last)
		all := upcomingPayments(c.view, now, c.scope.member(), due)
		if more {
			all = slices.DeleteFunc(all, func(p UpcomingPayment) bool { return p.Date > last })
		}
		shown, enough = firstDays(all, today, in.Days)
		enough = enough || !more
	}
	payments, page := pageOrAll(in.Paging, "payments", keyed(shown, func(p UpcomingPayment) string {
		return cursorOf(p.Date.String(), string(p.Member), string(p.Kind[:1]), p.Account.Name, string(p.Currency))
	}))
	return Upcoming{payments, page}, nil
}

// payingBy returns the contracts in scope that have a payment dated up to a day, and whether any other has one.
func (c *call) payingBy(last spec.Date) (due []*spec.Contract, more bool) {
	for member := range c.scope.members(c.view) {
		holder := string(member.Code)
		for _, contract := range contractsByPayment.Between(c.view, datedTerm(holder, 0), datedTerm(holder, lastDate)) {
			if firstPayment(contract) > last {
				more = true
				break
			}
			due = append(due, contract)
		}
	}
	return due, more
}

func upcomingPayments(view *book.State, now time.Time, member spec.PartyCode, contracts []*spec.Contract) []UpcomingPayment {
	all := append(upcomingDeliveries(view, now, member, slices.Values(contracts)), upcomingCash(view, spec.BusinessDate(now), slices.Values(contracts))...)
	all = slices.DeleteFunc(all, func(p UpcomingPayment) bool { return p.Amount.IsZero() })
	slices.SortFunc(all, func(a, b UpcomingPayment) int {
		return cmp.Or(cmp.Compare(a.Date, b.Date), cmp.Compare(a.Member, b.Member), cmp.Compare(a.Kind, b.Kind),
			cmp.Compare(a.Account.Name, b.Account.Name), cmp.Compare(a.Currency, b.Currency))
	})
	return all
}

// firstDays counts only the dates from today, so that arrears never hide what comes next.
func firstDays(all []UpcomingPayment, today spec.Date, days int) (_ []UpcomingPayment, enough bool) {
	last := today.AddDays(-1)
	for i, p := range all {
		if p.Date > last {
			if days == 0 {
				return all[:i], true
			}
			last, days = p.Date, days-1
		}
	}
	return all, days == 0
}

func statusBefore(view *book.State, date spec.Date) delivery.Status {
	if variation.MarkedOn(view) < date.AddHouseDays(-1) {
		return estimatedPayment
	}
	return expectedPayment
}

func upcomingDeliveries(view *book.State, now time.Time, member spec.PartyCode, contracts iter.Seq[*spec.Contract]) []UpcomingPayment {
	all := []UpcomingPayment{}
	for _, day := range delivery.PendingOn(view, now, member, contracts) {
		for _, f := range day.Funding {
			p := UpcomingPayment{
				Date: day.Date, Member: f.Member, Kind: deliveryPayment,
				Money: spec.Money{Currency: f.Currency, Amount: f.Outstanding}, Status: cmp.Or(f.Status, statusBefore(view, day.Date)),
			}
			for _, share := range f.Accounts {
				p.VariationReturned = p.VariationReturned.Add(share.VariationReturned)
			}
			if f.Outstanding.IsNegative() {
				p.CutOff = day.CutOff
			}
			all = append(all, p)
		}
	}
	return all
}

// upcomingCash returns what non-deliverables will post to each account's cash.
func upcomingCash(view *book.State, today spec.Date, contracts iter.Seq[*spec.Contract]) []UpcomingPayment {
	type posting struct {
		date     spec.Date
		account  spec.AccountID
		kind     paymentKind
		currency spec.Currency
	}
	sums := map[posting]UpcomingPayment{}
	add := func(date spec.Date, account spec.AccountID, kind paymentKind, money spec.Money, returned decimal.Decimal) {
		key := posting{date, account, kind, money.Currency}
		money.Amount = money.Amount.Add(sums[key].Amount)
		sum := UpcomingPayment{
			Date: date, Member: account.Member, Account: account, Kind: kind, Money: money,
			VariationReturned: returned.Add(sums[key].VariationReturned), Status: expectedPayment,
		}
		if kind == fixedPayment {
			sum.Status = statusBefore(view, date)
		}
		sums[key] = sum
	}
	for c := range contracts {
		if c.Terms.Product.IsDeliverable() {
			continue
		}
		if c.OwesPremium() {
			add(max(c.Terms.Option.PremiumDate, today), c.Account, premiumPayment, c.Premium(), decimal.Zero)
		}
		if date, fixed, settles := nextSettlement(view, c, today); settles {
			add(date, c.Account, fixedPayment, spec.Dollars(fixed.Net), fixed.Variation.Neg())
		}
	}
	return slices.Collect(maps.Values(sums))
}

// nextSettlement finds the day on which a fixed contract is paid, which a holiday in New York puts off.
func nextSettlement(view *book.State, c *spec.Contract, today spec.Date) (spec.Date, fixing.Settlement, bool) {
	const mostHolidays = 10
	date := max(c.Terms.SettlementDate, today)
	for tried := 0; c.Fixing != nil && tried < mostHolidays; tried++ {
		if fixed, settles := fixing.DueOn(view, c, date); settles {
			return date, fixed, true
		}
		date = date.AddHouseDays(1)
	}
	return 0, fixing.Settlement{}, false
}
