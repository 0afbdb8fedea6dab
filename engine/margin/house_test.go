package margin

import (
	"fmt"
	"sync"
	"time"

	"github.com/shopspring/decimal"

	"github.com/novate-fx/novate/engine/market"
	"github.com/novate-fx/novate/registrar"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/registrar/novation"
	"github.com/novate-fx/novate/spec"
	"github.com/novate-fx/novate/spec/spectest"
)

var (
	_ novation.Risk      = (*Book)(nil)
	_ registrar.Follower = (*Book)(nil)
)

var (
	today   = spectest.Date("2026-06-15")
	sandbox = sync.OnceValue(func() market.Data { return market.Sandbox(1, today) })

	aaa     = spec.AccountID{Member: "AAA", Name: "H"}
	bbb     = spec.AccountID{Member: "BBB", Name: "H"}
	client  = spec.AccountID{Member: "AAA", Name: "FUND"}
	omnibus = spec.AccountID{Member: "AAA", Name: "GROSS"}
	kinds   = map[spec.AccountID]spec.AccountKind{aaa: spec.Proprietary, bbb: spec.Proprietary, client: spec.Segregated, omnibus: spec.OmnibusGross}
)

type failer interface {
	Helper()
	Fatalf(format string, args ...any)
}

// house runs commands as the writer does, with a Book following.
type house struct {
	t     failer
	state *book.State
	risk  *Book
	now   time.Time
}

func newHouse(t failer, data market.Data) *house {
	h := &house{t, book.NewState(), New(), today.At(10, 0, spec.London)}
	h.do(func(tx *book.Tx) {
		tx.SetRules(book.DefaultRules(spec.House{Code: "NOVATE"}))
		for id, kind := range kinds {
			book.Parties.Put(tx, string(id.Member), &spec.Party{Code: id.Member, Role: spec.RoleMember})
			book.Accounts.Put(tx, id.String(), spec.Account{ID: id, Kind: kind})
		}
		h.must(market.Install(tx, data))
	})
	return h
}

func (h *house) must(err error) {
	h.t.Helper()
	if err != nil {
		h.t.Fatalf("%v", err)
	}
}

func (h *house) do(command func(*book.Tx)) []book.Change {
	tx := book.Begin(h.state, h.now, nil)
	command(tx)
	h.risk.Follow(h.state, tx.Changes())
	return tx.Changes()
}

func (h *house) open(contracts ...*spec.Contract) (opened []*spec.Contract) {
	h.do(func(tx *book.Tx) {
		for _, contract := range contracts {
			opened = append(opened, tx.OpenContract(*contract))
		}
	})
	return opened
}

func (h *house) end(contracts ...*spec.Contract) {
	h.do(func(tx *book.Tx) {
		for _, contract := range contracts {
			tx.EndContract(*contract, spec.Cancelled)
		}
	})
}

func (h *house) try(trial novation.Trial) []novation.Impact {
	h.t.Helper()
	impacts, reason := h.risk.Standings(h.state, h.now, trial)
	if reason != nil {
		h.t.Fatalf("%v", reason)
	}
	return impacts
}

func (h *house) payments(trial novation.Trial) []novation.Payment {
	h.t.Helper()
	payments, reason := h.risk.Payments(h.state, h.now, trial)
	if reason != nil {
		h.t.Fatalf("%v", reason)
	}
	return payments
}

func (h *house) margin(id spec.AccountID) float64 {
	return h.risk.Standing(h.state, id).InitialMargin.InexactFloat64()
}

func (h *house) restored() *Book {
	fresh := New()
	h.must(fresh.Restore(h.state))
	return fresh
}

func opens(contracts ...*spec.Contract) novation.Trial { return novation.Trial{Open: contracts} }

func text(s novation.Standing) string {
	return fmt.Sprintf("margin %s, loss %s", s.InitialMargin, s.UnpaidLoss)
}

func outright(product spec.Product, pair string, base, rate float64, days int) spec.Terms {
	p, _ := spec.ParsePair(pair)
	return spec.Terms{Product: product, TradeDate: today, Pair: p, Leg: spec.Leg{
		BaseAmount: spec.MoneyOf(p.Base, base).Amount, QuoteAmount: spec.MoneyOf(p.Quote, base*rate).Amount, SettlementDate: today.AddDays(days),
	}}
}

func option(terms spec.Terms, right spec.Right, premium int64) spec.Terms {
	terms.ValuationDate = terms.SettlementDate.AddDays(-2)
	terms.Option = &spec.OptionTerms{
		Right: right, Premium: spec.Money{Currency: spec.USD, Amount: decimal.NewFromInt(premium)}, PremiumDate: today.AddDays(2),
	}
	return terms
}

func contract(id spec.AccountID, side spec.Side, terms spec.Terms) *spec.Contract {
	return &spec.Contract{Booking: spec.Booking{Account: id}, Side: side, Terms: terms}
}
