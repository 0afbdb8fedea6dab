package novation_test

import (
	"testing"
	"time"

	"github.com/shopspring/decimal"

	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/registrar/novation"
	"github.com/novate-fx/novate/spec"
)

// riskless passes every trade, so that only the parties can decide.
type riskless struct{}

func (riskless) Size(*book.State, time.Time, *spec.Terms) (decimal.Decimal, *spec.Reason) {
	return decimal.Zero, nil
}

func (riskless) Standings(*book.State, time.Time, novation.Trial) ([]novation.Impact, *spec.Reason) {
	return nil, nil
}

func (riskless) Payments(*book.State, time.Time, novation.Trial) ([]novation.Payment, *spec.Reason) {
	return nil, nil
}

func smallHouse() *book.Tx {
	tx := book.Begin(book.NewState(), time.Date(2026, time.June, 15, 9, 0, 0, 0, time.UTC), nil)
	tx.SetRules(book.DefaultRules(spec.House{Code: "NOVATE"}))
	for _, centre := range []spec.Centre{"INMU", spec.CentreNewYork} {
		book.Calendars.Put(tx, string(centre), spec.Calendar{Centre: centre, FirstYear: 2026, LastYear: 2030})
	}
	for _, party := range []*spec.Party{
		{Code: "SOURCE", Role: spec.RoleSource},
		{Code: "AAA", Role: spec.RoleMember, Products: spec.Products()},
		{Code: "BBB", Role: spec.RoleMember, Products: spec.Products()},
		{Code: "CCC", Role: spec.RoleMember, Products: spec.Products()},
		{Code: "FUND", Role: spec.RoleClient, Clearers: []spec.Booking{{Account: spec.AccountID{Member: "AAA", Name: "FUND"}}}},
	} {
		book.Parties.Put(tx, string(party.Code), party)
		book.Identifiers.Put(tx, string(party.Code), party.Code)
	}
	return tx
}

func rupees(id, buyer, seller string) spec.Presentation {
	terms := spec.Terms{
		Product: spec.NDF, TradeDate: spec.NewDate(2026, time.June, 15), Pair: spec.MarketPair(spec.USD, "INR"), ValuationDate: spec.NewDate(2026, time.July, 15),
		Leg: spec.Leg{BaseAmount: decimal.NewFromInt(100), QuoteAmount: decimal.NewFromInt(9600), SettlementDate: spec.NewDate(2026, time.July, 17)},
	}
	deal := spec.Deal{Terms: terms, Buyer: spec.Named{IDs: []string{buyer}}, Seller: spec.Named{IDs: []string{seller}}}
	return spec.Presentation{Parts: []spec.Part{{Submission: spec.Submission{TradeID: id, Deal: deal}}}}
}

// unpaid is the cashier of a house that has paid no margin.
type unpaid struct{ novation.Cashier }

func (unpaid) Refund(*book.Tx, *spec.Contract) {}

func TestADefaultStopsThatMembersBusinessAndNoOther(t *testing.T) {
	tx, desk, source := smallHouse(), novation.Desk{Risk: riskless{}, Cashier: unpaid{}}, spec.Origin{Party: "SOURCE", Protocol: spec.FpML}
	answered := func(status spec.Status, code spec.Code) spec.ClearingID {
		t.Helper()
		var last spec.Notice
		for _, notice := range tx.Notices() {
			if notice.Answers != nil {
				last = notice
			}
		}
		if last.Status != status || (last.Reason == nil) != (code == "") || last.Reason != nil && last.Reason.Code != code {
			t.Errorf("the answer is %s; want %s %s", last.Text(), status, code)
		}
		return last.ClearingID
	}
	desk.Present(tx, source, rupees("OPEN", "BBB", "AAA"))
	open := answered(spec.Novated, "")
	desk.Present(tx, source, rupees("WAITING", "FUND", "BBB"))
	waiting := answered(spec.PendingConsent, "")

	defaulter := *tx.Party("AAA")
	defaulter.Defaulter = true
	book.Parties.Put(tx, "AAA", &defaulter)

	for _, parties := range [][2]string{{"AAA", "BBB"}, {"BBB", "AAA"}, {"FUND", "BBB"}} {
		desk.Present(tx, source, rupees(parties[0]+parties[1], parties[0], parties[1]))
		answered(spec.Rejected, spec.MemberInDefault)
	}
	desk.Consent(tx, spec.Origin{Party: "AAA"}, spec.ConsentAnswer{ClearingID: waiting, Grant: true})
	answered(spec.Rejected, spec.MemberInDefault)
	desk.Cancel(tx, source, spec.Cancellation{ClearingID: open})
	answered(spec.CancelRejected, spec.MemberInDefault)

	desk.Present(tx, source, rupees("SURVIVORS", "BBB", "CCC"))
	desk.Cancel(tx, source, spec.Cancellation{ClearingID: answered(spec.Novated, "")})
	answered(spec.Cancelled, "")
}
