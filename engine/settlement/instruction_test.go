package settlement_test

import (
	"testing"
	"time"

	"github.com/novate-fx/novate/engine/settlement"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/spec"
	"github.com/novate-fx/novate/spec/spectest"
)

func TestTheLastInstructionReceivedBeforeTheCutStands(t *testing.T) {
	cut := spectest.Time("2026-09-15T14:00:00Z")
	tx := book.Begin(book.NewState(), cut.Add(time.Hour), nil)
	option := &spec.Contract{ID: "C1", Side: spec.Buy, Status: spec.Novated, Terms: spec.Terms{
		Product: spec.Option, Pair: spec.Pair{Base: "EUR", Quote: "USD"}, ValuationDate: spectest.Date("2026-09-15"),
		Leg:    spec.Leg{BaseAmount: spectest.Decimal("1000000"), QuoteAmount: spectest.Decimal("1150000")},
		Option: &spec.OptionTerms{Cut: spec.NewYorkCut},
	}}
	option.Account.Member = "AAA"
	book.Contracts.Put(tx, "C1", option)
	book.Parties.Put(tx, "AAA", &spec.Party{Code: "AAA", Role: spec.RoleMember})
	book.Parties.Put(tx, "AGENT", &spec.Party{Code: "AGENT", Role: spec.RoleSource})
	if err := settlement.NameAgent(tx, "AAA", "AGENT"); err != nil {
		t.Fatal(err)
	}
	part := &spec.Money{Currency: "USD", Amount: spectest.Decimal("100")}
	for i, c := range []struct {
		from        spec.PartyCode
		early       time.Duration
		instruction spec.Instruction
		status      spec.Status
		euros       string
	}{
		{"AAA", time.Hour, spec.Instruction{}, spec.InstructionAccepted, "1000000"},
		{"BBB", time.Minute, spec.Instruction{Abandon: true}, spec.InstructionRejected, "1000000"},
		{"AGENT", time.Minute, spec.Instruction{Abandon: true}, spec.InstructionAccepted, "0"},
		{"AAA", 2 * time.Minute, spec.Instruction{}, spec.InstructionRejected, "0"},
		{"AAA", time.Nanosecond, spec.Instruction{Amount: part}, spec.InstructionAccepted, "86.96"},
		{"AAA", 0, spec.Instruction{}, spec.InstructionRejected, "86.96"},
	} {
		c.instruction.Option = "C1"
		settlement.Instruct(tx, spec.Origin{Party: c.from}, c.instruction, cut.Add(-c.early))
		standing, _ := settlement.Elections.Get(tx.State, "C1")
		if answer := tx.Notices()[len(tx.Notices())-1]; answer.Status != c.status || standing.Exercised.BaseAmount.String() != c.euros {
			t.Errorf("step %d: %s and EUR %s, want %s and EUR %s", i, answer.Text(), standing.Exercised.BaseAmount, c.status, c.euros)
		}
	}
}
