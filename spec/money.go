package spec

import (
	"fmt"
	"slices"
	"strings"

	"github.com/shopspring/decimal"
)

// Currency is a three-letter ISO 4217 code.
type Currency string

// The deliverable currencies.
const (
	USD Currency = "USD"
	EUR Currency = "EUR"
	GBP Currency = "GBP"
	JPY Currency = "JPY"
	CHF Currency = "CHF"
	AUD Currency = "AUD"
)

// ParseCurrency reads three letters, in either case.
func ParseCurrency(text string) (Currency, error) {
	code := strings.ToUpper(text)
	if len(text) != 3 || len(code) != 3 || strings.ContainsFunc(code, func(r rune) bool { return r < 'A' || r > 'Z' }) {
		return "", fmt.Errorf("%q is not a three-letter currency code", text)
	}
	return Currency(code), nil
}

// Decimals returns the digits of the currency's minor unit under ISO 4217.
func (c Currency) Decimals() int32 {
	switch c {
	case JPY, "KRW", "CLP", "VND", "ISK", "PYG", "UGX", "XAF", "XOF":
		return 0
	case "BHD", "JOD", "KWD", "OMR", "TND":
		return 3
	default:
		return 2
	}
}

// Round rounds to the minor unit, halves away from zero, so that the two
// sides of a trade always round to opposite amounts.
func (c Currency) Round(amount decimal.Decimal) decimal.Decimal { return amount.Round(c.Decimals()) }

// Money is an amount of one currency.
type Money struct {
	Currency Currency        `json:"currency"`
	Amount   decimal.Decimal `json:"amount"`
}

// MoneyOf turns a model's result into money. It is the one place where a
// float is rounded. The amount must be finite.
func MoneyOf(currency Currency, amount float64) Money {
	return Money{currency, currency.Round(decimal.NewFromFloat(amount))}
}

// Dollars returns an amount of USD.
func Dollars(amount decimal.Decimal) Money { return Money{USD, amount} }

// Neg returns the opposite amount.
func (m Money) Neg() Money { return Money{m.Currency, m.Amount.Neg()} }

// String writes the amount for people, as in "USD 1,000,000.00".
func (m Money) String() string {
	whole, fraction, hasFraction := strings.Cut(m.Amount.Abs().StringFixed(m.Currency.Decimals()), ".")
	for at := len(whole) - 3; at > 0; at -= 3 {
		whole = whole[:at] + "," + whole[at:]
	}
	if hasFraction {
		whole += "." + fraction
	}
	if m.Amount.IsNegative() {
		whole = "-" + whole
	}
	return string(m.Currency) + " " + whole
}

// Limits on a decimal from outside. They are far above real use, and keep
// arithmetic on it quick and every float made from it finite.
const (
	MaxWholeDigits    = 18
	MaxFractionDigits = 18
)

// ParseDecimal reads a plain decimal such as -1234.5. It refuses exponents,
// digit grouping and more digits than the limits allow.
func ParseDecimal(text string) (decimal.Decimal, error) {
	unsigned := text
	if strings.HasPrefix(text, "-") || strings.HasPrefix(text, "+") {
		unsigned = text[1:]
	}
	whole, fraction, _ := strings.Cut(unsigned, ".")
	if len(whole)+len(fraction) == 0 || !isDigits(whole) || !isDigits(fraction) {
		return decimal.Zero, fmt.Errorf("%.40q is not a plain decimal number such as 1234.5", text)
	}
	if len(whole) > MaxWholeDigits || len(fraction) > MaxFractionDigits {
		return decimal.Zero, fmt.Errorf("%.40q has more than %d digits before the point or %d after it",
			text, MaxWholeDigits, MaxFractionDigits)
	}
	return decimal.NewFromString(text)
}

func isDigits(text string) bool {
	return !strings.ContainsFunc(text, func(r rune) bool { return r < '0' || r > '9' })
}

// Pair is a currency pair. Its rate is units of Quote for one unit of Base.
type Pair struct{ Base, Quote Currency }

// basePriority lists the currencies that the market puts first, in order.
var basePriority = []Currency{EUR, GBP, AUD, "NZD", USD, "CAD", CHF}

// MarketPair returns the two currencies in the order that the market quotes.
func MarketPair(a, b Currency) Pair {
	rank := func(c Currency) int {
		if at := slices.Index(basePriority, c); at >= 0 {
			return at
		}
		return len(basePriority)
	}
	if rank(b) < rank(a) || rank(b) == rank(a) && b < a {
		return Pair{b, a}
	}
	return Pair{a, b}
}

// ParsePair reads USD/INR or USDINR, keeping the order as written.
func ParsePair(text string) (Pair, error) {
	if len(text) == 6 || len(text) == 7 && text[3] == '/' {
		base, baseErr := ParseCurrency(text[:3])
		quote, quoteErr := ParseCurrency(text[len(text)-3:])
		if baseErr == nil && quoteErr == nil {
			return Pair{base, quote}, nil
		}
	}
	return Pair{}, fmt.Errorf("%.40q is not a currency pair such as USD/INR", text)
}

// Has reports whether the currency is one of the two.
func (p Pair) Has(c Currency) bool { return p.Base == c || p.Quote == c }

// Other returns the pair's currency that is not c.
func (p Pair) Other(c Currency) Currency {
	if p.Base == c {
		return p.Quote
	}
	return p.Base
}

// Inverse returns the pair quoted the other way round.
func (p Pair) Inverse() Pair { return Pair{p.Quote, p.Base} }

// String returns BASE/QUOTE, or nothing for the zero Pair.
func (p Pair) String() string {
	if p == (Pair{}) {
		return ""
	}
	return string(p.Base) + "/" + string(p.Quote)
}

// MarshalText implements encoding.TextMarshaler.
func (p Pair) MarshalText() ([]byte, error) { return []byte(p.String()), nil }

// UnmarshalText implements encoding.TextUnmarshaler.
func (p *Pair) UnmarshalText(text []byte) (err error) {
	if len(text) == 0 {
		*p = Pair{}
		return nil
	}
	*p, err = ParsePair(string(text))
	return err
}
