package margin

import (
	"testing"

	"github.com/shopspring/decimal"
	"pgregory.net/rapid"

	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/spec"
)

func TestAmountsAreDecimals(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		var got amount
		var want decimal.Decimal
		for range 12 {
			d := decimal.New(rapid.Int64().Draw(t, "digits"), rapid.SampledFrom([]int32{-2, -2, -2, 0, 3, -3, 14}).Draw(t, "exponent"))
			if got, want = got.plus(amountOf(d).negated()), want.Sub(d); !got.decimal().Equal(want) || got.float() != want.InexactFloat64() {
				t.Fatalf("got %s, as a float %v; want %s", got.decimal(), got.float(), want)
			}
			if !got.equals(amountOf(want)) || got.isZero() != want.IsZero() || !got.plus(amountOf(want.Neg())).isZero() {
				t.Fatalf("%+v is not taken for %s", got, want)
			}
		}
	})
}

func TestABookingAdoptsOnlyTheCheckOfItsOwnChanges(t *testing.T) {
	checked, other := outright(spec.NDF, "USD/INR", 5e6, 96, 30), outright(spec.NDF, "USD/INR", 7e6, 96, 30)
	h := newHouse(t, sandbox())
	expect := func(when string) {
		t.Helper()
		for _, id := range []spec.AccountID{aaa, bbb, client} {
			if got, want := h.risk.find(h.state, id).totals, h.restored().find(h.state, id).totals; got != want {
				t.Fatalf("%s, %s has %+v, but %+v after a restart", when, id, got, want)
			}
		}
	}

	h.try(trade(checked))
	worked := &h.risk.model.trial.portfolios[0].profits[0]
	h.open(trade(checked).Open...)
	if worked != &h.risk.accounts[aaa].portfolios[place{account: aaa}].profits[0] {
		t.Error("the booking worked out again what the check had")
	}
	h.open(trade(checked).Open...)
	expect("booked twice on one check")

	h.try(trade(checked))
	h.open(trade(other).Open...)
	expect("booked at another amount")
	h.open(trade(checked).Open...)
	expect("booked after another trade")

	held := contract(client, spec.Buy, checked)
	h.try(opens(held))
	h.do(func(tx *book.Tx) {
		book.Accounts.Put(tx, client.String(), spec.Account{ID: client, Kind: spec.Proprietary})
		tx.OpenContract(*held)
	})
	expect("booked as the account changes its kind")
}
