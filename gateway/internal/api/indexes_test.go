package api

import (
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/shopspring/decimal"

	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/spec"
)

const firstExpiry spec.Date = 20_470 // The days that follow span a carry in the indexes' terms.

// largeBook has 6,000 of AAA's contracts, due over 200 days: options, forwards and NDFs in turn.
func largeBook() (tx *book.Tx, contracts []*spec.Contract) {
	tx = book.Begin(book.NewState(), time.Time{}, nil)
	book.Parties.Put(tx, "AAA", &spec.Party{Code: "AAA", Role: spec.RoleMember})
	random := rand.New(rand.NewPCG(1, 2))
	for number := range uint64(6000) {
		c := &spec.Contract{ID: book.ContractID(number), Side: spec.Sides()[random.IntN(2)], PremiumPaid: true}
		c.Account, c.Terms.Product = spec.HouseAccountOf("AAA"), []spec.Product{spec.Option, spec.Forward, spec.NDF}[number%3]
		c.Terms.ValuationDate = firstExpiry.AddDays(random.IntN(200))
		if c.Terms.SettlementDate = c.Terms.ValuationDate + 2; c.Terms.Product == spec.Option {
			c.Terms.Option = &spec.OptionTerms{Cut: []spec.Cut{spec.TokyoCut, spec.NewYorkCut}[random.IntN(2)]}
		}
		book.Contracts.Put(tx, string(c.ID), c)
		contracts = append(contracts, c)
	}
	return tx, contracts
}

// reading fails the test if a read visits more than some rows.
func reading(t *testing.T, tx *book.Tx, rows int, read func(*call)) {
	t.Helper()
	if err := tx.TryWithin(rows, func(tx *book.Tx) error {
		read(&call{view: tx.State, scope: scope{all: true}})
		return nil
	}); err != nil {
		t.Fatal(err)
	}
}

func TestAPageOfOptionsAndItsCountReadFewContracts(t *testing.T) {
	tx, contracts := largeBook()
	for _, expiry := range []spec.Date{0, firstExpiry + 11} {
		want := slices.DeleteFunc(slices.Clone(contracts), func(c *spec.Contract) bool {
			return c.Terms.Option == nil || expiry != 0 && c.Terms.ValuationDate != expiry
		})
		slices.SortStableFunc(want, func(a, b *spec.Contract) int {
			return a.Terms.Option.Cut.On(a.Terms.ValuationDate).Compare(b.Terms.Option.Cut.On(b.Terms.ValuationDate))
		})
		var got []*spec.Contract
		for next, first := "", true; first || next != ""; first = false {
			reading(t, tx, 100, func(c *call) {
				picked, count := pageFrom[*spec.Contract](Onward{next, 7}), 0
				for _, side := range spec.Sides() {
					count += offerOptions(c.view, picked, optionHolder("AAA", side), expiry)
				}
				var page []*spec.Contract
				if page, next = picked.page(); count != len(want) {
					t.Errorf("the count is %d, want %d", count, len(want))
				}
				got = append(got, page...)
			})
		}
		if len(want) == 0 || !slices.Equal(got, want) {
			t.Errorf("the pages have %d options, which differ from the %d in order of cut", len(got), len(want))
		}
	}
}

func TestAPageOfTheLadderReadsOnlyItsOwnMembers(t *testing.T) {
	tx, _ := largeBook()
	tx.SetRules(book.DefaultRules(spec.House{}))
	for number, member := range []spec.PartyCode{"A", "B"} {
		c := &spec.Contract{ID: book.ContractID(uint64(9000 + number)), Side: spec.Buy}
		c.Account, c.Terms.Product, c.Terms.Pair = spec.HouseAccountOf(member), spec.Forward, spec.Pair{Base: spec.EUR, Quote: spec.USD}
		c.Terms.Leg = spec.Leg{SettlementDate: firstExpiry, BaseAmount: decimal.NewFromInt(100), QuoteAmount: decimal.NewFromInt(115)}
		book.Parties.Put(tx, string(member), &spec.Party{Code: member, Role: spec.RoleMember})
		book.Contracts.Put(tx, string(c.ID), c)
	}
	for after, want := range map[string]string{"": "A EUR 100.00", "B," + firstExpiry.String() + ",EUR": "B USD -115.00"} {
		reading(t, tx, 100, func(c *call) {
			ladder, err := getLadder(c, LadderRequest{Paging: Paging{After: after, Limit: 1}})
			if err != nil || len(ladder.Rungs) != 1 || string(ladder.Rungs[0].Member)+" "+ladder.Rungs[0].String() != want {
				t.Errorf("after %q come %v, want %s: %v", after, ladder.Rungs, want, err)
			}
		})
	}
}
