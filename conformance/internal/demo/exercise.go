package demo

import (
	"context"
	"errors"
	"time"

	"github.com/shopspring/decimal"

	"github.com/novate-fx/novate/conformance/internal/rig"
	"github.com/novate-fx/novate/spec"
)

// exercise starts on the day on which the last chapter ends.
func (s *story) exercise(ctx context.Context) error {
	today := spec.NewDate(2026, time.July, 17)
	euros, part := decimal.NewFromInt(5_000_000), spec.Money{Currency: spec.EUR, Amount: decimal.NewFromInt(3_000_000)}
	strike := decimal.RequireFromString("1.12")
	terms := spec.Terms{
		Product: spec.Option, TradeDate: today, Pair: rig.Dollar(spec.EUR), ValuationDate: today.AddHouseDays(3),
		Leg:    spec.Leg{BaseAmount: euros, QuoteAmount: euros.Mul(strike), SettlementDate: today.AddHouseDays(5)},
		Option: &spec.OptionTerms{Right: spec.Call, Premium: spec.Dollars(decimal.NewFromInt(90_000))},
	}
	s.say("AAA buys a deliverable option from BBB.")
	s.row("VENUE sends", "a call on EUR 5,000,000.00 at %s USD, expiring %s, for a premium of %s", strike, terms.ValuationDate, terms.Option.Premium)
	deal := spec.Deal{Terms: terms, Buyer: spec.Named{IDs: []string{rig.AAA}}, Seller: spec.Named{IDs: []string{rig.BBB}}}
	option := presented{NDF: rig.NDF{Buyer: rig.AAA, Seller: rig.BBB}, source: rig.Venue}
	presentation := spec.Presentation{Parts: []spec.Part{{Submission: spec.Submission{TradeID: "DEMO-OPTION", Deal: deal}}}}
	if err := s.ask(ctx, &option, presentation, novated); err != nil {
		return err
	}
	if err := s.instruct(ctx, option.clearingID, terms, part); err != nil {
		return err
	}
	if err := s.deliver(ctx, terms.SettlementDate, part); err != nil {
		return err
	}
	return s.showRunOff(ctx, option.clearingID, spec.Exercised)
}

func (s *story) instruct(ctx context.Context, id spec.ClearingID, terms spec.Terms, part spec.Money) error {
	cut := spec.NewYorkCut.On(terms.ValuationDate)
	s.say("An hour before the New York cut, AAA exercises part of it over FIX. At the cut the house assigns that part to BBB, and the rest lapses.")
	if err := s.house.MoveClock(ctx, cut.Add(-time.Hour)); err != nil {
		return err
	}
	s.row("AAA sends", "exercise %s of %s", part, id)
	answer, err := s.sessions["AAA"].Ask(ctx, spec.Instruction{Option: string(id), Amount: &part})
	if err != nil {
		return err
	}
	if err := s.showHeard("AAA", answer, outcome{status: spec.InstructionAccepted}); err != nil {
		return err
	}
	if err := s.house.MoveClock(ctx, cut); err != nil {
		return err
	}
	return errors.Join(s.showNews(ctx, "AAA", reportOf(id, spec.Exercised)), s.showNews(ctx, "BBB", reportOf(id, spec.Exercised)))
}

// deliver shows the funding of the spot contracts that exercise has made.
func (s *story) deliver(ctx context.Context, date spec.Date, bought spec.Money) error {
	s.say("Exercise has made a spot contract for each. On its date each member pays in one net amount a currency, with the variation margin that it hands back, and is then paid out.")
	if err := s.house.MoveClock(ctx, date.At(9, 0, spec.London)); err != nil {
		return err
	}
	return errors.Join(
		s.showNews(ctx, "AAA", paymentIn("pay-in confirmed", spec.USD), paymentOf("pay-out", bought)),
		s.showNews(ctx, "BBB", paymentOf("pay-in confirmed", bought.Neg()), paymentIn("pay-out", spec.USD)))
}
