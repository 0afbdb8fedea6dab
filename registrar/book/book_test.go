package book_test

import (
	"errors"
	"maps"
	"math/rand/v2"
	"strconv"
	"testing"
	"time"

	"github.com/shopspring/decimal"

	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/registrar/journal"
	"github.com/novate-fx/novate/registrar/store"
	"github.com/novate-fx/novate/spec"
	"github.com/novate-fx/novate/spec/spectest"
)

var (
	numbers = book.NewTable[int]("test_number")
	monday  = spectest.Time("2026-06-15T09:00:00Z")
)

func begin(s *book.State) *book.Tx { return book.Begin(s, monday, map[store.Key]book.Recalled{}) }

// A plain map is the model for commands that succeed, fail and panic, for
// frozen views, and for replay.
func TestTablesAgainstAMap(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	state, replica, model := book.NewState(), book.NewState(), map[string]int{}
	frozen := map[*book.State]map[string]int{}
	for range 500 {
		tx, next := begin(state), maps.Clone(model)
		err := tx.Try(func(tx *book.Tx) error { return scribble(tx, random, next) })
		if err == nil {
			model = next
		}
		changes, err := tx.Encode()
		if err != nil {
			t.Fatal(err)
		}
		if _, err := replica.Apply(journal.Record{Changes: changes}); err != nil {
			t.Fatal(err)
		}
		frozen[state.Freeze()] = model
	}
	frozen[replica] = model
	for view, want := range frozen {
		if got := maps.Collect(numbers.All(view)); !maps.Equal(got, want) {
			t.Fatalf("a view holds %v, want %v", got, want)
		}
	}
	if hash(t, state) != hash(t, replica) || hash(t, state) == hash(t, book.NewState()) {
		t.Error("the hash must be the same after replay, and differ from an empty book's")
	}
}

func scribble(tx *book.Tx, random *rand.Rand, model map[string]int) error {
	for range random.IntN(8) {
		key, value := strconv.Itoa(random.IntN(200)), random.IntN(5)
		if random.IntN(3) == 0 {
			numbers.Delete(tx, key)
			delete(model, key)
		} else {
			numbers.Put(tx, key, value)
			model[key] = value
		}
	}
	switch random.IntN(6) {
	case 0:
		return errors.New("refused")
	case 1:
		panic("fault")
	}
	return nil
}

func hash(t *testing.T, s *book.State) journal.Hash {
	t.Helper()
	hash, err := s.Hash()
	if err != nil {
		t.Fatal(err)
	}
	return hash
}

func TestFrozenViewCannotBeWrittenButItsForkCan(t *testing.T) {
	view := book.NewState().Freeze()
	put := func(tx *book.Tx) error {
		numbers.Put(tx, "a", 1)
		return nil
	}
	if begin(view).Try(put) == nil {
		t.Error("a frozen view took a write")
	}
	fork := view.Fork()
	if err := begin(fork).Try(put); err != nil || numbers.Len(fork) != 1 || numbers.Len(view) != 0 {
		t.Errorf("fork has %d rows and the view %d: %v", numbers.Len(fork), numbers.Len(view), err)
	}
}

func TestLedgerBalancesAndTakesWholeMinorUnitsOnly(t *testing.T) {
	tx := begin(book.NewState())
	cash := book.Cash(spec.AccountID{Member: "AAA", Name: "H"})
	post := func(currency spec.Currency, amount string) error {
		return tx.Try(func(tx *book.Tx) error {
			tx.Post(book.Entry{Kind: "deposit", From: book.Bank, To: cash, Money: spec.Money{Currency: currency, Amount: spectest.Decimal(amount)}})
			return nil
		})
	}
	if err := errors.Join(post(spec.USD, "100.25"), post(spec.USD, "-0.26")); err != nil {
		t.Fatal(err)
	}
	if post(spec.USD, "0.001") == nil || post(spec.JPY, "0.5") == nil {
		t.Error("a fraction of a minor unit was posted")
	}
	want := decimal.New(9999, -2)
	if got, bank := tx.Balance(cash, spec.USD), tx.Balance(book.Bank, spec.USD); !got.Equal(want) || !bank.Equal(want.Neg()) {
		t.Errorf("cash %s and bank %s, want %s and its opposite", got, bank, want)
	}
}

func TestTimersComeInTimeOrderWhateverTheirZone(t *testing.T) {
	tx := begin(book.NewState())
	early := book.Timer{At: monday.In(spec.Tokyo), Kind: "z"}
	tx.SetTimer(book.Timer{At: monday.Add(time.Millisecond).In(spec.NewYork), Kind: "a"})
	tx.SetTimer(early)
	if next, _ := tx.NextTimer(); next.Kind != "z" {
		t.Errorf("the first timer is %+v", next)
	}
	if !tx.ClearTimer(early) || tx.ClearTimer(early) {
		t.Error("a timer must clear exactly once")
	}
}
