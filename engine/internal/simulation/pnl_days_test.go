package simulation_test

import (
	"encoding/json"
	"maps"
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/shopspring/decimal"

	"github.com/novate-fx/novate/engine/internal/enginetest"
	"github.com/novate-fx/novate/engine/market"
	"github.com/novate-fx/novate/engine/settlement/transfer"
	"github.com/novate-fx/novate/registrar"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/registrar/novation"
	"github.com/novate-fx/novate/spec"
	"github.com/novate-fx/novate/spec/spectest"
)

// script runs chosen days on a market that stands still unless it is moved, and reads each day's P&L as the simulation does.
type script struct {
	*simulation
	date spec.Date
	rows map[string]reportRow
}

func newScript(t *testing.T, overnight map[spec.Currency]float64) *script {
	t.Parallel()
	house := enginetest.New(t)
	house.Lighten()
	house.Change(func(tx *book.Tx) error {
		still := *market.Basis.Value(tx.State)
		still.Synthetic, still.Overnight = false, overnight
		market.Basis.Set(tx, &still)
		return nil
	})
	return &script{simulation: &simulation{T: t, house: house}, date: spec.BusinessDate(enginetest.Opening)}
}

func (s *script) prices(text string) (prices market.Prices) {
	s.house.Must(json.Unmarshal([]byte(text), &prices))
	prices.Confirm = true
	return prices
}

func (s *script) moves(prices string) { s.house.Must(s.load(s.prices(prices))) }

// closes ends the day, and leaves the clock at ten the next morning.
func (s *script) closes() {
	s.house.AdvanceTo(s.date.AddHouseDays(1).At(10, 0, spec.London))
	s.checkPnL()
	s.rows = map[string]reportRow{}
	for _, row := range s.report("daily-pnl", s.date) {
		s.rows[row["contract_id"]] = row
	}
	s.date = s.date.AddHouseDays(1)
}

func (s *script) euros(amount int64, rate string) spec.Terms {
	base := decimal.NewFromInt(amount)
	return spec.Terms{
		Product: spec.Forward, TradeDate: s.date, Pair: spec.MarketPair(spec.EUR, spec.USD),
		Leg: spec.Leg{BaseAmount: base, QuoteAmount: base.Mul(spectest.Decimal(rate)), SettlementDate: spectest.Date("2026-09-17")},
	}
}

func (s *script) deal(buyer, seller string, terms spec.Terms) *spec.Trade {
	return s.house.Register(enginetest.Between(buyer, seller, terms))
}

// figure returns the sum of some of a contract's columns on the day that has just closed.
func (s *script) figure(id spec.ContractID, columns string) float64 {
	s.Helper()
	if s.rows[string(id)] == nil {
		s.Fatalf("%s has no row", id)
	}
	return s.rows[string(id)].sum(columns).InexactFloat64()
}

func (s *script) is(id spec.ContractID, columns string, want, tolerance float64) {
	s.Helper()
	if got := s.figure(id, columns); math.Abs(got-want) > tolerance+1e-6 {
		s.Errorf("before %s, %s is %.2f, want %.2f: %v", s.date, columns, got, want, s.rows[string(id)])
	}
}

func (s *script) hasNo(id spec.ContractID, columns string) {
	s.Helper()
	for column := range strings.FieldsSeq(columns) {
		s.is(id, column, 0, 0)
	}
}

// sensitivity is from the report of values, whose figures are derivatives and owe nothing to the P&L's revaluations.
func (s *script) sensitivity(id spec.ContractID, column string) float64 {
	rows := s.report("contract-values", s.date.AddHouseDays(-1))
	return rows[slices.IndexFunc(rows, func(r reportRow) bool { return r["contract_id"] == string(id) })].sum(column).InexactFloat64()
}

var usualRates = map[spec.Currency]float64{spec.USD: 0.036, spec.EUR: 0.018}

func TestEachCauseOfPnLShowsOnlyWhenItMoves(t *testing.T) {
	s := newScript(t, usualRates)
	s.moves(`{"spot": {"EUR/USD": "1.14"}, "points": {"EUR/USD": {"all": "0"}}, "ois": {"all": "0"},
		"volatilities": {"EUR/USD": {"all": {"atm": "0.08", "rr25": "0", "bf25": "0", "rr10": "0", "bf10": "0"}}}}`)
	call := s.euros(1_000_000, "1.14")
	call.Product, call.ValuationDate = spec.Option, spectest.Date("2026-09-15")
	call.Option = &spec.OptionTerms{Right: spec.Call, Premium: spec.Dollars(decimal.NewFromInt(15_000)), PremiumDate: s.date + 2}
	forward, option := s.deal("AAA", "BBB", s.euros(1_000_000, "1.13")).Buying.Contract, s.deal("AAA", "BBB", call).Buying.Contract
	// With no interest, a call at the money is worth spot times erf(deviation / √8).
	atTheMoney := func(volatility float64) float64 {
		years := call.ValuationDate.At(15, 0, spec.London).Sub(s.date.AddHouseDays(-1).EndOfDay()).Hours() / 24 / 365
		return 1.14e6 * math.Erf(volatility*math.Sqrt(years/8))
	}

	s.closes()
	s.is(forward, "new_trade", 10_000, 0)
	s.is(option, "new_trade", atTheMoney(0.08)-15_000, 0.01)
	s.is(forward, "fee_usd", -2.26, 0)
	s.is(option, "fee_usd", -4.56, 0)
	s.hasNo(option, "spot rates volatility time events price_alignment")

	t.Log("only time passes")
	before := atTheMoney(0.08)
	s.closes()
	s.is(option, "time", atTheMoney(0.08)-before, 0.01)
	s.hasNo(option, "new_trade spot rates volatility events fee_usd")
	s.hasNo(forward, "change_in_value time spot")
	s.is(forward, "price_alignment", -10_000*0.036/360, 0)

	t.Log("volatility rises by a point, on the day on which the premium is paid")
	s.moves(`{"volatilities": {"EUR/USD": {"all": {"atm": "0.09"}}}}`)
	s.closes()
	s.is(option, "volatility", atTheMoney(0.09)-atTheMoney(0.08), 0.01)
	s.is(option, "premium", -15_000, 0)
	s.hasNo(option, "new_trade spot rates events")
	s.hasNo(forward, "change_in_value volatility")

	t.Log("spot rises by a tenth of a cent")
	delta := s.sensitivity(option, "base_delta_usd")
	s.moves(`{"spot": {"EUR/USD": "1.141"}}`)
	s.closes()
	s.is(forward, "spot", 1000, 0)
	s.is(option, "spot", delta*0.001/1.14, 5)
	s.hasNo(forward, "rates volatility time events")
	s.hasNo(option, "rates volatility events")

	t.Log("the points rise by 20 pips")
	s.moves(`{"points": {"EUR/USD": {"2M": "0.002", "3M": "0.002", "6M": "0.002"}}}`)
	s.closes()
	s.is(forward, "rates", 2000, 100)
	s.hasNo(forward, "spot volatility time events")
	s.hasNo(option, "spot volatility events")

	t.Log("dollar rates rise to 1%, which discounts the gain for 87 days")
	gain := s.figure(forward, "closing_mark")
	s.moves(`{"ois": {"all": "0.01"}}`)
	s.closes()
	s.is(forward, "rates", -gain*0.01*87/360, 1)
	s.hasNo(forward, "spot volatility events")
	s.is(forward, "price_alignment", -gain*0.036*3/360, 0.005)
}

func TestPnLFollowsContractsThatAreReplacedOrEndEarly(t *testing.T) {
	s := newScript(t, usualRates)
	s.moves(`{"spot": {"EUR/USD": "1.14"}, "points": {"EUR/USD": {"all": "0"}}, "ois": {"all": "0"}}`)
	trade := func() *spec.Trade { return s.deal("AAA", "CCC", s.euros(1_000_000, "1.13")) }
	cancelled, setAside, beforeRun, afterRun, moved := trade(), trade(), trade(), trade(), trade()
	netted := s.deal("BBB", "CCC", s.euros(1_000_000, "1.12")).Buying.Contract
	s.closes()

	s.moves(`{"spot": {"EUR/USD": "1.145"}}`)
	s.house.AdvanceTo(s.date.At(13, 0, spec.London))
	s.house.Answer(enginetest.Cancellation(cancelled.ID))
	s.house.Change(func(tx *book.Tx) error {
		return s.house.Desk.SetAside(tx, novation.Manual{Operator: "OPS", Reason: "ineligible"}, setAside.ID)
	})
	done, err := s.house.AskTransfer(s.Context(), s.house.View().Party("AAA"), transfer.Request{
		Reference: "PART", From: enginetest.Account("AAA/H"), To: enginetest.Account("AAA/FUND"), ToSubAccount: "FUND",
		Contracts: []transfer.Part{{Contract: moved.Buying.Contract, Amount: new(decimal.NewFromInt(250_000))}},
	})
	s.house.Must(err)
	s.orderCompression()
	born := s.deal("BBB", "CCC", s.euros(3_000_000, "1.144")).Selling.Contract
	s.moves(`{"spot": {"EUR/USD": "1.15"}}`)
	s.house.AdvanceTo(s.date.EndOfDay().Add(-time.Second))
	s.house.Must(s.house.Do(s.Context(), registrar.Command{At: s.date.EndOfDay(), Decide: func(*book.Tx) error { return nil }}))
	s.house.Answer(enginetest.Cancellation(beforeRun.ID))
	s.house.AdvanceTo(s.date.EndOfDay())
	s.house.Answer(enginetest.Cancellation(afterRun.ID))
	s.closes()
	s.is(cancelled.Buying.Contract, "variation_returned", -10_000, 0)
	s.is(cancelled.Buying.Contract, "events", -10_000, 0)
	s.is(setAside.Buying.Contract, "variation_retained", 10_000, 0)
	s.is(setAside.Buying.Contract, "termination_amount", 5000, 0)
	s.hasNo(beforeRun.Buying.Contract, "variation_margin spot events")
	s.is(beforeRun.Buying.Contract, "price_alignment", -1, 0)
	s.is(afterRun.Buying.Contract, "spot", 10_000, 0)
	s.is(moved.Buying.Contract, "carried_out", -10_000, 0)
	s.is(done.Opened[0], "carried_in", 2500, 0)
	s.is(done.Opened[0], "spot", 2500, 0)
	s.is(netted, "carried_out", -20_000, 0)
	s.is(born, "new_trade", -18_000, 0)
	// Of BBB's four million, one was held overnight and three were bought today.
	successor := spec.ContractID(slices.Max(slices.Collect(maps.Keys(s.rows))))
	s.is(successor, "spot", 10_000, 0)
	s.is(successor, "new_trade", 18_000, 0)
	s.hasNo(successor, "events")

	t.Log("a lot that is too large for one command nets to nothing")
	for range 80 {
		s.deal("CCC", "BBB", s.euros(50_000, "1.138"))
	}
	s.closes()
	s.is(beforeRun.Buying.Contract, "variation_returned", -10_000, 0)
	s.is(afterRun.Buying.Contract, "variation_returned", -20_000, 0)
	s.is(successor, "variation_returned", -48_000, 0)
	s.is(successor, "price_alignment", -4.8, 0)
}

func TestArrearsOfPriceAlignmentGoToTheContractsThatEarnedThem(t *testing.T) {
	s := newScript(t, map[spec.Currency]float64{spec.EUR: 0.018})
	s.moves(`{"spot": {"EUR/USD": "1.14"}, "points": {"EUR/USD": {"all": "0"}}, "ois": {"all": "0"}}`)
	ended, short := s.deal("AAA", "BBB", s.euros(1_000_000, "1.13")), s.deal("BBB", "AAA", s.euros(1_000_000, "1.11")).Selling.Contract
	// Each of these earns 0.4 of a cent in a night, which the ledger rounds once for all five.
	var small []spec.ContractID
	for range 5 {
		small = append(small, s.deal("CCC", "BBB", s.euros(4000, "1.13")).Buying.Contract)
	}
	s.closes()
	s.closes()
	s.hasNo(short, "price_alignment")

	t.Log("the rate comes, and one contract has gone")
	s.house.Answer(enginetest.Cancellation(ended.ID))
	s.moves(`{"overnight": {"USD": "0.036"}}`)
	s.closes()
	s.is(ended.Buying.Contract, "price_alignment", -1, 0)
	s.is(short, "price_alignment", 3+3, 0)
	for i, want := range []float64{-0.01, -0.01, 0, 0, 0} {
		s.is(small[i], "price_alignment", want, 0)
	}

	t.Log("that rate is corrected to half, for both nights")
	right := s.batchOf(s.prices(`{"overnight": {"USD": "0.018"}}`))
	_, err := s.house.Runs.CorrectClose(s.Context(), s.house.Schedule, operator.By, s.date.AddHouseDays(-1), right, "mistyped")
	s.house.Must(err)
	s.house.Restart()
	s.closes()
	s.is(ended.Buying.Contract, "price_alignment", 0.5, 0)
	s.is(short, "price_alignment", 1.5-3, 0)
}
