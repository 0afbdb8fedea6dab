// Package delivery settles deliverable contracts.
//
// Each day's exchanges, premiums and returned variation margin net to one
// amount for each member and currency (netting.go), which is paid in and out
// on a timetable (payments.go). A missed pay-in is met from the liquidity fund
// and by mandatory swaps (liquidity.go). Two days ahead, position limits keep
// each pay-in to a size that those can meet (events.go).
//
// An amount is positive if the member receives it, unless its comment says otherwise.
package delivery

import (
	"github.com/novate-fx/novate/engine/variation"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/spec"
)

// cause is why an amount is due, in the ledger's words.
type cause string

const (
	exchange cause = "delivery"
	premium  cause = "premium"
	returned cause = "variation returned"
	swapped  cause = "mandatory swap"
)

// due is one payment under a contract.
type due struct {
	spec.Money
	date  spec.Date
	cause cause
}

// duesOf returns the payments that are still to come under a contract, and
// whose amounts are certain. An option has only its premium until it is exercised.
func duesOf(contract *spec.Contract) (dues []due) {
	switch terms := &contract.Terms; {
	case !terms.Product.IsDeliverable():
	case terms.Option != nil:
		if contract.OwesPremium() {
			dues = append(dues, due{contract.Premium(), terms.Option.PremiumDate, premium})
		}
	default:
		if !contract.NearLegSettled {
			dues = legDues(terms.Pair, terms.Leg, contract.Side)
		}
		if terms.Far != nil {
			dues = append(dues, legDues(terms.Pair, *terms.Far, contract.Side.Opposite())...)
		}
	}
	return dues
}

func legDues(pair spec.Pair, leg spec.Leg, side spec.Side) []due {
	return []due{
		{spec.Money{Currency: pair.Base, Amount: side.Signed(leg.BaseAmount)}, leg.SettlementDate, exchange},
		{spec.Money{Currency: pair.Quote, Amount: side.Opposite().Signed(leg.QuoteAmount)}, leg.SettlementDate, exchange},
	}
}

// duesOn returns what a contract adds to a date's funding. That includes what
// came too late for its own date, such as a premium due on the day of registration.
func duesOn(s *book.State, contract *spec.Contract, date spec.Date) (dues []due) {
	terms := &contract.Terms
	if contract.Since > date || terms.Option == nil && terms.SettlementDate > date {
		return nil
	}
	for _, d := range duesOf(contract) {
		if d.date == date || d.date < date && canSettle(s, terms.Pair, date) {
			dues = append(dues, d)
		}
	}
	if len(dues) > 0 && endsBy(contract, dues[len(dues)-1].date) {
		dues = append(dues, due{variation.Mark(s, contract).Neg(), contract.Terms.FinalDate(), returned})
	}
	return dues
}

// endsBy reports whether nothing is left of a contract once its payments up to a date are made.
func endsBy(contract *spec.Contract, date spec.Date) bool {
	return contract.Terms.Option == nil && contract.Terms.FinalDate() <= date
}

func canSettle(s *book.State, pair spec.Pair, date spec.Date) bool {
	return spec.Calendars(s.Calendar).CheckBusinessDay("the date", date, s.Rules().Catalogue.SettlementCentres(pair)...) == nil
}
