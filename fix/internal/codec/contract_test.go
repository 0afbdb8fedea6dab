package codec_test

import (
	"reflect"
	"strings"
	"testing"

	"github.com/novate-fx/novate/fix/internal/codec"
	"github.com/novate-fx/novate/spec"
)

var laterStatuses = []spec.Status{spec.Fixed, spec.Settled, spec.Exercised, spec.Expired, spec.Compressed, spec.Transferred}

// contractNotices go to CCC, each with a trade attached that is none of its business.
func contractNotices() (notices []spec.Notice) {
	for _, product := range spec.Products() {
		for i, status := range append(laterStatuses, spec.Novated) {
			n := notice(sampleTrade(product), "CCC", spec.Sides()[i%2], status)
			c := &spec.Contract{ID: "C7", Trade: n.ClearingID, UTI: house.LEI + "C7", Side: n.Side, Terms: n.Trade.Terms, Status: status}
			c.Account = spec.AccountID{Member: "CCC", Name: "OWN"}
			if status == spec.Novated {
				n.ClearingID, n.Trade, c.Trade = "", nil, ""
			} else if !product.IsDeliverable() {
				c.Fixing, c.SettlementAmount = &spec.Fixing{Rate: number("97.25")}, new(n.Side.Signed(number("12853.47")))
			}
			n.Kind, n.TradeID, n.Contract = spec.ContractNotice, "", c
			n.Event = &spec.Event{
				Name: "rate option replaced", Account: c.Account, Reference: "C7", Date: date("2026-07-15"),
				Money: &spec.Money{Currency: spec.USD, Amount: number("-5.5")}, Text: "Words; text=with: marks; uti=in them.",
			}
			notices = append(notices, n)
		}
	}
	return notices
}

func TestAContractIsReportedFromItselfAlone(t *testing.T) {
	for _, profile := range profiles {
		for _, sent := range contractNotices() {
			raw := encode(t, sent, profile)
			got, err := codec.DecodeNotice(raw)
			if err != nil || !strings.Contains(readable(raw), "|58="+string(sent.Status)+"; ") {
				t.Fatalf("%s: %v", readable(raw), err)
			}
			for _, others := range []string{"AAA", "BBB", "FUND", "VENUE", "T1"} {
				if _, body, _ := strings.Cut(readable(raw), "|571="); strings.Contains(body, "="+others) {
					t.Errorf("%s names %s", readable(raw), others)
				}
			}
			want := *sent.Contract
			if terms := got.Contract.Terms; profile == stock44 && terms.BaseAmount.Equal(want.Terms.BaseAmount) || terms.Equal(want.Terms) {
				want.Terms = terms
			}
			sent.Trade, sent.Contract, sent.At = nil, &want, sent.At.UTC()
			sent.Party = got.Party // The fixture's header has one target.
			if !reflect.DeepEqual(got, sent) {
				t.Fatalf("got %+v, %+v; want %+v, %+v", got, got.Contract, sent, want)
			}
		}
	}
}

func TestALaterStatusIsNoRefusal(t *testing.T) {
	for _, status := range laterStatuses {
		report := notice(sampleTrade(spec.NDF), "VENUE", "", status)
		for _, n := range []spec.Notice{report, answering(report, spec.FIX50)} {
			if text := readable(encode(t, n, fix50)); !strings.Contains(text, "|150=F|") || !strings.Contains(text, "|939=0|") || strings.Contains(text, "|751=") {
				t.Error(text)
			}
		}
	}
}
