package engine_test

import (
	"bytes"
	"encoding/json"
	"flag"
	"fmt"
	"testing"
	"time"

	"github.com/shopspring/decimal"

	"github.com/novate-fx/novate/engine/collateral"
	"github.com/novate-fx/novate/engine/internal/bulk"
	"github.com/novate-fx/novate/engine/internal/enginetest"
	"github.com/novate-fx/novate/engine/market"
	"github.com/novate-fx/novate/engine/reports"
	"github.com/novate-fx/novate/engine/treasury"
	"github.com/novate-fx/novate/engine/verify"
	"github.com/novate-fx/novate/registrar"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/spec"
	"github.com/novate-fx/novate/spec/spectest"
)

var benchContracts = flag.Int("contracts", 100_000, "open contracts in BenchmarkEndOfDay")

// A command that walked this house's contracts, or did three rows' work for each account, would be over its budget.
func TestACrowdedHouseGoesThroughADayACorrectionAndAMonthsEnd(t *testing.T) {
	t.Parallel()
	const clients, contracts = 6000, 20_000
	h := enginetest.New(t)
	h.Lighten()
	h.Change(func(tx *book.Tx) error {
		return collateral.Choose(tx, collateral.Choices{Member: "AAA", Tolerance: true})
	})
	accounts := h.Crowd(clients, contracts, func(client int) int64 { return 1 + int64(min(client%500, 1))*1e8 })
	date := spec.DateOf(spectest.Time("2026-06-30T00:00:00Z"))
	h.SkipTo(date.At(7, 0, spec.London))
	h.AdvanceTo(date.EndOfDay())
	if held := len(collateral.HeldBack(h.View())); held < clients/10 {
		t.Errorf("gains are held back from %d accounts, though some losers have no cash", held)
	}
	expectRows(h, "open-contracts", date, contracts)
	expectRows(h, "liabilities-and-cover", date, 2*book.Accounts.Len(h.View()))

	withdrawal := collateral.Instruction{Account: accounts[clients-1], Asset: "USD", Amount: decimal.NewFromInt(1), Reference: "ONE"}
	h.Change(func(tx *book.Tx) error {
		_, err := h.Cover().Withdraw(tx, withdrawal)
		return err
	})
	closed, _ := market.CloseOn(h.View(), date)
	var prices market.Prices
	h.Must(json.Unmarshal(fmt.Appendf(nil, `{"overnight": {"USD": %v}, "spot": {"EUR/USD": %v}}`,
		1.01*closed.Snapshot.Overnight[spec.USD], 1.001*closed.Snapshot.Currencies[spec.EUR].Spot), &prices))
	right, err := prices.Batch(h.View().Rules().Catalogue)
	h.Must(err)
	if corrected, err := h.Runs.CorrectClose(t.Context(), h.Schedule, "OPS", date, right, "a typo"); !corrected {
		t.Fatal(err)
	}

	accrued, interest := treasury.Accruals.Len(h.View()), date.AddHouseDays(2)
	h.SkipTo(interest.At(7, 0, spec.London))
	h.AdvanceTo(interest.At(8, 0, spec.London))
	h.Change(func(tx *book.Tx) error {
		if h.Margin.Anticipated(tx.State) != tx.State {
			t.Error("trades are still checked against the balances of a step that has ended")
		}
		return nil
	})
	if left := treasury.Accruals.Len(h.View()); accrued < clients || left > 0 || h.View().Balance("house:interest", spec.USD).IsZero() {
		t.Errorf("of %d accruals, %d have not been paid", accrued, left)
	}
	h.Must(h.DoWithdrawal(t.Context(), spec.HouseAccountOf("AAA"), registrar.Command{Decide: func(*book.Tx) error { return nil }}))
	if faults := verify.Faults(verify.OpenBook(h.View())); len(faults) > 0 || h.View().GainCount() > 0 {
		t.Errorf("%d gains have not been set against debts, and verify finds %q", h.View().GainCount(), faults)
	}
}

func TestInterestAndFeesCutShortAtEveryCommitAccrueOnce(t *testing.T) {
	t.Parallel()
	broken, unbroken := enginetest.NewFragile(t), enginetest.New(t)
	houses, date, resumed := []*enginetest.House{broken.House, unbroken}, spec.BusinessDate(broken.Now()), 0
	for _, h := range houses {
		h.Lighten()
		h.Crowd(300, 0, func(int) int64 { return 1e6 })
	}
	for commits, crashed := 0, true; crashed; commits, date = commits+1, date.AddHouseDays(1) {
		for _, h := range houses {
			h.Crowd(1, 20, func(int) int64 { return 1e6 })
			h.SkipToStep("eod 7 interest and fees", date)
		}
		crashed = broken.CrashAfter(commits, func() error {
			err := broken.Schedule.AdvanceTo(t.Context(), date.EndOfDay())
			if bulk.HalfApplied(broken.View()) != "" {
				resumed++
			}
			return err
		})
		var outcomes []string
		for _, h := range houses {
			h.AdvanceTo(date.EndOfDay())
			hash, err := h.View().Hash()
			h.Must(err)
			outcome := fmt.Sprint(hash)
			for volume, err := range treasury.Volumes.Scan(t.Context(), h.Archives(), book.Span{}) {
				outcome += fmt.Sprint(volume, err)
			}
			outcomes = append(outcomes, outcome)
		}
		if outcomes[0] != outcomes[1] {
			t.Fatalf("after a crash at commit %d the day ends\n%s\nand without one\n%s", commits, outcomes[0], outcomes[1])
		}
	}
	if resumed < 2 {
		t.Errorf("only %d crashes fell between batches", resumed)
	}
}

func expectRows(h *enginetest.House, name string, date spec.Date, want int) {
	report, _ := reports.Named(name)
	edition, err := report.Open(h.TB.Context(), h.Registrar, reports.Request{Date: date})
	h.Must(err)
	var text bytes.Buffer
	h.Must(edition.WriteCSV(&text))
	if got := bytes.Count(text.Bytes(), []byte("\n")) - 1; got != want {
		h.TB.Errorf("%s has %d rows, want %d", name, got, want)
	}
}

// BenchmarkEndOfDay times every step at 22:00, on the default margin settings.
func BenchmarkEndOfDay(b *testing.B) {
	h := enginetest.New(b)
	h.Crowd(4, *benchContracts, func(int) int64 { return 1e12 })
	for date := spec.BusinessDate(h.Now()); b.Loop(); date = date.AddHouseDays(1) {
		h.SkipTo(date.EndOfDay().Add(-time.Second))
		h.AdvanceTo(date.EndOfDay())
	}
}
