package defaults_test

import (
	"encoding/json"
	"errors"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/shopspring/decimal"

	"github.com/novate-fx/novate/engine/defaults"
	"github.com/novate-fx/novate/engine/internal/enginetest"
	"github.com/novate-fx/novate/engine/margin"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/registrar/journal"
	"github.com/novate-fx/novate/spec"
)

func (h house) lot(id defaults.AuctionID, to spec.PartyCode) defaults.Lot {
	h.TB.Helper()
	lot, err := defaults.LotOf(h.View(), h.Now(), h.View().Party(to), id)
	h.Must(err)
	return lot
}

func (h house) portfolios(member spec.PartyCode) (ids []defaults.PortfolioID) {
	h.TB.Helper()
	portfolios, err := defaults.Portfolios(h.View(), h.Now(), member)
	h.Must(err)
	for _, p := range portfolios {
		ids = append(ids, p.ID)
	}
	return ids
}

func TestBidsAreSealedAndTheLastCounts(t *testing.T) {
	h, ctx := newHouse(t), t.Context()
	h.buy("FUND", "BBB", "10")
	h.buy("CCC", "BBB", "10")
	h.declare("AAA")
	id := h.open("AAA", "FUND-USDINR-ND")
	if expected := h.lot(id, "OPS").Expected; !slices.Equal(expected, []spec.PartyCode{"BBB", "CCC"}) {
		t.Errorf("%v are expected to bid", expected)
	}
	h.Must(h.Defaults.PlaceBid(ctx, "BBB", id, "", m("0.777777")))
	h.Must(h.Defaults.PlaceBid(ctx, "CCC", id, "", m("-0.555555")))
	h.Must(h.Defaults.PlaceBid(ctx, "BBB", id, "", m("-0.555555")))
	for _, onlooker := range []spec.PartyCode{"OPS", "DDD"} {
		if shown, _ := json.Marshal(h.lot(id, onlooker)); strings.Contains(string(shown), "555555") || onlooker == "DDD" && strings.Contains(string(shown), "FUND") {
			t.Errorf("%s is shown %s", onlooker, shown)
		}
	}
	if lot := h.lot(id, "CCC"); len(lot.Bids) != 1 || len(lot.Positions) != 1 {
		t.Errorf("CCC is shown %+v", lot)
	}
	h.expectRefusal(h.Defaults.PlaceBid(ctx, "AAA", id, "", m("1")), spec.MemberInDefault, "AAA")
	h.expectRefusal(h.Defaults.PlaceBid(ctx, "DDD", id, "", m("0.000000001")), spec.Invalid, "whole cents")
	h.expectRefusal(h.Defaults.Award(ctx, "OPS", id), spec.Conflict, "sealed")
	h.closeBidding()
	h.expectRefusal(h.Defaults.PlaceBid(ctx, "DDD", id, "", m("1")), spec.Conflict, "closed")
	h.Restart()
	for range 2 {
		h.Must(h.Defaults.Award(ctx, "OPS", id))
	}
	// The two tie, and CCC's bid is the earlier.
	h.expect("the winner's cash", h.cash("CCC/H"), m("2000.555555"))
	if won := h.contractsIn("CCC/H"); len(won) != 2 || won[1].SubAccount != "" || len(h.contractsIn("AAA/FUND")) > 0 || h.lot(id, "BBB").Winner != "" {
		t.Errorf("CCC has %+v, and BBB is shown %+v", won, h.lot(id, "BBB"))
	}
}

func TestAnAffiliatesBidAndARefusedOne(t *testing.T) {
	h, ctx := newHouse(t), t.Context()
	h.buy("AAA", "BBB", "10")
	h.setCash("AAA/H", m("20"))
	h.declare("AAA")
	id := h.open("AAA", "H-USDINR-ND")
	h.expectRefusal(h.Defaults.PlaceBid(ctx, "CCC", id, "DDD", m("-58")), spec.Forbidden, "no notice")
	h.Must(h.Defaults.NameAgent(ctx, "DDD", "AAA", "CCC"))
	h.Must(h.Defaults.PlaceBid(ctx, "CCC", id, "DDD", m("-58")))
	h.Must(h.Defaults.PlaceBid(ctx, "CCC", id, "", m("-59")))
	h.Must(h.Defaults.PlaceBid(ctx, "EEE", id, "", m("-1")))
	h.expectRefusal(h.Defaults.RefuseBid(ctx, "OPS", id, "EEE", "it could not bear the risk"), spec.Conflict, "sealed")
	h.closeBidding()
	h.Must(h.Defaults.RefuseBid(ctx, "OPS", id, "EEE", "it could not bear the risk"))
	h.Must(h.Defaults.Award(ctx, "OPS", id))
	h.expectBorne("AAA", beforeSurvivors.and(borne{"funded BBB": "7", "funded EEE": "7"}))
	if len(h.contractsIn("DDD/H")) != 1 {
		t.Error("the member for which the affiliate bid has not got the contract")
	}
}

func TestMissingOneExpectedAuctionMakesANonBidder(t *testing.T) {
	h := newHouse(t)
	h.buy("AAA", "BBB", "10")
	h.Register(enginetest.Between("AAA", "CCC", h.ndf("KRW", "10", "1370")))
	h.setCash("AAA/H", m("20"))
	h.declare("AAA")
	h.auction("AAA", "H-USDINR-ND", bids{"CCC": "-50", "BBB": "-51", "DDD": "-52", "EEE": "-53"})
	h.expectBorne("AAA", beforeSurvivors.and(borne{"funded EEE": "6"}))
	// CCC has won once, but holds won and stays away. Over both auctions DDD is 6 from the winners and EEE 3.
	h.auction("AAA", "H-USDKRW-ND", bids{"BBB": "-10", "DDD": "-14"})
	h.expectBorne("AAA", beforeSurvivors.and(borne{"funded CCC": "14", "funded DDD": "2"}))
}

func TestOnlyThePortfolioThatWasShownIsSold(t *testing.T) {
	h, ctx := newHouse(t), t.Context()
	h.buy("AAA", "BBB", "10")
	h.declare("AAA")
	_, err := h.Defaults.OpenAuction(ctx, "OPS", "AAA", "H-USDINR-ND", h.today().EndOfDay())
	h.expectRefusal(err, spec.Invalid, "closes_at")
	id := h.open("AAA", "H-USDINR-ND")
	_, err = h.Defaults.OpenAuction(ctx, "OPS", "AAA", "H-USDINR-ND", h.Now().Add(time.Hour))
	h.expectRefusal(err, spec.Conflict, string(id))
	h.closeBidding()
	h.expectRefusal(h.Defaults.Award(ctx, "OPS", id), spec.Conflict, "no bid")
	h.Must(h.Defaults.CancelAuction(ctx, "OPS", id, "nobody bid"))

	id = h.open("AAA", "H-USDINR-ND")
	h.Must(h.Defaults.PlaceBid(ctx, "BBB", id, "", m("0")))
	_, err = h.Defaults.Hedge(ctx, journal.Cause{By: "OPS"}, account("AAA/H"), spec.Submission{TradeID: "H1", Deal: enginetest.Between("CCC", "AAA", h.ndf("INR", "5", "96"))})
	h.Must(err)
	h.Change(func(tx *book.Tx) error {
		for id, contract := range book.Contracts.All(tx.Freeze()) {
			redated := *contract
			redated.Terms.SettlementDate = redated.Terms.SettlementDate.AddHouseDays(1)
			book.Contracts.Put(tx, id, &redated)
		}
		return nil
	})
	h.expectRefusal(h.Defaults.PlaceBid(ctx, "CCC", id, "", m("0")), spec.Conflict, "no bid can win")
	h.closeBidding()
	h.expectRefusal(h.Defaults.Award(ctx, "OPS", id), spec.Conflict, "has changed")
	h.nextMorning()
	if status := h.lot(id, "OPS").Status; status != defaults.Void {
		t.Errorf("after the end of day the auction is %s", status)
	}
	h.expectRefusal(h.Defaults.Close(ctx, "OPS", "AAA"), spec.Conflict, "2 open contracts")
}

func TestPortfoliosSplitByAccountPairCategoryAndRisk(t *testing.T) {
	h := newHouse(t)
	for _, millions := range []string{"50", "7", "3"} {
		h.buy("AAA", "BBB", millions)
	}
	h.buy("BBB", "AAA", "10")
	h.buy("FUND", "BBB", "1")
	h.Register(enginetest.Between("AAA", "BBB", h.ndf(spec.JPY, "1", "158")))
	yen := h.ndf(spec.JPY, "1", "158")
	h.Register(enginetest.Between("AAA", "BBB", spec.Terms{Product: spec.Forward, TradeDate: yen.TradeDate, Pair: yen.Pair, Leg: yen.Leg}))
	h.declare("AAA")
	h.expectRefusal(h.Defaults.Split(t.Context(), "OPS", "AAA", "FUND-USDINR-ND"), spec.Conflict, "no part that is neutral")
	h.Must(h.Defaults.Split(t.Context(), "OPS", "AAA", "H-USDINR-ND"))
	want := []defaults.PortfolioID{"FUND-USDINR-ND", "H-USDINR-ND", "H-USDINR-ND-NEUTRAL", "H-USDJPY-D", "H-USDJPY-ND"}
	if got := h.portfolios("AAA"); !slices.Equal(got, want) {
		t.Fatalf("the portfolios are %v", got)
	}
	h.auction("AAA", "H-USDINR-ND-NEUTRAL", bids{"DDD": "0"})
	if won := h.contractsIn("DDD/H"); len(won) != 3 || slices.ContainsFunc(won, func(c *spec.Contract) bool { return c.Terms.BaseAmount.Equal(m("50")) }) {
		t.Errorf("the neutral part was %+v, want the 7 and the 3 against the 10", won)
	}
}

func TestASuggestedHedgeTakesTheRiskAwayAndSkipsTheChecks(t *testing.T) {
	h, ctx := newHouse(t), t.Context()
	h.buy("AAA", "BBB", "400")
	h.buy("BBB", "AAA", "100")
	h.setCash("AAA/H", m("0"))
	h.setCash("EEE/H", m("0"))
	h.declare("AAA")
	suggestion, err := defaults.SuggestHedges(h.View(), h.Now(), "AAA", "H-USDINR-ND")
	h.Must(err)
	hedge := suggestion.Hedges[0]
	if len(suggestion.Hedges) != 1 || hedge.Side != spec.Sell || hedge.Amount.Sub(m("300")).Abs().GreaterThan(m("6")) {
		t.Fatalf("a net purchase of 300 million is to be hedged by %+v", suggestion.Hedges)
	}
	if suggestion.MarginAfter.Mul(decimal.NewFromInt(4)).GreaterThan(*suggestion.Portfolio.Margin) {
		t.Errorf("margin would go from %s to %s", suggestion.Portfolio.Margin, suggestion.MarginAfter)
	}
	hedgeWith := func(counterparty spec.PartyCode) error {
		deal, reason := hedge.Deal("AAA", counterparty, h.today())
		if reason != nil {
			return reason
		}
		_, err := h.Defaults.Hedge(ctx, journal.Cause{By: "OPS"}, account("AAA/H"), spec.Submission{TradeID: "HEDGE", Deal: deal})
		return err
	}
	h.expectRefusal(hedgeWith("FUND"), spec.Invalid, "another member")
	h.Must(errors.Join(hedgeWith("EEE"), hedgeWith("EEE")))
	after, err := defaults.SuggestHedges(h.View(), h.Now(), "AAA", "H-USDINR-ND")
	h.Must(err)
	if len(after.Hedges) > 0 || len(h.contractsIn("EEE/H")) != 1 || !after.Portfolio.Margin.Equal(suggestion.MarginAfter) {
		t.Errorf("once hedged, the portfolio is %+v", after)
	}
}

func TestAPortfoliosMarginLeavesOutWhatIsSetOnTheAccount(t *testing.T) {
	h := newHouse(t)
	h.buy("AAA", "BBB", "100")
	h.declare("AAA")
	before, err := defaults.Portfolios(h.View(), h.Now(), "AAA")
	h.Must(err)
	h.Change(func(tx *book.Tx) error {
		margin.SetUncoveredStress(tx, "AAA", m("80"), m("84"))
		return nil
	})
	after, err := defaults.Portfolios(h.View(), h.Now(), "AAA")
	h.Must(err)
	h.expect("the portfolio's margin", *after[0].Margin, *before[0].Margin)
	if whole := margin.ForMember(h.View(), "AAA").Standing(h.View(), account("AAA/H")).InitialMargin; !whole.GreaterThan(*after[0].Margin) {
		t.Errorf("the account's margin is only %s", whole)
	}
}
