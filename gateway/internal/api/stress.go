package api

import (
	"cmp"
	"net/http"
	"regexp"
	"slices"
	"strings"

	"github.com/shopspring/decimal"

	"github.com/novate-fx/novate/engine/fund"
	"github.com/novate-fx/novate/engine/margin"
	"github.com/novate-fx/novate/gateway/internal/people"
	"github.com/novate-fx/novate/spec"
)

// The routes of stress tests on demand. None changes anything.
var (
	PostStress = declare(http.MethodPost, "/v1/stress", membersAndOperators.on(narrowed).with(people.View),
		"Revalue the caller's accounts, or for an operator all, under shocks", postStress, onlyReads)
	GetStressLosses = declare(http.MethodGet, "/v1/stress/losses", membersAndOperators.on(oneMemberFilter).with(people.View),
		"Try the house's scenarios, and the caller's own, on a member's open contracts", getStressLosses)
	GetStressDetail = declare(http.MethodGet, "/v1/stress/detail", membersAndOperators.on(oneMemberFilter).with(people.View),
		"Show one scenario's loss by account and pair, against margin", getStressDetail)
)

// Shocks are the moves to try.
type Shocks struct {
	Shocks []margin.Shock `json:"shocks" required:"true"`
}

// StressResult has each account's profit under each shock, in the order given.
type StressResult struct {
	Accounts  []margin.Stressed `json:"accounts"`
	Synthetic bool              `json:"synthetic"`
	// Shared counts the shares of the work that workers did.
	Shared int `json:"shared"`
}

func postStress(c *call, in With[Shocks]) (StressResult, error) {
	if c.scope.all {
		accounts, shared, reason := margin.Stress(c.ctx, c.view, in.Body.Shocks, c.house.Runs.Pool)
		if reason != nil {
			return StressResult{}, reason
		}
		return StressResult{append([]margin.Stressed{}, accounts...), c.view.Rules().Sandbox, shared}, nil
	}
	var accounts []margin.Stressed
	err := c.inquire(func(q margin.Inquiry) (reason *spec.Reason) {
		accounts, reason = q.Stress(c.ctx, in.Body.Shocks)
		return reason
	})
	return StressResult{Accounts: append([]margin.Stressed{}, accounts...), Synthetic: c.view.Rules().Sandbox}, err
}

// StressLosses are a member's under every scenario, on the last run's market, worst first.
type StressLosses struct {
	Member    spec.PartyCode `json:"member"`
	Scenarios []ScenarioLoss `json:"scenarios"`
	Synthetic bool           `json:"synthetic"`
}

// ScenarioLoss is the sum over a member's accounts, in USD.
type ScenarioLoss struct {
	Scenario string `json:"scenario"`
	// Kind is historical, hypothetical or own.
	Kind string `json:"kind"`
	fund.Impact
}

func getStressLosses(c *call, _ OfMember) (StressLosses, error) {
	house := fund.Scenarios(c.view)
	scenarios := slices.Concat(house, fund.OwnScenarios(c.view, c.party.Code))
	answer := StressLosses{Member: c.scope.party, Synthetic: c.view.Rules().Sandbox}
	err := c.inquire(func(q margin.Inquiry) *spec.Reason {
		return fund.StressMember(c.ctx, q, scenarios, func(i int, sum fund.Impact, _ []fund.AccountImpact) {
			loss := ScenarioLoss{scenarios[i].Name, "hypothetical", sum}
			if i >= len(house) {
				loss.Kind = "own"
			} else if scenarios[i].Historical {
				loss.Kind = "historical"
			}
			answer.Scenarios = append(answer.Scenarios, loss)
		})
	})
	slices.SortStableFunc(answer.Scenarios, func(a, b ScenarioLoss) int { return cmp.Or(b.BeyondMargin.Cmp(a.BeyondMargin), a.Profit.Cmp(b.Profit)) })
	return answer, err
}

// StressDetailRequest names one scenario, in one of three ways. With none it is the worst.
type StressDetailRequest struct {
	OfMember
	Scenario string `query:"scenario" help:"the NAME of one of the house's scenarios"`
	Own      string `query:"own" help:"the NAME of one of your own scenarios"`
	Moves    string `query:"moves" help:"MOVES of your own, as BRL=-0.3,volatility=0.5"`
}

// StressDetail is one scenario on a member's open contracts, in USD.
type StressDetail struct {
	Member   spec.PartyCode `json:"member"`
	Scenario fund.Scenario  `json:"scenario"`
	fund.Impact
	Accounts []fund.AccountImpact `json:"accounts"`
	// Pairs add up to their account's profit.
	Pairs     []margin.PairProfit `json:"pairs"`
	Synthetic bool                `json:"synthetic"`
}

func getStressDetail(c *call, in StressDetailRequest) (StressDetail, error) {
	scenario, err := c.scenarioOf(in)
	if err != nil {
		return StressDetail{}, err
	}
	d := StressDetail{Member: c.scope.party, Scenario: scenario, Synthetic: c.view.Rules().Sandbox}
	err = c.inquire(func(q margin.Inquiry) *spec.Reason {
		reason := fund.StressMember(c.ctx, q, []fund.Scenario{scenario}, func(_ int, sum fund.Impact, accounts []fund.AccountImpact) {
			d.Impact, d.Accounts = sum, append([]fund.AccountImpact{}, accounts...)
		})
		if reason != nil {
			return reason
		}
		pairs, reason := fund.ByPair(c.ctx, q, scenario, d.Accounts)
		d.Pairs = append([]margin.PairProfit{}, pairs...)
		return reason
	})
	return d, err
}

func (c *call) scenarioOf(in StressDetailRequest) (fund.Scenario, error) {
	switch given := slices.DeleteFunc([]string{in.Scenario, in.Own, in.Moves}, func(text string) bool { return text == "" }); {
	case len(given) == 0:
		return c.worstScenario()
	case len(given) > 1:
		return fund.Scenario{}, spec.Invalid.Because("%d of the parameters scenario, own and moves are given; give one", len(given))
	case in.Scenario != "":
		return fund.ScenarioNamed(fund.Scenarios(c.view), in.Scenario)
	case in.Own != "":
		return fund.ScenarioNamed(fund.OwnScenarios(c.view, c.party.Code), in.Own)
	}
	moves := spacedMove.ReplaceAllString(strings.NewReplacer("−", "-", " %", "%").Replace(in.Moves), "$1=$2")
	shock, err := ParseShock(strings.FieldsFunc(moves, func(r rune) bool { return r == ',' || r == ' ' }))
	if err != nil {
		return fund.Scenario{}, err
	}
	return fund.Scenario{Name: in.Moves, Shock: shock}, fund.CheckShock(c.view, shock)
}

func (c *call) worstScenario() (fund.Scenario, error) {
	losses, err := getStressLosses(c, OfMember{})
	if err != nil {
		return fund.Scenario{}, err
	}
	worst := losses.Scenarios[0] // A house always has scenarios.
	if worst.Kind == "own" {
		return c.scenarioOf(StressDetailRequest{Own: worst.Scenario})
	}
	return c.scenarioOf(StressDetailRequest{Scenario: worst.Scenario})
}

// spacedMove finds where a factor meets its move, which people type with an equals sign, a space or both.
var spacedMove = regexp.MustCompile(`\b([A-Za-z]+)\s*=?\s*([-+\d])`)

// ParseShock reads moves such as BRL=-0.3, INR=-10% and volatility=0.5.
func ParseShock(moves []string) (margin.Shock, error) {
	shock, seen := margin.Shock{Spot: map[spec.Currency]decimal.Decimal{}}, map[string]bool{}
	for _, move := range moves {
		name, text, _ := strings.Cut(strings.ToUpper(move), "=")
		text, isPercent := strings.CutSuffix(strings.TrimPrefix(text, "+"), "%")
		fraction, err := spec.ParseDecimal(text)
		if isPercent {
			fraction = fraction.Shift(-2)
		}
		switch {
		case err != nil:
			return shock, spec.Invalid.Because("the move %.40q must be a name and a fraction, such as BRL=-0.3", move)
		case seen[name]:
			return shock, spec.Invalid.Because("%.20q is moved twice; keep one of its moves", name)
		case name == "VOLATILITY":
			shock.Volatility = fraction
		default:
			shock.Spot[spec.Currency(name)] = fraction
		}
		seen[name] = true
	}
	return shock, nil
}
