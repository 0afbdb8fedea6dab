package reduction_test

import (
	"math/rand/v2"
	"testing"

	"github.com/shopspring/decimal"

	"github.com/novate-fx/novate/engine/internal/enginetest"
	"github.com/novate-fx/novate/engine/margin"
	"github.com/novate-fx/novate/engine/margin/reduction"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/spec"
)

// marginOf works from the contracts alone, so it shares no figures with the cycle.
func marginOf(h *enginetest.House, member spec.PartyCode) decimal.Decimal {
	return margin.ForMember(h.View(), member).Standing(h.View(), spec.AccountID{Member: member, Name: spec.HouseAccount}).InitialMargin
}

func proposalsOf(h *enginetest.House, member spec.PartyCode) []reduction.Proposal {
	participant, _ := reduction.Participants.Get(h.View(), string(member))
	return participant.Proposals
}

func TestProposalsLowerBothMarginsByWhatWasShown(t *testing.T) {
	h, random := enginetest.New(t), rand.New(rand.NewPCG(1, 0))
	for range 80 {
		h.Register(enginetest.RandomDeal(random, h.View(), spec.BusinessDate(enginetest.Opening), 10, 300))
	}
	h.Change(func(tx *book.Tx) error {
		reduction.Choose(tx, "AAA", true)
		reduction.Choose(tx, "BBB", true)
		return nil
	})
	cycle, err := reduction.Run(t.Context(), h.Registrar, "OPS")
	h.Must(err)
	h.Restart()
	ours, theirs := proposalsOf(h, "AAA"), proposalsOf(h, "BBB")
	if cycle.Trades < 2 || len(ours) != cycle.Trades || len(theirs) != cycle.Trades || len(proposalsOf(h, "CCC")) > 0 {
		t.Fatalf("%+v gave AAA %d proposals and BBB %d", cycle, len(ours), len(theirs))
	}
	for i, p := range ours {
		deal := enginetest.Between("AAA", "BBB", p.Terms)
		if p.Side == spec.Sell {
			deal.Buyer, deal.Seller = deal.Seller, deal.Buyer
		}
		if other := theirs[i]; p.Counterparty != "BBB" || other.TradeID != p.TradeID || other.Side == p.Side || !other.Terms.Equal(p.Terms) {
			t.Fatalf("%+v and %+v are not one trade", p, other)
		}
		before := map[spec.PartyCode]decimal.Decimal{"AAA": marginOf(h, "AAA"), "BBB": marginOf(h, "BBB")}
		h.Register(deal)
		for member, shown := range map[spec.PartyCode]decimal.Decimal{"AAA": p.Margin, "BBB": theirs[i].Margin} {
			if change := marginOf(h, member).Sub(before[member]); !change.Equal(shown) || !change.IsNegative() {
				t.Errorf("%s changed the margin of %s by %s, and %s was shown", p.TradeID, member, change, shown)
			}
		}
	}
}
