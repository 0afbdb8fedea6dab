package margin

import (
	"cmp"
	"math"
	"slices"

	"github.com/shopspring/decimal"

	"github.com/novate-fx/novate/engine/pricing"
	"github.com/novate-fx/novate/spec"
)

// ContractCause is a contract's part of a pair's new trades or ended contracts.
type ContractCause struct {
	Contract spec.ContractID
	PairCause
	// Event says what happened to the contract. It is empty if it ended, since its status then says how.
	Event string
}

// group is the contracts of one row of Change.Pairs.
type group struct {
	cause string
	pair  spec.Pair
}

// ranked is a ContractCause in little memory.
type ranked struct {
	id    spec.ContractID
	event string
	sum   *groupSum
	cents float64
}

type groupSum struct {
	group
	// dollars is not rounded, and left is the cents that no contract has been given yet.
	dollars, left float64
}

// Contracts returns a stretch of the contracts that came, went or changed, with the largest amount either way first,
// and how many there are in all. They add up to their rows of Pairs. A zero pair selects all.
func (c *Change) Contracts(pair spec.Pair, skip, limit int) (page []ContractCause, count int, _ error) {
	all, err := c.rank(pair)
	if err != nil {
		return nil, 0, err
	}
	count, all = len(all), all[min(skip, len(all)):]
	for _, r := range all[:min(limit, len(all))] {
		page = append(page, ContractCause{r.id, PairCause{r.sum.cause, r.sum.pair, fromCents(r.cents)}, r.event})
	}
	return page, count, nil
}

func (c *Change) rank(only spec.Pair) (all []ranked, _ error) {
	sums, prices := map[group]*groupSum{}, contractPrices{}
	for f, err := range c.comparison.fates {
		if err != nil {
			return nil, err
		}
		if f.isUnchanged() || only != (spec.Pair{}) && f.Terms.Pair != only {
			continue
		}
		g, s := group{endedContracts, f.Terms.Pair}, c.comparison.first
		if c.comparison.carried[f.ID] || c.comparison.isNew(f) {
			g.cause, s = newTrades, c.comparison.last
		}
		sum := sums[g]
		if sum == nil {
			sum = &groupSum{group: g, left: inCents(c.amountOf(g))}
			sums[g] = sum
		}
		// The running sum is rounded, so that many roundings do not pile up.
		before := cents(sum.dollars)
		sum.dollars += prices.of(s, f.now) - prices.of(s, f.was)
		amount := cents(sum.dollars) - before
		all, sum.left = append(all, ranked{f.ID, f.event(), sum, amount}), sum.left-amount
	}
	slices.SortFunc(all, func(a, b ranked) int {
		return cmp.Or(cmp.Compare(math.Abs(b.cents), math.Abs(a.cents)), cmp.Compare(a.id, b.id))
	})
	for i, r := range all {
		all[i].cents, r.sum.left = r.cents+r.sum.left, 0
	}
	return all, c.comparison.ctx.Err()
}

func (c *Change) amountOf(g group) decimal.Decimal {
	for _, part := range c.Pairs {
		if part.Cause == g.cause && part.Pair == g.pair {
			return part.Amount
		}
	}
	return decimal.Zero
}

// contractPrices remember what one unit of an instrument adds to a portfolio's margin, in USD.
type contractPrices map[pricedIn]float64

type pricedIn struct {
	stage *stage
	place
	pricing.Instrument
}

func (p contractPrices) of(s *stage, changes []change) (sum float64) {
	for i := range changes {
		key := pricedIn{s, changes[i].place, changes[i].Instrument}
		if !s.kind.IsGross() {
			key.subAccount = ""
		}
		price, known := p[key]
		if !known {
			if u, reason := s.model.unit(key.Instrument); reason == nil {
				price = s.weights[key.place].loss(u.profits)
			}
			p[key] = price
		}
		sum += price * changes[i].amount.float()
	}
	return sum
}

func (f fate) event() string {
	switch {
	case f.now == nil:
		return ""
	case f.was == nil && f.Origin == spec.FromRegistration:
		return "registered"
	case f.was == nil:
		return "born of " + string(f.Origin)
	case f.SettlementAmount != nil:
		return "fixed"
	case f.NearLegSettled != f.earlier.NearLegSettled:
		return "near leg settled"
	case f.PremiumPaid != f.earlier.PremiumPaid:
		return "premium paid"
	default:
		return "dates moved"
	}
}
