package fund_test

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/novate-fx/novate/engine/collateral"
	"github.com/novate-fx/novate/engine/fund"
	"github.com/novate-fx/novate/engine/market"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/registrar/store"
	"github.com/novate-fx/novate/spec"
	"github.com/novate-fx/novate/spec/spectest"
)

var date, amount = spectest.Date, spectest.Decimal

// house is a fund with no book, whose stress losses a test dictates. It opens
// on Monday 15 June 2026 with AAA, BBB, CCC and DDD holding 17.5 million each.
type house struct {
	*book.Tx
	t *testing.T
	// next is the business day that has still to open.
	next spec.Date
}

func newHouse(t *testing.T) *house {
	h := &house{book.Begin(book.NewState(), spectest.Time("2026-06-15T06:00:00Z"), map[store.Key]book.Recalled{}), t, date("2026-06-15")}
	h.SetRules(book.DefaultRules(spec.House{Code: "NOVATE"}))
	h.join("AAA", "BBB", "CCC", "DDD")
	h.quote(1.25, nil)
	fund.Found(h.Tx)
	return h
}

func (h *house) join(members ...spec.PartyCode) {
	for _, member := range members {
		book.Parties.Put(h.Tx, string(member), &spec.Party{Code: member, Role: spec.RoleMember})
	}
}

func (h *house) quote(eurUSD float64, overnight map[spec.Currency]float64) {
	market.Basis.Set(h.Tx, &market.Snapshot{Currencies: map[spec.Currency]market.Forwards{spec.EUR: {Spot: eurUSD}}, Overnight: overnight})
}

func (h *house) open() {
	h.Now = h.next.At(8, 0, spec.London)
	fund.OpenDay(h.Tx, h.next)
}

// close ends the day with scenarios that are each written as "AAA=100 BBB=50", largest first.
func (h *house) close(scenarios ...string) {
	result := fund.Result{Date: h.next}
	for _, scenario := range scenarios {
		var outcome fund.Outcome
		for loss := range strings.FieldsSeq(scenario) {
			member, usd, _ := strings.Cut(loss, "=")
			outcome.Losses = append(outcome.Losses, fund.Loss{Member: spec.PartyCode(member), Amount: amount(usd)})
		}
		result.Outcomes = append(result.Outcomes, outcome)
	}
	h.Now = h.next.EndOfDay()
	fund.Record(h.Tx, result)
	fund.CloseDay(h.Tx, h.next)
	h.next = h.next.AddHouseDays(1)
}

// openOn passes quiet days, on which every call is paid, and opens a later one.
func (h *house) openOn(day string) {
	for h.open(); h.next < date(day); h.open() {
		h.pay()
		h.close()
	}
}

func (h *house) pay() {
	for _, call := range collateral.Outstanding(h.State, "") {
		_, err := collateral.Confirm(h.Tx, call.ID, "OPS")
		h.must(err)
	}
}

func (h *house) must(err error) {
	if h.t.Helper(); err != nil {
		h.t.Fatal(err)
	}
}

func (h *house) refuses(err error, saying string) {
	h.t.Helper()
	if reason, refused := errors.AsType[*spec.Reason](err); !refused || !strings.Contains(reason.Text, saying) {
		h.t.Errorf("got %v, want a refusal that says %q", err, saying)
	}
}

func (h *house) same(what string, got []string, want string) {
	if h.t.Helper(); strings.Join(got, ", ") != want {
		h.t.Errorf("at %s %s: %s\nwant %s", h.Now, what, strings.Join(got, ", "), want)
	}
}

func (h *house) wantSize(want string) {
	h.t.Helper()
	size := fund.Latest(h.State)
	got := []string{fmt.Sprint(size.SetOn, " ", size.Fund())}
	for _, c := range fund.Contributions(h.State) {
		got = append(got, c.Amount.String())
	}
	h.same("the size", got, want)
}

func (h *house) wantCalls(want string) {
	h.t.Helper()
	var got []string
	for _, call := range collateral.Outstanding(h.State, "") {
		got = append(got, fmt.Sprint(call.Account, " ", call.Money))
	}
	h.same("the calls", got, want)
}

func (h *house) wantHolds(purse book.Purse, want string) {
	h.t.Helper()
	var got []string
	for _, money := range slices.Collect(h.Holdings(purse)) {
		got = append(got, money.String())
	}
	h.same(string(purse), got, want)
}
