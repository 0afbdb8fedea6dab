// Package prorata shares an amount out exactly.
package prorata

import (
	"slices"

	"github.com/shopspring/decimal"

	"github.com/novate-fx/novate/spec"
)

// Share divides an amount in proportion to weights, or equally if they are all
// zero. Odd minor units go to the largest remainders, the earlier first among
// equals, so the parts sum to the amount and each is within a unit of its exact share.
func Share(amount decimal.Decimal, currency spec.Currency, weights []decimal.Decimal) []decimal.Decimal {
	total := decimal.Sum(decimal.Zero, weights...)
	if total.IsZero() && len(weights) > 0 {
		return Share(amount, currency, slices.Repeat([]decimal.Decimal{decimal.NewFromInt(1)}, len(weights)))
	}
	parts, remainders, order := make([]decimal.Decimal, len(weights)), make([]decimal.Decimal, len(weights)), make([]int, len(weights))
	for i, weight := range weights {
		parts[i], remainders[i] = amount.Mul(weight).QuoRem(total, currency.Decimals())
		order[i] = i
	}
	slices.SortStableFunc(order, func(a, b int) int { return remainders[b].Abs().Cmp(remainders[a].Abs()) })
	left, unit := amount.Sub(decimal.Sum(decimal.Zero, parts...)), decimal.New(int64(amount.Sign()), -currency.Decimals())
	for _, i := range order {
		if !left.IsZero() {
			parts[i], left = parts[i].Add(unit), left.Sub(unit)
		}
	}
	return parts
}
