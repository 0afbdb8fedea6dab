package pnl

import (
	"github.com/novate-fx/novate/engine/internal/markpage"
	"github.com/novate-fx/novate/engine/internal/minor"
	"github.com/novate-fx/novate/spec"
)

// worker makes rows. It is for one goroutine.
type worker struct {
	*Day
	marks   markpage.Cursor
	pricers pricers
	rows    []Row
}

func (d *Day) newWorker() *worker {
	return &worker{Day: d, marks: markpage.Cursor{State: d.view}, pricers: d.stages.pricers()}
}

func (w *worker) fill(row *Row, l *line) {
	if revalued := w.roll(row, l); w.final {
		w.explain(row, l, revalued)
	}
}

// roll takes a contract's mark from yesterday's close to today's, and reports whether the day's market bore on it.
func (w *worker) roll(row *Row, l *line) (revalued bool) {
	c := l.contract
	*row = Row{Holding: Holding{c.Account, c.Terms.Pair.MarginCurrency()}, Contract: c, WasOpen: !l.past}
	a := &row.Amounts
	if a[Fee] = l.fee; l.opening != nil {
		a[OpeningMark] = l.opening.Mark
	} else if !l.past {
		a[CarriedIn] = minor.Of(row.Currency, c.Carried)
	}
	var h happenings
	if l.happenings != nil {
		h = *l.happenings
	}
	a.take(c, h.payments)
	held := a.sum(OpeningMark, CarriedIn)
	mark, marked := w.marks.Find(c.ID)
	switch isOpen := c.Status == spec.Novated || c.Status == spec.Fixed; {
	case isOpen && !c.EndedAt.IsZero():
		a[VariationMargin] = less(h.lastMark, held)
		revalued = !a[VariationMargin].IsZero()
		w.align(row, held)
	case marked && w.isMarked() && !l.past:
		a[VariationMargin], revalued = less(minor.Of(row.Currency, mark), held), true
		w.align(row, held)
	case h.lapsed:
		a[VariationReturned], revalued = held.Neg(), true // A large lot has one entry for all its contracts.
		w.align(row, held)
	case !isOpen && !isCarried(c.Status):
		revalued = !l.past && (c.Status == spec.Settled || c.Status == spec.Expired)
		if w.before.inferred && a[CarriedIn].IsZero() {
			// The other report lacks the mark of a contract that ended as yesterday did.
			a[OpeningMark] = less(a[VariationRetained], a[VariationReturned])
		}
	}
	left := less(a.sum(OpeningMark, CarriedIn, VariationMargin, VariationReturned), a[VariationRetained])
	if isCarried(c.Status) && !l.past {
		a[CarriedOut] = left.Neg()
	} else {
		a[ClosingMark] = left
	}
	return revalued
}

// isCarried reports whether a contract that ends so passes what is left of its mark to others.
func isCarried(status spec.Status) bool { return status.IsReplaced() || status == spec.Exercised }

// take leaves out a payment that is not in its column's currency, which then shows on the account's row.
func (a *Amounts) take(c *spec.Contract, payments []payment) {
	for _, p := range payments {
		if p.column == BaseDelivered && p.currency == c.Terms.Pair.Quote {
			p.column = QuoteDelivered
		}
		if p.currency == currencyOf(c, p.column) {
			a.add(p.column, p.amount)
		}
	}
}

func (w *worker) align(row *Row, held minor.Amount) {
	if held.IsZero() || !w.isMarked() {
		return
	}
	row.Amounts[AlignedMark] = held
	if rateDays, known := w.rateDays[row.Currency]; known {
		row.add(PriceAlignment, held.Scale(rateDays, daysInYear).Neg())
	} else {
		row.Note = "Price alignment waits for an overnight rate."
	}
}
