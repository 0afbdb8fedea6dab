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

	"github.com/novate-fx/novate/registrar/book"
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
// With no such files it returns empty Data. Without market.csv the snapshot
// has no date, and Install gives it that of the day.
func ReadFiles(fsys fs.FS) (Data, error) {
	dir := &folder{files: fsys, budget: sheet.NewBudget(mostRows)}
	snapshot, snapshotErr := dir.readSnapshot()
	history, historyErr := dir.readHistory()
	if err := errors.Join(snapshotErr, historyErr); err != nil {
		return Data{}, err
	}
	checked := Data{snapshot, history}
	if snapshot != nil && snapshot.AsOf == 0 {
		checked.Snapshot = nil // Curves need the date.
	}
	if err := checked.check(); err != nil {
		return Data{}, fmt.Errorf("the market files: %w", err)
	}
	return Data{snapshot, history}, nil
}

// dated takes a snapshot that has no date as of now.
func (d Data) dated(tx *book.Tx) Data {
	if d.Snapshot != nil && d.Snapshot.AsOf == 0 {
		d.Snapshot = new(*d.Snapshot)
		d.Snapshot.AsOf, d.Snapshot.At = tx.Today(), tx.Now
	}
	return d
}

// folder is a house's market files.
type folder struct {
	files  fs.FS
	budget *sheet.Budget
	// labelled says whether a file that has been read has the label of synthetic data.
	labelled bool
}

// read returns a nil table for a file that does not exist.
func (f *folder) read(name string, columns ...sheet.Column) (*sheet.Table, error) {
	content, err := f.files.Open(name)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, nil
	}
	if err != nil {
		return nil, err
	}
	defer content.Close()
	label := &labelFinder{from: content}
	file, err := f.budget.Open(name, label)
	if err != nil {
		return nil, err
	}
	table, err := file.Read(columns...)
	f.labelled = f.labelled || label.found
	return table, err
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
	const mostQuotes = 20_000
	if len(table.Rows) > mostQuotes {
		return fmt.Errorf("a file like %s may have %d rows, and this has %d", l.name, mostQuotes, len(table.Rows))
	}
	return table.Each(func(row *sheet.Row) { l.readRow(s, row) })
}

func (f *folder) readSnapshot() (*Snapshot, error) {
	s := newSnapshot()
	var rows int
	var headed bool
	var errs []error
	for _, l := range layouts() {
		table, err := f.read(l.name, l.columns...)
		if table != nil {
			rows, headed = rows+len(table.Rows), headed || l.name == headingFile
			err = l.read(s, table)
		}
		errs = append(errs, err)
	}
	if err := errors.Join(errs...); err != nil || rows == 0 {
		return nil, err
	}
	if !headed {
		s.Synthetic = f.labelled // Deleting one file must not make a sandbox's prices real.
	} else if s.AsOf == 0 {
		return nil, fmt.Errorf("the market's quotes have no date; give %s a row, or remove it if they are today's", headingFile)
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
func (f *folder) readHistory() ([]*Day, error) {
	table, err := f.read(historyFile, sheet.Required("date"))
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
	var read extent
	lines := map[spec.Date]int{}
	err = table.Each(func(row *sheet.Row) {
		day := readDay(row, currencies)
		figures := len(day.PerUSD) + terms.read(row, day)
		if line, repeated := lines[day.Date]; repeated {
			row.Fail("date", "line %d has the same date; keep one", line)
		}
		read.add(row, "date", day.Date, figures)
		lines[day.Date] = row.Line
		days = append(days, day)
	})
	slices.SortFunc(days, func(a, b *Day) int { return cmp.Compare(a.Date, b.Date) })
	return days, err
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
