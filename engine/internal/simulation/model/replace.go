package model

import (
	"errors"
	"fmt"
	"slices"

	"github.com/shopspring/decimal"
)

// MayMove reports whether a contract is far enough from its end to be transferred.
func (h *House) MayMove(c *Contract) bool {
	next := c.Near.Day
	if c.NearPaid {
		next = c.Far.Day
	}
	return h.Today <= lastDayToChange(c.Valuation, next)
}

// Transfer moves some or all of a contract's base amount, and the rest in proportion.
func (h *House) Transfer(c *Contract, base decimal.Decimal, to Holder) {
	h.end(c, "TRANSFERRED")
	kept := *c
	kept.ID, kept.Trade = "", ""
	moved := kept
	moved.Holder = to
	h.Open = append(h.Open, &moved)
	if base.Equal(c.Near.Base) {
		return
	}
	split := func(moved, kept *decimal.Decimal, currency string) {
		*moved = moved.Mul(base).DivRound(c.Near.Base, decimals(currency))
		*kept = kept.Sub(*moved)
	}
	split(&moved.Near.Base, &kept.Near.Base, c.Base)
	split(&moved.Near.Quote, &kept.Near.Quote, c.Quote)
	split(&moved.Far.Base, &kept.Far.Base, c.Base)
	split(&moved.Far.Quote, &kept.Far.Quote, c.Quote)
	split(&moved.Premium.Amount, &kept.Premium.Amount, c.Premium.Currency)
	h.Open = append(h.Open, &kept)
	h.Seen["transferred in part"]++
}

func areAlike(a, b *Contract) bool {
	return a.Holder == b.Holder && a.Product == b.Product && a.Base == b.Base && a.Quote == b.Quote &&
		a.Valuation == b.Valuation && a.Near.Day == b.Near.Day && a.Far.Day == b.Far.Day &&
		(a.Product != Option && a.Product != NDO || sameSeries(a, b))
}

// Compress follows one of the real house's compressions. The rules leave open
// how the net amounts are cut into contracts, so the model takes the house's
// cut, once it has seen that they are fewer, alike and pay the same.
func (h *House) Compress(ended []string, born []*Contract) error {
	old := h.Where(func(c *Contract) bool { return slices.Contains(ended, c.ID) })
	if len(old) != len(ended) || len(born) >= len(old) {
		return fmt.Errorf("it made %d contracts of %d, of which %d were open", len(born), len(ended), len(old))
	}
	left := map[string]decimal.Decimal{}
	for i, c := range append(slices.Clone(old), born...) {
		if !areAlike(c, old[0]) || c.Instructed != nil {
			return fmt.Errorf("it joined\n%s and\n%s", old[0], c)
		}
		for name, amount := range map[string]decimal.Decimal{
			"base": c.Near.Base, "quote": c.Near.Quote, "far base": c.Far.Base, "far quote": c.Far.Quote,
			fmt.Sprint("premium in ", c.Premium.Currency, " on ", c.Premium.Day): c.Premium.Amount,
		} {
			if i >= len(old) {
				amount = amount.Neg()
			}
			left[name] = left[name].Add(c.signed(amount))
		}
	}
	for name, amount := range left {
		if !amount.IsZero() {
			return fmt.Errorf("it changed the %s by %s", name, amount)
		}
	}
	for _, c := range old {
		h.end(c, "COMPRESSED")
	}
	h.Seen[fmt.Sprint("compressed to ", len(born))]++
	h.Open = append(h.Open, born...)
	return nil
}

// CheckCompressed insists that an account has no more than a purchase and a
// sale left of any forward or swap that could have been compressed today.
func (h *House) CheckCompressed(account string) error {
	for _, c := range h.Open {
		if c.Account != account || c.Product == Option || c.Product == NDO || h.Today > lastDayToChange(c.Valuation, c.Near.Day) {
			continue
		}
		if len(h.Where(func(other *Contract) bool { return areAlike(c, other) })) > 2 {
			return errors.New("it left more than two like " + c.String())
		}
	}
	return nil
}
