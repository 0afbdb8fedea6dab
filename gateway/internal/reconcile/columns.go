package reconcile

import (
	"encoding/csv"
	"fmt"
	"slices"
	"strings"
	"unicode"
)

// Field is something that a column of a book can hold. Those of the report open-contracts have its names.
type Field string

const (
	contractID Field = "contract_id"
	uti        Field = "uti"
	clearingID Field = "clearing_id"
	tradeID    Field = "trade_id"
	reference  Field = "reference"

	source     Field = "source"
	member     Field = "member"
	account    Field = "account"
	subAccount Field = "sub_account"

	side          Field = "side"
	product       Field = "product"
	pair          Field = "pair"
	baseCurrency  Field = "base_currency"
	quoteCurrency Field = "quote_currency"
	baseAmount    Field = "base_amount"
	quoteAmount   Field = "quote_amount"
	currency      Field = "currency"
	amount        Field = "amount"
	otherCurrency Field = "other_currency"
	otherAmount   Field = "other_amount"
	buyCurrency   Field = "buy_currency"
	buyAmount     Field = "buy_amount"
	sellCurrency  Field = "sell_currency"
	sellAmount    Field = "sell_amount"
	rate          Field = "rate"
	strike        Field = "strike"

	tradeDate      Field = "trade_date"
	valuationDate  Field = "valuation_date"
	expiryDate     Field = "expiry_date"
	settlementDate Field = "settlement_date"
	rateOption     Field = "rate_option"

	farBaseAmount  Field = "far_base_amount"
	farQuoteAmount Field = "far_quote_amount"
	farRate        Field = "far_rate"
	farDate        Field = "far_date"

	right           Field = "right"
	cut             Field = "cut"
	premiumCurrency Field = "premium_currency"
	premium         Field = "premium"
	premiumDate     Field = "premium_date"

	// ignore is what a mapping calls a column that is not to be read.
	ignore Field = "ignore"
)

var (
	numberFields = []Field{baseAmount, quoteAmount, amount, otherAmount, buyAmount, sellAmount, rate, strike, farBaseAmount, farQuoteAmount, farRate, premium}
	dateFields   = []Field{tradeDate, valuationDate, expiryDate, settlementDate, farDate, premiumDate}
)

// usualHeadings are those that need no mapping, besides each field's own name.
var usualHeadings = []struct {
	Field
	others string
}{
	{contractID, "contract, ccp contract id, novate contract id"},
	{uti, "cleared uti, ccp uti, unique transaction identifier"},
	{clearingID, "ccp id, ccp trade id, ccp ref, cleared trade id, clearing ref"},
	{tradeID, "trade, trade no, source trade id, venue trade id, platform id, external id, external ref, exec id"},
	{reference, "ref, id, our ref, own ref, member ref, internal ref, internal id, trade ref, deal, deal id, deal no, deal ref, ticket, ticket id, ticket no, clordid"},
	{source, "trade source"},
	{member, "clearing member"},
	{account, "clearing account"},
	{subAccount, ""},
	{side, "buy sell, b s, direction, bought sold, long short"},
	{product, "product type, instrument type, trade type, deal type"},
	{pair, "ccy pair, symbol, cross, fx pair"},
	{baseCurrency, "ccy 1"},
	{quoteCurrency, "ccy 2, term ccy, terms ccy"},
	{baseAmount, "amount 1, ccy 1 amount, base ccy amount"},
	{quoteAmount, "amount 2, ccy 2 amount, quote ccy amount, term amount, terms amount"},
	{currency, "dealt ccy, deal ccy, amount ccy"},
	{amount, "dealt amount, deal amount, quantity, qty, principal"},
	{otherCurrency, "counter ccy, contra ccy"},
	{otherAmount, "counter amount, contra amount"},
	{buyCurrency, "bought ccy, ccy bought, receive ccy"},
	{buyAmount, "bought amount, amount bought, receive amount"},
	{sellCurrency, "sold ccy, ccy sold, pay ccy"},
	{sellAmount, "sold amount, amount sold, pay amount"},
	{rate, "price, fx rate, deal rate, dealt rate, trade rate, contract rate, forward rate, all in rate, exchange rate, near rate"},
	{strike, "strike price, strike rate"},
	{tradeDate, "deal date, traded, execution date"},
	{valuationDate, "fixing date, fix date, fixing"},
	{expiryDate, "expiry, expiration date"},
	{settlementDate, "value date, settle date, settl date, delivery date, maturity, maturity date, near date"},
	{rateOption, "settlement rate option, fixing source"},
	{farBaseAmount, "far amount"},
	{farQuoteAmount, ""},
	{farRate, ""},
	{farDate, "far value date, far settlement date"},
	{right, "call put, put call, c p, option type"},
	{cut, "expiry cut"},
	{premiumCurrency, ""},
	{premium, "premium amount"},
	{premiumDate, ""},
}

// Fields lists what a column can hold.
func Fields() []Field {
	all := make([]Field, len(usualHeadings))
	for i, usual := range usualHeadings {
		all[i] = usual.Field
	}
	return all
}

var fieldsByHeading = func() map[string]Field {
	fields := map[string]Field{}
	for _, usual := range usualHeadings {
		for heading := range strings.SplitSeq(string(usual.Field)+","+usual.others, ",") {
			fields[usualForm(heading)] = usual.Field
		}
	}
	delete(fields, "")
	return fields
}()

// fold leaves a word's letters and digits, in small letters.
func fold(word string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) || unicode.IsDigit(r) || r == '#' {
			return unicode.ToLower(r)
		}
		return -1
	}, word)
}

var synonyms = strings.NewReplacer("currency", "ccy", "reference", "ref", "number", "no", "#", "no", "notional", "amount", "nominal", "amount", "amt", "amount")

func usualForm(heading string) string { return synonyms.Replace(fold(heading)) }

// Mapping says what some of a book's columns hold. The zero one leaves that to their headings.
type Mapping struct{ entries []mapped }

type mapped struct {
	Field
	heading string
}

// ParseMapping reads FIELD=HEADING,FIELD=HEADING. An entry with a comma in it goes in quotes.
func ParseMapping(text string) (m Mapping, _ error) {
	const longest = 8 << 10
	if strings.TrimSpace(text) == "" {
		return m, nil
	}
	list := csv.NewReader(strings.NewReader(strings.ReplaceAll(text, "\n", " ")))
	list.TrimLeadingSpace = true
	entries, err := list.Read()
	if err != nil || len(text) > longest {
		return m, fmt.Errorf("%.60q must be a list such as reference=Our Ref,amount=Size, of at most %d bytes", text, longest)
	}
	for _, entry := range entries {
		name, heading, _ := strings.Cut(entry, "=")
		next := mapped{Field(strings.ToLower(strings.TrimSpace(name))), strings.TrimSpace(heading)}
		switch {
		case next.heading == "":
			return m, fmt.Errorf("%.60q must be FIELD=HEADING, as in reference=Our Ref", entry)
		case next.Field != ignore && !slices.Contains(Fields(), next.Field):
			return m, fmt.Errorf("there is no field %.60q; before the = goes ignore, or one of %v", name, Fields())
		case m.fieldOf(next.heading) != "" || next.Field != ignore && m.has(next.Field):
			return m, fmt.Errorf("%.60q repeats a field or a heading; give each once", entry)
		}
		m.entries = append(m.entries, next)
	}
	return m, nil
}

func (m Mapping) has(field Field) bool {
	return slices.ContainsFunc(m.entries, func(e mapped) bool { return e.Field == field })
}

func (e mapped) names(heading string) bool {
	return strings.EqualFold(strings.Join(strings.Fields(heading), " "), strings.Join(strings.Fields(e.heading), " "))
}

func (m Mapping) fieldOf(heading string) Field {
	for _, entry := range m.entries {
		if entry.names(heading) {
			return entry.Field
		}
	}
	return ""
}

// column returns what a heading stands for. Once a field is mapped, its usual headings no longer count.
func (m Mapping) column(heading string) string {
	field, usual := m.fieldOf(heading), fieldsByHeading[usualForm(heading)]
	switch {
	case field == ignore || field == "" && m.has(usual):
		return ""
	case field == "":
		return string(usual)
	}
	return string(field)
}
