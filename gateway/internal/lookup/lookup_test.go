package lookup

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/novate-fx/novate/engine/collateral"
	"github.com/novate-fx/novate/registrar"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/registrar/store"
	"github.com/novate-fx/novate/registrar/store/embedded"
	"github.com/novate-fx/novate/spec"
	"github.com/novate-fx/novate/spec/spectest"
)

// counting counts the rows that scans return.
type counting struct {
	store.Reader
	rows int
}

func (c *counting) Scan(ctx context.Context, r store.Range) ([]store.Row, error) {
	rows, err := c.Reader.Scan(ctx, r)
	c.rows += len(rows)
	return rows, err
}

func open(t *testing.T) *registrar.Registrar {
	memory := embedded.Memory()
	t.Cleanup(func() { _ = memory.Close() })
	house, err := registrar.Open(t.Context(), memory, registrar.Options{Clock: func() time.Time { return spectest.Time("2026-06-15T09:00:00Z") }})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = house.Close(context.Background()) })
	return house
}

// fill stores two full blocks and a few more of trades and calls, with a gap in their numbers, and returns the keys of each term.
func fill(t *testing.T) (*registrar.Registrar, map[string][]string) {
	house, keys := open(t), map[string][]string{}
	if err := house.Do(t.Context(), registrar.Command{Decide: func(tx *book.Tx) error {
		for n := range uint64(2*fullBlock + 10) {
			number := n + 1 + n/5000*1_000_000
			trade := &spec.Trade{ID: spec.ClearingID(Trades.key(number))}
			trade.PriorUTI, trade.TradeID = fmt.Sprint("Uti", n), `"package":{"id":"decoy"}`
			if keys[trade.PriorUTI] = []string{string(trade.ID)}; n%4096 < 2 {
				trade.Package = &spec.Package{ID: `p"<1>`, Size: 2}
				keys[trade.Package.ID] = append(keys[trade.Package.ID], string(trade.ID))
			}
			book.Trades.Put(tx, string(trade.ID), trade)
			if n < 600 {
				call := collateral.Call{ID: Calls.key(number), Account: spec.HouseAccountOf(spec.PartyCode(fmt.Sprint("M", n%7, "X")))}
				keys[string(call.Account.Member)] = append(keys[string(call.Account.Member)], call.ID)
				collateral.Calls.Put(tx, call.ID, call)
			}
		}
		return nil
	}}); err != nil {
		t.Fatal(err)
	}
	return house, keys
}

func TestRowsAreFoundBeforeAndAfterTheyAreIndexed(t *testing.T) {
	house, keys := fill(t)
	recent := new(Recent)
	trades := Trades.With(recent)
	find := func(x Index, term, before string) (found []string, read int) {
		from := &counting{Reader: house.Archives()}
		for key, err := range x.Find(t.Context(), house.View(), from, strings.ToLower(term), before) {
			if err != nil {
				t.Fatal(err)
			}
			found = append(found, key)
		}
		slices.Reverse(found)
		return found, from.rows
	}
	if found, _ := find(trades, `p"<1>`, ""); !slices.Equal(found, keys[`p"<1>`]) {
		t.Errorf("with no index, the package has %v", found)
	}
	if err := addBlocks(t.Context(), house, recent); err != nil {
		t.Fatal(err)
	}
	for term, x := range map[string]Index{"Uti0": trades, "Uti8191": trades, "Uti8192": trades, "Uti16393": trades, `p"<1>`: trades, "decoy": trades, "M3X": Calls} {
		want := keys[term]
		// That is a bucket of each block: the ten newest trades are in memory.
		if found, read := find(x, term, ""); !slices.Equal(found, want) || read > 2 {
			t.Errorf("%s read %d rows and found %v, want %v", term, read, found, want)
		}
		for i, before := range want {
			if found, _ := find(x, term, before); !slices.Equal(found, want[:i]) {
				t.Errorf("%s before %s found %v, want %v", term, before, found, want[:i])
			}
		}
	}
	record := house.View().Record
	if err := addBlocks(t.Context(), house, recent); err != nil || record != 4 || house.View().Record != record {
		t.Errorf("three blocks took the journal to record %d, and nothing more to %d: %v", record, house.View().Record, err)
	}
}
