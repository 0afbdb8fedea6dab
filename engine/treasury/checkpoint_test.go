package treasury_test

import (
	"context"
	"math/rand/v2"
	"testing"
	"time"

	"github.com/shopspring/decimal"

	"github.com/novate-fx/novate/engine/treasury"
	"github.com/novate-fx/novate/registrar"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/registrar/store"
	"github.com/novate-fx/novate/registrar/store/embedded"
	"github.com/novate-fx/novate/spec"
)

type countingReader struct {
	store.Reader
	rows int
}

func (r *countingReader) Scan(ctx context.Context, wanted store.Range) ([]store.Row, error) {
	rows, err := r.Reader.Scan(ctx, wanted)
	r.rows += len(rows)
	return rows, err
}

// oldLedger has ten entries a day. A few are dated ahead, and a few months back, one of them after the last checkpoint.
func oldLedger(t *testing.T, first spec.Date, days int) *registrar.Registrar {
	memory, random := embedded.Memory(), rand.New(rand.NewPCG(1, 2))
	house, err := registrar.Open(t.Context(), memory, registrar.Options{Clock: func() time.Time { return first.At(9, 0, time.UTC) }})
	t.Cleanup(func() { _, _ = house.Close(context.Background()), memory.Close() })
	purses := []book.Purse{book.Bank, "AAA/H:cash", "AAA/C:cash", "BBB/H:cash"}
	for day := 0; day < days && err == nil; day++ {
		err = house.Do(t.Context(), registrar.Command{At: first.AddHouseDays(day).At(10, 0, time.UTC), Decide: func(tx *book.Tx) error {
			book.Parties.Put(tx, "AAA", &spec.Party{Code: "AAA", Role: spec.RoleMember})
			for i := range 10 {
				date := tx.Today()
				if i == 0 && (day%40 == 39 || day == days-1) {
					date = date.AddHouseDays(-70)
				} else if i == 1 {
					date = date.AddHouseDays(random.IntN(4) - 1)
				}
				tx.Post(book.Entry{Date: date, From: purses[i%4], To: purses[(i+1+random.IntN(3))%4], Money: spec.Dollars(decimal.New(random.Int64N(1e8), -2))})
			}
			return nil
		}})
		if err == nil && day%7 != 0 && day < days-1 {
			err = treasury.Checkpoint(t.Context(), house)
		}
	}
	if err != nil {
		t.Fatal(err)
	}
	return house
}

// addUp works forward from the first entry.
func addUp(ledger []book.Entry, purse book.Purse, period spec.Period) (opening, closing decimal.Decimal, lines int) {
	for _, entry := range ledger {
		amount := entry.Amount
		if entry.From == purse {
			amount = amount.Neg()
		}
		if entry.From != purse && entry.To != purse || entry.Date > period.Last {
			continue
		}
		if closing = closing.Add(amount); entry.Date < period.First {
			opening = opening.Add(amount)
		} else {
			lines++
		}
	}
	return opening, closing, lines
}

func TestAnOldStatementAddsUpAndReadsLittle(t *testing.T) {
	t.Parallel()
	const days = 260
	first := spec.DateOf(time.Date(2026, time.June, 15, 0, 0, 0, 0, time.UTC))
	house := oldLedger(t, first, days)
	var ledger []book.Entry
	for entry, err := range book.Entries.Scan(t.Context(), house.Archives(), book.Span{}) {
		if ledger = append(ledger, entry); err != nil {
			t.Fatal(err)
		}
	}
	for start := -5; start < days; start += 9 {
		asked := treasury.Selection{Member: "AAA", Period: spec.Period{First: first.AddHouseDays(start), Last: first.AddHouseDays(start + 4)}, Offset: 2, Limit: 20}
		got, err := treasury.ReadStatement(t.Context(), house.View(), house.Archives(), asked)
		if err != nil || len(got.Balances) != 2 {
			t.Fatalf("from %s the statement has %v: %v", asked.First, got.Balances, err)
		}
		lines := 0
		for _, sum := range got.Balances {
			opening, closing, count := addUp(ledger, sum.Purse, asked.Period)
			if lines += count; !sum.Opening.Equal(opening) || !sum.Closing.Equal(closing) {
				t.Errorf("from %s the statement has %v, want %s and %s", asked.First, sum, opening, closing)
			}
		}
		if want := min(max(lines-asked.Offset, 0), asked.Limit); len(got.Entries) != want {
			t.Errorf("from %s the statement has %d lines, want %d", asked.First, len(got.Entries), want)
		}
	}
	if err := treasury.Checkpoint(t.Context(), house); err != nil {
		t.Fatal(err)
	}
	counted := &countingReader{Reader: house.Archives()}
	_, err := treasury.ReadStatement(t.Context(), house.View(), counted, treasury.Selection{Member: "AAA", Period: spec.Period{First: first, Last: first + 20}, Limit: 1})
	if err != nil || counted.rows > 400 {
		t.Errorf("the first weeks' statement read %d rows of a ledger of %d: %v", counted.rows, 10*days, err)
	}
}
