package fixing_test

import (
	"math/big"
	"math/rand/v2"
	"testing"

	"github.com/shopspring/decimal"

	"github.com/novate-fx/novate/engine/internal/enginetest"
	"github.com/novate-fx/novate/engine/market"
	"github.com/novate-fx/novate/engine/settlement/fixing"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/spec"
)

// owed works a settlement amount out from the contract's flows, in exact fractions.
func owed(c *spec.Contract) decimal.Decimal {
	sum, rate := new(big.Rat), c.Fixing.Rate.Rat()
	if c.Terms.Pair.Base == spec.USD {
		rate.Inv(rate)
	}
	for _, flow := range c.Terms.Flows() {
		dollars := flow.To.Signed(flow.Amount).Rat()
		if flow.Currency != spec.USD {
			dollars.Mul(dollars, rate)
		}
		sum.Add(sum, dollars)
	}
	if c.Terms.Option != nil && sum.Sign() < 0 {
		return decimal.Zero
	}
	return c.Side.Signed(decimal.RequireFromString(sum.FloatString(2)))
}

// expectAllPaid checks that each account has had, in variation margin and at
// settlement together, just its contracts' settlement amounts and premiums.
func expectAllPaid(h *enginetest.House) {
	h.TB.Helper()
	unpaid := map[book.Purse]decimal.Decimal{}
	for c, err := range h.View().ContractsAfter(h.TB.Context(), h.Archives(), 0) {
		h.Must(err)
		if c.EndedAt.IsZero() || !c.SettlementAmount.Equal(owed(c)) {
			h.TB.Fatalf("%+v is open, or has the wrong amount", c)
		}
		cash := book.Cash(c.Account)
		if unpaid[cash] = unpaid[cash].Add(owed(c)); c.Terms.Option != nil {
			unpaid[cash] = unpaid[cash].Sub(c.Side.Signed(c.Terms.Option.Premium.Amount))
		}
	}
	for entry, err := range book.Entries.Scan(h.TB.Context(), h.Archives(), book.Span{}) {
		h.Must(err)
		switch entry.Kind {
		case "variation margin", "NPV payment", "variation returned", "settlement amount", "premium":
			unpaid[entry.To], unpaid[entry.From] = unpaid[entry.To].Sub(entry.Amount), unpaid[entry.From].Add(entry.Amount)
		}
	}
	for purse, amount := range unpaid {
		if !amount.IsZero() {
			h.TB.Errorf("%s is out by %s", purse, amount)
		}
	}
}

func TestMarginAndNetSettlementAddUpToTheSettlementAmount(t *testing.T) {
	const seed = 11
	h, random := enginetest.New(t), rand.New(rand.NewPCG(seed, 0))
	first := spec.BusinessDate(h.Now())
	for book.Contracts.Len(h.View()) < 120 {
		if deal := enginetest.RandomDeal(random, h.View(), first, 3, 11); !deal.Terms.Product.IsDeliverable() {
			h.Register(deal)
		}
	}
	for date := first; book.Contracts.Len(h.View()) > 0 && date < first.AddMonths(1); date = date.AddHouseDays(1) {
		h.AdvanceTo(date.At(17, 0, spec.London))
		for _, wait := range fixing.Waits(h.View(), h.Now(), "") {
			if random.IntN(3) > 0 { // The rest are late.
				spot := market.Basis.Value(h.View()).Currencies[wait.Currency].Spot
				post(h, fixing.Posting{Currency: wait.Currency, Date: wait.Awaits, Rate: decimal.NewFromFloat(spot).Round(4)})
			}
		}
	}
	expectAllPaid(h)
}

func TestFixingPremiumsAndSettlementCutShortHalfwayAreFinishedOnce(t *testing.T) {
	const trades = 70 // More than one command's worth.
	h := enginetest.NewFragile(t)
	for range trades {
		register(h.House, ndo(spec.Call, "INR", "96000000"))
	}
	h.AdvanceTo(tuesday.At(17, 0, spec.London))
	h.CrashHalfway(func(c *spec.Contract) bool { return c.Fixing != nil }, func() error {
		_, err := h.Fixings().Post(t.Context(), operator, posting("INR", tuesday, "97"))
		return err
	})
	advance := func() error { return h.Schedule.AdvanceTo(t.Context(), thursday.At(7, 0, spec.London)) }
	h.CrashHalfway(func(c *spec.Contract) bool { return c.PremiumPaid }, advance)
	h.CrashHalfway(func(c *spec.Contract) bool { return c.Status == spec.Settled }, advance)
	h.Must(advance())
	expectAllPaid(h.House)
	for _, name := range []string{"fixed", "premium paid", "settled"} {
		if told := len(events(h.House, "BBB", name)); told != trades {
			t.Errorf("the seller heard %q %d times", name, told)
		}
	}
}
