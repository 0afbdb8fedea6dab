package rig

import (
	"time"

	"github.com/shopspring/decimal"

	"github.com/novate-fx/novate/spec"
)

// The BICs of the sandbox's members. CCC has little collateral.
const (
	AAA = "AAAAGB2LXXX"
	BBB = "BBBBUS33XXX"
	CCC = "CCCCDEFFXXX"
)

// Morning is a time at which the house is open: the day of the sample trades.
var Morning = time.Date(2026, time.June, 15, 9, 0, 0, 0, time.UTC)

// Source is a party that presents trades, and the protocol that it speaks.
type Source struct {
	Party    spec.PartyCode
	Protocol spec.Protocol
}

// The sandbox's sources. Only Venue is a trading venue.
var (
	Venue   = Source{"VENUE", spec.FIX50}
	Affirm  = Source{"AFFIRM", spec.FIX44}
	Matcher = Source{"MATCHER", spec.FpML}
)

// Sources returns one source for each protocol.
func Sources() []Source { return []Source{Venue, Affirm, Matcher} }

// NDF is a non-deliverable forward that is traded on the day of Morning.
type NDF struct {
	ID string
	// Buyer buys Amount of the pair's first currency from Seller, at Rate.
	Buyer, Seller string
	Pair          spec.Pair
	Amount        int64
	Rate          string
	// Valuation is 15 July 2026 if it is zero. Settlement is two weekdays later.
	Valuation spec.Date
}

// Terms returns the trade in the house's form. It panics if Rate is no number.
func (n NDF) Terms() spec.Terms {
	valuation := n.Valuation
	if valuation == 0 {
		valuation = spec.NewDate(2026, time.July, 15)
	}
	base := decimal.NewFromInt(n.Amount)
	quote := n.Pair.Quote.Round(base.Mul(decimal.RequireFromString(n.Rate)))
	return spec.Terms{
		Product: spec.NDF, TradeDate: spec.DateOf(Morning), Pair: n.Pair,
		Leg:           spec.Leg{BaseAmount: base, QuoteAmount: quote, SettlementDate: valuation.AddHouseDays(2)},
		ValuationDate: valuation, SettlementCurrency: spec.USD,
	}
}

// Presentation returns the request that presents the trade.
func (n NDF) Presentation() spec.Presentation {
	deal := spec.Deal{Terms: n.Terms(), Buyer: spec.Named{IDs: []string{n.Buyer}}, Seller: spec.Named{IDs: []string{n.Seller}}}
	return spec.Presentation{Parts: []spec.Part{{Submission: spec.Submission{TradeID: n.ID, Deal: deal}}}}
}

// Dollar returns the currency's pair with USD, as the market quotes it.
func Dollar(currency spec.Currency) spec.Pair { return spec.MarketPair(spec.USD, currency) }
