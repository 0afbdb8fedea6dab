package fpml_test

import (
	"strings"
	"testing"

	"github.com/novate-fx/novate/fpml"
	"github.com/novate-fx/novate/spec"
	"github.com/novate-fx/novate/spec/spectest"
)

var laterStatuses = []spec.Status{spec.Fixed, spec.Settled, spec.Exercised, spec.Expired, spec.Compressed, spec.Transferred}

// contractNotice goes to CCC, with a trade attached that is none of its business.
func contractNotice(terms spec.Terms, status spec.Status) spec.Notice {
	n := noticeOf(clientTrade("T-1", terms), status, nil)
	c := &spec.Contract{ID: "C7", Trade: n.ClearingID, UTI: "HOUSEC7", Side: spec.Sell, Terms: terms, Status: status}
	c.Account = spec.AccountID{Member: "CCC", Name: "OWN"}
	if status == spec.Novated {
		n.ClearingID, n.Trade, c.Trade = "", nil, ""
	} else if !terms.Product.IsDeliverable() {
		c.Fixing = &spec.Fixing{Rate: spectest.Decimal("97.25"), Date: terms.ValuationDate}
		c.SettlementAmount = new(spectest.Decimal("-12853.47"))
	}
	n.Party, n.Kind, n.Answers, n.Contract = "CCC", spec.ContractNotice, nil, c
	n.Event = &spec.Event{Name: "fixed", Account: c.Account, Reference: "C7", Text: "Words; with <marks>."}
	return n
}

func TestAContractIsReportedFromItselfAlone(t *testing.T) {
	var documents [][]byte
	for _, product := range append(spec.Products(), "") {
		for _, status := range append(laterStatuses, spec.Novated) {
			terms := spec.Terms{}
			if product != "" {
				terms = termsOf(product)
			} else if status != spec.Novated {
				continue
			}
			sent := contractNotice(terms, status)
			document := answer(t, sent)
			documents = append(documents, document)
			read, err := fpml.ReadAnswer(document)
			if err != nil {
				t.Fatalf("%v: %s", err, document)
			}
			if got := read[0]; got.Kind != sent.Kind || got.Status != status || got.ClearingID != sent.ClearingID ||
				*got.Event != *sent.Event || got.Contract.ID != "C7" || got.Contract.UTI != "HOUSEC7" {
				t.Errorf("got %+v, want %+v", got, sent)
			}
			for _, others := range []string{"AAA", "BBB", "FUND", "T-1", "MATCHER"} {
				if strings.Contains(string(document), ">"+others) {
					t.Errorf("%s names %s", document, others)
				}
			}
		}
	}
	validate(t, spectest.Shared(t, "fpml/schema/5-13/confirmation/fpml-main-5-13.xsd"), documents)
}

func TestAFixedContractSaysWhoPays(t *testing.T) {
	document := strings.Join(strings.Fields(string(answer(t, contractNotice(termsOf(spec.NDF), spec.Fixed)))), "")
	for _, want := range []string{
		`<otherPartyPayment><payerPartyReferencehref="party1"/>`, "<amount>12853.47</amount>", "<value>97.25</value>",
		`<partyid="party1"><partyIdpartyIdScheme="urn:novate:party">CCC<`,
	} {
		if !strings.Contains(document, want) {
			t.Errorf("%s lacks %s", document, want)
		}
	}
}
