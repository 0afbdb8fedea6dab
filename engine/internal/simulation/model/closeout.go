package model

import "github.com/shopspring/decimal"

// CloseOut notes that a defaulter's balance in a currency is turned into dollars.
// They come from the bank, but what was a gain is no more its own money than before.
func (b *Boundary) CloseOut(p Purse, spot Rates) {
	if p.Currency != "USD" && isClaim(p.Account) {
		dollars := Purse{p.Account, "USD"}
		b.gains[dollars] = b.gains[dollars].Add(b.gains[p].Mul(spot.exact(p.Currency)).Round(2))
		b.gains[p] = decimal.Zero
	}
}
