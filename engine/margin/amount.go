package margin

import (
	"github.com/shopspring/decimal"

	"github.com/novate-fx/novate/engine/pricing"
)

// amount is an exact decimal that takes no memory of its own if it is ordinary.
type amount struct {
	// hundredths is the amount, unless rare is set. It is less than mostHundredths either way.
	hundredths int64
	rare       *decimal.Decimal
}

// mostHundredths is as far as a float holds every whole number.
const mostHundredths = 1 << 53

func amountOf(d decimal.Decimal) amount {
	const mostWholeDigits = 13
	if exponent := int(d.Exponent()); -2 <= exponent && exponent <= mostWholeDigits && d.NumDigits()+exponent <= mostWholeDigits {
		hundredths := d.CoefficientInt64()
		for range exponent + 2 {
			hundredths *= 10
		}
		return amount{hundredths: hundredths}
	}
	rare := d
	return amount{rare: &rare}
}

func (a amount) decimal() decimal.Decimal {
	if a.rare != nil {
		return *a.rare
	}
	return decimal.New(a.hundredths, -2)
}

func (a amount) plus(b amount) amount {
	if sum := a.hundredths + b.hundredths; a.rare == nil && b.rare == nil && max(sum, -sum) < mostHundredths {
		return amount{hundredths: sum}
	}
	return amountOf(a.decimal().Add(b.decimal()))
}

func (a amount) negated() amount {
	if a.rare != nil {
		return amountOf(a.rare.Neg())
	}
	return amount{hundredths: -a.hundredths}
}

func (a amount) equals(b amount) bool {
	if a.rare == nil && b.rare == nil {
		return a == b
	}
	return a.decimal().Equal(b.decimal())
}

func (a amount) isZero() bool { return a.hundredths == 0 && (a.rare == nil || a.rare.IsZero()) }

// float returns the nearest float, whichever way the amount is held.
func (a amount) float() float64 {
	if a.rare != nil {
		return pricing.Float(*a.rare)
	}
	return float64(a.hundredths) / 100
}
