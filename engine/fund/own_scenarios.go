package fund

import (
	"encoding/json"
	"maps"
	"slices"
	"strings"

	"github.com/shopspring/decimal"

	"github.com/novate-fx/novate/engine/margin"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/spec"
)

const mostOwnScenarios = 100

// own holds the scenarios that members keep for themselves, by member and name. No daily test reads it.
var own = book.NewTable[Scenario]("member_stress_scenario")

func ownKey(member spec.PartyCode, name string) string {
	return string(member) + "/" + strings.ToUpper(tidy(name))
}

// OwnScenarios returns a member's own scenarios, in order of name.
func OwnScenarios(s *book.State, member spec.PartyCode) []Scenario {
	scenarios := []Scenario{}
	for _, scenario := range own.Under(s, ownKey(member, "")) {
		scenarios = append(scenarios, scenario)
	}
	return scenarios
}

// SaveScenario keeps a member's scenario, in place of any of the same name. A repeat changes nothing.
func SaveScenario(tx *book.Tx, member spec.PartyCode, name string, shock margin.Shock) error {
	if name = tidy(name); name == "" || !spec.IsLine(name, longestName) {
		return spec.Invalid.Because("the name is %.100q; it must be plain text of 1 to %d characters", name, longestName)
	}
	if err := CheckShock(tx.State, shock); err != nil {
		return err
	}
	next := Scenario{Name: name, Shock: shock}
	was, kept := own.Get(tx.State, ownKey(member, name))
	if !kept && len(OwnScenarios(tx.State, member)) >= mostOwnScenarios {
		return spec.Conflict.Because("%s has %d scenarios of its own, which is the most; delete one first", member, mostOwnScenarios)
	}
	if !was.equals(next) {
		own.Put(tx, ownKey(member, name), next)
	}
	return nil
}

// equals compares what is stored, so that a new kind of move needs no line here.
func (s Scenario) equals(other Scenario) bool {
	a, _ := json.Marshal(s) // Rows are stored as JSON.
	b, _ := json.Marshal(other)
	return slices.Equal(a, b)
}

// DeleteScenario drops one of a member's own scenarios.
func DeleteScenario(tx *book.Tx, member spec.PartyCode, name string) error {
	if _, err := ScenarioNamed(OwnScenarios(tx.State, member), name); err != nil {
		return err
	}
	own.Delete(tx, ownKey(member, name))
	return nil
}

// ScenarioNamed finds one of some scenarios, whatever the case and spacing of its name.
func ScenarioNamed(scenarios []Scenario, name string) (Scenario, error) {
	at := slices.IndexFunc(scenarios, func(s Scenario) bool { return ownKey("", s.Name) == ownKey("", name) })
	if at < 0 {
		return Scenario{}, spec.NotFound.Because("there is no scenario %.100q; list the scenarios to see their names", name)
	}
	return scenarios[at], nil
}

// CheckShock holds a member's moves to the limits of the house's file of scenarios.
func CheckShock(s *book.State, shock margin.Shock) error {
	moves := !shock.Volatility.IsZero()
	outside := func(factor string, move, highest decimal.Decimal) error {
		if move.LessThan(steepestFall) || move.GreaterThan(highest) {
			return spec.Invalid.Because("the move of %s is %s, or %s%%; it must be a fraction from %s to %s, as -0.3 for a fall of 30%%", factor, move, move.Shift(2), steepestFall, highest)
		}
		return nil
	}
	for _, currency := range slices.Sorted(maps.Keys(shock.Spot)) {
		if !isCleared(s.Rules().Catalogue, currency) {
			return spec.Invalid.Because("the scenario moves %.10q; name volatility or, in capitals, a currency other than USD that the house clears", currency)
		}
		if err := outside(string(currency), shock.Spot[currency], doubling); err != nil {
			return err
		}
		moves = moves || !shock.Spot[currency].IsZero()
	}
	if !moves {
		return spec.Invalid.Because("the scenario moves nothing; move a currency, or volatility")
	}
	return outside("volatility", shock.Volatility, steepestRise)
}
