package margin

import (
	"cmp"
	"context"
	"maps"
	"math"
	"reflect"
	"slices"

	"github.com/shopspring/decimal"

	"github.com/novate-fx/novate/engine/market"
	"github.com/novate-fx/novate/spec"
)

// The causes of a change, besides the add-ons.
const (
	newTrades      = "new trades"
	endedContracts = "ended contracts"
	marketMoves    = "market moves"
	newScenarios   = "scenarios"
	parameters     = "parameters"
	// other is left only if a charge cannot be worked out again, as after a change in the model's code.
	other = "other"
)

// Change says why an account's initial margin differs between two moments. Amounts are in USD, and positive if margin rose.
type Change struct {
	Before, After Breakdown
	// Causes add up to the difference of the totals.
	Causes []Cause
	// Pairs add up to each cause that is no add-on.
	Pairs []PairCause
	// Unvalued says what some step leaves out for want of market data.
	Unvalued *spec.Reason

	comparison *comparison
}

// Cause is one step from the margin before to the margin after.
type Cause struct {
	Cause  string          `json:"cause"`
	Amount decimal.Decimal `json:"amount"`
	AddOn  bool            `json:"add_on,omitempty"`
}

// PairCause is a pair's part of a cause.
type PairCause struct {
	Cause string `json:"cause"`
	// Pair is absent from the row for what parameters did to the add-ons.
	Pair   spec.Pair       `json:"pair,omitzero"`
	Amount decimal.Decimal `json:"amount"`
}

// finalStatuses says how each of some contracts ended.
type finalStatuses = func([]spec.ContractID) ([]spec.Status, error)

// comparison is a Change being worked out.
type comparison struct {
	ctx           context.Context
	before, after Inputs
	sorting
	gaps gaps
	// first is on the inputs before, and last on those after.
	first, last *stage
}

// Compare changes one input at a time, and margins the account in full after each: it takes out what has
// ended, moves the market, the scenarios and the settings, and adds what is new. An add-on's
// cause is all its change but for what the settings did. Memory follows the net positions.
func Compare(ctx context.Context, before, after Inputs, endedAs finalStatuses) (*Change, error) {
	before.Kind, after.Kind = cmp.Or(before.Kind, after.Kind), cmp.Or(after.Kind, before.Kind)
	c := &comparison{ctx: ctx, before: before, after: after, gaps: gaps{}}
	if err := c.sortContracts(endedAs); err != nil {
		return nil, err
	}
	c.first = c.margin(before.Basis, before.History, before, c.leaving)
	c.last = c.margin(after.Basis, after.History, after, c.arriving)
	onScenarios := c.last
	if before.Kind != after.Kind || !reflect.DeepEqual(before.Settings, after.Settings) {
		onScenarios = c.margin(after.Basis, after.History, before, nil)
	}
	onMarket := onScenarios
	if !slices.EqualFunc(before.History, after.History, isSameDay) {
		onMarket = c.margin(after.Basis, before.History, before, nil)
	}
	return c.change(onMarket, onScenarios), ctx.Err()
}

func (c *comparison) change(onMarket, onScenarios *stage) *Change {
	change := &Change{Before: c.before.Margin, After: c.after.Margin, Pairs: []PairCause{}, Unvalued: c.gaps.reason(), comparison: c}
	left := change.After.Total.Sub(change.Before.Total)
	add := func(cause Cause) { change.Causes, left = append(change.Causes, cause), left.Sub(cause.Amount) }
	addCore := func(cause string, from, to float64, was, now map[spec.Pair]float64) {
		add(Cause{Cause: cause, Amount: fromCents(to - from)})
		change.Pairs = append(change.Pairs, shareByPair(cause, to-from, was, now)...)
	}
	addCore(newTrades, c.last.kept.core, c.last.whole.core, nil, c.last.movedPairs)
	addCore(endedContracts, c.first.whole.core, c.first.kept.core, c.first.movedPairs, nil)
	addCore(marketMoves, c.first.kept.core, onMarket.kept.core, c.first.keptPairs, onMarket.keptPairs)
	addCore(newScenarios, onMarket.kept.core, onScenarios.kept.core, onMarket.keptPairs, onScenarios.keptPairs)

	unset := c.before.termsUnder(&c.before.Settings).breakdown(onScenarios.kept)
	set := c.before.termsUnder(&c.after.Settings).breakdown(c.last.kept)
	was, unsetAddOns, setAddOns := change.Before.addOns(), unset.addOns(), set.addOns()
	for i, now := range change.After.addOns() {
		add(Cause{now.name, now.amount.Sub(was[i].amount).Sub(setAddOns[i].amount.Sub(unsetAddOns[i].amount)), true})
	}
	bySettings, inCore := set.Total.Sub(unset.Total), c.last.kept.core-onScenarios.kept.core
	add(Cause{Cause: parameters, Amount: bySettings})
	change.Pairs = append(change.Pairs, shareByPair(parameters, inCore, onScenarios.keptPairs, c.last.keptPairs)...)
	if inAddOns := bySettings.Sub(fromCents(inCore)); !inAddOns.IsZero() {
		change.Pairs = append(change.Pairs, PairCause{Cause: parameters, Amount: inAddOns})
	}
	if !left.IsZero() {
		add(Cause{Cause: other, Amount: left})
	}
	return change
}

// shareByPair shares a total in cents by the rise in each pair's dollars. The largest part comes first, and none is zero.
func shareByPair(cause string, total float64, was, now map[spec.Pair]float64) (parts []PairCause) {
	rises := map[spec.Pair]float64{}
	maps.Copy(rises, now)
	for pair, amount := range was {
		rises[pair] -= amount
	}
	pairs := slices.SortedFunc(maps.Keys(rises), func(a, b spec.Pair) int {
		return cmp.Or(cmp.Compare(math.Abs(rises[b]), math.Abs(rises[a])), cmp.Compare(a.String(), b.String()))
	})
	for i, pair := range slices.Backward(pairs) {
		amount := cents(rises[pair])
		if i == 0 {
			amount = total // With what rounding has left over.
		}
		if total -= amount; amount != 0 {
			parts = append(parts, PairCause{cause, pair, fromCents(amount)})
		}
	}
	slices.Reverse(parts)
	return parts
}

// stage is the account on one model: with the positions that it kept, and whole, with some that moved too.
type stage struct {
	model       *model
	kind        spec.AccountKind
	kept, whole totals
	// keptPairs share out the core margin of what was kept, and movedPairs what the rest adds to it, in USD.
	keptPairs, movedPairs map[spec.Pair]float64
	// weights turn the profits of whatever moved into its part of movedPairs.
	weights map[place]weights
}

// margin takes the settings and the kind of account from some inputs.
func (c *comparison) margin(basis *market.Snapshot, history []*market.Day, under Inputs, moved positions) *stage {
	m := buildModel(&model{basis: basis, history: history, settings: under.Settings})
	s := &stage{model: m, kind: under.Kind, keptPairs: map[spec.Pair]float64{}, movedPairs: map[spec.Pair]float64{}, weights: map[place]weights{}}
	kept, moved := c.kept.under(s.kind), moved.under(s.kind)
	places, multiplier := slices.AppendSeq(slices.Collect(maps.Keys(kept)), maps.Keys(moved)), m.settings.multiplier(s.kind)
	slices.SortFunc(places, place.compare)
	for _, at := range slices.Compact(places) {
		p := &portfolio{holdings: holdings{}}
		byPair := c.fill(m, p, at, kept[at])
		s.kept.replace(totals{}, p.measure(m, s.kind))
		m.tail(p.profits).times(multiplier).addLosses(s.keptPairs, byPair)
		if len(moved[at]) > 0 {
			from := slices.Clone(p.profits)
			byPair = c.fill(m, p, at, moved[at])
			s.weights[at] = m.tailsBetween(from, p.profits).times(multiplier)
			s.weights[at].addLosses(s.movedPairs, byPair)
		}
		s.whole.replace(totals{}, p.measure(m, s.kind))
	}
	m.forget() // The next stage needs the memory.
	return s
}

// fill adds positions to a portfolio, and returns each pair's profits. Sums on the grid do not depend on the order.
func (c *comparison) fill(m *model, p *portfolio, at place, pairs map[spec.Pair]holdings) map[spec.Pair]vector {
	profits := map[spec.Pair]vector{}
	for pair, held := range pairs {
		for h, amount := range held {
			if c.ctx.Err() != nil {
				return nil
			}
			made := change{at, h, amount}
			u, reason := m.unit(h.Instrument)
			if reason != nil {
				c.gaps[reason.Text]++
				continue
			}
			p.add(m, &made, u, p.holdings.add(&made))
			profits[pair] = profits[pair].begun(len(u.profits))
			profits[pair].shift(u.profits, 0, amount.float())
		}
	}
	return profits
}

// forget lets go of the units' vectors.
func (m *model) forget() { m.payments, m.options = newCache(cachedPayments), newCache(cachedOptions) }
