package codec

import (
	"strings"
	"time"

	"github.com/shopspring/decimal"

	"github.com/novate-fx/novate/fix/internal/dictionary/tag"
	"github.com/novate-fx/novate/spec"
)

// wrong refuses a field that is absent or has a value other than what it must be.
func (r *report) wrong(code spec.Code, t tag.Tag, value, mustBe string) {
	if value == "" {
		r.malformed("%s is missing; it must be %s", t, mustBe)
	} else {
		r.because(code, "%s is %+.40q; it must be %s", t, value, mustBe)
	}
}

// identifier returns an optional name that is safe to store and to send back.
func (r *report) identifier(in entry, t tag.Tag) string {
	value := r.get(in, t)
	if len(value) > maxIdentifier || !isPlain(value) || value != "" && strings.TrimSpace(value) == "" {
		r.malformed("%s is %+.40q; it must be up to %d printable ASCII characters, not all blank", t, value, maxIdentifier)
		return string(appendPlain(nil, value[:min(len(value), maxIdentifier)]))
	}
	return strings.Clone(value)
}

func (r *report) requiredIdentifier(in entry, t tag.Tag, mustBe string) string {
	id := r.identifier(in, t)
	if id == "" {
		r.wrong(spec.Malformed, t, "", mustBe)
	}
	return id
}

func (r *report) optionalDecimal(in entry, t tag.Tag) decimal.NullDecimal {
	if !r.has(in, t) {
		return decimal.NullDecimal{}
	}
	return decimal.NewNullDecimal(r.decimal(in, t))
}

func (r *report) decimal(in entry, t tag.Tag) decimal.Decimal {
	value := r.get(in, t)
	number, err := spec.ParseDecimal(value)
	switch {
	case value == "":
		r.wrong(spec.Malformed, t, value, "a plain decimal number such as 1234.5")
	case err != nil:
		r.malformed("%s: %v", t, err)
	}
	return number
}

// positive reads an optional amount or rate.
func (r *report) positive(in entry, t tag.Tag) decimal.NullDecimal {
	number := r.optionalDecimal(in, t)
	if number.Valid && !number.Decimal.IsPositive() {
		r.wrong(spec.InconsistentTerms, t, r.get(in, t), "above zero")
	}
	return number
}

func (r *report) date(in entry, t tag.Tag) spec.Date {
	value := r.get(in, t)
	if number, isNumber := wholeNumber(value); isNumber && len(value) == len("YYYYMMDD") {
		year, month, day := number/10000, time.Month(number/100%100), number%100
		date := spec.NewDate(year, month, day)
		if y, m, d := date.Time().Date(); year > 0 && y == year && m == month && d == day {
			return date
		}
	}
	r.wrong(spec.Malformed, t, value, "a date in the form YYYYMMDD")
	return 0
}

func (r *report) currency(t tag.Tag, value string) spec.Currency {
	currency, err := spec.ParseCurrency(strings.Clone(value))
	if err != nil {
		r.wrong(spec.Malformed, t, value, "a three-letter currency code")
	}
	return currency
}

func (r *report) pair(in entry, t tag.Tag) spec.Pair {
	value := r.get(in, t)
	pair, err := spec.ParsePair(strings.Clone(value))
	switch {
	case err != nil:
		r.wrong(spec.Malformed, t, value, "a currency pair such as USD/INR")
	case pair.Base == pair.Quote:
		r.wrong(spec.InconsistentTerms, t, value, "two different currencies")
	}
	return pair
}

// buys reads a side or a leg's side.
func (r *report) buys(in entry, t tag.Tag) bool {
	value := r.get(in, t)
	if value != sideBuy && value != sideSell {
		r.wrong(spec.Malformed, t, value, "1 (buy) or 2 (sell)")
	}
	return value == sideBuy
}

// repeats refuses a top-level number that differs from the one that it repeats.
func (r *report) repeats(t tag.Tag, in entry, original tag.Tag) {
	a, b := r.optionalDecimal(top, t), r.optionalDecimal(in, original)
	if a.Valid && b.Valid && !a.Decimal.Equal(b.Decimal) {
		r.because(spec.InconsistentTerms, "%s is %s; it must repeat %s, which is %s", t, a.Decimal, original, b.Decimal)
	}
}
