package defaults_test

import (
	"testing"

	"github.com/novate-fx/novate/engine/collateral"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/spec"
)

// BBB has not paid the EUR 4 million that a client of the defaulter has gained.
// The client is overdrawn in one currency, so its euros are closed out, at 1.25.
func TestAnUnfundedGainStaysHeldWhenItIsClosedOut(t *testing.T) {
	for name, c := range map[string]struct{ euros, dollars, left string }{
		"the gain is sold":            {"8", "-1", "14"},
		"the gain has gone to a debt": {"-6", "20", "17.5"},
	} {
		t.Run(name, func(t *testing.T) {
			h, client := newHouse(t), account("AAA/GROSS")
			h.setSpot("EUR/USD", "1.25")
			_, err := h.Runs.Now(t.Context(), h.Schedule, "OPS")
			h.Must(err)
			h.setCash("AAA/GROSS", m(c.dollars))
			h.Change(func(tx *book.Tx) error {
				tx.Post(book.Entry{Kind: "test", From: book.Bank, To: book.Cash(client), Money: spec.Money{Currency: spec.EUR, Amount: m(c.euros)}})
				tx.Post(book.Entry{Kind: "test", From: book.Cash(account("BBB/H")), To: book.Cash(client), Money: spec.Money{Currency: spec.EUR, Amount: m("4")}})
				return nil
			})
			h.declare("AAA")
			if cash, held := h.cash("AAA/GROSS"), collateral.HeldBack(h.View())[client]; !cash.Equal(m(c.left)) || !held.In(spec.USD).Equal(m("5")) {
				t.Errorf("the client has USD %s, and %v is held back; want %s million, and USD 5 million", cash, held, c.left)
			}
		})
	}
}
