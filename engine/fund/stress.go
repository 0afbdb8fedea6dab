package fund

import (
	"cmp"
	"context"
	"maps"
	"slices"

	"github.com/shopspring/decimal"

	"github.com/novate-fx/novate/engine/margin"
	"github.com/novate-fx/novate/engine/market"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/spec"
)

// Loss is what a member and its clients would lose beyond their margin, in USD.
type Loss struct {
	Member spec.PartyCode  `json:"member"`
	Amount decimal.Decimal `json:"amount"`
	// Margin is that of the accounts that lose more than theirs. The first release did not keep it.
	Margin *decimal.Decimal `json:"margin,omitempty"`
}

// Outcome is one scenario's losses, largest first. A member with none is left out.
type Outcome struct {
	Scenario string `json:"scenario"`
	Losses   []Loss `json:"losses"`
	// Moves are the scenario's on that day. The first release did not keep them.
	Moves *margin.Shock `json:"moves,omitempty"`
}

// Combined returns the sum of the two largest losses.
func (o Outcome) Combined() (sum decimal.Decimal) {
	for _, loss := range o.Losses[:min(2, len(o.Losses))] {
		sum = sum.Add(loss.Amount)
	}
	return sum
}

// Result is one day's stress test. It has the scenarios in which anyone loses, worst first.
type Result struct {
	Date      spec.Date `json:"date"`
	Scenarios int       `json:"scenarios"`
	Outcomes  []Outcome `json:"outcomes"`
}

// Day is what sizing needs of a Result.
type Day struct {
	Date     spec.Date       `json:"date"`
	Combined decimal.Decimal `json:"combined"`
	// Worst is each member's largest loss under any scenario.
	Worst map[spec.PartyCode]decimal.Decimal `json:"worst,omitempty"`
	// Scenarios names the scenario of each of those losses.
	Scenarios map[spec.PartyCode]string `json:"scenarios,omitempty"`
}

var (
	// Results holds every stress test, by date.
	Results = book.NewLog[Result]("stress_result")
	window  = book.NewTable[Day]("stress_day")
)

// Exposure is the book and its margin at one instant.
type Exposure struct {
	view *book.State
	risk func(*book.State) *margin.Book
}

// Expose takes from the writer all that a stress test needs.
func Expose(tx *book.Tx, risk *margin.Book) Exposure { return Exposure{tx.Freeze(), risk.CopyTotals()} }

// margins are those of the survivors' accounts that hold contracts, by sub-account.
type margins map[spec.AccountID]map[string]decimal.Decimal

func (e Exposure) margins() margins {
	if e.risk == nil {
		return nil
	}
	risk, all := e.risk(e.view), margins{}
	for _, account := range book.Accounts.All(e.view) {
		if risk.OpenContracts(account.ID) > 0 && !e.view.Party(account.ID.Member).Defaulter {
			all[account.ID] = risk.AgainstStress(e.view, account.ID)
		}
	}
	return all
}

// Stress revalues the book under every scenario, with a pool that may be nil.
func (e Exposure) Stress(ctx context.Context, date spec.Date, pool margin.Pool) (Result, *spec.Reason) {
	result, held := Result{Date: date}, e.margins()
	if len(held) == 0 {
		return result, nil
	}
	scenarios := Scenarios(e.view)
	accounts, _, reason := margin.Stress(ctx, e.view, shocksOf(scenarios, market.Basis.Value(e.view)), pool)
	if reason != nil {
		return result, reason
	}
	for i, scenario := range scenarios {
		if losses := held.losses(accounts, i); len(losses) > 0 {
			result.Outcomes = append(result.Outcomes, Outcome{scenario.Name, losses, &scenario.Shock})
		}
	}
	slices.SortStableFunc(result.Outcomes, func(a, b Outcome) int { return b.Combined().Cmp(a.Combined()) })
	result.Scenarios = len(scenarios)
	return result, nil
}

// shocksOf leaves out the currencies that have no quote, which nobody can hold.
func shocksOf(scenarios []Scenario, basis *market.Snapshot) (shocks []margin.Shock) {
	for _, scenario := range scenarios {
		shock := margin.Shock{Spot: maps.Clone(scenario.Spot), Volatility: scenario.Volatility}
		maps.DeleteFunc(shock.Spot, func(currency spec.Currency, _ decimal.Decimal) bool {
			return basis == nil || basis.Currencies[currency].Spot == 0
		})
		shocks = append(shocks, shock)
	}
	return shocks
}

// losses counts each part that is margined alone by itself, so that its surplus covers no other.
func (m margins) losses(accounts []margin.Stressed, scenario int) (losses []Loss) {
	sums := map[spec.PartyCode]Impact{}
	for _, account := range accounts {
		for subAccount, held := range m[account.Account] {
			profits := account.SubAccounts[subAccount]
			if len(profits) == 0 || profits[scenario] >= 0 {
				continue
			}
			if impact := impactOf(profits[scenario], held); impact.BeyondMargin.IsPositive() {
				sums[account.Account.Member] = sums[account.Account.Member].plus(impact)
			}
		}
	}
	for member, sum := range sums {
		losses = append(losses, Loss{member, sum.BeyondMargin, &sum.Margin})
	}
	slices.SortFunc(losses, func(a, b Loss) int { return cmp.Or(b.Amount.Cmp(a.Amount), cmp.Compare(a.Member, b.Member)) })
	return losses
}

const lookBackDays = 30

// Record keeps a stress test, and drops the days that sizing no longer looks back to.
func Record(tx *book.Tx, result Result) {
	day := Day{Date: result.Date, Worst: map[spec.PartyCode]decimal.Decimal{}, Scenarios: map[spec.PartyCode]string{}}
	for _, outcome := range result.Outcomes {
		day.Combined = decimal.Max(day.Combined, outcome.Combined())
		for _, loss := range outcome.Losses {
			if loss.Amount.GreaterThan(day.Worst[loss.Member]) {
				day.Worst[loss.Member], day.Scenarios[loss.Member] = loss.Amount, outcome.Scenario
			}
		}
	}
	Results.Put(tx, day.Date.String(), result)
	window.Put(tx, day.Date.String(), day)
	gone := day.Date.AddHouseDays(-lookBackDays)
	for _, old := range Days(tx.State) {
		if old.Date <= gone {
			window.Delete(tx, old.Date.String())
		}
	}
}

// Days returns the stress tests of the last 30 business days, oldest first.
func Days(s *book.State) (days []Day) {
	for _, day := range window.All(s) {
		days = append(days, day)
	}
	return days
}

// chargeConcentration sets each member's default fund additional margin from the last stress test.
func chargeConcentration(tx *book.Tx, date spec.Date) {
	last, _ := window.Floor(tx.State, date.String())
	fund := Latest(tx.State).Fund()
	for _, share := range Shares(tx.State) {
		loss := last.Worst[share.Member]
		if tx.Party(share.Member).Defaulter {
			loss = decimal.Zero
		}
		margin.SetUncoveredStress(tx, share.Member, loss, fund)
	}
}
