package margin

import (
	"cmp"
	"math"
	"slices"

	"github.com/novate-fx/novate/spec"
)

const (
	// buckets is the number of tenor buckets of the liquidity add-on.
	buckets    = 3
	basisPoint = 1e-4
)

// exposure is a portfolio's net position in one currency, in USD, and the add-ons that it draws.
type exposure struct {
	// deltas are positive if the portfolio is long of the currency.
	deltas [buckets]float64
	// payments are a deliverable portfolio's, in order of date.
	payments []payment
	charges  charges
}

// payment is one day's net amount, which is negative if the member receives it.
type payment struct {
	date   spec.Date
	amount float64
}

// charges are the add-ons that go by currency, in whole cents.
type charges struct{ liquidity, sovereign, settlement float64 }

func (c *charges) replace(was, now charges) {
	c.liquidity += now.liquidity - was.liquidity
	c.sovereign += now.sovereign - was.sovereign
	c.settlement += now.settlement - was.settlement
}

func (e *exposure) pay(date spec.Date, amount float64) {
	at, found := slices.BinarySearchFunc(e.payments, date, func(p payment, date spec.Date) int { return cmp.Compare(p.date, date) })
	if !found {
		e.payments = slices.Insert(e.payments, at, payment{date: date})
	}
	e.payments[at].amount += amount
}

func (e *exposure) delta() (net float64) {
	for _, delta := range e.deltas {
		net += delta
	}
	return net
}

func (m *model) bucket(date spec.Date) int {
	bucket, _ := slices.BinarySearch(m.settings.LiquidityDays[:], int(date-m.basis.AsOf))
	return bucket
}

func (m *model) charge(currency spec.Currency, e *exposure) charges {
	var largest float64
	for _, p := range e.payments {
		if p.amount > largest {
			largest = p.amount
		}
	}
	c := charges{settlement: cents(largest * m.settings.FundingBasisPoints * basisPoint)}
	if currency != spec.USD {
		c.liquidity = cents(m.liquidity(currency, e))
	}
	if isEmerging(currency) {
		c.sovereign = cents(m.sovereign(currency, e.delta()))
	}
	return c
}

// liquidity is the cost of hedging more than the market takes at its quoted price.
func (m *model) liquidity(currency spec.Currency, e *exposure) (cost float64) {
	threshold, points := m.settings.LiquidityThreshold, m.settings.LiquidityBasisPoints
	if isEmerging(currency) {
		threshold, points = m.settings.EmergingLiquidityThreshold, m.settings.EmergingLiquidityBasisPoints
	}
	if own, set := m.settings.LiquidityThresholds[currency]; set {
		threshold = own
	}
	for bucket, delta := range e.deltas {
		cost += max(0, math.Abs(delta)-threshold) * points[bucket] * basisPoint
	}
	return cost
}

// sovereign is the expected loss from a default or a new currency regime, which history may not show.
func (m *model) sovereign(currency spec.Currency, delta float64) float64 {
	const horizonYears = 0.25
	spread, quoted := m.basis.CreditSpreads[currency]
	if !quoted {
		spread = m.settings.SpreadProxy
	}
	debt, set := m.settings.DebtToReserves[currency]
	if !set {
		debt = m.settings.DebtToReservesProxy
	}
	shock := m.settings.Depreciation
	if delta < 0 {
		shock = m.settings.Appreciation
	}
	chance := m.settings.RegimeChange - math.Expm1(-horizonYears*max(0, spread)/(1-m.settings.Recovery))
	return math.Abs(delta) * shock * min(1, chance*debt)
}
