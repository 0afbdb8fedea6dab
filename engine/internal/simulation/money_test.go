package simulation_test

import (
	"math"
	"slices"
	"strings"

	"github.com/novate-fx/novate/engine/collateral"
	"github.com/novate-fx/novate/engine/internal/enginetest"
	"github.com/novate-fx/novate/engine/internal/simulation/model"
	"github.com/novate-fx/novate/engine/internal/unfunded"
	"github.com/novate-fx/novate/engine/margin"
	"github.com/novate-fx/novate/engine/settlement/delivery"
	"github.com/novate-fx/novate/engine/variation"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/spec"
)

var (
	members  = []string{"AAA", "BBB", "CCC"}
	accounts = []string{"AAA/FUND", "AAA/GROSS", "AAA/H", "BBB/H", "CCC/H"}
)

// rates returns the spot rates that were last loaded.
func (s *simulation) rates() model.Rates {
	rates := model.Rates{"USD": 1}
	for currency, rate := range s.spot {
		if rates[currency] = rate.InexactFloat64(); pairWithUSD(currency).Base == spec.USD {
			rates[currency] = 1 / rates[currency]
		}
	}
	return rates
}

// followMoney shows the boundary an entry, and the model how the house has shared out the day's funding.
func (s *simulation) followMoney(entry book.Entry) {
	s.audit.boundary.Move(entry.Kind, string(entry.From), string(entry.To), string(entry.Currency), entry.Amount)
	if entry.Kind == "close-out at spot" {
		for _, purse := range []book.Purse{entry.From, entry.To} {
			s.audit.boundary.CloseOut(model.Purse{Account: string(purse), Currency: string(entry.Currency)}, s.rates())
		}
	}
	if s.accounts == nil {
		return
	}
	payer, paidOut := strings.CutSuffix(string(entry.From), ":delivery")
	payee, paidIn := strings.CutSuffix(string(entry.To), ":delivery")
	switch currency, amount := string(entry.Currency), entry.Amount.InexactFloat64(); {
	case paidIn && entry.From == delivery.SettlementBank:
		s.accounts.Funding[model.Purse{Account: payee, Currency: currency}] += amount
	case paidOut && entry.To == delivery.SettlementBank:
		s.accounts.Funding[model.Purse{Account: payer, Currency: currency}] -= amount
	case paidOut && entry.Kind == "pay-out retained":
		s.accounts.Retain(model.Purse{Account: payer, Currency: currency}, amount)
		s.model.Seen[entry.Kind]++
	}
}

// checkBoundary follows every record of the journal, so it also sees each moment within a step.
func (s *simulation) checkBoundary(before *book.State) {
	after, boundary := s.audit.state, s.audit.boundary
	if after.LastEntry() == before.LastEntry() {
		return
	}
	boundary.Defaulters = slices.DeleteFunc(slices.Clone(members), func(code string) bool { return !after.Party(spec.PartyCode(code)).Defaulter })
	if variation.MarkedOn(after) != variation.MarkedOn(before) {
		boundary.EndOfDay(s.rates())
	}
	if err := boundary.Prove(s.rates()); err != nil {
		s.Fatalf("after record %d, %v", after.Record, err)
	}
}

// checkAccounts holds each account's collateral, funding, liabilities and calls to the model's.
func (s *simulation) checkAccounts() {
	s.accounts.Post()
	s.checkCalls()
	var positions []collateral.Position
	s.house.Change(func(tx *book.Tx) error {
		positions = nil
		for _, member := range members {
			positions = append(positions, s.house.Cover().Positions(tx.State, spec.PartyCode(member))...)
		}
		return nil
	})
	for _, p := range positions {
		account := p.Account.String()
		for _, currency := range delivery.Currencies(s.house.View()) {
			purse := model.Purse{Account: account, Currency: string(currency)}
			s.within(account, "cash in "+purse.Currency, s.house.View().Balance(book.Cash(p.Account), currency).InexactFloat64(), s.accounts.Collateral[purse])
			s.within(account, "funding in "+purse.Currency, s.house.View().Balance(delivery.Purse(p.Account), currency).InexactFloat64(), s.accounts.Funding[purse])
		}
		want := s.accounts.Standing(account)
		s.within(account, "margin", p.InitialMargin.InexactFloat64(), want.Margin)
		s.within(account, "an unpaid loss", p.UnpaidLoss.InexactFloat64(), want.UnpaidLoss)
		s.within(account, "a buffer", p.Buffer.InexactFloat64(), want.Buffer)
		s.within(account, "cover in cash", p.Cash.InexactFloat64(), want.Cash)
		s.within(account, "cover in securities", p.Securities.InexactFloat64(), want.Securities)
	}
}

func (s *simulation) within(account, what string, got, want float64) {
	if !(math.Abs(got-want) <= model.Tolerance) {
		s.Fatalf("%s has %s of %.2f, and the model says %.2f", account, what, got, want)
	}
}

func (s *simulation) checkCalls() {
	var calls []model.Call
	for _, call := range collateral.Outstanding(s.house.View(), "") {
		if call.Levy == nil {
			calls = append(calls, model.Call{
				ID: call.ID, Purse: model.Purse{Account: call.Account.String(), Currency: string(call.Currency)},
				Amount: call.Amount.InexactFloat64(), Due: call.Due, BetweenRuns: call.Run.Number == 0,
			})
		}
	}
	s.house.Must(s.accounts.AgreeCalls(calls))
}

// missedPayIn takes from the house what an account has had for near legs and premiums that it has not paid in.
func (s *simulation) missedPayIn(account string) (float64, bool) {
	credited, missed := unfunded.Arrears(s.house.View(), enginetest.Account(account))
	return credited.InexactFloat64(), missed
}

// isLate reports whether a member's funding, as it is shown to the member, has a missed pay-in.
func (s *simulation) isLate(member string) bool {
	return slices.ContainsFunc(delivery.OpenDates(s.house.View()), func(date spec.Date) bool {
		day, err := delivery.ReadDay(s.Context(), s.house.View(), s.store, date, spec.PartyCode(member))
		s.house.Must(err)
		return slices.ContainsFunc(day.Funding, func(f delivery.Funding) bool { return f.Status == delivery.Missed })
	})
}

// trustFundMargin takes the default fund's add-on from the house, since the model makes no stress test.
func (s *simulation) trustFundMargin() {
	for _, member := range members {
		explained := margin.Explain(s.house.View(), enginetest.Account(member+"/H"), false)
		s.accounts.FundMargin[member+"/H"] = explained.Margin.DefaultFund.InexactFloat64()
	}
}

// obey insists that the house has decided as the rules do, and counts the case.
func (s *simulation) obey(ruling model.Ruling, reason *spec.Reason, request any) (passed bool) {
	verdict, outcome := model.Passes, " passed"
	if reason != nil {
		verdict, outcome = model.Verdict(reason.Code), " refused"
	}
	if !slices.Contains(ruling.Verdicts, verdict) {
		s.Fatalf("the model says %q (%s) to %+v, and the house says %v", ruling.Verdicts, ruling.Why, request, reason)
	}
	s.model.Seen[ruling.Why+outcome]++
	return reason == nil
}
