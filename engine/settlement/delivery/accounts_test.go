package delivery_test

import (
	"encoding/json"
	"fmt"
	"testing"

	"github.com/novate-fx/novate/engine/internal/enginetest"
	"github.com/novate-fx/novate/engine/settlement/delivery"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/registrar/journal"
	"github.com/novate-fx/novate/spec"
)

func (h house) largestRecordAfter(number uint64) (rows, rowBytes int) {
	h.TB.Helper()
	records, err := h.Archives().Records(h.TB.Context(), number, int(h.View().Record-number))
	h.Must(err)
	for _, stored := range records {
		record, _, err := journal.Open(stored)
		h.Must(err)
		rows = max(rows, len(record.Changes))
		for _, change := range record.Changes {
			if change.Table != "bulk_batch" {
				rowBytes = max(rowBytes, len(change.Value))
			}
		}
	}
	return rows, rowBytes
}

const accounts = 600

// bookManyAccounts has each of BBB's clients buy EUR 100 from AAA for Wednesday.
func (h house) bookManyAccounts() {
	h.switchOffBankOfBBB()
	h.until("16T23:59")
	h.Change(func(tx *book.Tx) error {
		for i := range accounts {
			id := enginetest.Account(fmt.Sprintf("BBB/C%04d", i))
			book.Accounts.Put(tx, id.String(), spec.Account{ID: id, Kind: spec.Segregated})
			terms := outright(eurusd, "100", "114", wednesday)
			tx.OpenContract(spec.Contract{Booking: spec.Booking{Account: id}, Side: spec.Buy, Origin: spec.FromCompression, Terms: terms})
			tx.OpenContract(spec.Contract{Booking: spec.Booking{Account: enginetest.Account("AAA/H")}, Side: spec.Sell, Origin: spec.FromCompression, Terms: terms})
		}
		return nil
	})
}

func TestADayOfManyAccountsIsPaidInShortCommands(t *testing.T) {
	t.Parallel()
	h := newHouse(t)
	h.bookManyAccounts()
	h.until("17T06:30")
	h.wantFunding(wednesday, spec.USD, "AAA 68400 DUE 68400", "BBB -68400 DUE -68400")

	if shares := h.day(wednesday).Funding[2].Accounts; len(shares) != accounts {
		t.Errorf("the open day has %d of BBB's shares", len(shares))
	}

	before := h.View().Record
	h.Must(h.confirm(wednesday, payment("BBB", spec.USD, "68400", "WIRE-1")))
	h.Must(h.confirm(wednesday, payment("BBB", spec.USD, "68400", "WIRE-1")))
	h.wantRefusal(h.confirm(wednesday, payment("BBB", spec.USD, "68400", "WIRE-2")), spec.Conflict)
	h.Restart()
	h.wantManyAccountsPaid()
	// One command would write five rows for each account in each currency.
	if rows, rowBytes := h.largestRecordAfter(before); rows > 3*accounts || rowBytes > 4096 {
		t.Errorf("a command wrote %d rows, and one a row of %d bytes", rows, rowBytes)
	}
}

func (h house) wantManyAccountsPaid() {
	h.TB.Helper()
	h.until("17T07:01")
	h.wantFunding(wednesday, spec.USD, "AAA 68400 PAID 0", "BBB -68400 PAID 0")
	h.wantFunding(wednesday, spec.EUR, "AAA -60000 PAID 0", "BBB 60000 PAID 0")
	day := h.day(wednesday)
	if day.Stage != delivery.Complete || len(h.heard("BBB", "pay-in confirmed")) != 1 || len(h.heard("OPS", "liquidity event")) > 0 {
		h.TB.Errorf("the day is %s, and BBB heard %q", day.Stage, h.heard("BBB", "pay-in confirmed"))
	}
	for _, f := range day.Funding {
		if f.Member == "BBB" && (len(f.Accounts) != accounts || f.Accounts[accounts-1].Account.Name != "C0599") {
			h.TB.Errorf("the complete day has %d shares of %s", len(f.Accounts), f.Currency)
		}
	}
}

func TestADayOfManyAccountsIsPaidOnceThroughCrashes(t *testing.T) {
	t.Parallel()
	for commits, crashed := 1, true; crashed; commits *= 2 {
		f := enginetest.NewFragile(t)
		h := house{f.House}
		h.Lighten()
		h.bookManyAccounts()
		h.until("17T06:30")
		h.Must(h.confirm(wednesday, payment("BBB", spec.USD, "68400", "WIRE-1")))
		crashed = f.CrashAfter(commits, func() error { return h.Schedule.AdvanceTo(t.Context(), h.Now()) })
		h.checkBooks()
		h.wantManyAccountsPaid()
	}
}

func TestADayThatTheFirstReleaseKeptInOneRowIsPaid(t *testing.T) {
	t.Parallel()
	h := newHouse(t)
	h.bookManyAccounts()
	h.until("17T06:30")
	row, err := json.Marshal(h.day(wednesday))
	h.Must(err)
	h.Change(func(tx *book.Tx) error {
		return tx.Repeat(book.Effect{Table: "delivery_day", Key: wednesday.String(), Row: row})
	})
	pages := 0
	for page, err := range book.Rows(t.Context(), h.Archives(), "delivery_day_page", book.Span{}) {
		h.Must(err)
		h.Change(func(tx *book.Tx) error { return tx.Repeat(book.Effect{Table: "delivery_day_page", Key: page.ID}) })
		pages++
	}
	if pages == 0 {
		t.Fatal("the day had no pages")
	}
	h.Restart()
	h.Must(h.confirm(wednesday, payment("BBB", spec.USD, "68400", "WIRE-1")))
	h.wantManyAccountsPaid()
}
