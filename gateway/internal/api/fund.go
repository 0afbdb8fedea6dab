package api

import (
	"cmp"
	"net/http"
	"slices"

	"github.com/shopspring/decimal"

	"github.com/novate-fx/novate/engine/fund"
	"github.com/novate-fx/novate/engine/letters"
	"github.com/novate-fx/novate/gateway/internal/people"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/spec"
)

// The routes of the default fund.
var (
	GetFund = declare(http.MethodGet, "/v1/fund", operators.with(people.View),
		"Show the default fund and every contribution to it", getFund, versioned(fundTermsRecord))
	GetFundContributions = declare(http.MethodGet, "/v1/fund/contributions", membersAndOperators.on(narrowed).with(people.View),
		"Show the default fund and the contributions that the caller may see", getFund, versioned(fundTermsRecord))
	GetFundWorking = declare(http.MethodGet, "/v1/fund/working", membersAndOperators.on(oneMemberFilter).with(people.View),
		"Show each step from a member's stress loss to its contribution, on any day", getFundWorking)
	PostFundCurrency = declare(http.MethodPost, "/v1/members/{code}/fund-currency", membersAndOperators.on(namedMember).with(people.Treasury),
		"Switch a contribution between USD and EUR", postFundCurrency, needsApproval, versioned(fundTermsRecord))
	PostFundSupplement = declare(http.MethodPost, "/v1/members/{code}/fund-supplement", operators.on(namedMember).with(people.Risk),
		"Set what a new member pays on top of the minimum", postFundSupplement, needsApproval, versioned(fundTermsRecord))
	GetStressTest = declare(http.MethodGet, "/v1/stress/results", membersAndOperators.on(narrowed).with(people.View),
		"Show a day's stress test, and the last 30 days' losses", getStressTest)
	GetStressScenarios = declare(http.MethodGet, "/v1/stress/scenarios", membersAndOperators.on(shared).with(people.View),
		"List the daily stress scenarios", getStressScenarios, versioned(scenariosRecord))
	PostStressScenarios = declare(http.MethodPost, "/v1/stress/scenarios", operators.with(people.Risk),
		"Replace the hypothetical scenarios from a CSV file", postStressScenarios, needsApproval, versioned(scenariosRecord))
)

// DefaultFund is the fund as it was last set, in USD. A member sees its own contribution only.
type DefaultFund struct {
	fund.Size
	// Total is the sub-fund plus tolerance.
	Total decimal.Decimal `json:"fund"`
	// Paused says that a default has stopped resizing.
	Paused        bool                `json:"paused"`
	Synthetic     bool                `json:"synthetic"`
	Contributions []fund.Contribution `json:"contributions"`
}

func getFund(c *call, _ None) (DefaultFund, error) {
	view := c.view
	size := fund.Latest(view)
	return DefaultFund{
		Size: size, Total: size.Fund(), Paused: fund.Paused(view, spec.BusinessDate(c.house.Now())), Synthetic: view.Rules().Sandbox,
		Contributions: slices.DeleteFunc(append([]fund.Contribution{}, fund.Contributions(view)...), func(one fund.Contribution) bool { return !c.scope.has(one.Member) }),
	}, nil
}

// FundWorkingRequest names the day whose contribution is to be explained.
type FundWorkingRequest struct {
	OfMember
	Date spec.Date `query:"date" help:"as it had been set by the end of this DATE (default now)"`
}

func getFundWorking(c *call, in FundWorkingRequest) (fund.Working, error) {
	today := spec.BusinessDate(c.house.Now())
	return fund.WorkingOn(c.ctx, c.view, c.house.Archives(), c.scope.party, cmp.Or(in.Date, today), today)
}

// FundCurrency is USD or EUR.
type FundCurrency struct {
	Currency spec.Currency `json:"currency" required:"true"`
}

// FundSupplement is in USD.
type FundSupplement struct {
	Amount decimal.Decimal `json:"amount" required:"true"`
}

func postFundCurrency(c *call, in ByCodeWith[FundCurrency]) (fund.Contribution, error) {
	return c.onContribution("switch fund currency", func(tx *book.Tx, member spec.PartyCode) error {
		return fund.SwitchCurrency(tx, member, capitals(in.Body.Currency))
	})
}

func postFundSupplement(c *call, in ByCodeWith[FundSupplement]) (fund.Contribution, error) {
	return c.onContribution("set fund supplement", func(tx *book.Tx, member spec.PartyCode) error {
		return fund.SetSupplement(tx, member, in.Body.Amount)
	})
}

func (c *call) onContribution(action string, change func(*book.Tx, spec.PartyCode) error) (fund.Contribution, error) {
	member := c.named.party.Code
	err := c.do(action, string(member), func(tx *book.Tx) error {
		err := change(tx, member)
		if err == nil {
			letters.OnCalls(tx)
		}
		return err
	})
	if err != nil {
		return fund.Contribution{}, err
	}
	all := fund.Contributions(c.view)
	return all[slices.IndexFunc(all, func(one fund.Contribution) bool { return one.Member == member })], nil
}

// StressTest is one day's losses beyond margin, in USD. For a member every figure is of its own loss alone.
type StressTest struct {
	// Date is absent until there has been a test. Scenarios is zero if nobody held a contract.
	Date      spec.Date `json:"date,omitzero"`
	Scenarios int       `json:"scenarios"`
	Synthetic bool      `json:"synthetic"`
	// Outcomes are the scenarios with a loss, worst first.
	Outcomes []StressOutcome `json:"outcomes"`
	// Days are the last 30 business days, oldest first.
	Days []StressDay `json:"days"`
}

// StressOutcome adds the sum of a scenario's two largest losses.
type StressOutcome struct {
	fund.Outcome
	CombinedLoss decimal.Decimal `json:"combined_loss"`
}

// StressDay is a day's largest combined loss.
type StressDay struct {
	Date         spec.Date       `json:"date"`
	CombinedLoss decimal.Decimal `json:"combined_loss"`
}

// StressTestRequest names a day's test.
type StressTestRequest struct {
	Date spec.Date `query:"date" help:"the business DATE (default the last)"`
}

func getStressTest(c *call, in StressTestRequest) (StressTest, error) {
	view := c.view
	test := StressTest{Date: in.Date, Synthetic: view.Rules().Sandbox, Outcomes: []StressOutcome{}, Days: []StressDay{}}
	for _, day := range fund.Days(view) {
		if !c.scope.all {
			day.Combined = day.Worst[c.scope.party]
		}
		if test.Days = append(test.Days, StressDay{day.Date, day.Combined}); in.Date == 0 {
			test.Date = day.Date
		}
	}
	if test.Date == 0 {
		return test, nil
	}
	result, found, err := fund.Results.Read(c.ctx, c.house.Archives(), test.Date.String())
	if err == nil && !found {
		err = spec.NotFound.Because("there was no stress test on %s; name a business day that has ended, or leave the date out", test.Date)
	}
	for _, outcome := range result.Outcomes {
		if outcome.Losses = slices.DeleteFunc(outcome.Losses, func(l fund.Loss) bool { return !c.scope.has(l.Member) }); len(outcome.Losses) > 0 {
			test.Outcomes = append(test.Outcomes, StressOutcome{outcome, outcome.Combined()})
		}
	}
	slices.SortStableFunc(test.Outcomes, func(a, b StressOutcome) int {
		return cmp.Or(b.CombinedLoss.Cmp(a.CombinedLoss), cmp.Compare(a.Scenario, b.Scenario))
	})
	test.Scenarios = result.Scenarios
	return test, err
}

// StressScenarios are those that the next end of day would run.
type StressScenarios struct {
	Scenarios []fund.Scenario `json:"scenarios"`
	Synthetic bool            `json:"synthetic"`
}

func getStressScenarios(c *call, _ None) (StressScenarios, error) {
	view := c.view
	return StressScenarios{fund.Scenarios(view), view.Rules().Sandbox}, nil
}

// StressScenariosRequest is a CSV file of scenarios.
type StressScenariosRequest struct {
	// Name is what errors call the file.
	Name string `query:"name" default:"the file"`
	Body Document
}

func postStressScenarios(c *call, in StressScenariosRequest) (StressScenarios, error) {
	scenarios, err := fund.ReadScenarios(in.Name, in.Body, c.view.Rules().Catalogue)
	if err == nil {
		err = c.do("load stress scenarios", in.Name, func(tx *book.Tx) error {
			fund.SetScenarios(tx, scenarios)
			return nil
		})
	}
	if err != nil {
		return StressScenarios{}, err
	}
	return getStressScenarios(c, None{})
}
