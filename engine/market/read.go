package market

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/novate-fx/novate/spec"
	"github.com/novate-fx/novate/spec/sheet"
)

// The files in a house's directory.
const (
	headingFile      = "market.csv"
	swapsFile        = "market-usd-swaps.csv"
	forwardsFile     = "market-forwards.csv"
	volatilitiesFile = "market-volatilities.csv"
	ratesFile        = "market-rates.csv"
	historyFile      = "market-history.csv"
)

// spotRow stands in the tenor column beside a spot rate.
const spotRow Tenor = "SPOT"

// ReadFiles reads the market files in a house's directory, all or nothing.
// With no such files it returns empty Data.
func ReadFiles(fsys fs.FS) (Data, error) {
	snapshot, snapshotErr := readSnapshot(fsys)
	history, historyErr := readHistory(fsys)
	if err := errors.Join(snapshotErr, historyErr); err != nil {
		return Data{}, err
	}
	data := Data{snapshot, history}
	if err := data.check(); err != nil {
		return Data{}, fmt.Errorf("the market files: %w", err)
	}
	return data, nil
}

// open returns a nil table for a file that does not exist.
func open(fsys fs.FS, name string, columns ...sheet.Column) (*sheet.Table, error) {
	content, err := fs.ReadFile(fsys, name)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, nil
	}
	if err != nil {
		return nil, err
	}
	return sheet.Read(name, content, columns...)
}

// layout is one of the house's files of prices.
type layout struct {
	name    string
	readRow func(*Snapshot, *sheet.Row)
	columns []sheet.Column
}

func layouts() []layout {
	need, may := sheet.Required, sheet.Optional
	return []layout{
		{headingFile, (*Snapshot).readHeading, []sheet.Column{need("as_of"), may("time_utc"), may("synthetic")}},
		{swapsFile, (*Snapshot).readSwap, []sheet.Column{need("tenor"), need("rate_percent")}},
		{forwardsFile, (*Snapshot).readForward, []sheet.Column{need("pair"), need("tenor"), need("quote")}},
		{volatilitiesFile, (*Snapshot).readVolatility, []sheet.Column{
			need("pair"), need("tenor"), need("atm_percent"), may("rr25"), may("bf25"), may("rr10"), may("bf10"),
		}},
		{ratesFile, (*Snapshot).readRate, []sheet.Column{need("currency"), need("kind"), need("percent")}},
	}
}

func layoutHeaders() string {
	var headers []string
	for _, l := range layouts() {
		headers = append(headers, strconv.Quote(sheet.Header(l.columns)))
	}
	return strings.Join(headers, ", ")
}

func (l layout) read(s *Snapshot, table *sheet.Table) error {
	for _, row := range table.Rows {
		l.readRow(s, row)
	}
	return table.Err()
}

func readSnapshot(fsys fs.FS) (*Snapshot, error) {
	s := newSnapshot()
	var rows int
	var errs []error
	for _, l := range layouts() {
		table, err := open(fsys, l.name, l.columns...)
		if table != nil {
			rows += len(table.Rows)
			err = l.read(s, table)
		}
		errs = append(errs, err)
	}
	if err := errors.Join(errs...); err != nil || rows == 0 {
		return nil, err
	}
	if s.AsOf == 0 {
		return nil, fmt.Errorf("the market's quotes have no date; add %s with the column as_of and one row", headingFile)
	}
	return s, nil
}

func (s *Snapshot) readHeading(row *sheet.Row) {
	if s.AsOf != 0 {
		row.Fail("as_of", "the market is dated already; keep one row")
	}
	s.AsOf, s.Synthetic = row.Date("as_of"), row.Bool("synthetic")
	s.At = s.AsOf.Time().Add(sheet.Parse(row, "time_utc", parseTimeOfDay))
}

func parseTimeOfDay(text string) (time.Duration, error) {
	for _, layout := range [...]string{time.TimeOnly, "15:04", "3:04:05 PM", "3:04 PM"} {
		if t, err := time.Parse(layout, text); err == nil {
			return t.Sub(time.Date(0, time.January, 1, 0, 0, 0, 0, time.UTC)), nil
		}
	}
	return 0, errors.New("write a time of day such as 16:00")
}

func (s *Snapshot) readSwap(row *sheet.Row) {
	putOnce(row, s.OIS, readTenor(row, termTenors), readPercent(row, "rate_percent"))
}

func (s *Snapshot) readRate(row *sheet.Row) {
	i, rate := rateOf(row.Currency("currency"), spec.QuoteKind(strings.ToLower(row.Text("kind"))), ""), readPercent(row, "percent")
	rates := map[spec.QuoteKind]map[spec.Currency]float64{overnightRate: s.Overnight, creditSpread: s.CreditSpreads}[i.kind]
	if rates == nil {
		row.Fail("kind", "write %s or %s", overnightRate, creditSpread)
		return
	}
	if _, repeated := rates[i.pair.Base]; repeated {
		row.Fail("currency", "it is given on an earlier line; keep one")
	}
	if err := i.check(rate); err != nil {
		row.Fail("percent", "%w", err)
	}
	rates[i.pair.Base] = rate
}

func (s *Snapshot) readForward(row *sheet.Row) {
	pair := readPair(row)
	if !pair.Has(spec.USD) {
		row.Fail("pair", "crosses are worked out through USD; quote each currency against USD")
	}
	forwards := s.Currencies[pair.Other(spec.USD)]
	if forwards.Points == nil {
		forwards.Points = map[Tenor]float64{}
	}
	switch tenor, quote := readTenor(row, append([]Tenor{spotRow}, forwardTenors...)), row.Float("quote"); {
	case tenor != spotRow:
		putOnce(row, forwards.Points, tenor, quote)
	case forwards.Spot != 0:
		row.Fail("tenor", "it is quoted on an earlier line; keep one")
	case !isRate(quote):
		row.Fail("quote", "write a positive exchange rate")
	default:
		forwards.Spot = quote
	}
	s.Currencies[pair.Other(spec.USD)] = forwards
}

func (s *Snapshot) readVolatility(row *sheet.Row) {
	pair, tenor := readPair(row), readTenor(row, termTenors)
	quotes := VolQuotes{
		readPercent(row, "atm_percent"), readPercent(row, "rr25"), readPercent(row, "bf25"), readPercent(row, "rr10"), readPercent(row, "bf10"),
	}
	if err := quotes.check(); err != nil {
		row.Fail("atm_percent", "%w", err)
	}
	if s.Volatilities[pair] == nil {
		s.Volatilities[pair] = map[Tenor]VolQuotes{}
	}
	putOnce(row, s.Volatilities[pair], tenor, quotes)
}

// readPair takes the market's order only: points and risk reversals that are
// quoted the other way up are other numbers.
func readPair(row *sheet.Row) spec.Pair {
	pair := row.Pair("pair")
	if pair.Base == pair.Quote {
		row.Fail("pair", "write two different currencies")
	} else if usual := spec.MarketPair(pair.Base, pair.Quote); pair != usual {
		row.Fail("pair", "the market quotes it as %s; write the pair and its figures that way", usual)
	}
	return pair
}

func readTenor(row *sheet.Row, allowed []Tenor) Tenor {
	return sheet.Parse(row, "tenor", func(text string) (Tenor, error) { return parseTenor(text, allowed) })
}

// readPercent moves the point in decimal, so that 3.57 becomes exactly the float 0.0357.
func readPercent(row *sheet.Row, column string) float64 {
	fraction, _ := strconv.ParseFloat(plain(row.Float(column))+"e-2", 64) // What was just written parses.
	return fraction
}

func putOnce[V any](row *sheet.Row, quotes map[Tenor]V, tenor Tenor, quote V) {
	if _, repeated := quotes[tenor]; repeated {
		row.Fail("tenor", "it is quoted on an earlier line; keep one")
	}
	quotes[tenor] = quote
}

// readHistory takes rows in any order, and ignores columns that name no currency.
func readHistory(fsys fs.FS) ([]*Day, error) {
	table, err := open(fsys, historyFile, sheet.Required("date"))
	if table == nil {
		return nil, err
	}
	terms := termColumnsOf(table.Others)
	currencies := slices.DeleteFunc(table.Others, func(heading string) bool {
		currency, err := spec.ParseCurrency(heading)
		return err != nil || currency == spec.USD
	})
	if len(currencies) == 0 {
		return nil, fmt.Errorf("%s has no column of rates; head each with its currency's code, such as INR", historyFile)
	}
	var days []*Day
	lines := map[spec.Date]int{}
	for _, row := range table.Rows {
		day := readDay(row, currencies)
		terms.read(row, day)
		if line, repeated := lines[day.Date]; repeated {
			row.Fail("date", "line %d has the same date; keep one", line)
		}
		lines[day.Date] = row.Line
		days = append(days, day)
	}
	slices.SortFunc(days, func(a, b *Day) int { return cmp.Compare(a.Date, b.Date) })
	return days, table.Err()
}

func readDay(row *sheet.Row, currencies []string) *Day {
	day := &Day{Date: row.Date("date"), PerUSD: make(map[spec.Currency]float64, len(currencies))}
	for _, column := range currencies {
		if !row.Has(column) {
			continue
		}
		rate := row.Float(column)
		if !isRate(rate) {
			row.Fail(column, "write a positive number of units per USD, or leave it blank")
		}
		day.PerUSD[spec.Currency(strings.ToUpper(column))] = rate
	}
	return day
}
