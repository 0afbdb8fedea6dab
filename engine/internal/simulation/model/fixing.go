package model

import (
	"slices"

	"github.com/shopspring/decimal"
)

// Quote names a rate: a currency's for a day, or the fallback for a valuation date.
type Quote struct {
	Currency string
	Day      Day
	Fallback bool
}

type rate struct {
	Quote
	value decimal.Decimal
}

// IsG10 reports whether the house needs no operator to fall back on a rate.
func (q Quote) IsG10() bool { return listings[q.Currency].zone == "" }

// Patience is how many days a valuation in the currency may be postponed.
func (q Quote) Patience() Day { return Day(listings[q.Currency].wait) }

// Publish takes a rate, or a correction of one.
func (h *House) Publish(q Quote, value decimal.Decimal) {
	h.rates = slices.DeleteFunc(h.rates, func(r rate) bool { return r.Quote == q })
	h.rates = append(h.rates, rate{q, value})
	for _, c := range h.Open {
		if !q.Fallback && c.rateDay == q.Day && c.currency() == q.Currency && !c.Rate.Equal(value) {
			c.fixAt(value)
			h.Seen["fixing corrected"]++
		}
	}
	h.fixWhatCanBe(false, nil)
}

// Awaited returns the rates that can be published today and would fix something.
func (h *House) Awaited() (quotes []Quote) {
	for _, c := range h.Where(h.isWaiting) {
		q, _ := h.search(c, false)
		if (q.Fallback || h.publishedOn(q) <= h.Today) && !slices.Contains(quotes, q) {
			quotes = append(quotes, q)
		}
	}
	return quotes
}

func (h *House) isWaiting(c *Contract) bool {
	return !c.isDeliverable() && c.Rate.IsZero() && c.Valuation <= h.Today
}

func (h *House) publishedOn(q Quote) Day {
	return h.add(q.Day, listings[q.Currency].lag, listings[q.Currency].centres...)
}

// search returns the rate on which a contract now depends, and its value if it has come.
func (h *House) search(c *Contract, dayIsOver bool) (Quote, decimal.Decimal) {
	l := listings[c.currency()]
	q := Quote{Currency: c.currency(), Day: c.Valuation}
	for {
		if at := slices.IndexFunc(h.rates, func(r rate) bool { return r.Quote == q }); at >= 0 {
			return q, h.rates[at].value
		}
		switch out := h.publishedOn(q); {
		case q.Fallback || out > h.Today || out == h.Today && !dayIsOver:
			return q, decimal.Zero
		case q.Day >= c.Valuation+Day(l.wait):
			q.Day, q.Fallback = c.Valuation, true
		default:
			q.Day = h.add(q.Day, 1, l.centres...)
		}
	}
}

// fixWhatCanBe is given, at end of day, the spot rates of the end of day before.
func (h *House) fixWhatCanBe(dayIsOver bool, previousSpot map[string]decimal.Decimal) {
	for _, c := range h.Where(h.isWaiting) {
		q, value := h.search(c, dayIsOver)
		how := "fixed on time"
		switch {
		case q.Fallback && q.IsG10():
			value, how = previousSpot[q.Currency], "fixed at the previous spot"
		case q.Fallback:
			how = "fixed at a house rate"
		case q.Day > c.Valuation:
			how = "fixed after a postponement"
		}
		if value.IsZero() {
			continue
		}
		h.Seen[how]++
		if c.fixAt(value); !q.Fallback {
			c.rateDay = q.Day
		}
		if next := h.add(h.Today, 1, newYork); next > c.Near.Day {
			c.Near.Day = next
			h.Seen["settlement moved by a late fixing"]++
		}
	}
}

// fixAt works out the buyer's dollar leg less its other leg at the rate.
func (c *Contract) fixAt(rate decimal.Decimal) {
	const exactEnough = 20
	gain := c.Near.Base.Mul(rate).Sub(c.Near.Quote)
	if c.Base == "USD" {
		gain = c.Near.Base.Sub(c.Near.Quote.DivRound(rate, exactEnough))
	}
	if c.Put {
		gain = gain.Neg()
	}
	if c.Product == NDO && gain.IsNegative() {
		gain = decimal.Zero
	}
	c.Rate, c.Amount = rate, c.signed(gain.Round(2))
}
