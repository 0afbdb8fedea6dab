package fpml_test

import (
	"reflect"
	"strings"
	"testing"

	"github.com/shopspring/decimal"

	"github.com/novate-fx/novate/fpml"
	"github.com/novate-fx/novate/spec"
)

const olderForward = `<FpML xmlns="http://www.fpml.org/2007/FpML-4-4"><trade><tradeHeader><tradeDate>2026-06-15</tradeDate></tradeHeader><fxSingleLeg>
<exchangedCurrency1><payerPartyReference href="b"/><receiverPartyReference href="a"/><paymentAmount><currency>EUR</currency><amount>100</amount></paymentAmount></exchangedCurrency1>
<exchangedCurrency2><payerPartyReference href="a"/><receiverPartyReference href="b"/><paymentAmount><currency>USD</currency><amount>114</amount></paymentAmount></exchangedCurrency2>
<valueDate>2026-09-17</valueDate></fxSingleLeg></trade><party id="a"><partyId>ASH</partyId></party><party id="b"><partyId>BEECH</partyId></party></FpML>`

func readOlder(t *testing.T, replacements ...string) spec.Part {
	t.Helper()
	parts, reason := fpml.ReadTrades([]byte(strings.NewReplacer(replacements...).Replace(olderForward)))
	if len(parts) != 1 {
		t.Fatalf("got %d trades and %v", len(parts), reason)
	}
	return parts[0]
}

func TestContractsAndTradeSidesReadAsTrades(t *testing.T) {
	const want = "2026-09-17 EUR 100 ASH; 2026-09-17 USD 114 BEECH"
	for _, form := range [][]string{
		{"trade>", "contract>", "tradeHeader", "header", "tradeDate", "contractDate"},
		{`href="a"`, `href="side"`, "</trade>", `<tradeSide id="side"><executor><party href="b"/></executor><creditor><party href="a"/></creditor></tradeSide></trade>`},
	} {
		if part := readOlder(t, form...); part.Fault != nil || describe(flowsOf(part.Deal)) != want {
			t.Errorf("%v: got %+v", form, part)
		}
	}
}

func TestFreeTextLabelOfANonDeliverableIsHeeded(t *testing.T) {
	for _, label := range []string{"Non-Deliverable Forward", "NonDeliverableFxForward", "FX NDF"} {
		part := readOlder(t, "<fxSingleLeg>", "<fxSingleLeg><productType>"+label+"</productType>")
		wantReason(t, part.Fault, spec.InconsistentTerms, label)
	}
}

func TestEventReadsBackWhole(t *testing.T) {
	event := &spec.Event{
		Name: "payment call", Reference: "7%3B; text=no", Account: spec.AccountID{Member: "AAA", Name: "H"}, Date: spec.NewDate(2026, 6, 16),
		Money: &spec.Money{Currency: spec.USD, Amount: decimal.New(-25005, -1)}, Text: "Pay <now>; amount=1",
	}
	back, err := fpml.ReadAnswer(answer(t, spec.Notice{Party: "AAA", Number: 4, Kind: spec.EventNotice, Event: event}))
	if err != nil || back[0].Kind != spec.EventNotice || !reflect.DeepEqual(back[0].Event, event) {
		t.Errorf("read back %+v and %v", back, err)
	}
}
