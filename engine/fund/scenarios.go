package fund

import (
	_ "embed" // For the scenarios that the house ships with.
	"errors"
	"maps"
	"slices"
	"strings"
	"sync"

	"github.com/shopspring/decimal"

	"github.com/novate-fx/novate/engine/margin"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/spec"
	"github.com/novate-fx/novate/spec/sheet"
)

// Scenario is a named move of the market.
type Scenario struct {
	Name       string `json:"name"`
	Historical bool   `json:"historical"`
	margin.Shock
}

const volatility = "VOLATILITY"

var (
	//go:embed scenarios.csv
	shippedFile []byte
	shipped     = sync.OnceValue(func() []Scenario {
		scenarios, err := ReadScenarios("scenarios.csv", shippedFile, spec.DefaultCatalogue())
		if err != nil {
			panic(err)
		}
		return scenarios
	})
	loaded = book.NewCell[[]Scenario]("stress_scenarios")
)

// Scenarios returns the hypothetical scenarios in force, and then those of the loaded history.
func Scenarios(s *book.State) []Scenario {
	hypothetical := loaded.Value(s)
	if hypothetical == nil {
		hypothetical = shipped()
	}
	return slices.Concat(hypothetical, historical(s))
}

// SetScenarios replaces the hypothetical scenarios with what ReadScenarios gave.
func SetScenarios(tx *book.Tx, scenarios []Scenario) { loaded.Set(tx, scenarios) }

// ReadScenarios reads a file that has a row for each move of each scenario.
func ReadScenarios(name string, data []byte, catalogue spec.Catalogue) ([]Scenario, error) {
	const most = 500
	table, err := sheet.Read(name, data, sheet.Required("scenario", "name"), sheet.Required("factor", "currency"), sheet.Required("move", "shock"))
	if err != nil {
		return nil, spec.Invalid.Because("%v", err)
	}
	var scenarios []Scenario
	places, lines := map[string]int{}, map[[2]string]int{}
	err = table.Each(func(row *sheet.Row) {
		title, factor := readTitle(row), strings.ToUpper(row.Text("factor"))
		move, key := readMove(row, factor, catalogue), strings.ToUpper(title)
		if line, repeated := lines[[2]string{key, factor}]; repeated {
			row.Fail("factor", "line %d moves it in this scenario too; keep one of the rows", line)
		}
		lines[[2]string{key, factor}] = row.Line
		if _, begun := places[key]; !begun {
			if places[key] = len(scenarios); len(scenarios) >= most {
				row.Fail("scenario", "a file may have %d scenarios, and this is number %d", most, len(scenarios)+1)
			}
			scenarios = append(scenarios, Scenario{Name: title, Shock: margin.Shock{Spot: map[spec.Currency]decimal.Decimal{}}})
		}
		if scenario := &scenarios[places[key]]; factor == volatility {
			scenario.Volatility = move
		} else {
			scenario.Spot[spec.Currency(factor)] = move
		}
	})
	if len(scenarios) == 0 {
		err = errors.New(name + " has no scenarios under its header")
	}
	if err != nil {
		return nil, spec.Invalid.Because("%v", err)
	}
	return scenarios, nil
}

func readTitle(row *sheet.Row) string {
	title := tidy(row.Text("scenario"))
	if !spec.IsLine(title, longestName) {
		row.Fail("scenario", "a name must be plain text of up to %d characters", longestName)
	}
	return title
}

const longestName = 80

func tidy(name string) string { return strings.Join(strings.Fields(name), " ") }

// readMove holds a currency to a doubling, which catches a percentage written for a fraction.
func readMove(row *sheet.Row, factor string, catalogue spec.Catalogue) decimal.Decimal {
	highest := doubling
	if factor == volatility {
		highest = steepestRise
	} else if !isCleared(catalogue, spec.Currency(factor)) {
		row.Fail("factor", "it must be the word volatility, or a currency other than USD that the house clears")
	}
	move := row.Decimal("move")
	if move.LessThan(steepestFall) || move.GreaterThan(highest) {
		row.Fail("move", "it must be a fraction from %s to %s; write -0.3 for a fall of 30%%", steepestFall, highest)
	}
	return move
}

// The widest moves that can be revalued.
var steepestFall, steepestRise = decimal.New(-99, -2), decimal.NewFromInt(10)

var doubling = decimal.NewFromInt(1)

func isCleared(catalogue spec.Catalogue, currency spec.Currency) bool {
	listed := slices.ContainsFunc(catalogue.Listings, func(l spec.Listing) bool { return l.Currency == currency })
	return currency != spec.USD && (listed || slices.ContainsFunc(catalogue.Pairs, func(p spec.Pair) bool { return p.Has(currency) }))
}

// WriteScenarios returns the hypothetical ones of some scenarios, as a file that ReadScenarios takes.
func WriteScenarios(scenarios []Scenario) []byte {
	w := sheet.NewWriter("scenario", "factor", "move")
	for _, scenario := range scenarios {
		if scenario.Historical {
			continue
		}
		for _, currency := range slices.Sorted(maps.Keys(scenario.Spot)) {
			w.Row(scenario.Name, string(currency), scenario.Spot[currency].String())
		}
		w.Row(scenario.Name, strings.ToLower(volatility), scenario.Volatility.String())
	}
	return w.Bytes()
}
