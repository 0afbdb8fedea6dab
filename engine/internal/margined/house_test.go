package margined_test

import (
	"context"
	"encoding/json"
	"errors"
	"math"
	"time"

	"github.com/shopspring/decimal"

	"github.com/novate-fx/novate/engine/collateral"
	"github.com/novate-fx/novate/engine/internal/enginetest"
	"github.com/novate-fx/novate/engine/margin"
	"github.com/novate-fx/novate/engine/market"
	"github.com/novate-fx/novate/engine/run"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/spec"
	"github.com/novate-fx/novate/spec/spectest"
)

var (
	monday = spec.BusinessDate(enginetest.Opening)
	aaa    = enginetest.Account("AAA/H")
)

const scenarios = 120

type house struct{ *enginetest.House }

// light has few scenarios, and no more history than they need, so that each close drops a row that the one before used.
func light(h *enginetest.House) house {
	h.Change(func(tx *book.Tx) error {
		settings, kept := margin.DefaultSettings(), market.DefaultSettings()
		settings.Scenarios, settings.Tail, kept.HistoryDays = scenarios, 4, scenarios+settings.HoldingDays
		for key := range market.History.All(tx.Freeze()) {
			if market.History.Len(tx.State) > kept.HistoryDays {
				market.History.Delete(tx, key)
			}
		}
		return errors.Join(margin.SetSettings(tx, settings), market.SetSettings(tx, kept), run.SetTimetable(tx, run.Timetable{Minutes: []int{12 * 60}}))
	})
	return house{h}
}

func (h house) today() spec.Date { return spec.BusinessDate(h.Now()) }

// closeDay ends the day, and goes on to the next one's morning, before its run.
func (h house) closeDay() {
	h.AdvanceTo(h.today().AddHouseDays(1).At(9, 0, spec.London))
}

func (h house) ndf(currency spec.Currency, dollars int64) spec.Terms {
	pair, amount := spec.MarketPair(spec.USD, currency), decimal.NewFromInt(dollars)
	rate := decimal.NewFromFloat(map[spec.Currency]float64{"INR": 95, "BRL": 5.2, "KRW": 1450}[currency])
	return spec.Terms{
		Product: spec.NDF, Pair: pair, TradeDate: h.today(), ValuationDate: spectest.Date("2026-08-11"),
		Leg: spec.Leg{BaseAmount: amount, QuoteAmount: amount.Mul(rate), SettlementDate: spectest.Date("2026-08-13")},
	}
}

func (h house) buy(buyer, seller string, currency spec.Currency, dollars int64) *spec.Trade {
	h.TB.Helper()
	return h.Register(enginetest.Between(buyer, seller, h.ndf(currency, dollars)))
}

func (h house) set(change func(*margin.Settings)) {
	h.Change(func(tx *book.Tx) error {
		settings := margin.SettingsOf(tx.State)
		change(&settings)
		return margin.SetSettings(tx, settings)
	})
}

// spot returns a batch that has a currency at a multiple of its rate on the basis.
func (h house) spot(currency spec.Currency, factor float64) *market.Batch {
	rate := market.Basis.Value(h.View()).Currencies[currency].Spot * factor
	text, _ := json.Marshal(map[string]map[string]string{"spot": {"USD/" + string(currency): decimal.NewFromFloat(rate).StringFixed(4)}})
	var prices market.Prices
	h.Must(json.Unmarshal(text, &prices))
	batch, err := prices.Batch(h.View().Rules().Catalogue)
	h.Must(err)
	batch.Confirm = true
	return batch
}

func (h house) load(batch *market.Batch) {
	h.TB.Helper()
	h.Change(func(tx *book.Tx) error {
		_, err := market.Load(tx, batch)
		return err
	})
}

// rewriteHistory loads another rate of INR for a day of last month.
func (h house) rewriteHistory(factor float64) {
	day, _ := market.History.Get(h.View(), "2026-05-20")
	rate := decimal.NewFromFloat(day.PerUSD["INR"] * factor).StringFixed(4)
	batch, err := market.Import("history.csv", []byte("date,INR\n2026-05-20,"+rate+"\n"), h.View().Rules().Catalogue)
	h.Must(err)
	batch.Confirm = true
	h.load(batch)
}

// charged returns the total that a date's end of day called an account on, and the parts that it kept.
func (h house) charged(id spec.AccountID, date spec.Date) (total decimal.Decimal, parts margin.Breakdown) {
	for result, err := range run.Results.Scan(h.TB.Context(), h.Archives(), book.Span{}) {
		if h.Must(err); result.Occasion != collateral.EndOfDay || result.Date != date {
			continue
		}
		whole, err := result.Whole(h.TB.Context(), h.Archives())
		h.Must(err)
		for _, p := range whole.Positions {
			if p.Account == id {
				total = p.InitialMargin
			}
		}
		for _, m := range whole.Margins {
			if m.Account == id {
				parts = m.Breakdown
			}
		}
	}
	return total, parts
}

// explained is a change whose figures have been seen to add up.
type explained struct {
	*margin.Change
	causes    map[string]decimal.Decimal
	contracts []margin.ContractCause
}

// explain fails unless the ends are what was charged, nothing is left over, and each level adds up to the one above.
func (h house) explain(id spec.AccountID, from, to spec.Date) explained {
	h.TB.Helper()
	change, from, err := h.MarginChange(h.TB.Context(), h.View(), id, from, to)
	h.Must(err)
	e := explained{Change: change, causes: map[string]decimal.Decimal{}}
	e.contracts, _, err = change.Contracts(spec.Pair{}, 0, math.MaxInt)
	h.Must(err)
	before, parts := h.charged(id, from)
	after, _ := h.charged(id, to)
	if to == 0 {
		after = afresh(h.View(), id).Total
	}
	left := map[string]decimal.Decimal{
		"before": before.Sub(change.Before.Total), "after": after.Sub(change.After.Total), "the causes": after.Sub(before),
		"the run's core": parts.Core.Sub(change.Before.Core), "the run's total": parts.Total.Sub(before),
	}
	for _, c := range change.Causes {
		if e.causes[c.Cause], left["the causes"] = c.Amount, left["the causes"].Sub(c.Amount); !c.AddOn {
			left[c.Cause] = c.Amount // No pair takes up "other".
		}
	}
	for _, p := range change.Pairs {
		if left[p.Cause] = left[p.Cause].Sub(p.Amount); p.Cause == "new trades" || p.Cause == "ended contracts" {
			left[p.Cause+p.Pair.String()] = p.Amount
		}
	}
	for _, c := range e.contracts {
		left[c.Cause+c.Pair.String()] = left[c.Cause+c.Pair.String()].Sub(c.Amount)
	}
	for what, amount := range left {
		if !amount.IsZero() || change.Unvalued != nil {
			h.TB.Fatalf("%s from %s to %s: %s is out by %s: %+v", id, from, to, what, amount, change)
		}
	}
	return e
}

// afresh margins a state as a restart would.
func afresh(s *book.State, id spec.AccountID) margin.Breakdown {
	risk := margin.New()
	risk.RestoreWith(context.Background(), s, nil)
	return risk.Breakdown(s, id)
}

// altered returns a changed copy of a view.
func altered(view *book.State, alter func(*book.Tx)) *book.State {
	tx := book.Begin(view.Fork(), time.Time{}, nil)
	alter(tx)
	return tx.Freeze()
}

func (h house) same(what string, got, want decimal.Decimal) {
	h.TB.Helper()
	if !got.Equal(want) {
		h.TB.Errorf("%s is %s, want %s", what, got, want)
	}
}
