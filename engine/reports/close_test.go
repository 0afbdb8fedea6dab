package reports_test

import (
	"bytes"
	"context"
	"errors"
	"io"
	"maps"
	"math/rand/v2"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/rs/zerolog"

	"github.com/novate-fx/novate/engine"
	"github.com/novate-fx/novate/engine/internal/enginetest"
	"github.com/novate-fx/novate/engine/reports"
	"github.com/novate-fx/novate/engine/schedule"
	"github.com/novate-fx/novate/engine/settlement/transfer"
	"github.com/novate-fx/novate/registrar"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/registrar/store"
	"github.com/novate-fx/novate/registrar/store/embedded"
	"github.com/novate-fx/novate/spec"
)

// reach moves the clock and fires no timer, as when trades get in ahead of the end of day's steps.
func (h house) reach(at time.Time) {
	h.Must(h.Do(h.TB.Context(), registrar.Command{At: at, Decide: func(*book.Tx) error { return nil }}))
}

func TestWhatArrivesWhileTheDayEndsIsTheNextDays(t *testing.T) {
	h := house{enginetest.New(t)}
	early := h.Register(ndf(1_000_000, 96_000_000))
	h.reach(monday.EndOfDay())
	h.Register(ndf(2_000_000, 192_000_000))
	h.Answer(enginetest.Cancellation(early.ID))
	_, err := reports.All()[0].Open(t.Context(), h.Registrar, reports.Request{Date: monday})
	if reason, _ := errors.AsType[*spec.Reason](err); reason == nil || reason.Code != spec.Conflict {
		t.Errorf("a day that is still ending gives %v, want a conflict", err)
	}
	for _, to := range []spec.Date{monday, tuesday} {
		h.AdvanceTo(to.EndOfDay())
		h.expect("open-contracts", monday, "AAA", "trade_id status", "1,NOVATED")
		h.expect("open-contracts", tuesday, "AAA", "trade_id status", "2,NOVATED")
		h.expect("cancelled-trades", monday, "AAA", "trade_id")
		h.expect("cancelled-trades", tuesday, "AAA", "trade_id", "1")
		h.expect("daily-volumes", monday, "AAA", "notional_usd", "1000000.00")
		h.expect("daily-volumes", tuesday, "AAA", "notional_usd", "2000000.00")
		h.expect("repository", monday, "AAA", "trade_id event", "1,cleared", "1,novated")
		h.expect("repository", tuesday, "AAA", "trade_id event", "2,cleared", "2,novated", "1,cancelled")
	}
}

// reader keeps books from nothing but the reports, as a repository and a member would.
type reader struct {
	house
	open, seen map[string]bool
	events     map[string]int
	balances   map[string]string
}

func (r *reader) readRepository(date spec.Date) {
	for _, row := range r.rows("repository", date, "") {
		id, action := row["contract_id"], row["action"]
		r.events[row["event"]]++
		switch {
		case row["subject"] == "original trade" && !r.seen[row["clearing_id"]]:
			r.seen[row["clearing_id"]] = true
		case action == "NEW" && !r.seen[id]:
			r.seen[id], r.open[id] = true, true
		case action == "TERMINATE" && r.open[id]:
			delete(r.open, id)
		case action != "MODIFY" || !r.open[id]:
			r.TB.Fatalf("on %s this comes twice or out of turn: %v", date, row)
		}
	}
	var listed []string
	for _, row := range r.rows("open-contracts", date, "") {
		listed = append(listed, row["contract_id"])
	}
	if slices.Sort(listed); !slices.Equal(listed, slices.Sorted(maps.Keys(r.open))) {
		r.TB.Fatalf("on %s the open contracts are %v, and by the repository file %v", date, listed, slices.Sorted(maps.Keys(r.open)))
	}
}

func (r *reader) readStatement(date spec.Date) {
	opening, closing := map[string]string{}, map[string]string{}
	for _, row := range r.rows("cash-statement", date, "") {
		purse := row["member"] + "/" + row["account"] + ":" + row["purse"] + " " + row["currency"]
		if side := map[string]map[string]string{"opening balance": opening, "closing balance": closing}[row["kind"]]; side != nil && number(row["balance"]) != 0 {
			side[purse] = row["balance"]
		}
	}
	if !maps.Equal(opening, r.balances) {
		r.TB.Fatalf("%s opens with %v, and the day before closed with %v", date, opening, r.balances)
	}
	r.balances = closing
}

func TestTheReportsOfABusyHouseAddUp(t *testing.T) {
	h, random := house{enginetest.New(t)}, rand.New(rand.NewPCG(7, 7))
	r := reader{h, map[string]bool{}, map[string]bool{}, map[string]int{}, map[string]string{}}
	h.compress("AAA/H")
	trades := 0
	trade := func() {
		trades++
		h.Register(enginetest.RandomDeal(random, h.View(), spec.BusinessDate(h.Now()), 2, 9))
	}
	last := monday.AddHouseDays(7)
	for date := monday; date <= last; date = date.AddHouseDays(1) {
		h.AdvanceTo(date.At(13, 0, time.UTC))
		h.Register(ndf(1_000_000, 96_000_000))
		for range 10 {
			trade()
		}
		if date == tuesday {
			h.transfer(transfer.Request{From: enginetest.Account("AAA/FUND"), To: enginetest.Account("AAA/H"), Portfolio: true})
			h.Restart()
		}
		doomed := h.Register(ndf(2_000_000, 192_000_000))
		h.AdvanceTo(date.EndOfDay().Add(-time.Second))
		h.reach(date.EndOfDay())
		h.Answer(enginetest.Cancellation(doomed.ID))
		if trades += 2; date < last {
			trade()
		}
	}
	h.AdvanceTo(last.EndOfDay())
	for date := monday; date <= last; date = date.AddHouseDays(1) {
		r.readRepository(date)
		r.readStatement(date)
	}
	if r.events["cleared"] != trades || r.events["novated"] != 2*trades || r.events["cancelled"] != 2*7 {
		t.Errorf("%d trades, of which 7 were cancelled in time, gave %v", trades, r.events)
	}
	for _, event := range []string{"fixed", "settled", "settlement", "exercised", "expired", "compressed", "transferred"} {
		if r.events[event] == 0 {
			t.Errorf("no contract was %s: %v", event, r.events)
		}
	}
}

// fill opens contracts by the thousand, with the terms of real trades.
func (h house) fill(contracts int) {
	random, models := rand.New(rand.NewPCG(1, 1)), []spec.Terms{}
	for range 50 {
		models = append(models, enginetest.RandomDeal(random, h.View(), monday, 30, 300).Terms)
	}
	for done := 0; done < contracts; done += 1000 {
		h.Change(func(tx *book.Tx) error {
			for range 500 {
				id, terms, scale := spec.ClearingID("T"+book.Serial(tx.Next("trade"))), models[random.IntN(len(models))], leg(1+random.Int64N(999), 0, 0).BaseAmount.Shift(-3)
				terms.BaseAmount, terms.QuoteAmount = terms.Pair.Base.Round(terms.BaseAmount.Mul(scale)), terms.Pair.Quote.Round(terms.QuoteAmount.Mul(scale))
				book.Trades.Put(tx, string(id), &spec.Trade{ID: id, Submission: spec.Submission{TradeID: "V" + string(id), Deal: enginetest.Between("AAA", "BBB", terms)}})
				for side, account := range []string{"AAA/H", "BBB/H"} {
					tx.OpenContract(spec.Contract{Trade: id, Booking: spec.Booking{Account: enginetest.Account(account)}, Side: spec.Sides()[side], Terms: terms})
				}
			}
			return nil
		})
	}
}

// failing refuses the commit that follows the first one with pages in it, once it is armed.
type failing struct {
	store.Store
	armed atomic.Bool
}

func (s *failing) Commit(ctx context.Context, batch store.Batch) error {
	for _, err := range book.Rows(ctx, s.Store, "report_page", book.Span{}) {
		if err == nil && s.armed.CompareAndSwap(true, false) {
			return store.ErrFenced
		}
		break
	}
	return s.Store.Commit(ctx, batch)
}

func TestACloseThatIsCutShortIsMadeAgainAndAStandbyServesIt(t *testing.T) {
	const contracts = 5000
	disk := &failing{Store: embedded.Memory()}
	t.Cleanup(func() { _ = disk.Close() })
	h := house{enginetest.Found(t, disk)}
	h.fill(contracts)
	disk.armed.Store(true)
	if err := h.Schedule.AdvanceTo(t.Context(), monday.EndOfDay()); err == nil || !strings.Contains(err.Error(), reports.ClosingStep) {
		t.Fatalf("the close was not cut short: %v", err)
	}
	h.Restart()
	if dates := reports.Dates(h.Registrar, 5); len(dates) != 1 {
		t.Errorf("half a close gives the dates %v", dates)
	}
	h.AdvanceTo(monday.EndOfDay())
	rows := h.rows("open-contracts", monday, "BBB")
	for i, row := range rows {
		if row["contract_id"] != string(book.ContractID(uint64(2*i+2))) || row["trade_id"] != "VT"+book.Serial(uint64(i+1)) || len(rows) != contracts/2 {
			t.Fatalf("row %d of %d is %v", i, len(rows), row)
		}
	}
	standby, err := engine.OpenWith(t.Context(), disk, registrar.Options{Clock: h.Now, Standby: true})
	h.Must(err)
	defer standby.Close(t.Context())
	for _, report := range reports.All() {
		wanted := reports.Request{Date: monday, Limit: 1500}
		if !bytes.Equal(file(t, standby.Registrar, report.Name, wanted), file(t, h.Registrar, report.Name, wanted)) {
			t.Errorf("a standby gives another %s", report.Name)
		}
	}
}

func BenchmarkAHundredThousandContracts(b *testing.B) {
	disk, err := embedded.Open(b.TempDir(), zerolog.Nop())
	if err != nil {
		b.Fatal(err)
	}
	b.Cleanup(func() { _ = disk.Close() })
	h := house{enginetest.Found(b, disk)}
	h.fill(100_000)
	h.Schedule.DailyJob(reports.ClosingStep, schedule.AtEndOfDay, func(ctx context.Context, turn schedule.Turn) (err error) {
		b.Run("close", func(b *testing.B) {
			for b.Loop() {
				err = reports.Close(ctx, h.Registrar, turn)
			}
			stored := 0
			for row, unread := range book.Rows(ctx, disk, "report_page", book.Span{}) {
				h.Must(unread)
				stored += len(row.Value)
			}
			b.ReportMetric(float64(stored)/1e6, "MB-stored")
		})
		return err
	})
	h.AdvanceTo(monday.EndOfDay())
	report, _ := reports.Named("open-contracts")
	b.Run("stream", func(b *testing.B) {
		for b.Loop() {
			edition, err := report.Open(b.Context(), h.Registrar, reports.Request{Date: monday})
			h.Must(err)
			h.Must(edition.WriteCSV(io.Discard))
		}
	})
}
