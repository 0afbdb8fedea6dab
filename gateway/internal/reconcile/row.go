package reconcile

import (
	"cmp"
	"regexp"
	"slices"
	"strings"

	"github.com/shopspring/decimal"

	"github.com/novate-fx/novate/spec"
	"github.com/novate-fx/novate/spec/sheet"
)

// identifiers are the fields that can name a contract, the surest first.
var identifiers = [...]Field{contractID, uti, clearingID, tradeID, reference}

// The places in identifiers.
const (
	atContractID = iota
	atUTI
	atClearingID
	atTradeID
	atReference
)

// row is one line of a book, as it is written. What it leaves blank is zero.
type row struct {
	line                                int
	ids                                 [len(identifiers)]string
	source, member, account, subAccount string
	product, rateOption, cut            string
	// pair may be the market's upside down, and rates are on its first currency. third is one that the row names beside its two.
	pair           spec.Pair
	third, rightOn spec.Currency
	// side is that of the dealt currency, which is the pair's first unless it is named, or of an option.
	side                spec.Side
	dealt, bought, sold spec.Currency
	// amounts are above zero. isNil says that one was written as zero, which only a second amount may be for a blank.
	amounts                                                        []stated
	isNil                                                          bool
	signs                                                          signs
	rate, farRate, farFirst, farSecond, premium                    decimal.Decimal
	tradeDate, valuationDate, settlementDate, farDate, premiumDate spec.Date
	expiryDate                                                     spec.Date
	right                                                          spec.Right
	premiumCurrency                                                spec.Currency

	// partner is what it has been paired with, and isRepeat says that another row has that too.
	partner           *position
	isRepeat, onTerms bool
	// agrees is set once it is known to have no difference from its partner.
	agrees bool
	terms  *terms
}

// stated is an amount. If it names no currency, it is in the pair's first or, if isSecond, the other.
type stated struct {
	spec.Money
	isSecond bool
	// leads says that it is of the book's first column of amounts. Its sign is zero if the column says which way it goes.
	leads bool
	sign  int
}

func (a stated) in(written spec.Pair) spec.Currency {
	if a.isSecond {
		return cmp.Or(a.Currency, written.Quote)
	}
	return cmp.Or(a.Currency, written.Base)
}

// rowReader reads the cells of the columns that are present.
type rowReader struct {
	*sheet.Row
	present []Field
}

// text takes a dash, N/A, NULL and their like for a blank.
func (r *rowReader) text(field Field) string {
	if !slices.Contains(r.present, field) {
		return ""
	}
	text := r.Text(string(field))
	if isBlank(text) {
		return ""
	}
	return text
}

func isBlank(text string) bool {
	const longest = len("NONREF")
	return len(text) <= longest && slices.ContainsFunc([]string{"", "-", "--", "–", "—", "n/a", "#n/a", "null", "none", "nan", "nat", "nonref", `\N`},
		func(blank string) bool { return strings.EqualFold(text, blank) })
}

func (r *rowReader) read() *row {
	read := &row{
		line: r.Line, source: r.text(source), member: r.text(member), account: r.text(account), subAccount: r.text(subAccount),
		product: r.text(product), rateOption: r.text(rateOption), cut: r.text(cut),
		side: word(r, side, sides, "BUY or SELL"), right: word(r, right, rights, "CALL or PUT"),
		dealt: r.currency(currency), bought: r.currency(buyCurrency), sold: r.currency(sellCurrency), premiumCurrency: r.currency(premiumCurrency),
		rate: r.number(rate), farRate: r.number(farRate), premium: r.size(premium), farFirst: r.size(farBaseAmount), farSecond: r.size(farQuoteAmount),
		tradeDate: r.date(tradeDate), valuationDate: r.date(valuationDate), expiryDate: r.date(expiryDate),
		settlementDate: r.date(settlementDate), farDate: r.date(farDate), premiumDate: r.date(premiumDate),
	}
	for at, field := range identifiers {
		read.ids[at] = r.id(field)
	}
	read.valuationDate = cmp.Or(read.valuationDate, read.expiryDate)
	// Beside a strike, an option's rate is spot on its trade date.
	if struck := r.number(strike); !struck.IsZero() && (read.rate.IsZero() || read.seemsOption()) {
		read.rate = struck
	}
	r.readAmounts(read)
	return read
}

func (r *rowReader) readPair(read *row, first, second, other spec.Currency) {
	switch {
	case r.text(pair) != "":
		read.pair = sheet.Parse(r.Row, string(pair), func(text string) (spec.Pair, error) { return spec.ParsePair(pairMarks.Replace(text)) })
	case first != "" && second != "":
		read.pair = spec.Pair{Base: first, Quote: second}
	}
	read.rightOn = cmp.Or(read.pair.Base, read.dealt)
	switch {
	case read.pair != spec.Pair{}:
	case read.dealt != "" && other != "":
		read.pair = spec.MarketPair(read.dealt, other)
	case read.bought != "" && read.sold != "":
		read.pair = spec.MarketPair(read.bought, read.sold)
	default:
		return
	}
	for _, named := range [...]spec.Currency{first, second, other, read.dealt, read.bought, read.sold} {
		if named != "" && !read.pair.Has(named) {
			read.third = named
		}
	}
}

func (r *rowReader) readAmounts(read *row) {
	first, second, other := r.currency(baseCurrency), r.currency(quoteCurrency), r.currency(otherCurrency)
	r.readPair(read, first, second, other)
	if other == "" && read.dealt != "" {
		other = read.pair.Other(read.dealt)
	}
	leads := true
	for _, column := range [...]struct {
		Field
		currency spec.Currency
		isSecond bool
	}{
		{amount, read.dealt, false},
		{baseAmount, first, false},
		{quoteAmount, second, true},
		{otherAmount, other, true},
		{buyAmount, read.bought, false},
		{sellAmount, read.sold, true},
	} {
		value := r.number(column.Field)
		given := stated{spec.Money{Currency: column.currency, Amount: value.Abs()}, column.isSecond, leads, value.Sign()}
		if column.Field == buyAmount || column.Field == sellAmount {
			given.sign = 0
		}
		if !value.IsZero() {
			read.amounts = append(read.amounts, given)
		} else if r.text(column.Field) != "" && column.Field != quoteAmount && column.Field != otherAmount {
			read.isNil = true
		}
		leads = leads && !slices.Contains(r.present, column.Field)
	}
}

func (r *row) seemsOption() bool { return r.right != "" || productNamed(r.product).IsOption() }

var (
	pairMarks = strings.NewReplacer(" ", "", "\u00a0", "", "-", "", ".", "", "_", "")
	sides     = map[string]spec.Side{
		"buy": spec.Buy, "b": spec.Buy, "bought": spec.Buy, "long": spec.Buy, "purchase": spec.Buy,
		"sell": spec.Sell, "s": spec.Sell, "sold": spec.Sell, "short": spec.Sell, "sale": spec.Sell,
	}
	rights = map[string]spec.Right{"call": spec.Call, "c": spec.Call, "put": spec.Put, "p": spec.Put}
)

func word[Word ~string](r *rowReader, field Field, known map[string]Word, wanted string) Word {
	text := r.text(field)
	meant := known[strings.ToLower(text)]
	if text != "" && meant == "" {
		r.Fail(string(field), "write %s", wanted)
	}
	return meant
}

var roundedID = regexp.MustCompile(`^\d([.,]\d+)?E\+\d\d$`)

// id takes off the ="…" with which an export keeps a spreadsheet from making a number of an ID.
func (r *rowReader) id(field Field) string {
	id := r.text(field)
	if strings.Contains(id, "E+") && roundedID.MatchString(id) {
		r.Fail(string(field), "a spreadsheet has made a number of it, and lost digits; format the column as text, and fill it again")
	}
	if len(id) > len(`=""`) && strings.HasPrefix(id, `="`) && strings.HasSuffix(id, `"`) {
		return id[len(`="`) : len(id)-1]
	}
	return id
}

func (r *rowReader) currency(field Field) spec.Currency {
	if r.text(field) == "" {
		return ""
	}
	return r.Currency(string(field))
}

func (r *rowReader) date(field Field) spec.Date {
	if r.text(field) == "" {
		return 0
	}
	return r.Date(string(field))
}

func (r *rowReader) number(field Field) decimal.Decimal {
	if r.text(field) == "" {
		return decimal.Decimal{}
	}
	return r.Decimal(string(field))
}

// size is for an amount whose sign only repeats the side.
func (r *rowReader) size(field Field) decimal.Decimal {
	value := r.number(field)
	if value.IsNegative() {
		return value.Neg()
	}
	return value
}
