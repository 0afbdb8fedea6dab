package market

import (
	"math"
	"slices"
)

// panel is the members' fresh quotes of one item, and how to judge them.
type panel struct {
	Settings
	// values are in rising order.
	values []float64
	gap    func(from, to float64) float64
}

// verdict is what a panel's quotes come to.
type verdict struct {
	value float64
	// found is false if no quote could be used. agreed says that a quorum stands near the value.
	found, agreed bool
	// heldBack counts the quotes that lacked a quorum, and outliers the others that are far from the value.
	heldBack, outliers int
}

// first judges the quotes of an item that the house has no price for.
func (p panel) first() verdict {
	if v := p.around(median(p.values), p.values); v.agreed {
		return v
	}
	return verdict{heldBack: len(p.values)}
}

// from takes the median of the quotes. Beyond a jump from the trusted price,
// it goes only as far as a quorum of members has gone.
func (p panel) from(trusted float64) verdict {
	var below, above int
	for _, value := range p.values {
		if gap := p.gap(trusted, value); gap < -p.Jump {
			below++
		} else if gap > p.Jump {
			above++
		}
	}
	kept, lowest, highest := p.values, math.Inf(-1), math.Inf(1)
	if below < p.Quorum {
		kept = kept[below:]
	} else {
		lowest = p.values[p.Quorum-1]
	}
	if above < p.Quorum {
		kept = kept[:len(kept)-above]
	} else {
		highest = p.values[len(p.values)-p.Quorum]
	}
	var v verdict
	if len(kept) > 0 {
		v = p.around(min(max(median(kept), lowest), highest), kept)
	}
	v.heldBack = len(p.values) - len(kept)
	return v
}

func (p panel) around(value float64, quotes []float64) verdict {
	near := slices.DeleteFunc(slices.Clone(quotes), func(quote float64) bool { return math.Abs(p.gap(value, quote)) > p.Outlier })
	return verdict{value: value, found: true, agreed: len(near) >= p.Quorum, outliers: len(quotes) - len(near)}
}

func median(sorted []float64) float64 { return (sorted[(len(sorted)-1)/2] + sorted[len(sorted)/2]) / 2 }
