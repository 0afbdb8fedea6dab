package margin

import (
	"maps"
	"slices"

	"github.com/novate-fx/novate/spec"
)

// weights give some scenarios a share each, in order of scenario.
type weights []weight

type weight struct {
	scenario int
	share    float64
}

func (w weights) loss(profits vector) (loss float64) {
	for _, each := range w {
		loss -= each.share * profits[each.scenario]
	}
	return loss
}

func (w weights) addLosses(to map[spec.Pair]float64, profits map[spec.Pair]vector) {
	for pair, own := range profits {
		to[pair] += w.loss(own)
	}
}

// times changes the weights in place.
func (w weights) times(factor float64) weights {
	for i := range w {
		w[i].share *= factor
	}
	return w
}

// tail returns the weights whose loss is a vector's shortfall. It has none if that is zero.
func (m *model) tail(profits vector) (worst weights) {
	if len(profits) == 0 || profits.shortfall(m.worst) == 0 {
		return nil
	}
	least := m.worst[len(m.worst)-1]
	ties := len(m.worst) - slices.Index(m.worst, least)
	for scenario, profit := range profits {
		if profit == least {
			ties--
		}
		if profit < least || profit == least && ties >= 0 {
			worst = append(worst, weight{scenario, 1 / float64(len(m.worst))})
		}
	}
	return worst
}

// tailsBetween returns the mean of the tails on the straight way from one vector to another. Its loss on
// their difference is exactly the rise in shortfall, so it shares that rise among trades in no order
// of theirs, and gives none to a pair that did not trade. These are Aumann-Shapley shares.
func (m *model) tailsBetween(from, to vector) (mean weights) {
	if len(to) == 0 {
		return nil
	}
	w := way{model: m, from: from.begun(len(to)), step: slices.Clone(to), shares: map[int]float64{}}
	for i := range w.step {
		w.step[i] -= w.from[i]
	}
	const mostHalvings = 8
	w.cover(0, 1, m.tail(w.from), m.tail(to), mostHalvings)
	for _, scenario := range slices.Sorted(maps.Keys(w.shares)) {
		mean = append(mean, weight{scenario, w.shares[scenario]})
	}
	return mean
}

// way runs from a vector at 0 to that plus a step at 1.
type way struct {
	model      *model
	from, step vector
	shares     map[int]float64
}

// cover counts the tails from a to b, given those at both ends. Each tail's loss is a line, and shortfall
// is the highest of them. So if no third is higher where the two cross, there is none between them.
func (w *way) cover(a, b float64, atA, atB weights, depth int) {
	const negligible = 1e-4 // USD
	crossing := b
	if bend := atB.loss(w.step) - atA.loss(w.step); bend > negligible {
		crossing = min(max((atA.loss(w.from)-atB.loss(w.from))/bend, a), b)
		there := w.model.scratch
		for i := range there {
			there[i] = w.from[i] + crossing*w.step[i]
		}
		if third := w.model.tail(there); depth > 0 && third.loss(there) > atA.loss(there)+negligible {
			w.cover(a, crossing, atA, third, depth-1)
			w.cover(crossing, b, third, atB, depth-1)
			return
		}
	}
	for _, each := range atA {
		w.shares[each.scenario] += each.share * (crossing - a)
	}
	for _, each := range atB {
		w.shares[each.scenario] += each.share * (b - crossing)
	}
}
