package reduction

import (
	"maps"
	"math"
	"slices"
	"time"

	"github.com/shopspring/decimal"

	"github.com/novate-fx/novate/engine/market"
	"github.com/novate-fx/novate/engine/pricing"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/spec"
)

// Offset is a forward or an NDF at the mid rate.
type Offset struct {
	Tenor string
	Side  spec.Side
	Rate  decimal.Decimal
	Terms spec.Terms
}

// Flatten returns the trades that would take away the delta of some contracts,
// to the nearest lot in each pair and tenor.
func Flatten(view *book.State, now time.Time, prices *market.Market, contracts []*spec.Contract) (offsets []Offset) {
	s := &searcher{view: view, now: now, today: spec.BusinessDate(now), prices: prices}
	deltas := map[bucket]float64{}
	for _, contract := range contracts {
		for _, leg := range legsOf(contract) {
			deltas[s.bucketOf(leg.Terms)] += pricing.PairDelta(s.prices, leg)
		}
	}
	for _, b := range slices.SortedFunc(maps.Keys(deltas), bucket.compare) {
		q, found := s.quote(b)
		if !found {
			continue
		}
		lots, side := math.Round(deltas[b]/pricing.PairDelta(s.prices, &spec.Contract{Side: spec.Buy, Terms: q.of(lot)})), spec.Sell
		if lots < 0 {
			lots, side = -lots, spec.Buy
		}
		if lots >= 1 && !math.IsInf(lots, 1) {
			offsets = append(offsets, Offset{b.tenor(), side, q.rate, q.of(lot.Mul(decimal.NewFromFloat(lots)))})
		}
	}
	return offsets
}
