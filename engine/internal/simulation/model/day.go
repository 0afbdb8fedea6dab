package model

import "github.com/shopspring/decimal"

// Morning makes the day's payments.
func (h *House) Morning() {
	dollarsMove := h.add(h.Today-1, 1, newYork) == h.Today
	for _, c := range h.deferred {
		if c.Premium.Day <= h.Today {
			h.payPremium(c)
		}
	}
	for _, c := range h.Where(func(*Contract) bool { return true }) {
		switch {
		case c.Product == Option:
			if c.Premium.Day == h.Today {
				h.payPremium(c)
			}
		case c.isDeliverable():
			h.deliver(c)
		case !c.Rate.IsZero() && c.Near.Day <= h.Today && dollarsMove:
			h.payPremium(c)
			h.receive(c, "USD", c.Amount)
			if c.Product == NDO && c.Amount.IsZero() {
				h.end(c, "EXPIRED")
			} else {
				h.end(c, "SETTLED")
			}
		}
	}
}

func (h *House) deliver(c *Contract) {
	if c.Near.Day == h.Today {
		h.receive(c, c.Base, c.signed(c.Near.Base))
		h.receive(c, c.Quote, c.signed(c.Near.Quote).Neg())
		c.NearPaid = true
	}
	if c.Far.Day == h.Today {
		h.receive(c, c.Base, c.signed(c.Far.Base).Neg())
		h.receive(c, c.Quote, c.signed(c.Far.Quote))
	}
	if max(c.Near.Day, c.Far.Day) == h.Today {
		h.end(c, "SETTLED")
	}
}

func (h *House) payPremium(c *Contract) {
	if c.Premium.Day == 0 {
		return
	}
	paid := Premium{Currency: c.Premium.Currency, Amount: c.signed(c.Premium.Amount).Neg()}
	h.receive(c, paid.Currency, paid.Amount)
	h.premiums[c.ID], c.Premium = paid, Premium{}
	h.Seen["premium paid"]++
}

// EndOfDay is given the spot rates of the end of day before, and starts the next day.
func (h *House) EndOfDay(previousSpot map[string]decimal.Decimal) {
	h.fixWhatCanBe(true, previousSpot)
	tomorrow := h.Today.Add(1)
	for _, c := range h.Open {
		if c.Product == NDO && c.Premium.Day <= h.Today {
			h.payPremium(c)
		}
		if c.Product == Option && c.Valuation == tomorrow && c.Premium.Day != 0 {
			h.deferred, c.Premium = append(h.deferred, new(*c)), Premium{}
			h.Seen["premium deferred"]++
		}
	}
	h.Today = tomorrow
	h.expireOffsets()
}
