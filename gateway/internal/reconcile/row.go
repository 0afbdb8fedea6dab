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
	// pair may be the market's upside down. Rates and the right are on its first currency.
	pair spec.Pair
	// side is that of the dealt currency, which is the pair's first unless it is named, or of an option.
	side          spec.Side
	dealt, bought spec.Currency
	// amounts are above zero. isNegative says that the dealt one was not.
	amounts                                                        []stated
	isNegative                                                     bool
	rate, farRate, farFirst, farSecond, premium                    decimal.Decimal
	tradeDate, valuationDate, settlementDate, farDate, premiumDate spec.Date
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

var totalLabel = regexp.MustCompile(`(?i)^(grand |sub-? ?)?totals?\b|^sum\b|\btotal:?$`)

// isNote knows a total, and a line of words alone such as "End of report". Neither has more than one cell that is not a figure.
func (r *rowReader) isNote() bool {
	const fewestColumns = 3
	var label string
	figures := 0
	for _, field := range r.present {
		switch text := r.text(field); {
		case text == "":
		case slices.Contains(numberFields, field) && text[0] <= '9':
			figures++
		case label != "":
			return false
		default:
			label = text
		}
	}
	return fold(label) == "" || totalLabel.MatchString(label) || figures == 0 && len(r.present) >= fewestColumns && strings.ContainsAny(label, " :")
}

func (r *rowReader) read() *row {
	read := &row{
		line: r.Line, source: r.text(source), member: r.text(member), account: r.text(account), subAccount: r.text(subAccount),
		product: r.text(product), rateOption: r.text(rateOption), cut: r.text(cut),
		side: word(r, side, sides, "BUY or SELL"), right: word(r, right, rights, "CALL or PUT"),
		dealt: r.currency(currency), bought: r.currency(buyCurrency), premiumCurrency: r.currency(premiumCurrency),
		rate: r.number(rate), farRate: r.number(farRate), premium: r.size(premium), farFirst: r.size(farBaseAmount), farSecond: r.size(farQuoteAmount),
		tradeDate: r.date(tradeDate), valuationDate: cmp.Or(r.date(expiryDate), r.date(valuationDate)),
		settlementDate: r.date(settlementDate), farDate: r.date(farDate), premiumDate: r.date(premiumDate),
	}
	for at, field := range identifiers {
		read.ids[at] = r.id(field)
	}
	if struck := r.number(strike); !struck.IsZero() {
		read.rate = struck
	}
	r.readAmounts(read)
	return read
}

func (r *rowReader) readAmounts(read *row) {
	first, second, other, sold := r.currency(baseCurrency), r.currency(quoteCurrency), r.currency(otherCurrency), r.currency(sellCurrency)
	switch {
	case r.text(pair) != "":
		read.pair = sheet.Parse(r.Row, string(pair), func(text string) (spec.Pair, error) { return spec.ParsePair(pairMarks.Replace(text)) })
	case first != "" && second != "":
		read.pair = spec.Pair{Base: first, Quote: second}
	case read.dealt != "" && other != "":
		read.pair = spec.MarketPair(read.dealt, other)
	case read.bought != "" && sold != "":
		read.pair = spec.MarketPair(read.bought, sold)
	}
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
		{sellAmount, sold, true},
	} {
		value := r.number(column.Field)
		if value.IsZero() {
			continue
		}
		if column.Field == otherAmount && column.currency == "" && read.dealt != "" {
			column.currency = read.pair.Other(read.dealt)
		}
		if len(read.amounts) == 0 && (column.Field == amount || column.Field == baseAmount) {
			read.isNegative = value.IsNegative()
		}
		read.amounts = append(read.amounts, stated{spec.Money{Currency: column.currency, Amount: value.Abs()}, column.isSecond})
	}
}

func (r *row) seemsOption() bool { return r.right != "" || productNamed(r.product).IsOption() }

func (r *row) takeSideFromSign() {
	switch {
	case r.isNegative:
		r.side = spec.Sell
	case len(r.amounts) > 0:
		r.side = spec.Buy
	}
}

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
