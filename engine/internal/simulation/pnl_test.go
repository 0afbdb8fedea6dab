package simulation_test

import (
	"bytes"
	"encoding/csv"
	"maps"
	"slices"
	"strings"

	"github.com/shopspring/decimal"

	"github.com/novate-fx/novate/engine/reports"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/spec"
)

// pnlColumns gives the column of the daily P&L that has each kind of entry, and the purses on which it counts.
var pnlColumns = map[string]struct{ column, purses string }{
	"variation margin":      {"variation_margin", "cash"},
	"NPV payment":           {"variation_margin", "cash"},
	"price alignment":       {"price_alignment", "cash"},
	"variation transferred": {"carried", "variation"},
	"variation returned":    {"variation_returned", "cash delivery"},
	"variation retained":    {"variation_retained", "variation"},
	"settlement amount":     {"settlement_amount", "cash"},
	"termination amount":    {"termination_amount", "cash"},
	"fixing correction":     {"correction", "cash"},
	"expiry compensation":   {"correction", "cash"},
	"premium":               {"premium", "cash delivery"},
	"premium returned":      {"premium", "cash"},
	"margin on premium":     {"premium_margin", "cash delivery"},
	"delivery":              {"delivered", "delivery"},
	"mandatory swap":        {"delivered", "delivery"},
	"fees":                  {"fees_paid", "cash"},
	"settlement event fee":  {"fees_paid", "cash"},
	"auction price":         {"auction_price", "cash"},
}

// pnlReader is a member's middle office, which reads each day's P&L as it comes.
type pnlReader struct {
	last spec.Date
	// marks are the last closing marks, open the contracts that the last day left so, and fees each member's in each month.
	marks map[string]decimal.Decimal
	open  []string
	fees  sums
}

type (
	reportRow map[string]string
	sums      map[string]decimal.Decimal
)

func (r reportRow) sum(columns string) (sum decimal.Decimal) {
	for column := range strings.FieldsSeq(columns) {
		if r[column] != "" {
			sum = sum.Add(decimal.RequireFromString(r[column]))
		}
	}
	return sum
}

func (s sums) add(amount decimal.Decimal, key ...string) {
	name := strings.Join(key, " ")
	if s[name] = s[name].Add(amount); s[name].IsZero() {
		delete(s, name)
	}
}

func (s *simulation) report(name string, date spec.Date) (rows []reportRow) {
	report, _ := reports.Named(name)
	edition, err := report.Open(s.Context(), s.house.Registrar, reports.Request{Date: date})
	s.house.Must(err)
	var file bytes.Buffer
	s.house.Must(edition.WriteCSV(&file))
	lines, err := csv.NewReader(&file).ReadAll()
	s.house.Must(err)
	for _, cells := range lines[1:] {
		row := reportRow{}
		for i, cell := range cells {
			if cell != "" {
				row[lines[0][i]] = cell
			}
		}
		rows = append(rows, row)
	}
	return rows
}

// checkPnL reads each day that has closed since the last step.
func (s *simulation) checkPnL() {
	const mostInOneStep = 30
	for _, date := range slices.Backward(reports.Dates(s.house.Registrar, mostInOneStep)[1:]) {
		if date > s.pnl.last {
			rows := s.report("daily-pnl", date)
			s.checkPnLRows(date, rows)
			s.checkPnLSums(date, rows)
			s.checkPnLContracts(date, rows)
			s.pnl.last = date
		}
	}
}

func (s *simulation) checkPnLRows(date spec.Date, rows []reportRow) {
	marks, fees := sums{}, sums{}
	maps.Copy(fees, s.pnl.fees)
	for _, row := range rows {
		id := row["contract_id"]
		if _, twice := marks[id]; twice && id != "" {
			s.Fatalf("on %s a contract has a second row: %v", date, row)
		}
		marks[id] = row.sum("closing_mark")
		fees.add(row.sum("fee_usd").Neg(), row["member"], date.String()[:7])
		rolled := row.sum("opening_mark carried_in variation_margin variation_returned carried_out").Sub(row.sum("variation_retained"))
		switch {
		case id == "" && row["correction"] != "" && row.sum("variation_margin price_alignment fee_usd").IsZero():
		case id == "":
			s.Fatalf("on %s this is traced to no contract: %v", date, row)
		case !row.sum("opening_mark").Equal(s.pnl.marks[id]) || !rolled.Equal(marks[id]):
			s.Fatalf("on %s the mark does not roll on from %s: %v", date, s.pnl.marks[id], row)
		case !row.sum("new_trade spot rates volatility time events").Equal(row.sum("change_in_value")):
			s.Fatalf("on %s the causes are not the change in value: %v", date, row)
		}
	}
	s.pnl.marks, s.pnl.fees = marks, fees
	for _, row := range s.report("monthly-volumes", date) {
		if accrued := fees[row["member"]+" "+row["month"]]; row["product"] == "TOTAL" && !accrued.Equal(row.sum("fee_usd")) {
			s.Fatalf("on %s the contracts' fees come to %s, and the invoice is %v", date, accrued, row)
		}
	}
}

func (s *simulation) checkPnLSums(date spec.Date, rows []reportRow) {
	ledger := sums{}
	for entry, err := range book.Entries.Scan(s.Context(), s.house.Archives(), book.Prefix(date.String()+"/")) {
		s.house.Must(err)
		for purse, amount := range map[book.Purse]decimal.Decimal{entry.From: entry.Amount.Neg(), entry.To: entry.Amount} {
			account, use, _ := strings.Cut(string(purse), ":")
			if to := pnlColumns[entry.Kind]; purse.Member() != "" && slices.Contains(strings.Fields(to.purses), use) {
				ledger.add(amount, account, string(entry.Currency), to.column)
			}
		}
	}
	for name, rows := range map[string][]reportRow{"daily-pnl": rows, "pnl-by-account": s.report("pnl-by-account", date)} {
		reported := sums{}
		for _, row := range rows {
			account, currency := row["member"]+"/"+row["account"], row["currency"]
			base, quote, _ := strings.Cut(row["pair"], "/")
			for column := range row {
				in := map[bool]string{true: row["premium_currency"], false: currency}[strings.HasPrefix(column, "premium") && name == "daily-pnl"]
				switch column {
				case "carried_in", "carried_out":
					reported.add(row.sum(column).Neg(), account, currency, "carried")
				case "base_delivered":
					reported.add(row.sum(column), account, base, "delivered")
				case "quote_delivered":
					reported.add(row.sum(column), account, quote, "delivered")
				case "variation_margin", "price_alignment", "variation_returned", "variation_retained", "settlement_amount", "termination_amount",
					"correction", "premium", "premium_margin", "delivered", "fees_paid", "auction_price":
					reported.add(row.sum(column), account, in, column)
				}
			}
		}
		want := maps.Clone(ledger)
		if name == "daily-pnl" {
			maps.DeleteFunc(want, func(key string, _ decimal.Decimal) bool {
				return strings.HasSuffix(key, "fees_paid") || strings.HasSuffix(key, "auction_price")
			})
		}
		if !maps.EqualFunc(reported, want, decimal.Decimal.Equal) {
			s.Fatalf("on %s %s adds up to\n%v\nand the ledger to\n%v", date, name, reported, want)
		}
	}
}

// checkPnLContracts holds the rows to the contracts that the repository file has open at any time in the day.
func (s *simulation) checkPnLContracts(date spec.Date, rows []reportRow) {
	lived, changed := map[string]bool{}, map[string]string{}
	for _, id := range s.pnl.open {
		lived[id] = true
	}
	for _, event := range s.report("repository", date) {
		if id := event["contract_id"]; id != "" {
			lived[id], changed[id] = lived[id] || event["action"] == "NEW", event["action"]
		}
	}
	s.pnl.open = nil
	for _, row := range rows {
		id, isOpen := row["contract_id"], row["status"] == "NOVATED" || row["status"] == "FIXED"
		switch {
		case lived[id] != (row["was_open"] == "true"):
			s.Fatalf("on %s the repository does not agree on whether this was open: %v", date, row)
		case id == "":
		case !lived[id] && row["premium"]+row["correction"]+row["variation_returned"] == "" && row.sum("price_alignment").IsZero():
			s.Fatalf("on %s a contract that was not open has a row with no payment: %v", date, row)
		case lived[id] && isOpen == (changed[id] == "TERMINATE"):
			s.Fatalf("on %s the status is not the repository's: %v", date, row)
		case isOpen && changed[id] == "" && (!row.sum("events").IsZero() || !row.sum("change_in_value").Equal(row.sum("variation_margin"))):
			s.Fatalf("on %s the market does not explain a contract to which nothing happened: %v", date, row)
		case isOpen:
			s.pnl.open = append(s.pnl.open, id)
		}
		delete(lived, id)
	}
	for id, was := range lived {
		if was {
			s.Fatalf("on %s contract %s was open, and has no row", date, id)
		}
	}
}
