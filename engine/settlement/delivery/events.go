package delivery

import (
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/shopspring/decimal"

	"github.com/novate-fx/novate/engine/schedule"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/registrar/journal"
	"github.com/novate-fx/novate/registrar/novation"
	"github.com/novate-fx/novate/spec"
)

// Event is a settlement event: a member is to pay more at spot than its
// position limit allows. Amounts are in its currency, and none is negative.
type Event struct {
	Member   spec.PartyCode `json:"member"`
	Currency spec.Currency  `json:"currency"`
	// Date is the day of the comparison, and SettlementDate the day of the payment.
	Date           spec.Date `json:"date"`
	SettlementDate spec.Date `json:"settlement_date"`
	// Payable, Limit and Excess are as they were at the comparison.
	Payable decimal.Decimal `json:"payable"`
	Limit   decimal.Decimal `json:"limit"`
	Excess  decimal.Decimal `json:"excess"`
	Until   time.Time       `json:"until"`
	Open    bool            `json:"open"`
	// Reduced was moved by the reduction service. What was left at the close was Swapped or is Unplaced.
	Reduced  decimal.Decimal `json:"reduced"`
	Swapped  decimal.Decimal `json:"swapped"`
	Unplaced decimal.Decimal `json:"unplaced"`
	// Fee is in USD.
	Fee decimal.Decimal `json:"fee"`
	// Contracts are the member's own mandatory swaps.
	Contracts []spec.ContractID `json:"contracts,omitempty"`
}

var (
	// openEvents is keyed by member, currency and, but for an earlier release's, settlement date.
	openEvents = book.NewTable[Event]("open_settlement_event")
	// Events holds every settlement event, by date, member and currency.
	Events = book.NewArchive[Event]("settlement_event")
)

// feePurse is where all the house's fees go.
const feePurse book.Purse = "house:income"

func (e *Event) holding() holding { return holding{e.Member, e.Currency} }

func (e *Event) money(amount decimal.Decimal) spec.Money {
	return spec.Money{Currency: e.Currency, Amount: amount}
}

func (e *Event) store(tx *book.Tx, key string) {
	Events.Put(tx, e.Date.String()+"/"+key, *e)
	if e.Open {
		openEvents.Put(tx, key, *e)
	} else {
		openEvents.Delete(tx, key)
	}
}

func (e *Event) announce(tx *book.Tx, name string, payable spec.Money, text string) {
	event := spec.Event{Name: name, Money: new(payable.Neg()), Date: e.SettlementDate, Text: text}
	tx.Tell(e.Member, event)
	tx.Alert(event)
}

// comparedDates returns each currency's spot date against USD, which is when a trade made today to reduce
// the payment would settle. A pair with an earlier one adds it, or its spot trades would never be compared.
func comparedDates(s *book.State, today spec.Date) map[spec.Currency][]spec.Date {
	dates := map[spec.Currency][]spec.Date{}
	for currency := range s.Rules().Catalogue.Centres {
		own := spotDate(s, spec.MarketPair(spec.USD, currency), today)
		dates[currency] = []spec.Date{own}
		for _, pair := range s.Rules().Catalogue.Pairs {
			if date := spotDate(s, pair, today); pair.Has(currency) && date < own {
				dates[currency] = append(dates[currency], date)
			}
		}
	}
	return dates
}

func spotDate(s *book.State, pair spec.Pair, today spec.Date) spec.Date {
	date, uncovered := s.Eligibility().SpotDate(spec.Terms{Pair: pair}, today)
	if uncovered != nil {
		return today.AddHouseDays(2)
	}
	return date
}

func (t timetable) compare(ctx context.Context, turn schedule.Turn) error {
	return t.offWriter(ctx, journal.Cause{Action: comparisonTimer, Note: turn.Date.String()}, turn.Done, func(tx *book.Tx) {
		for _, e := range excesses(tx.State, turn.Date) {
			e.store(tx, e.holding().key()+"/"+e.SettlementDate.String())
			e.announce(tx, "settlement event", e.money(e.Excess), fmt.Sprintf(
				"%s is to pay %s on %s, which is %s above its position limit. Until 17:00 New York time its spot trades in %s must reduce that payment.",
				e.Member, e.money(e.Payable), e.SettlementDate, e.money(e.Excess), e.Currency))
			tx.SetTimer(book.Timer{At: turn.At.Add(SettingsOf(tx.State).ReduceAfter), Kind: reductionTimer})
			tx.SetTimer(book.Timer{At: e.Until, Kind: closingTimer})
		}
	})
}

func excesses(s *book.State, today spec.Date) (events []Event) {
	compared, last := comparedDates(s, today), today
	for _, dates := range compared {
		last = max(last, slices.Max(dates))
	}
	net := positionsDated(s, today, last).net
	for _, day := range inOrder(net) {
		if !slices.Contains(compared[day.currency], day.date) {
			continue
		}
		payable, limit := net[day].Neg(), fromDollars(s, LimitsOf(s, day.member, day.currency).Position, day.currency)
		if payable.GreaterThan(limit) {
			events = append(events, Event{
				Member: day.member, Currency: day.currency, Date: today, SettlementDate: day.date,
				Payable: payable, Limit: limit, Excess: payable.Sub(limit), Until: today.At(closingHour, 0, spec.NewYork).UTC(), Open: true,
			})
		}
	}
	return events
}

// Restrictions is the desk's novation.Restrictions. Any exchange on the event's
// date counts as spot, whatever its message called it, and a package counts by its net.
func Restrictions(s *book.State, now time.Time, contracts []*spec.Contract) (broken []novation.Restriction) {
	for _, e := range openEvents.All(s) {
		if change, touched := e.effectOf(contracts); touched && !change.IsPositive() && now.Before(e.Until) {
			broken = append(broken, novation.Restriction{Member: e.Member, Currency: e.Currency, Date: e.SettlementDate, Text: fmt.Sprintf(
				"%s has a settlement event, and would pay %s more on %s; until 17:00 New York time its spot trades in %s must reduce that payment",
				e.Member, e.money(change.Neg()), e.SettlementDate, e.Currency)})
		}
	}
	return broken
}

func (e *Event) effectOf(contracts []*spec.Contract) (change decimal.Decimal, touched bool) {
	for _, contract := range contracts {
		if contract.Account.Member != e.Member {
			continue
		}
		for _, d := range duesOf(contract) {
			if d.cause == exchange && d.Currency == e.Currency && d.date == e.SettlementDate {
				change, touched = change.Add(d.Amount), true
			}
		}
	}
	return change, touched
}

// onOpenEvents does a step for each open event, and stores it.
func onOpenEvents(swaps *swapDesk, step func(*Event)) {
	first := true
	for key, e := range openEvents.All(swaps.tx.Freeze()) {
		if first {
			swaps.today, first = e.Date, false
		}
		step(&e)
		e.store(swaps.tx, key)
	}
}

// reduce is the reduction service: swaps among those who have opted in, with no fee.
func reduce(swaps *swapDesk, _ book.Timer) {
	optedIn := func(member spec.PartyCode) bool { return InReductionService(swaps.tx.State, member) }
	onOpenEvents(swaps, func(e *Event) {
		if optedIn(e.Member) {
			e.Reduced = e.swap(swaps, optedIn)
		}
	})
}

func closeEvents(swaps *swapDesk, _ book.Timer) {
	tx := swaps.tx
	onOpenEvents(swaps, func(e *Event) {
		left := e.money(e.remaining(swaps.positions))
		e.Open, e.Swapped = false, e.swap(swaps, func(spec.PartyCode) bool { return true })
		e.Unplaced = left.Amount.Sub(e.Swapped)
		fee := feeOn(tx.State, left)
		e.Fee = fee.Amount
		tx.Post(book.Entry{
			Kind: "settlement event fee", Date: e.Date, From: book.Cash(spec.HouseAccountOf(e.Member)), To: feePurse, Money: fee,
			Reference: string(e.Currency) + " " + e.SettlementDate.String(),
		})
		e.announce(tx, "settlement event closed", left, fmt.Sprintf("At 17:00 New York time %s was %s above its position limit for %s. Mandatory swaps have moved %s, and the fee is %s.",
			e.Member, left, e.SettlementDate, e.money(e.Swapped), fee))
		if e.Unplaced.IsPositive() {
			e.announce(tx, "excess not placed", e.money(e.Unplaced), fmt.Sprintf("The limits leave no room to swap %s, by which %s stays above its position limit for %s.",
				e.money(e.Unplaced), e.Member, e.SettlementDate))
		}
	})
}

// remaining returns the excess as the book stands, over the limit at the rate of the comparison.
func (e *Event) remaining(now positions) decimal.Decimal {
	return positive(now.net[payDay{e.holding(), e.SettlementDate}].Neg().Sub(e.Limit))
}

func feeOn(s *book.State, excess spec.Money) spec.Money {
	const basisPoints = -4
	excess.Amount = excess.Amount.Mul(SettingsOf(s).EventFee).Shift(basisPoints)
	return spec.Dollars(inDollars(s, excess))
}

// swap moves what it can of the excess to the next business day. It gives the
// member no new excess in the currency with which it pays.
func (e *Event) swap(swaps *swapDesk, provides func(spec.PartyCode) bool) decimal.Decimal {
	return swaps.place(need{
		member: e.Member, currency: e.Currency, date: e.SettlementDate, amount: e.remaining(swaps.positions), reason: "a settlement event",
		most: func(provider spec.PartyCode, against spec.Currency) (lent, paid decimal.Decimal) {
			if !provides(provider) {
				return lent, paid
			}
			return swaps.headroom(provider, e.Currency, e.SettlementDate), swaps.headroom(e.Member, against, e.SettlementDate)
		},
		bound: func(contract *spec.Contract) {
			if contract.Account.Member == e.Member {
				e.Contracts = append(slices.Clip(e.Contracts), contract.ID)
			}
		},
	})
}
