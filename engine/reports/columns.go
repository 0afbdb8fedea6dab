package reports

import (
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/shopspring/decimal"

	"github.com/novate-fx/novate/engine/internal/minor"
	"github.com/novate-fx/novate/spec"
)

// Kind says how a column's cells are written.
type Kind string

// The kinds of column.
const (
	Text Kind = "text"
	// Date is YYYY-MM-DD, and Time is RFC 3339 in UTC.
	Date Kind = "date"
	Time Kind = "time"
	// Amount is money, to its currency's minor unit. Number is any other decimal.
	Amount Kind = "amount"
	Number Kind = "number"
)

// Column is one column of a report.
type Column struct {
	Name string `json:"name"`
	Kind Kind   `json:"kind"`
}

// named returns columns of this kind, given their names parted by spaces.
func (k Kind) named(names string) (columns []Column) {
	for name := range strings.FieldsSeq(names) {
		columns = append(columns, Column{name, k})
	}
	return columns
}

func columns(groups ...[]Column) []Column { return slices.Concat(groups...) }

var accountColumns = Text.named("member account")

func accountCells(account spec.AccountID, then ...string) Row {
	return append(Row{string(account.Member), account.Name}, then...)
}

var contractColumns = columns(accountColumns, Text.named("sub_account contract_id clearing_id trade_id uti side"))

// contractCells leaves the trade ID empty if it is given no trade.
func contractCells(c *spec.Contract, trade *spec.Trade) Row {
	var w rowWriter
	if trade == nil {
		w.contract(c, "")
	} else {
		w.contract(c, trade.TradeID)
	}
	return w.take()
}

var termsColumns = columns(
	Text.named("product pair"), Date.named("trade_date"), Amount.named("base_amount quote_amount"), Number.named("rate"),
	Date.named("valuation_date settlement_date"), Text.named("rate_option"),
	Amount.named("far_base_amount far_quote_amount"), Date.named("far_date"),
	Text.named("right cut premium_currency"), Amount.named("premium"), Date.named("premium_date"),
)

func termsCells(t spec.Terms) Row {
	var w rowWriter
	w.terms(&t)
	return w.take()
}

func rate(t spec.Terms) string {
	var w rowWriter
	w.rate(&t)
	return w.take()[0]
}

func amount(currency spec.Currency, value decimal.Decimal) string {
	return string(minor.Of(currency, value).Append(nil))
}

func money(m spec.Money) string { return amount(m.Currency, m.Amount) }

func usd(value decimal.Decimal) string { return amount(spec.USD, value) }

func instant(at time.Time) string { return at.UTC().Format(time.RFC3339) }

func serial(number uint64) string { return strconv.FormatUint(number, 10) }

func contractList(ids []spec.ContractID) string {
	words := make([]string, len(ids))
	for i, id := range ids {
		words[i] = string(id)
	}
	return strings.Join(words, " ")
}
