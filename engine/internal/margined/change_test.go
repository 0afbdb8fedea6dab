package margined_test

import (
	"context"
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/shopspring/decimal"

	"github.com/novate-fx/novate/engine/internal/enginetest"
	"github.com/novate-fx/novate/engine/internal/margined"
	"github.com/novate-fx/novate/engine/margin"
	"github.com/novate-fx/novate/engine/market"
	"github.com/novate-fx/novate/engine/settlement/compression"
	"github.com/novate-fx/novate/engine/settlement/transfer"
	"github.com/novate-fx/novate/engine/variation"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/spec"
)

// withBook has closed Monday, with AAA long USD against INR and short against BRL. It returns the INR trade.
func withBook(t *testing.T) (house, *spec.Trade) {
	t.Helper()
	h := light(enginetest.New(t))
	inr := h.buy("AAA", "BBB", "INR", 150e6)
	h.buy("BBB", "AAA", "BRL", 20e6)
	h.closeDay()
	return h, inr
}

func parts(b margin.Breakdown) map[string]decimal.Decimal {
	return map[string]decimal.Decimal{
		"credit": b.Credit, "liquidity": b.Liquidity, "sovereign": b.Sovereign, "settlement": b.Settlement,
		"completion": b.Completion, "default fund": b.DefaultFund, "additional": b.Additional,
	}
}

// When one thing moves, its cause must be all the change in core margin, and each add-on's its own change.
func TestEachCauseAlone(t *testing.T) {
	million := decimal.New(1, 6)
	for cause, move := range map[string]func(house, *spec.Trade){
		"new trades":      func(h house, _ *spec.Trade) { h.buy("AAA", "CCC", "KRW", 40e6) },
		"ended contracts": func(h house, inr *spec.Trade) { h.Answer(enginetest.Cancellation(inr.ID)) },
		"market moves": func(h house, _ *spec.Trade) {
			h.load(h.spot("INR", 1.03))
			_, err := h.Runs.Now(h.TB.Context(), h.Schedule, "OPS")
			h.Must(err)
		},
		"scenarios": func(h house, _ *spec.Trade) { h.rewriteHistory(1.04) },
		"credit": func(h house, _ *spec.Trade) {
			h.Change(func(tx *book.Tx) error { return margin.SetGrade(tx, "AAA", "BBB") })
		},
		"additional": func(h house, _ *spec.Trade) {
			h.Change(func(tx *book.Tx) error { return margin.SetAdditional(tx, aaa, million, "an election", "OPS") })
		},
		"default fund": func(h house, _ *spec.Trade) {
			h.Change(func(tx *book.Tx) error { margin.SetUncoveredStress(tx, "AAA", million, million); return nil })
		},
	} {
		t.Run(cause, func(t *testing.T) {
			h, inr := withBook(t)
			_, was := h.charged(aaa, monday)
			move(h, inr)
			now, e := afresh(h.View(), aaa), h.explain(aaa, monday, 0)
			want := parts(now)
			for name, amount := range parts(was) {
				want[name] = want[name].Sub(amount)
			}
			if want[cause] = want[cause].Add(now.Core.Sub(was.Core)); want[cause].IsZero() {
				t.Fatal("nothing moved")
			}
			for name, got := range e.causes {
				h.same(name, got, want[name])
			}
		})
	}
}

func TestParametersTakeWhatTheyDoToAddOnsToo(t *testing.T) {
	h, _ := withBook(t)
	h.Change(func(tx *book.Tx) error { return margin.SetGrade(tx, "AAA", "BBB") })
	h.closeDay()
	was, _ := h.charged(aaa, monday+1)
	h.set(func(s *margin.Settings) {
		s.Tail, s.Depreciation, s.Appreciation, s.EmergingLiquidityThreshold = 2, 0.5, 0.2, 1e6
		s.CreditMultipliers = map[string]float64{"BBB": 3}
	})
	want := map[string]decimal.Decimal{"parameters": afresh(h.View(), aaa).Total.Sub(was)}
	if !want["parameters"].IsPositive() {
		t.Fatal("margin did not rise")
	}
	for name, got := range h.explain(aaa, monday+1, 0).causes {
		h.same(name, got, want[name])
	}
}

// The second derivation makes a whole state for each step, from the views of the two days, and margins it as a restart would.
func TestEveryCauseAtOnceOverAWeekend(t *testing.T) {
	h, inr := withBook(t)
	h.buy("AAA", "CCC", "INR", 30e6)
	h.closeDay()
	first := h.View()
	h.Answer(enginetest.Cancellation(inr.ID))
	h.rewriteHistory(1.04)
	h.set(func(s *margin.Settings) { s.Decay = 0.9 })
	h.AdvanceTo(monday.AddHouseDays(5).At(9, 0, spec.London))
	added := h.buy("AAA", "CCC", "KRW", 40e6)
	h.closeDay()
	last := h.View()
	h.rewriteHistory(0.95)
	h.closeDay()
	h.Restart()

	saturday := monday + 5
	if _, _, err := h.MarginChange(t.Context(), h.View(), aaa, saturday, 0); !strings.Contains(fmt.Sprint(err), "the close before it is that of 2026-06-19") {
		t.Errorf("a Saturday gets %v", err)
	}
	kept := altered(first, func(tx *book.Tx) { book.Contracts.Delete(tx, string(inr.Buying.Contract)) })
	onMarket := altered(kept, func(tx *book.Tx) { market.Basis.Set(tx, market.Basis.Value(last)) })
	onSettings := altered(last, func(tx *book.Tx) { book.Contracts.Delete(tx, string(added.Buying.Contract)) })
	onScenarios := altered(onSettings, func(tx *book.Tx) { h.Must(margin.SetSettings(tx, margin.SettingsOf(first))) })
	e, steps := h.explain(aaa, monday+1, monday.AddHouseDays(5)), []*book.State{first, kept, onMarket, onScenarios, onSettings, last}
	for i, cause := range []string{"ended contracts", "market moves", "scenarios", "parameters", "new trades"} {
		want := afresh(steps[i+1], aaa).Core.Sub(afresh(steps[i], aaa).Core)
		if h.same(cause, e.causes[cause], want); want.IsZero() {
			t.Errorf("%s did not move", cause)
		}
	}
	want := map[spec.ContractID]decimal.Decimal{inr.Buying.Contract: e.causes["ended contracts"], added.Buying.Contract: e.causes["new trades"]}
	for _, c := range e.contracts {
		h.same(string(c.Contract), c.Amount, want[c.Contract])
	}
}

func TestCompressionMovesNoMarginAndHidesNoNewTrade(t *testing.T) {
	var causes [2]map[string]decimal.Decimal
	for i, compresses := range []bool{false, true} {
		h, _ := withBook(t)
		h.buy("BBB", "AAA", "INR", 50e6)
		h.Change(func(tx *book.Tx) error {
			_, err := compression.SetStanding(tx, aaa, compresses)
			return err
		})
		h.closeDay()
		if held := h.Holds("AAA/H"); held != 3-i {
			t.Fatalf("AAA holds %d contracts", held)
		}
		causes[i] = h.explain(aaa, monday, monday+1).causes
	}
	if fmt.Sprint(causes[0]) != fmt.Sprint(causes[1]) || !causes[0]["new trades"].IsNegative() {
		t.Errorf("without compression: %v\nwith it: %v", causes[0], causes[1])
	}
}

func (h house) transfer(contract spec.ContractID, amount *decimal.Decimal, from, to string) {
	h.TB.Helper()
	request := transfer.Request{Reference: "part", From: enginetest.Account(from), To: enginetest.Account(to), Contracts: []transfer.Part{{Contract: contract, Amount: amount}}}
	asked, err := h.AskTransfer(h.TB.Context(), h.View().Party(request.From.Member), request)
	h.Must(err)
	for _, party := range []spec.PartyCode{request.To.Member, "OPS"} {
		if _, open := book.Contracts.Get(h.View(), string(contract)); open {
			_, err = h.AnswerTransfer(h.TB.Context(), h.View().Party(party), asked.ID, true)
			h.Must(err)
		}
	}
}

func TestAPartialTransferEndsOnlyThePartThatLeft(t *testing.T) {
	h, inr := withBook(t)
	_, was := h.charged(aaa, monday)
	h.transfer(inr.Buying.Contract, new(decimal.New(60, 6)), "AAA/H", "CCC/H")
	giver, ccc := h.explain(aaa, monday, 0), enginetest.Account("CCC/H")
	h.same("the giver's ended contracts", giver.causes["ended contracts"], afresh(h.View(), aaa).Core.Sub(was.Core))
	h.same("the giver's new trades", giver.causes["new trades"], decimal.Zero)
	taker := h.explain(ccc, monday, 0)
	h.same("the taker's new trades", taker.causes["new trades"], afresh(h.View(), ccc).Core)
	if len(taker.contracts) != 1 || taker.contracts[0].Event != "born of transfer" {
		t.Errorf("the taker's contracts are %+v", taker.contracts)
	}
}

func TestATradeThatRegistersDuringTheRunCountsAsItWasCharged(t *testing.T) {
	h, _ := withBook(t)
	var late *spec.Trade
	var sent atomic.Bool
	paid := h.Runs.Paid
	h.Runs.Paid = func(tx *book.Tx, payments []variation.Payment, risk *margin.Book) {
		// The first call is on the plan's copy, once the pages are stored.
		if sent.CompareAndSwap(false, true) {
			h.buy("CCC", "BBB", "BRL", 1e6)
			late = h.buy("AAA", "BBB", "KRW", 40e6)
		}
		paid(tx, payments, risk)
	}
	h.closeDay()
	h.Answer(enginetest.Cancellation(late.ID))
	for to, cause := range map[spec.Date]string{monday + 1: "new trades", 0: "ended contracts"} {
		if e := h.explain(aaa, 0, to); len(e.contracts) != 1 || e.contracts[0].Contract != late.Buying.Contract || e.contracts[0].Cause != cause {
			t.Errorf("the contracts are %+v, want the late one in %s", e.contracts, cause)
		}
	}
}

// meddler is a pool that does no work, and acts while the run revalues.
type meddler func()

func (m meddler) Staffed(context.Context) bool { m(); return false }

func (meddler) Revalue(context.Context, []byte, [][]byte) [][]byte { return nil }

func TestWhatChangesWhileTheRunRevaluesIsKeptAsItWasCharged(t *testing.T) {
	h, inr := withBook(t)
	alone := h.buy("CCC", "BBB", "BRL", 1e6)
	h.SkipToStep("eod 5 margin run", monday+1)
	var added *spec.Trade
	h.Runs.Pool = meddler(sync.OnceFunc(func() {
		h.Answer(enginetest.Cancellation(inr.ID))
		h.Answer(enginetest.Cancellation(alone.ID))
		added = h.buy("AAA", "CCC", "KRW", 40e6)
	}))
	h.closeDay()
	got := map[spec.ContractID]string{}
	for _, id := range []spec.AccountID{aaa, enginetest.Account("CCC/H")} {
		for _, c := range h.explain(id, monday, monday+1).contracts {
			got[c.Contract] = c.Cause
		}
	}
	want := map[spec.ContractID]string{inr.Buying.Contract: "ended contracts", added.Buying.Contract: "new trades", added.Selling.Contract: "new trades"}
	if !maps.Equal(got, want) {
		t.Errorf("the contracts are %v, want %v", got, want)
	}
}

func TestADraftStoresAgainOnlyThePagesThatChanged(t *testing.T) {
	h := house{enginetest.New(t)}
	first := h.buy("AAA", "BBB", "INR", 1e6)
	h.Pile(4096, "AAA/H", "BBB/H", h.ndf("INR", 1))
	draft := margined.NewDraft(h.View(), monday)
	store := func(view *book.State, want int) {
		t.Helper()
		tx := book.Begin(book.NewState(), h.Now(), nil)
		h.Must(draft.Store(view, func(step func(*book.Tx)) error { step(tx); return nil }))
		if stored := len(tx.Changes()); stored != want {
			t.Errorf("%d pages were stored, want %d", stored, want)
		}
	}
	store(h.View(), 4)
	store(h.View(), 0)
	tx := book.Begin(h.View().Fork(), h.Now(), nil)
	book.Contracts.Delete(tx, string(first.Buying.Contract))
	draft.Follow(tx.Changes())
	store(tx.Freeze(), 1)
}

// A call so deep in the money is as good as the forward that it becomes.
func TestAnExerciseIsNoNewTrade(t *testing.T) {
	h, million := light(enginetest.New(t)), decimal.New(1, 6)
	h.Register(enginetest.Between("AAA", "BBB", spec.Terms{
		Product: spec.Option, Pair: spec.Pair{Base: spec.EUR, Quote: spec.USD}, TradeDate: monday, ValuationDate: monday + 8,
		Leg:    spec.Leg{BaseAmount: million, QuoteAmount: million, SettlementDate: monday + 10},
		Option: &spec.OptionTerms{Right: spec.Call, Cut: spec.NewYorkCut, Premium: spec.Dollars(decimal.New(14, 4)), PremiumDate: monday + 2},
	}))
	h.AdvanceTo((monday + 9).At(9, 0, spec.London))
	e := h.explain(aaa, monday+7, monday+8)
	h.same("new trades", e.causes["new trades"], decimal.Zero)
	if len(e.contracts) != 2 || e.causes["ended contracts"].Abs().GreaterThan(e.Before.Core.Div(decimal.NewFromInt(10))) {
		t.Errorf("core margin was %s, and the contracts are %+v", e.Before.Core, e.contracts)
	}
}

func TestACloseThatIsCutShortIsKeptOnceAndWhole(t *testing.T) {
	for commits, crashed := 0, true; crashed; commits += 2 {
		f := enginetest.NewFragile(t)
		h := light(f.House)
		h.Crowd(70, 140, func(int) int64 { return 1e8 })
		inr := h.buy("AAA", "BBB", "INR", 150e6)
		h.SkipToStep("eod 5 margin run", monday)
		crashed = f.CrashAfter(commits, func() error { return h.Schedule.AdvanceTo(t.Context(), monday.EndOfDay()) })
		h.Answer(enginetest.Cancellation(inr.ID)) // So that any page of the first attempt is wrong.
		h.AdvanceTo(monday.EndOfDay())
		for _, account := range []string{"AAA/H", "BBB/H", "AAA/K00069"} {
			h.explain(enginetest.Account(account), monday, 0)
		}
	}
}

func TestAnyTwoClosesOfABusyFortnight(t *testing.T) {
	const days = 10
	h, random := light(enginetest.New(t)), rand.New(rand.NewPCG(1, 2))
	accounts, events := []spec.AccountID{aaa, enginetest.Account("AAA/GROSS"), enginetest.Account("AAA/FUND")}, map[string]bool{}
	h.Change(func(tx *book.Tx) error {
		_, err := compression.SetStanding(tx, aaa, true)
		return err
	})
	var firstAnswers []string
	for day := range days {
		h.buy("AAA", "BBB", "INR", 5e6)
		for range 25 {
			h.Register(enginetest.RandomDeal(random, h.View(), h.today(), 5, 20))
		}
		switch day {
		case 3:
			_, err := h.Runs.CorrectClose(t.Context(), h.Schedule, "OPS", monday+1, h.spot("INR", 1.05), "a slip")
			h.Must(err)
		case 5:
			h.set(func(s *margin.Settings) { s.ClientHoldingDays = 10 })
			h.Restart()
		}
		if h.closeDay(); day == 1 {
			for _, id := range accounts {
				e := h.explain(id, monday, monday+1)
				firstAnswers = append(firstAnswers, fmt.Sprint(e.Causes, e.Pairs, e.contracts))
			}
		}
	}
	for i, id := range accounts {
		if e := h.explain(id, monday, monday+1); fmt.Sprint(e.Causes, e.Pairs, e.contracts) != firstAnswers[i] {
			t.Errorf("the first answer for %s has changed from %s to %+v", id, firstAnswers[i], e)
		}
		for from := range days {
			for to := from + from%3; to < days; to += 3 {
				for _, c := range h.explain(id, monday.AddHouseDays(from), monday.AddHouseDays(to)).contracts {
					events[c.Event] = true
				}
			}
		}
	}
	if missing := slices.DeleteFunc([]string{"", "registered", "fixed", "premium paid", "near leg settled", "born of exercise", "born of compression"},
		func(event string) bool { return events[event] }); len(missing) > 0 {
		t.Errorf("no contract had the events %q", missing)
	}
}

func TestAnAccountThatBecomesGrossIsAChangeOfParameters(t *testing.T) {
	h, id := light(enginetest.New(t)), enginetest.Account("AAA/GROSS")
	become := func(kind spec.AccountKind) {
		h.Change(func(tx *book.Tx) error {
			account, _ := tx.Account(id)
			account.Kind = kind
			book.Accounts.Put(tx, id.String(), account)
			return nil
		})
	}
	become(spec.Segregated)
	h.buy("ONE", "BBB", "INR", 50e6)
	h.buy("BBB", "TWO", "INR", 40e6)
	h.closeDay()
	was, _ := h.charged(id, monday)
	become(spec.OmnibusGross)
	h.same("parameters", h.explain(id, monday, 0).causes["parameters"], afresh(h.View(), id).Total.Sub(was))
}

// BenchmarkLargeBook has a million contracts, half of them in the account that is asked about.
func BenchmarkLargeBook(b *testing.B) {
	h := house{enginetest.New(b)}
	h.Crowd(10, 1_000_000, func(int) int64 { return 1e11 })
	b.Run("store", func(b *testing.B) { storeBook(b, h) })
	for _, date := range []spec.Date{monday, monday + 1} {
		h.SkipToStep("eod 5 margin run", date)
		h.AdvanceTo(date.EndOfDay())
	}
	b.Run("explain", func(b *testing.B) {
		for b.Loop() {
			_, _, err := h.MarginChange(b.Context(), h.View(), enginetest.Account("BBB/H"), monday, monday+1)
			h.Must(err)
		}
	})
}

// BenchmarkVariedBook has no two contracts alike and no round amount, which is the most that there can be to store.
func BenchmarkVariedBook(b *testing.B) {
	h, random := house{enginetest.New(b)}, rand.New(rand.NewPCG(1, 2))
	for range 4096 {
		h.Pile(1, "AAA/H", "BBB/H", enginetest.RandomDeal(random, h.View(), monday, 40, 365).Terms)
	}
	storeBook(b, h)
}

func storeBook(b *testing.B, h house) {
	bytes := 0
	for b.Loop() {
		bytes = 0
		err := margined.NewDraft(h.View(), monday).Store(h.View(), func(step func(*book.Tx)) error {
			tx := book.Begin(book.NewState(), h.Now(), nil)
			step(tx)
			rows, err := tx.Encode()
			for _, row := range rows {
				bytes += len(row.Value)
			}
			return err
		})
		h.Must(err)
	}
	b.ReportMetric(float64(bytes)/float64(book.Contracts.Len(h.View())), "stored-B/contract")
}
