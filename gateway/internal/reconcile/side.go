package reconcile

import (
	"cmp"
	"slices"

	"github.com/novate-fx/novate/spec"
)

// signs is what a whole book's amounts show of their signs.
type signs struct {
	// giveSide says that some are below zero, and that no column has the side.
	giveSide bool
	// areFlows says that some row's amounts have unlike signs, so that each is paid or received.
	// In other books a second amount is unsigned, or repeats the sign of the first.
	areFlows bool
}

// readSigns is for a book whose rows have all been read.
func (b *Book) readSigns() {
	for _, r := range b.rows {
		b.signs.giveSide = b.signs.giveSide || r.hasSign(-1)
		b.signs.areFlows = b.signs.areFlows || r.hasFlows()
	}
	b.signs.giveSide = b.signs.giveSide && !b.has(side, buyCurrency, sellCurrency)
	for _, r := range b.rows {
		r.signs = b.signs
	}
}

func (b *Book) hasSides() bool { return b.signs.giveSide || b.has(side, buyCurrency, sellCurrency) }

func (r *row) hasSign(sign int) bool {
	return slices.ContainsFunc(r.amounts, func(a stated) bool { return a.sign == sign })
}

func (r *row) hasFlows() bool { return r.hasSign(-1) && r.hasSign(1) }

// heard collects all that a row says of its side, since a careless one may say both.
type heard struct {
	pair spec.Pair
	// side is the first that was said.
	side   spec.Side
	isTorn bool
}

// deals takes the row's word that it buys or sells a currency.
func (h *heard) deals(side spec.Side, in spec.Currency) {
	if side == "" || in == "" || !h.pair.Has(in) {
		return
	}
	if in != h.pair.Base {
		side = side.Opposite()
	}
	h.side = cmp.Or(h.side, side)
	h.isTorn = h.isTorn || side != h.side
}

func (a stated) side() spec.Side { return [...]spec.Side{spec.Sell, "", spec.Buy}[a.sign+1] }

// sideIn returns the row's side of the pair's first currency in the market's order, or of an option.
func (r *row) sideIn(written spec.Pair, isOption bool) (_ spec.Side, isTorn bool) {
	h := heard{pair: spec.MarketPair(written.Base, written.Quote)}
	areFlows := r.hasFlows() || r.signs.giveSide && r.signs.areFlows
	saysSide := func(a stated) bool { return a.leads && (r.signs.giveSide || a.sign < 0 && !a.isSecond) }
	if isOption {
		// The flows of an exercise do not say who holds the option.
		h.side = r.side
		if len(r.amounts) > 0 && saysSide(r.amounts[0]) && !areFlows {
			h.deals(r.amounts[0].side(), h.pair.Base)
		}
		return h.side, h.isTorn
	}
	h.deals(r.side, cmp.Or(r.dealt, written.Base))
	h.deals(spec.Buy, r.bought)
	h.deals(spec.Sell, r.sold)
	for _, a := range r.amounts {
		if areFlows || saysSide(a) {
			h.deals(a.side(), a.in(written))
		}
	}
	return cmp.Or(h.side, r.side), h.isTorn
}
