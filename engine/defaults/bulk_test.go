package defaults_test

import (
	"encoding/json"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/shopspring/decimal"

	"github.com/novate-fx/novate/engine/collateral"
	"github.com/novate-fx/novate/engine/defaults"
	"github.com/novate-fx/novate/engine/internal/bulk"
	"github.com/novate-fx/novate/engine/internal/enginetest"
	"github.com/novate-fx/novate/engine/internal/unfunded"
	"github.com/novate-fx/novate/engine/settlement/compression"
	"github.com/novate-fx/novate/engine/settlement/transfer"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/registrar/roster"
	"github.com/novate-fx/novate/spec"
)

// many takes three batches.
const many = 150

// crashAtEachCommit takes a step in a new house for each commit that it makes after its switch, and has check look at what a restart leaves.
func crashAtEachCommit(t *testing.T, prepare func(house), step func(house) error, check func(h house, done bool)) {
	t.Helper()
	t.Parallel()
	var f enginetest.Fragile
	resumed, done := 0, true
	for commits, crashed := 0, true; crashed; commits++ {
		if done {
			f = enginetest.NewFragile(t)
			widen(f.House, "DDD", "FCM").Lighten()
			prepare(house{f.House})
		}
		crashed = f.CrashAfter(commits, func() error {
			err := step(house{f.House})
			done = err == nil || bulk.HalfApplied(f.View()) != ""
			return err
		})
		if check(house{f.House}, done); done {
			resumed++
		}
		if f.ExpectSound(); t.Failed() {
			t.Fatalf("after %d commits", commits)
		}
	}
	if resumed < 3 {
		t.Errorf("only %d crashes came after the switch", resumed)
	}
}

func (h house) expectMoved(from, to string, count int, moved bool) {
	h.TB.Helper()
	if moved {
		from, to = to, from
	}
	if h.Holds(from) != count || h.Holds(to) != 0 {
		h.TB.Errorf("%s has %d contracts and %s has %d, want %d and none", from, h.Holds(from), to, h.Holds(to), count)
	}
}

func TestACrashAtAnyCommitAwardsAllOrNothing(t *testing.T) {
	const id = "A000000000001"
	crashAtEachCommit(t, func(h house) {
		h.Pile(many, "AAA/H", "BBB/H", h.ndf("INR", "0.1", "96"))
		h.setCash("AAA/H", m("20"))
		h.declare("AAA")
		h.Must(h.Defaults.PlaceBid(t.Context(), "CCC", h.open("AAA", "H-USDINR-ND"), "", m("-40")))
		h.closeBidding()
	}, func(h house) error { return h.Defaults.Award(t.Context(), "OPS", id) }, func(h house, done bool) {
		if h.expectMoved("AAA/H", "CCC/H", many, done); done {
			h.expect("the winner's cash", h.cash("CCC/H"), m("2040"))
			h.expectBorne("AAA", borne{"margin AAA/H": "20", "own AAA": "14", "capital": "6"})
		} else {
			h.expect("the bidder's cash", h.cash("CCC/H"), m("2000"))
		}
	})
}

func TestACrashAtAnyCommitPortsAllOrNothing(t *testing.T) {
	crashAtEachCommit(t, func(h house) {
		h.Pile(many, "AAA/FUND", "BBB/H", h.ndf("INR", "0.1", "96"))
		h.AdvanceTo(h.today().EndOfDay())
		h.setCash("AAA/FUND", m("7"))
		h.declare("AAA")
		h.Must(h.Defaults.AskPort(t.Context(), "OPS", account("AAA/FUND"), account("CCC/FUND")))
	}, func(h house) error { return h.answerPort("CCC", "AAA/FUND", true) }, func(h house, done bool) {
		h.expectMoved("AAA/FUND", "CCC/FUND", many, done)
		clearer := h.View().Party("FUND").Clearers[0].Account
		if h.expect("the client's cash", h.cash(clearer.String()), m("7")); (clearer.Member == "CCC") != done {
			t.Errorf("the client clears through %s", clearer)
		}
	})
}

func TestACrashAtAnyCommitPoolsAllOrNothing(t *testing.T) {
	crashAtEachCommit(t, func(h house) {
		h.Change(func(tx *book.Tx) error {
			return roster.Apply(tx, roster.Change{Accounts: []spec.Account{{ID: account("FCM/ONE"), Kind: spec.FCMClient}}})
		})
		h.Pile(many, "FCM/ONE", "BBB/H", h.ndf("INR", "0.1", "96"))
		h.declare("FCM")
	}, func(h house) error { return h.Defaults.Pool(t.Context(), "OPS", account("FCM/ONE")) }, func(h house, done bool) {
		h.expectMoved("FCM/ONE", "FCM/HEDGED-INR", many, done)
		if pooled := slices.ContainsFunc(h.statement("FCM", "OPS").Accounts, func(a defaults.Account) bool { return a.Status == defaults.Pooled }); pooled != done {
			t.Errorf("pooled is %t", pooled)
		}
	})
}

// Each client owes 1,000, so the waterfall pays into every account, and the default's lists are paged.
func TestACrashAtAnyCommitDeclaresAllOrNothing(t *testing.T) {
	const clients = 300
	crashAtEachCommit(t, func(h house) {
		for _, id := range h.Crowd(clients, 0, func(int) int64 { return 1 }) {
			h.Change(func(tx *book.Tx) error {
				tx.Post(book.Entry{Kind: "test", From: book.Cash(id), To: book.Bank, Money: spec.Dollars(decimal.NewFromInt(1001))})
				return nil
			})
		}
		h.Change(func(tx *book.Tx) error {
			collateral.CallLevy(tx, "AAA", spec.Dollars(m("1")), tx.Now, collateral.Levy{Kind: "test", USD: m("1"), To: book.Bank})
			return nil
		})
	}, func(h house) error { return h.Defaults.Declare(t.Context(), "OPS", "AAA", "it has not paid") }, func(h house, done bool) {
		if calls := len(collateral.Outstanding(h.View(), "AAA/")); h.View().Party("AAA").Defaulter != done || (calls == 0) != done {
			t.Errorf("done is %t, with %d calls", done, calls)
		}
		if !done {
			h.expect("the first client's cash", h.cash("AAA/K00000"), decimal.NewFromInt(-1000))
			return
		}
		h.expect("the last client's cash", h.cash("AAA/K00299"), decimal.Zero)
		h.expectBorne("AAA", borne{"surplus AAA/H": "0.3"})
		if got := len(h.statement("AAA", "OPS").Accounts); got != clients+3 {
			t.Errorf("the statement has %d accounts", got)
		}
	})
}

func TestAnEndOfDayCutsTheGainsOfManyAccountsAFewToACommand(t *testing.T) {
	const clients = 400
	h := newHouse(t)
	h.Lighten()
	terms, gainers := h.ndf("INR", "10", "96"), h.Crowd(clients, 0, func(int) int64 { return 1_000_000 })
	for _, id := range gainers {
		h.Pile(1, "CCC/H", id.String(), terms)
	}
	h.setCash("CCC/H", m("20"))
	h.declare("CCC")
	h.setSpot("USD/INR", "80")
	first := h.View().Record
	h.AdvanceTo(h.today().EndOfDay())

	// The clients have gained alike, so each bears the same share, to the cent, of what the other layers leave.
	statement := h.statement("CCC", "OPS")
	cut := statement.Loss.Sub(m("20")).Sub(m("10")).Sub(m("84")).Sub(m("70"))
	h.expectCalls("CCC", "AAA 14, BBB 14, DDD 28, EEE 14")
	shares := slices.DeleteFunc(statement.Shares, func(s defaults.Share) bool { return s.Layer != defaults.Haircuts })
	for _, share := range shares {
		if share.Amount.Sub(cut.Div(decimal.NewFromInt(clients))).Abs().GreaterThan(decimal.New(1, -2)) {
			t.Fatalf("%s bears %s of %s", share.Account, share.Amount, cut)
		}
	}
	if h.expect("the pool", h.View().Balance("house:default of CCC", spec.USD), decimal.Zero); len(shares) != clients {
		t.Errorf("%d accounts are cut", len(shares))
	}
	h.Restart()
	last := shares[len(shares)-1]
	if unpaid := unfunded.Unpaid(h.View(), last.Account, []spec.PartyCode{"CCC"}); unpaid.LessThan(last.Amount) {
		t.Errorf("%s has been cut by %s, and counts %s as unpaid", last.Account, last.Amount, unpaid)
	}
	for number := first + 1; number <= h.View().Record; number++ {
		record, err := book.ReadRecord(t.Context(), h.Archives(), number)
		h.Must(err)
		entries, err := book.Entries.WrittenIn(record)
		h.Must(err)
		if cuts := slices.DeleteFunc(entries, func(e book.Entry) bool { return e.Reference != "default of CCC" }); len(cuts) > bulk.BatchSize {
			t.Errorf("record %d has %d of the default's entries", number, len(cuts))
		}
		for _, change := range record.Changes {
			if strings.HasSuffix(change.Table, "haircut") && len(change.Value) > 64 {
				t.Errorf("record %d has a row of haircuts of %d bytes", number, len(change.Value))
			}
		}
	}
	h.ExpectSound()
}

func TestAMoveInWhichTheFirstReleaseWasStoppedIsFinished(t *testing.T) {
	h := newHouse(t)
	h.Lighten()
	h.Pile(many, "AAA/H", "BBB/H", h.ndf("INR", "0.1", "96"))
	h.Pile(1, "AAA/H", "BBB/H", h.ndf("KRW", "0.1", "1500"))
	h.AdvanceTo(h.today().EndOfDay())
	h.declare("AAA")
	h.Change(func(tx *book.Tx) error {
		for _, c := range h.contractsIn("AAA/H")[:10] {
			//nolint:staticcheck // The first release moved them so.
			transfer.Carry(tx, []transfer.Move{transfer.Whole(tx.State, c, spec.Booking{Account: account("CCC/H")})}, "auction A000000000001")
		}
		tx.SetTimer(book.Timer{At: tx.Now, Kind: "default consignment", Subject: "000000000001"})
		return tx.Repeat(book.Effect{Table: "default_consignment", Key: "000000000001", Row: json.RawMessage(
			`{"from":"AAA/H","portfolio":"H-USDINR-ND","to":"CCC/H","reference":"auction A000000000001"}`)})
	})
	h.Restart()
	h.AdvanceTo(h.Now())
	if h.Holds("CCC/H") != many || h.Holds("AAA/H") != 1 {
		t.Errorf("%d contracts have moved, and %d are left", h.Holds("CCC/H"), h.Holds("AAA/H"))
	}
	for row, err := range book.Rows(t.Context(), h.Archives(), "default_consignment", book.Span{}) {
		h.Must(err)
		t.Errorf("the row %s is left", row.ID)
	}
	h.ExpectSound()
}

func TestADeskThatWasBuiltWithNoRunnerMovesContractsToo(t *testing.T) {
	h := newHouse(t)
	h.Defaults = defaults.Desk{House: h.Registrar, Scheduler: h.Schedule, Novation: h.Desk}
	h.Pile(many, "AAA/H", "BBB/H", h.ndf("INR", "0.1", "96"))
	h.declare("AAA")
	h.auction("AAA", "H-USDINR-ND", bids{"CCC": "0"})
	h.expectMoved("AAA/H", "CCC/H", many, true)
	h.ExpectSound()
}

// Every piece of work here writes more rows than the budget, and so would a walk of the book.
func TestAHouseOfMoreContractsThanTheBudgetTransfersCompressesAndDefaults(t *testing.T) {
	const lot, ported, sold = 5200, 2400, 2400
	h := newHouse(t)
	h.Lighten()
	terms := h.ndf("INR", "0.001", "96")
	h.Pile(lot, "CCC/H", "BBB/H", terms)
	h.Pile(ported, "AAA/FUND", "BBB/H", terms)
	h.Pile(sold/2+300, "DDD/H", "BBB/H", terms)
	h.Pile(sold/2-300, "BBB/H", "DDD/H", terms)

	moved, err := h.AskTransfer(t.Context(), h.View().Party("DDD"), transfer.Request{Reference: "R", From: account("DDD/H"), To: account("AAA/H"), Pair: terms.Pair})
	h.Must(err)
	for _, by := range []spec.PartyCode{"AAA", "OPS"} {
		moved, err = h.AnswerTransfer(t.Context(), h.View().Party(by), moved.ID, true)
		h.Must(err)
	}
	if h.expectMoved("DDD/H", "AAA/H", sold, true); len(moved.Agreed) != sold || len(moved.Opened) != sold {
		t.Errorf("%d contracts are agreed and %d opened", len(moved.Agreed), len(moved.Opened))
	}

	h.declare("AAA")
	h.Must(h.Defaults.AskPort(t.Context(), "OPS", account("AAA/FUND"), account("DDD/FUND")))
	h.Must(h.answerPort("DDD", "AAA/FUND", true))
	h.expectMoved("AAA/FUND", "DDD/FUND", ported, true)
	h.Must(h.Defaults.Split(t.Context(), "OPS", "AAA", "H-USDINR-ND"))
	h.auction("AAA", "H-USDINR-ND-NEUTRAL", bids{"EEE": "0"})
	h.auction("AAA", "H-USDINR-ND", bids{"DDD": "0"})
	if got := fmt.Sprint(h.Holds("AAA/H"), h.Holds("EEE/H"), h.Holds("DDD/H")); got != "0 1800 600" {
		t.Errorf("the defaulter and the winners hold %s", got)
	}
	h.Must(h.Defaults.Close(t.Context(), "OPS", "AAA"))

	h.Change(func(tx *book.Tx) error {
		_, err := compression.Request(tx, account("CCC/H"))
		return err
	})
	today, was := h.today(), h.contractsIn("CCC/H")
	h.AdvanceTo(today.EndOfDay())
	results, err := compression.Read(t.Context(), h.Archives(), "CCC", today)
	h.Must(err)
	left := h.contractsIn("CCC/H")
	if len(left) != 1 || !left[0].Terms.BaseAmount.Equal(m("5.2")) || len(left[0].Replaces) != 5000 {
		t.Fatalf("CCC is left with %d contracts", len(left))
	}
	isSame := func(c *spec.Contract, id spec.ContractID) bool { return c.ID == id }
	if len(results) != 1 || !slices.EqualFunc(was, results[0].Ended, isSame) || !slices.EqualFunc(was, results[0].Born[0].Replaces, isSame) {
		t.Errorf("the %d results do not list the contracts that have ended", len(results))
	}
	h.ExpectSound()
}
