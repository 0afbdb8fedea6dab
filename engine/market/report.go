package market

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/spec"
)

// Report is the market as it stands.
type Report struct {
	Synthetic bool `json:"synthetic"`
	// Basis is the last run's market, and Composite is what a run would use now.
	Basis     *Snapshot `json:"basis"`
	Composite *Snapshot `json:"composite"`
	Warnings  []string  `json:"warnings"`
	Items     []Health  `json:"items"`
	// Lacking is what the house has still to load, by currency or pair.
	Lacking map[string][]string `json:"lacking,omitempty"`
}

// Inspect reports on the market at an instant, for a margin model that needs so many rows of history.
func Inspect(s *book.State, at time.Time, rowsNeeded int) Report {
	c, covered := compose(s, spec.BusinessDate(at), at, false), coverageOf(s)
	r := Report{
		Synthetic: c.basis.Synthetic, Basis: Basis.Value(s), Composite: c.snapshot,
		Warnings: append([]string{}, c.warnings(s)...), Items: []Health{}, Lacking: c.lacking(s.Rules().Catalogue),
	}
	for _, i := range inOrder(c.health) {
		r.Items = append(r.Items, *c.health[i])
	}
	for _, currency := range currencies(s.Rules().Catalogue) {
		if rows := covered[currency].rows; rows < rowsNeeded {
			r.Lacking[string(currency)] = append(r.Lacking[string(currency)], fmt.Sprintf("%d days of history", rowsNeeded-rows))
		}
		if gap := covered[currency].gap(c.date); gap != "" {
			r.Lacking[string(currency)] = append(r.Lacking[string(currency)], gap)
		}
	}
	return r
}

// Anonymous returns the report without who quoted what.
func (r Report) Anonymous() Report {
	r.Items = slices.Clone(r.Items)
	for i := range r.Items {
		r.Items[i].Quotes = nil
	}
	return r
}

// lacking returns the kinds of price that the catalogue needs and the composite has not.
func (c *composition) lacking(catalogue spec.Catalogue) map[string][]string {
	has, lacking := map[item]bool{}, map[string][]string{}
	for i := range c.chosen {
		has[item{pair: i.pair, kind: i.kind}] = true
	}
	need := func(subject string, i item, name string) {
		if !has[i] {
			lacking[subject] = append(lacking[subject], name)
		}
	}
	need(string(spec.USD), rateOf(spec.USD, swapRate, ""), "swap rates")
	for _, currency := range [...]spec.Currency{spec.USD, spec.EUR, spec.GBP} {
		need(string(currency), rateOf(currency, overnightRate, ""), "overnight rate")
	}
	for _, currency := range currencies(catalogue) {
		need(string(currency), spotOf(currency), "spot")
		need(string(currency), item{pair: againstUSD(currency), kind: spec.PointsQuote}, "points")
		if listing, _ := catalogue.Listing(againstUSD(currency)); listing.Emerging {
			need(string(currency), rateOf(currency, creditSpread, ""), "credit spread")
		}
	}
	for _, pair := range optionPairs(catalogue) {
		need(pair.String(), item{pair: pair, kind: spec.ATMQuote}, "volatilities")
	}
	return lacking
}

func (c *composition) warnings(s *book.State) []string {
	var warnings []string
	if c.snapshot == nil {
		warnings = append(warnings, "the house has no market data that it can use; it needs USD swap rates first")
	}
	for _, fault := range c.faults {
		warnings = append(warnings, fmt.Sprintf("%v; these were left out, and the last sound ones carried forward if there are any", fault.err))
	}
	warnings = slices.Concat(warnings, c.omissions, c.flagged())
	if c.market != nil {
		warnings = append(warnings, c.market.Repairs()...)
	}
	if c.snapshot == nil || c.basis.Synthetic || s.Rules() == nil {
		return warnings
	}
	return slices.Concat(warnings, c.missing(s.Rules().Catalogue), c.historyWarnings(s))
}

func (c *composition) missing(catalogue spec.Catalogue) (warnings []string) {
	lacking, subjects := c.lacking(catalogue), map[string][]string{}
	for _, subject := range sortedKeys(lacking) {
		for _, name := range lacking[subject] {
			subjects[name] = append(subjects[name], subject)
		}
	}
	for _, name := range sortedKeys(subjects) {
		warnings = append(warnings, fmt.Sprintf("missing: %s for %s", name, strings.Join(subjects[name], ", ")))
	}
	return warnings
}

// historyWarnings name each currency whose history does not lead up to its spot rate.
func (c *composition) historyWarnings(s *book.State) (warnings []string) {
	const widestRatio = 1.25
	covered, now := coverageOf(s), c.snapshot.Close().PerUSD
	for _, currency := range sortedKeys(now) {
		history := covered[currency]
		if gap := history.gap(c.date); gap != "" {
			warnings = append(warnings, fmt.Sprintf("missing: %s %s, so its move since then will count as one day's", currency, gap))
		}
		if ratio := history.rate / now[currency]; history.rows > 0 && max(ratio, 1/ratio) > widestRatio {
			warnings = append(warnings, fmt.Sprintf("%s history ends at %.7g per USD, and spot is %.7g; check the direction of both", currency, history.rate, now[currency]))
		}
	}
	return warnings
}
