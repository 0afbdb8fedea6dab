// Package enginetest runs a whole engine in memory for tests, on a clock that
// stands still until it is moved.
package enginetest

import (
	"cmp"
	"context"
	"sync/atomic"
	"testing"
	"time"

	"github.com/rs/zerolog"
	"github.com/shopspring/decimal"

	"github.com/novate-fx/novate/engine"
	"github.com/novate-fx/novate/engine/fund"
	"github.com/novate-fx/novate/engine/market"
	"github.com/novate-fx/novate/registrar"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/registrar/roster"
	"github.com/novate-fx/novate/registrar/store"
	"github.com/novate-fx/novate/registrar/store/embedded"
	"github.com/novate-fx/novate/spec"
	"github.com/novate-fx/novate/spec/holidays"
	"github.com/novate-fx/novate/spec/spectest"
)

// Opening is when every test house is founded: a Monday morning.
var Opening = spectest.Time("2026-06-15T09:00:00Z")

// House has the members AAA, BBB (a US member) and CCC, AAA's clients FUND
// (segregated) and ONE and TWO (in AAA/GROSS), the venue VENUE, which every
// member accepts, and the operator OPS. Each account holds USD 2 billion.
type House struct {
	*engine.Engine
	TB    testing.TB
	Store store.Store
	// OnClock, if it holds a function, is called whenever the house reads its
	// clock, as the writer does before each command.
	OnClock atomic.Pointer[func()]
	// Budget, unless it is zero, replaces book.Budget from the next Restart.
	Budget int

	trades atomic.Int64
}

// New founds a house on the sandbox's market, in a store of its own.
func New(tb testing.TB) *House {
	tb.Helper()
	memory := embedded.Memory()
	tb.Cleanup(func() { _ = memory.Close() })
	return Found(tb, memory)
}

// Found founds a house in an empty store.
func Found(tb testing.TB, in store.Store) *House {
	tb.Helper()
	h := &House{TB: tb, Store: in}
	h.open()
	tb.Cleanup(func() { _ = h.Close(context.Background()) })
	h.Change(func(tx *book.Tx) error {
		err := found(tx)
		h.Schedule.Start(tx)
		return err
	})
	return h
}

func (h *House) open() {
	clock := func() time.Time {
		if hook := h.OnClock.Load(); hook != nil {
			(*hook)()
		}
		return Opening
	}
	var err error
	log := zerolog.New(zerolog.NewTestWriter(h.TB)).Level(zerolog.ErrorLevel)
	h.Engine, err = engine.OpenWith(h.TB.Context(), h.Store, registrar.Options{Clock: clock, Log: log, Budget: cmp.Or(h.Budget, book.Budget)})
	h.Must(err)
}

// Restart closes the engine and opens another on the same store.
func (h *House) Restart() {
	h.TB.Helper()
	_ = h.Close(h.TB.Context()) // A test may have halted it on purpose.
	h.open()
}

// Must stops the test on an error.
func (h *House) Must(err error) {
	h.TB.Helper()
	if err != nil {
		h.TB.Fatal(err)
	}
}

// Change runs a command that must succeed.
func (h *House) Change(decide func(*book.Tx) error) {
	h.TB.Helper()
	h.Must(h.Do(h.TB.Context(), registrar.Command{Decide: decide}))
}

// AdvanceTo moves the clock, running all that falls due on the way.
func (h *House) AdvanceTo(to time.Time) {
	h.TB.Helper()
	h.Must(h.Schedule.AdvanceTo(h.TB.Context(), to))
}

// Account returns the ID that is written as AAA/H.
func Account(text string) spec.AccountID {
	id, err := spec.ParseAccountID(text)
	if err != nil {
		panic(err)
	}
	return id
}

func found(tx *book.Tx) error {
	rules := book.DefaultRules(spec.House{Code: "NOVATE", LEI: "NOVATETESTHOUSE00000"})
	rules.Sandbox = true
	tx.SetRules(rules)
	for _, calendar := range holidays.Builtin() {
		book.Calendars.Put(tx, string(calendar.Centre), calendar)
	}
	if err := roster.Apply(tx, cast(rules)); err != nil {
		return err
	}
	for _, account := range []string{"AAA/H", "BBB/H", "CCC/H", "AAA/FUND", "AAA/GROSS"} {
		if err := roster.Deposit(tx, Account(account), spec.Money{Currency: spec.USD, Amount: decimal.New(2, 9)}, "opening "+account); err != nil {
			return err
		}
	}
	fund.Found(tx)
	return market.Install(tx, market.Sandbox(1, tx.Today()))
}

func cast(rules book.Rules) roster.Change {
	limits := map[spec.Currency]decimal.Decimal{}
	for currency := range rules.Catalogue.Centres {
		limits[currency] = decimal.New(5, 9)
	}
	member := func(code spec.PartyCode) spec.Party {
		return spec.Party{
			Code: code, Role: spec.RoleMember, US: code == "BBB",
			Products: spec.Products(), Venues: []spec.PartyCode{"VENUE"}, SettlementLimits: limits,
		}
	}
	client := func(code spec.PartyCode, account string) spec.Party {
		return spec.Party{Code: code, Role: spec.RoleClient, Clearers: []spec.Booking{{Account: Account(account), SubAccount: string(code)}}}
	}
	return roster.Change{
		Parties: []spec.Party{
			{Code: "VENUE", Role: spec.RoleVenue},
			{Code: "OPS", Role: spec.RoleOperator},
			member("AAA"), member("BBB"), member("CCC"),
			client("FUND", "AAA/FUND"), client("ONE", "AAA/GROSS"), client("TWO", "AAA/GROSS"),
		},
		Accounts: []spec.Account{{ID: Account("AAA/FUND"), Kind: spec.Segregated}, {ID: Account("AAA/GROSS"), Kind: spec.OmnibusGross}},
	}
}
