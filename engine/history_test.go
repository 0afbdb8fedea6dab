package engine_test

import (
	"encoding/json"
	"fmt"
	"testing"

	"github.com/novate-fx/novate/engine/collateral"
	"github.com/novate-fx/novate/engine/internal/enginetest"
	"github.com/novate-fx/novate/engine/margin"
	"github.com/novate-fx/novate/engine/market"
	"github.com/novate-fx/novate/registrar"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/spec"
)

func TestLoadedHistoryMovesThePublishedMarginAtOnce(t *testing.T) {
	t.Parallel()
	h := enginetest.New(t)
	h.Lighten()
	h.Crowd(2, 200, func(int) int64 { return 1e9 })
	account, date := spec.HouseAccountOf("BBB"), spec.BusinessDate(h.Now()).AddHouseDays(-2)
	before := collateral.RiskIn(h.View(), "BBB").Breakdown(h.View(), account)
	day, _ := market.History.Get(h.View(), date.String())
	var prices market.Prices
	h.Must(json.Unmarshal(fmt.Appendf(nil, `{"confirm": true, "history": [{"date": "%s", "per_usd": {"EUR": %v}}]}`, date, 1.05*day.PerUSD[spec.EUR]), &prices))
	batch, err := prices.Batch(h.View().Rules().Catalogue)
	h.Must(err)

	h.Must(h.Bulk.ChangeHistory(t.Context(), registrar.Command{Decide: func(tx *book.Tx) error {
		_, err := market.Load(tx, batch)
		return err
	}}))
	want := margin.ForMember(h.View(), "BBB").Breakdown(h.View(), account)
	if got := collateral.RiskIn(h.View(), "BBB").Breakdown(h.View(), account); fmt.Sprint(got) != fmt.Sprint(want) || got.Core.Equal(before.Core) {
		t.Errorf("margin has gone from %v to %v, want %v", before, got, want)
	}
}

func TestALongHistoryIsJudgedOffTheWriter(t *testing.T) {
	t.Parallel()
	h := enginetest.New(t)
	prices := market.Prices{Confirm: true}
	for _, day := range market.History.All(h.View()) {
		prices.History = append(prices.History, &market.Day{Date: day.Date, PerUSD: map[spec.Currency]float64{spec.EUR: 1.01 * day.PerUSD[spec.EUR]}})
	}
	restartWithBudget(h, 100)
	load := func() (summary market.Summary, err error) {
		batch, err := prices.Batch(h.View().Rules().Catalogue)
		h.Must(err)
		err = h.Bulk.ChangeHistory(t.Context(), registrar.Command{Decide: func(tx *book.Tx) (err error) {
			summary, err = market.Load(tx, batch)
			return err
		}})
		return summary, err
	}
	for _, want := range []int{len(prices.History), 0} {
		if summary, err := load(); err != nil || summary.Days != want || len(prices.History) < 2500 {
			t.Errorf("of %d days, a load changes %d, want %d: %v", len(prices.History), summary.Days, want, err)
		}
	}
	first, record := prices.History[0], h.View().Record
	prices.History = append(prices.History, &market.Day{Date: spec.BusinessDate(h.Now()).AddDays(7), PerUSD: first.PerUSD})
	if _, err := load(); err == nil || h.View().Record != record {
		t.Errorf("a load with a day that has not come gives %v", err)
	}
	h.Restart()
	if day, _ := market.History.Get(h.View(), first.Date.String()); day.PerUSD[spec.EUR] != first.PerUSD[spec.EUR] {
		t.Errorf("the first day has %v, want %v", day.PerUSD[spec.EUR], first.PerUSD[spec.EUR])
	}
}
