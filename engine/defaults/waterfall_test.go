package defaults_test

import (
	"errors"
	"maps"
	"strings"
	"testing"

	"github.com/novate-fx/novate/engine/collateral"
	"github.com/novate-fx/novate/engine/defaults"
	"github.com/novate-fx/novate/engine/fund"
	"github.com/novate-fx/novate/engine/internal/enginetest"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/registrar/roster"
	"github.com/novate-fx/novate/spec"
	"github.com/novate-fx/novate/spec/spectest"
)

func (b borne) and(more borne) borne {
	sum := maps.Clone(b)
	maps.Copy(sum, more)
	return sum
}

// With 20 million of margin, these bear the first 44, 114 and 184 million of a loss on AAA.
var (
	beforeSurvivors = borne{"margin AAA/H": "20", "own AAA": "14", "capital": "10"}
	allFunded       = beforeSurvivors.and(borne{"funded BBB": "14", "funded CCC": "14", "funded DDD": "28", "funded EEE": "14"})
	allUnfunded     = allFunded.and(borne{"unfunded BBB": "14", "unfunded CCC": "14", "unfunded DDD": "28", "unfunded EEE": "14"})
)

// BBB wins and CCC comes second. DDD and EEE do not bid, so they pay first, two to one.
func TestALossStopsInEachLayer(t *testing.T) {
	for loss, want := range map[string]borne{
		"15": {"margin AAA/H": "15"},
		"30": {"margin AAA/H": "20", "own AAA": "10"},
		"40": {"margin AAA/H": "20", "own AAA": "14", "capital": "6"},
		"65": beforeSurvivors.and(borne{"funded DDD": "14", "funded EEE": "7"}),
		// A third of a million is 333,333.33 and a third of a cent. The odd cent goes to the larger remainder.
		"45":  beforeSurvivors.and(borne{"funded DDD": "0.66666667", "funded EEE": "0.33333333"}),
		"90":  beforeSurvivors.and(borne{"funded DDD": "28", "funded EEE": "14", "funded CCC": "4"}),
		"105": allFunded.and(borne{"funded BBB": "5"}),
		"135": allFunded.and(borne{"unfunded DDD": "14", "unfunded EEE": "7"}),
		"190": allUnfunded.and(borne{"uncovered": "6"}),
	} {
		t.Run(loss, func(t *testing.T) {
			h := newHouse(t)
			h.fail("AAA", "20", bids{"BBB": "-" + loss, "CCC": "-200"})
			h.Restart()
			h.expectBorne("AAA", want)
			h.expect("the winner's cash", h.cash("BBB/H"), m("2000").Add(m(loss)))
			h.expect("the segregated client's cash", h.cash("AAA/FUND"), m("2000"))
			h.expect("what DDD has left in the fund", h.held("DDD"), m("28").Sub(m(borne{"funded DDD": "0"}.and(want)["funded DDD"])))
		})
	}
}

func TestBiddersPayByDistanceFromTheWinner(t *testing.T) {
	h := newHouse(t)
	h.fail("AAA", "20", bids{"BBB": "-70", "CCC": "-71", "DDD": "-72", "EEE": "-73"})
	h.expectBorne("AAA", beforeSurvivors.and(borne{"funded EEE": "14", "funded DDD": "12"}))

	own := h.statement("AAA", "DDD")
	const working = "USD 12,000,000.00 reaches the bidders in this layer that were USD 2,000,000.00 from the winning prices"
	if len(own.Shares) != 1 || !strings.HasPrefix(own.Shares[0].Working, working) || len(own.Accounts) > 0 || own.Reason != "" {
		t.Errorf("DDD is shown %+v", own)
	}
}

// BBB and CCC have sold AAA the same NDF, three to one, so that is how they gain.
func TestGainsAreCutInProportionAndTruedUp(t *testing.T) {
	h := newHouse(t)
	h.buy("AAA", "BBB", "300")
	h.buy("AAA", "CCC", "100")
	h.setCash("AAA/H", m("20"))
	h.switchBankOff("AAA")
	h.setSpot("USD/INR", "80")
	h.nextMorning()
	debit := h.cash("AAA/H").Neg()
	gains := debit.Add(m("20"))

	// The day that AAA failed to pay for counts, though it came before the declaration.
	h.declare("AAA")
	price := m("170").Sub(debit).Neg().Shift(-6)
	h.auction("AAA", "H-USDINR-ND", bids{"EEE": price.String()})
	h.expectBorne("AAA", allUnfunded.and(borne{"haircut BBB/H": "4.5", "haircut CCC/H": "1.5"}))
	if limit := h.statement("AAA", "OPS").Waterfall[6].Limit; !limit.Equal(gains) {
		t.Errorf("the gains are %s, want %s", limit, gains)
	}

	// Two million from the estate comes off the haircuts at the next end of day.
	h.setCash("AAA/H", m("2"))
	h.nextMorning()
	shares := h.statement("AAA", "OPS").Waterfall
	h.expect("the haircut", shares[6].Amount, m("4"))
	h.expect("the unfunded contributions", shares[5].Amount, m("70"))
}

// A quarter of the fund is 21 million: AAA's 14 and 7 of the survivors'.
func TestUnfundedContributionsNeedAFallOfAQuarter(t *testing.T) {
	t.Run("a cent short", func(t *testing.T) {
		h := newHouse(t)
		h.fail("AAA", "20", bids{"BBB": "-50.99999999"})
		h.expectRefusal(h.Defaults.CallUnfunded(t.Context(), "OPS", "AAA"), spec.Conflict, "24.99%")
		h.expectCalls("AAA", "")
	})
	t.Run("exactly", func(t *testing.T) {
		h := newHouse(t)
		h.fail("AAA", "20", bids{"BBB": "-51"})
		for range 2 {
			h.Must(h.Defaults.CallUnfunded(t.Context(), "OPS", "AAA"))
			h.expectCalls("AAA", "BBB 3.5, CCC 3.5, DDD 7, EEE 3.5")
		}
		if due := fund.Unpaid(h.View(), "default of AAA")[0].Due; spec.BusinessDate(due) != h.today().AddHouseDays(1) {
			t.Errorf("the calls are due at %s", due)
		}
		h.expectRefusal(h.Defaults.Close(t.Context(), "OPS", "AAA"), spec.Conflict, "BBB has not yet paid")
		h.nextMorning()
		before := h.cash("DDD/H")
		h.Must(h.Defaults.Close(t.Context(), "OPS", "AAA"))
		h.expect("what DDD has back unused", h.cash("DDD/H").Sub(before), m("7"))
	})
}

func TestClosingRestoresTheFloorAndRecoveriesFlowBack(t *testing.T) {
	h := newHouse(t)
	h.fail("AAA", "20", bids{"BBB": "-90", "CCC": "-91"})
	h.Must(h.Defaults.Close(t.Context(), "OPS", "AAA"))
	// The survivors have 70 less 46 left, and make up the 46 by their contributions of 14, 14, 28 and 14.
	h.expectCalls("AAA", "BBB 9.2, CCC 9.2, DDD 18.4, EEE 9.2")
	h.expect("the client's cash, once it is returned", h.cash("AAA/FUND"), m("0"))
	if closed := h.today(); !fund.Paused(h.View(), closed.AddDays(29)) || fund.Paused(h.View(), closed.AddDays(30)) {
		t.Error("resizing does not start again 30 days after the close")
	}
	h.expectRefusal(h.Defaults.CallUnfunded(t.Context(), "OPS", "AAA"), spec.Conflict, "was closed")

	h.setCash("AAA/H", m("7"))
	h.nextMorning()
	h.nextMorning()
	h.expectBorne("AAA", beforeSurvivors.and(borne{"funded DDD": "26", "funded EEE": "13"}))
	h.expect("what CCC has in the fund", h.held("CCC"), m("23.2"))

	// A later debit, such as a fee, is no longer the survivors' to bear.
	h.setCash("AAA/H", m("-1"))
	h.nextMorning()
	h.expectBorne("AAA", beforeSurvivors.and(borne{"funded DDD": "26", "funded EEE": "13"}))
}

func TestAnUncoveredLossKeepsTheDefaultOpen(t *testing.T) {
	h := newHouse(t)
	h.fail("AAA", "20", bids{"BBB": "-500"})
	h.nextMorning()
	h.expectRefusal(h.Defaults.Close(t.Context(), "OPS", "AAA"), spec.Conflict, "uncovered")
	h.Change(func(tx *book.Tx) error { return defaults.SetSettings(tx, defaults.Settings{Capital: m("326")}) })
	h.Must(h.Defaults.Close(t.Context(), "OPS", "AAA"))
	h.expectBorne("AAA", allUnfunded.and(borne{"capital": "326"}))
}

func TestASecondDefaultDuringTheFirst(t *testing.T) {
	h := newHouse(t)
	h.fail("AAA", "20", bids{"BBB": "-65", "CCC": "-66"})
	first := beforeSurvivors.and(borne{"funded DDD": "14", "funded EEE": "7"})
	h.Must(h.Defaults.CallUnfunded(t.Context(), "OPS", "AAA")) // The fund has fallen by 35 of 84, or five twelfths.
	h.expectCalls("AAA", "BBB 5.83333333, CCC 5.83333333, DDD 11.66666667, EEE 5.83333333")

	// DDD has 14 of its 28 left for itself, and EEE, which bids least, 7 of its 14.
	h.fail("DDD", "5", bids{"CCC": "-40", "BBB": "-41", "EEE": "-42"})
	h.expectBorne("DDD", borne{"margin DDD/H": "5", "own DDD": "14", "capital": "10", "funded EEE": "7", "funded BBB": "4"})
	h.expectBorne("AAA", first)
	h.expectCalls("AAA", "BBB 5.83333333, CCC 5.83333333, EEE 5.83333333")

	h.nextMorning()
	h.Must(h.Defaults.Close(t.Context(), "OPS", "AAA"))
	if !fund.Paused(h.View(), h.today().AddDays(60)) {
		t.Error("resizing is to start again while a default is open")
	}
	h.expectBorne("AAA", first)
}

func TestUnfundedContributionsServeThreeDefaultsInSixMonths(t *testing.T) {
	t.Parallel()
	h := widen(enginetest.New(t), "DDD", "EEE", "FFF", "GGG") // Ten million each, and DDD 24.
	h.fail("AAA", "0", bids{"BBB": "-90"})                    // The survivors have 74, so 4 of BBB's is left.
	h.expectCalls("AAA", "")
	h.Must(h.Defaults.CallUnfunded(t.Context(), "OPS", "AAA"))
	first := h.today()
	h.nextMorning()
	for _, member := range []spec.PartyCode{"EEE", "FFF"} {
		h.fail(member, "0", bids{"BBB": "-15"})
		if h.statement(member, "OPS").Waterfall[5].Amount.IsZero() {
			t.Errorf("no unfunded contribution was used for %s", member)
		}
	}
	h.fail("GGG", "0", bids{"BBB": "-15"})
	h.expectRefusal(h.Defaults.CallUnfunded(t.Context(), "OPS", "GGG"), spec.Conflict, "3 defaults in the last 6 months")
	h.expectCalls("GGG", "")
	if s := h.statement("GGG", "OPS"); !s.Waterfall[6].Amount.Add(s.Uncovered).Equal(m("5")) {
		t.Errorf("the 5 million beyond the house's capital is borne by %+v", s.Waterfall)
	}

	// Skipping to the day saves six months of margin runs.
	for day, allowed := range []bool{false, true} {
		h.Change(func(tx *book.Tx) error {
			for _, timer := range book.Timers.All(tx.Freeze()) {
				tx.ClearTimer(timer)
			}
			return nil
		})
		h.AdvanceTo(first.AddMonths(6).AddDays(day-1).At(12, 0, spec.London))
		if err := h.Defaults.CallUnfunded(t.Context(), "OPS", "GGG"); (err == nil) != allowed {
			t.Errorf("on %s the call gives %v", h.today(), err)
		}
	}
}

func TestAClientsCollateralCoversNobodyElse(t *testing.T) {
	h := newHouse(t)
	h.buy("AAA", "BBB", "10")
	h.buy("FUND", "BBB", "10")
	h.buy("ONE", "BBB", "10")
	for id, cash := range map[string]string{"AAA/H": "20", "AAA/FUND": "50", "AAA/GROSS": "3"} {
		h.setCash(id, m(cash))
	}
	h.declare("AAA")
	h.auction("AAA", "FUND-USDINR-ND", bids{"BBB": "-1"})
	h.auction("AAA", "GROSS-USDINR-ND", bids{"BBB": "-15"})
	h.expectBorne("AAA", borne{"margin AAA/FUND": "1", "margin AAA/GROSS": "3", "surplus AAA/H": "12"})

	// The house account's own loss comes first, so most of its help is taken back.
	h.auction("AAA", "H-USDINR-ND", bids{"BBB": "-18"})
	h.expectBorne("AAA", borne{"margin AAA/FUND": "1", "margin AAA/GROSS": "3", "margin AAA/H": "18", "surplus AAA/H": "2", "own AAA": "10"})
	h.expect("the segregated client's cash", h.cash("AAA/FUND"), m("49"))

	bank := h.View().Balance(book.Bank, spec.USD)
	h.Must(h.Defaults.Close(t.Context(), "OPS", "AAA"))
	h.expect("what the client and the estate have back", h.View().Balance(book.Bank, spec.USD).Sub(bank), m("49").Add(m("4")))
}

func TestOtherCurrenciesAndSecuritiesAreSoldOnlyWhenNeeded(t *testing.T) {
	h := newHouse(t)
	h.buy("AAA", "BBB", "10")
	h.Register(enginetest.Between("AAA", "BBB", h.ndf("KRW", "10", "1370")))
	h.setCash("AAA/H", m("0"))
	h.Change(func(tx *book.Tx) error {
		_, err := collateral.SetSecurity(tx, collateral.Security{ISIN: "US0000000002", Currency: spec.USD, Price: spectest.Decimal("98"), Haircut: spectest.Decimal("4")})
		_, refused := collateral.Lodge(tx, collateral.Instruction{Account: account("AAA/H"), Asset: "US0000000002", Amount: m("10"), Reference: "bond"})
		return errors.Join(err, refused, roster.Deposit(tx, account("AAA/H"), spec.Money{Currency: spec.EUR, Amount: m("10")}, "euros"))
	})
	h.declare("AAA") // EUR/USD is 1.139, so AAA has 11.39 and 9.8 million.
	h.auction("AAA", "H-USDINR-ND", bids{"BBB": "-12"})
	h.expectBorne("AAA", borne{"margin AAA/H": "12"})
	if left := collateral.Assets(h.View(), account("AAA/H")); len(left) != 1 || left[0].Asset != "US0000000002" {
		t.Errorf("AAA has %v left, want its security", left)
	}
	h.auction("AAA", "H-USDKRW-ND", bids{"BBB": "-12"})
	h.expectBorne("AAA", borne{"margin AAA/H": "21.19", "own AAA": "2.81"})
	if left := collateral.Assets(h.View(), account("AAA/H")); len(left) > 0 || !h.cash("AAA/H").IsZero() {
		t.Errorf("AAA has %v and %s left", left, h.cash("AAA/H"))
	}
}

// DDD's 28 million is held in EUR. A quarter of it is USD 7 million, or at 1.139 EUR 6,145,741.88.
func TestAnUnfundedContributionIsCalledInTheContributionsCurrency(t *testing.T) {
	h := newHouse(t)
	h.Change(func(tx *book.Tx) error { return fund.SwitchCurrency(tx, "DDD", spec.EUR) })
	h.nextMorning()
	h.nextMorning()
	h.setSpot("EUR/USD", "1.139")
	h.AdvanceTo(h.today().At(12, 30, spec.London))
	h.fail("AAA", "20", bids{"BBB": "-51"})
	h.Must(h.Defaults.CallUnfunded(t.Context(), "OPS", "AAA"))
	if calls := collateral.Levies(h.View(), "DDD/"); len(calls) != 1 || calls[0].String() != "EUR 6,145,741.88" {
		t.Errorf("DDD is called for %+v", calls)
	}
	h.expectBorne("AAA", beforeSurvivors.and(borne{"funded CCC": "1.75", "funded DDD": "3.5", "funded EEE": "1.75"}))
}
