package market

import (
	"fmt"
	"maps"
	"slices"

	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/spec"
)

// overlaid returns a row with another's figures laid over it. The first may be nil.
func (d *Day) overlaid(top *Day) *Day {
	if d == nil {
		return top
	}
	return &Day{top.Date, overlay(d.PerUSD, top.PerUSD), overlay(d.Rates, top.Rates), overlay(d.Volatilities, top.Volatilities)}
}

func overlay[K comparable, V any](under, over map[K]V) map[K]V {
	both := maps.Clone(under)
	for key, value := range over {
		both = with(both, key, value)
	}
	return both
}

func (d *Day) check() error {
	var wrong []spec.Currency
	for currency, rate := range d.PerUSD {
		if !isRate(rate) || currency == spec.USD {
			wrong = append(wrong, currency)
		}
	}
	if len(wrong) > 0 {
		first := slices.Min(wrong)
		return fmt.Errorf("the history has %g for %s on %s; it must be a positive exchange rate against USD", d.PerUSD[first], first, d.Date)
	}
	outside := func(levels []float64, count int, lowest, highest float64) bool {
		return len(levels) != count || slices.Min(levels) < lowest || slices.Max(levels) > highest
	}
	for currency, rates := range d.Rates {
		if outside(rates, len(RateTenors()), -steepestZero, steepestZero) {
			return fmt.Errorf("the history has the %s rates %.8v on %s; give one for each of %v, within 200%%", currency, rates, d.Date, RateTenors())
		}
	}
	for pair, volatilities := range d.Volatilities {
		if outside(volatilities, len(VolatilityTenors()), 0.001, 3) || pair != spec.MarketPair(pair.Base, pair.Quote) {
			return fmt.Errorf("the history has the %s volatilities %.8v on %s; give one for each of %v, from 0.1%% to 300%%, with the pair as the market quotes it",
				pair, volatilities, d.Date, VolatilityTenors())
		}
	}
	return nil
}

// putHistory merges the batch's days into the history. A row is a trading day,
// so one with no exchange rate would shorten the moves that span it.
func (b *Batch) putHistory(tx *book.Tx, summary *Summary) error {
	keep := SettingsOf(tx.State).HistoryDays
	var rows []*Day
	for _, date := range sortedKeys(b.days) {
		if date > tx.Today() {
			return spec.Invalid.Because("the history has %s; it must be no later than the business date, %s", date, tx.Today())
		}
		if !isWeekend(date) && (hasDay(tx, date) || len(b.days[date].PerUSD) > 0) {
			rows = append(rows, b.days[date])
		}
	}
	summary.Notes = noted(summary.Notes, len(b.days)-len(rows), "days were left out, being weekends or having no exchange rate; load exchange rates before or with interest rates")
	summary.Notes = noted(summary.Notes, len(rows)-keep, "days were left out, being older than the house keeps")
	rows = rows[max(len(rows)-keep, 0):]
	if err := b.checkHistory(Judge(tx, b.Confirm), rows); err != nil {
		return spec.Invalid.Because("%v", err)
	}
	for _, row := range rows {
		if putDay(tx, row) {
			summary.Days++
		}
	}
	if len(rows) > 0 {
		trimHistory(tx)
	}
	return nil
}

func isWeekend(date spec.Date) bool { return date.Time().Weekday()%6 == 0 }

func noted(notes []string, count int, text string) []string {
	if count <= 0 {
		return notes
	}
	return append(notes, fmt.Sprint(count, " ", text))
}

// trimHistory drops the oldest rows from the state.
func trimHistory(tx *book.Tx) {
	excess := History.Len(tx.State) - SettingsOf(tx.State).HistoryDays
	var oldest []spec.Date
	for _, day := range History.All(tx.State) {
		if len(oldest) >= excess {
			break
		}
		oldest = append(oldest, day.Date)
	}
	for _, date := range oldest {
		replaceDay(tx, date, nil)
	}
}

// closeOn returns the snapshot's full row of history. A currency with no
// price of that day is a gap, and not a day on which nothing moved.
func (s *Snapshot) closeOn(m *Market) *Day {
	day := s.Close()
	maps.DeleteFunc(day.PerUSD, func(currency spec.Currency, _ float64) bool { return s.observedOn(currency) < s.AsOf })
	for currency, curve := range m.curves {
		if s.observedOn(currency) < s.AsOf {
			continue
		}
		for _, tenor := range RateTenors() {
			day.Rates = with(day.Rates, currency, append(day.Rates[currency], significant(curve.zeros.at(m.Years(tenor.from(s.AsOf))), 7)))
		}
	}
	for pair, quotes := range s.Volatilities {
		var atm line
		for tenor, quote := range byTenor(quotes) {
			atm.add(m.Years(tenor.from(s.AsOf)), quote.ATM)
		}
		for _, tenor := range VolatilityTenors() {
			day.Volatilities = with(day.Volatilities, pair, append(day.Volatilities[pair], atm.at(m.Years(tenor.from(s.AsOf)))))
		}
	}
	return day
}

// coverage is how much history a currency has.
type coverage struct {
	// rows counts from its first rate, and last is the date of its last.
	rows int
	last spec.Date
	rate float64
}

func coverageOf(s *book.State) map[spec.Currency]coverage {
	all, left := map[spec.Currency]coverage{}, History.Len(s)
	for _, day := range History.All(s) {
		for currency, rate := range day.PerUSD {
			all[currency] = coverage{max(all[currency].rows, left), day.Date, rate}
		}
		left--
	}
	return all
}

// gap describes a history that stops well short of a date, or is empty.
func (c coverage) gap(date spec.Date) string {
	const longestHoliday = 7
	if c.rows == 0 || c.last >= date.AddHouseDays(-longestHoliday) {
		return ""
	}
	return fmt.Sprintf("history after %s", c.last)
}

// filePlace is a line of a file, or is zero.
type filePlace struct {
	file string
	line int
}

func (p filePlace) prefix() string {
	if p.file == "" {
		return ""
	}
	return fmt.Sprintf("%s line %d: ", p.file, p.line)
}
