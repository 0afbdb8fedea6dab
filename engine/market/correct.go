package market

import (
	"maps"
	"math"
	"reflect"
	"slices"
	"strings"
	"time"

	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/spec"
)

// Correction records that an operator put prices of a close right.
type Correction struct {
	At     time.Time        `json:"at"`
	By     spec.PartyCode   `json:"by"`
	Reason string           `json:"reason"`
	Prices []CorrectedPrice `json:"prices"`
}

// CorrectedPrice is one price of a correction. Was is zero if the close lacked it.
type CorrectedPrice struct {
	Item  string  `json:"item"`
	Was   float64 `json:"was"`
	Value float64 `json:"value"`
}

// Revision is all that a correction changes in the market, worked out on a view.
type Revision struct {
	// Correction has no prices if the close is right already.
	Correction Correction

	date         spec.Date
	wrong, right prices
	closes       []Close
	days         []revisedDay
	// basis is nil if it stays as it is.
	basis *Snapshot
}

// revisedDay is a row of history as it was, the figures that change, and the row with them.
type revisedDay struct{ was, figures, now *Day }

// Revise works out the correction of a date's close to a batch's prices. No run may start before it is applied.
func Revise(s *book.State, date spec.Date, b *Batch, correction Correction) (*Revision, error) {
	c, reason := closeToCorrect(s, date, correction.At)
	if reason == nil {
		reason = b.checkCorrection(s, c, correction.At)
	}
	if reason != nil {
		return nil, reason
	}
	r := &Revision{Correction: correction, date: date, wrong: c.prices(s), right: prices{}}
	for _, i := range inOrder(b.prices) {
		if was, priced := r.wrong[i]; !priced || !isSame(was, b.prices[i]) || c.isGap(i) {
			r.right[i] = b.prices[i]
			r.Correction.Prices = append(r.Correction.Prices, CorrectedPrice{i.String(), was, b.prices[i]})
		}
	}
	if len(r.right) == 0 {
		return r, nil
	}
	if err := r.reviseClose(s, c, r.right); err != nil || c.IsHeld() {
		return r, err
	}
	return r, r.reviseSince(s)
}

// closeToCorrect returns a close with no snapshot for a day of which the house has only its row of history.
func closeToCorrect(s *book.State, date spec.Date, now time.Time) (Close, *spec.Reason) {
	c, kept := CloseOn(s, date)
	_, recorded := History.Get(s, date.String())
	switch today := spec.BusinessDate(now); {
	case date >= today:
		return c, spec.Conflict.Because("%s has not closed yet; load the right price before 22:00", date)
	case date < today.AddHouseDays(-keptCloses):
		return c, spec.Conflict.Because("only the closes of the last %d business days can be corrected; for %s, load the right history", keptCloses, date)
	case !kept && !recorded:
		return c, spec.NotFound.Because("the house has no close of %s", date)
	}
	c.Date = date
	return c, nil
}

func (b *Batch) checkCorrection(s *book.State, c Close, now time.Time) *spec.Reason {
	if len(b.prices) == 0 || len(b.days) > 0 {
		return spec.Invalid.Because("a correction takes at least one price, and no history; the history follows the close")
	}
	for _, i := range inOrder(b.prices) {
		if c.Snapshot == nil && i.kind != spec.SpotQuote {
			return spec.Invalid.Because("%s: the house has only the spot rates of %s, so only they can be corrected", i, c.Date)
		}
	}
	if err := b.checkPrices(Judge(before(s, c.Date, now), b.Confirm)); err != nil {
		return spec.Invalid.Because("%v", err)
	}
	return nil
}

// before returns a command on a copy of the state that has forgotten a close and all
// since. A correction is judged there, or the wrong price would make the right one look like a slip.
func before(s *book.State, date spec.Date, now time.Time) *book.Tx {
	tx := book.Begin(s.Fork(), now, nil)
	for key := range History.From(s, date.String()) {
		History.Delete(tx, key)
	}
	for key := range closes.From(s, date.String()) {
		closes.Delete(tx, key)
	}
	if basis := Basis.Value(s); basis != nil {
		previous := Close{Date: date.AddHouseDays(-1)}
		previous.Snapshot = lastClose(tx.State).Snapshot
		basis = basis.with(previous.prices(s), date)
		basis.LastLoad = math.MaxUint64
		Basis.Set(tx, basis)
	}
	return tx
}

// prices returns the close's prices or, if it has no snapshot, the spot rates of its row of history.
func (c Close) prices(s *book.State) prices {
	all := c.Snapshot.prices()
	if row, recorded := History.Get(s, c.Date.String()); recorded && c.Snapshot == nil {
		for currency, rate := range row.PerUSD {
			all[spotOf(currency)] = requote(currency, rate)
		}
	}
	return all
}

// isGap reports whether the item is a spot rate that the close carried from an earlier day.
func (c Close) isGap(i item) bool {
	return c.Snapshot != nil && i.kind == spec.SpotQuote && c.Snapshot.observedOn(i.pair.Other(spec.USD)) < c.Date
}

// isSame allows for a rate that has been inverted twice on its way through the history.
func isSame(a, b float64) bool { return math.Abs(a-b) <= 1e-14*math.Abs(a) }

// reviseSince follows the wrong prices into the later closes, and the basis, that have carried them forward.
func (r *Revision) reviseSince(s *book.State) error {
	for _, later := range closes.From(s, r.date.AddDays(1).String()) {
		if carried := r.carriedInto(later.Snapshot); len(carried) > 0 {
			if err := r.reviseClose(s, later, carried); err != nil {
				return err
			}
		}
	}
	basis := Basis.Value(s)
	if basis == nil {
		return nil
	}
	r.basis = basis.with(r.carriedInto(basis), r.date)
	for i, value := range r.right {
		if anchor, anchored := r.basis.Anchors[i.String()]; anchored && isSame(anchor, r.wrong[i]) {
			r.basis.Anchors[i.String()] = value
		}
	}
	if _, err := Build(r.basis); err != nil {
		return spec.Invalid.Because("the prices do not go with those in force now: %v", err)
	}
	return nil
}

func (r *Revision) carriedInto(later *Snapshot) prices {
	carried, has := maps.Clone(r.right), later.prices()
	maps.DeleteFunc(carried, func(i item, _ float64) bool { return !isSame(has[i], r.wrong[i]) })
	return carried
}

func (r *Revision) reviseClose(s *book.State, c Close, right prices) error {
	figures := &Day{Date: c.Date}
	if c.Snapshot == nil {
		for i, value := range right {
			currency := i.pair.Other(spec.USD)
			figures.PerUSD = with(figures.PerUSD, currency, requote(currency, value))
		}
	} else {
		was := c.Snapshot.row()
		c.Snapshot = c.Snapshot.with(right, r.date)
		if _, err := Build(c.Snapshot); err != nil {
			return spec.Invalid.Because("the prices do not go with the rest of the close of %s: %v", c.Date, err)
		}
		now := c.Snapshot.row()
		figures = &Day{c.Date, changed(was.PerUSD, now.PerUSD), changed(was.Rates, now.Rates), changed(was.Volatilities, now.Volatilities)}
	}
	c.Warnings, c.Corrections = c.warningsBeside(right), append(slices.Clip(c.Corrections), r.Correction)
	r.closes = append(r.closes, c)
	if !c.IsHeld() {
		was, _ := History.Get(s, c.Date.String())
		r.days = append(r.days, revisedDay{was, figures, was.overlaid(figures)})
	}
	return nil
}

func changed[K comparable, V any](was, now map[K]V) map[K]V {
	maps.DeleteFunc(now, func(key K, value V) bool { return reflect.DeepEqual(was[key], value) })
	return now
}

// warningsBeside leaves out the warnings about each family of items that has been given anew in full.
func (c Close) warningsBeside(right prices) []string {
	inFull := map[string]bool{}
	for i := range right {
		inFull[i.family()] = true
	}
	for i := range c.Snapshot.prices() {
		if _, given := right[i]; !given {
			delete(inFull, i.family())
		}
	}
	return slices.DeleteFunc(slices.Clone(c.Warnings), func(warning string) bool {
		family, _, _ := strings.Cut(warning, ": ")
		return inFull[family]
	})
}

// with returns a copy with other prices, which an operator vouches for as of a date.
func (s *Snapshot) with(others prices, date spec.Date) *Snapshot {
	next, laid := *s, prices(overlay(s.prices(), others)).snapshot()
	next.OIS, next.Currencies, next.Volatilities, next.Overnight, next.CreditSpreads = laid.OIS, laid.Currencies, laid.Volatilities, laid.Overnight, laid.CreditSpreads
	next.Anchors, next.Observed = maps.Clone(s.Anchors), maps.Clone(s.Observed)
	for i := range others {
		delete(next.Anchors, i.String())
		if currency := i.pair.Other(spec.USD); i.kind == spec.SpotQuote && s.observedOn(currency) < date {
			next.Observed = with(next.Observed, currency, date)
		}
	}
	maps.DeleteFunc(next.Observed, func(_ spec.Currency, observed spec.Date) bool { return observed >= s.AsOf })
	return &next
}

// Apply makes the correction. Like an Update's, it puts the same rows in every state that it is applied to.
func (r *Revision) Apply(tx *book.Tx) {
	for _, c := range r.closes {
		closes.Put(tx, c.Date.String(), c)
	}
	for _, day := range r.days {
		if held, _ := History.Get(tx.State, day.now.Date.String()); held == day.was {
			replaceDay(tx, day.now.Date, day.now)
		} else {
			mergeDay(tx, day.figures) // History has been loaded meanwhile.
		}
	}
	for _, day := range r.days {
		if first := opening.Value(tx.State); first != nil && first.Date <= day.now.Date {
			opening.Set(tx, first.overlaid(&Day{Date: first.Date, PerUSD: day.figures.PerUSD}))
		}
	}
	if r.basis != nil {
		Basis.Set(tx, r.basis)
	}
	// A quote that has been overruled may still be fresh, and would bring the wrong price back.
	view := tx.Freeze()
	for _, i := range inOrder(r.right) {
		for key, quote := range contributions.Under(view, i.String()+"|") {
			if quote.At.Before(r.date.EndOfDay()) {
				contributions.Delete(tx, key)
			}
		}
	}
}

// Currencies returns those whose contracts the correction revalues. USD stands for all, since every curve rests on its own.
func (r *Revision) Currencies() map[spec.Currency]bool {
	touched := map[spec.Currency]bool{}
	for i := range r.right {
		for _, currency := range [...]spec.Currency{i.pair.Base, i.pair.Quote} {
			touched[currency] = touched[currency] || currency != spec.USD || i.isRate()
		}
	}
	return touched
}
