package market

import (
	"errors"
	"slices"
	"strconv"
	"time"

	"github.com/shopspring/decimal"

	"github.com/novate-fx/novate/spec"
	"github.com/novate-fx/novate/spec/sheet"
)

const syntheticLabel = "# Synthetic market data: generated for a sandbox and never observed.\n"

// SandboxFiles returns a synthetic market as the files that ReadFiles reads, by name.
func SandboxFiles(seed uint64, asOf spec.Date) (map[string][]byte, error) {
	if asOf == 0 {
		return nil, errors.New("the sandbox's market needs a date")
	}
	data := Sandbox(seed, asOf)
	if err := data.check(); err != nil {
		return nil, err
	}
	labelled := func(w *sheet.Writer) []byte { return append([]byte(syntheticLabel), w.Bytes()...) }
	heading := sheet.NewWriter("as_of", "time_utc", "synthetic")
	heading.Row(asOf.String(), data.Snapshot.At.UTC().Format(time.TimeOnly), "yes")
	return map[string][]byte{
		headingFile:      labelled(heading),
		swapsFile:        labelled(writeSwaps(data.Snapshot)),
		forwardsFile:     labelled(writeForwards(data.Snapshot)),
		volatilitiesFile: labelled(writeVolatilities(data.Snapshot)),
		ratesFile:        labelled(writeRates(data.Snapshot)),
		historyFile:      labelled(writeHistory(data.History)),
	}, nil
}

func writeSwaps(s *Snapshot) *sheet.Writer {
	w := sheet.NewWriter("tenor", "rate_percent")
	for tenor, rate := range byTenor(s.OIS) {
		w.Row(string(tenor), percent(rate))
	}
	return w
}

func writeRates(s *Snapshot) *sheet.Writer {
	w, all := sheet.NewWriter("currency", "kind", "percent"), s.prices()
	for _, i := range inOrder(all) {
		if i.kind == overnightRate || i.kind == creditSpread {
			w.Row(i.subject(), string(i.kind), percent(all[i]))
		}
	}
	return w
}

func writeForwards(s *Snapshot) *sheet.Writer {
	w := sheet.NewWriter("pair", "tenor", "quote")
	for _, currency := range sortedKeys(s.Currencies) {
		pair, forwards := againstUSD(currency).String(), s.Currencies[currency]
		w.Row(pair, string(spotRow), plain(forwards.Spot))
		for tenor, points := range byTenor(forwards.Points) {
			w.Row(pair, string(tenor), plain(points))
		}
	}
	return w
}

func writeVolatilities(s *Snapshot) *sheet.Writer {
	w := sheet.NewWriter("pair", "tenor", "atm_percent", "rr25", "bf25", "rr10", "bf10")
	for _, pair := range s.optionPairs() {
		for tenor, q := range byTenor(s.Volatilities[pair]) {
			w.Row(pair.String(), string(tenor), percent(q.ATM),
				percent(q.RiskReversal25), percent(q.Butterfly25), percent(q.RiskReversal10), percent(q.Butterfly10))
		}
	}
	return w
}

func writeHistory(days []*Day) *sheet.Writer {
	cells := []string{"date"}
	for _, p := range profiles {
		cells = append(cells, string(p.currency))
	}
	for _, tenor := range RateTenors() {
		cells = append(cells, termHeading(string(spec.USD), tenor))
	}
	for _, tenor := range VolatilityTenors() {
		cells = append(cells, termHeading(sandboxOptionPair.String(), tenor))
	}
	w := sheet.NewWriter(cells...)
	for _, day := range days {
		cells[0] = day.Date.String()
		for i, p := range profiles {
			cells[i+1] = plain(day.PerUSD[p.currency])
		}
		for i, level := range slices.Concat(day.Rates[spec.USD], day.Volatilities[sandboxOptionPair]) {
			cells[1+len(profiles)+i] = percent(level)
		}
		w.Row(cells...)
	}
	return w
}

func plain(x float64) string { return strconv.FormatFloat(x, 'f', -1, 64) }

func percent(x float64) string { return decimal.NewFromFloat(x).Shift(2).String() }
