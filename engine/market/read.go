package market

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"slices"
	"strings"
	"time"

	"github.com/shopspring/decimal"

	"github.com/novate-fx/novate/spec"
	"github.com/novate-fx/novate/spec/sheet"
)

// The files in a house's directory.
const (
	headingFile      = "market.csv"
	swapsFile        = "market-usd-swaps.csv"
	forwardsFile     = "market-forwards.csv"
	volatilitiesFile = "market-volatilities.csv"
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

func readSnapshot(fsys fs.FS) (*Snapshot, error) {
	s := &Snapshot{OIS: map[Tenor]float64{}, Currencies: map[spec.Currency]Forwards{}, Volatilities: map[spec.Pair]map[Tenor]VolQuotes{}}
	var rows int
	read := func(name string, readRow func(*sheet.Row), columns ...sheet.Column) error {
		table, err := open(fsys, name, columns...)
		if table == nil {
			return err
		}
		for _, row := range table.Rows {
			readRow(row)
		}
		rows += len(table.Rows)
		return table.Err()
	}
	need, may := sheet.Required, sheet.Optional
	err := errors.Join(
		read(headingFile, s.readHeading, need("as_of"), may("time_utc"), may("synthetic")),
		read(swapsFile, s.readSwap, need("tenor"), need("rate_percent")),
		read(forwardsFile, s.readForward, need("pair"), need("tenor"), need("quote")),
		read(volatilitiesFile, s.readVolatility, need("pair"), need("tenor"), need("atm_percent"), may("rr25"), may("bf25"), may("rr10"), may("bf10")),
	)
	if err != nil || rows == 0 {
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
	return decimal.NewFromFloat(row.Float(column)).Shift(-2).InexactFloat64()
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
