package collateral_test

import (
	"slices"
	"strconv"
	"testing"

	"github.com/novate-fx/novate/engine/collateral"
	"github.com/novate-fx/novate/engine/internal/enginetest"
	"github.com/novate-fx/novate/registrar"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/spec"
	"github.com/novate-fx/novate/spec/spectest"
)

func revoke(reference string) func(*book.Tx) error {
	return func(tx *book.Tx) error {
		_, err := collateral.Revoke(tx, "AAA", "AAA", reference, "")
		return err
	}
}

func TestACancellationThatACrashCutsShortIsWholeOrNothing(t *testing.T) {
	t.Parallel()
	f := enginetest.NewFragile(t)
	h := house{f.House}
	h.Lighten()
	h.SkipTo(spectest.Time("2026-06-16T09:00:00+01:00"))
	before := h.View().Balance(book.Cash(own), spec.USD)
	for commits, size := range []string{"7", "100"} {
		h.expect("the refusal", h.withdraw("USD", size, size), "")
		crashed := f.CrashAfter(commits, func() error { return h.Do(t.Context(), registrar.Command{Decide: revoke(size)}) })
		h.expect("the crash", crashed, commits == 0)
	}
	h.at("16T09:30:00")
	h.expect("what was paid", before.Sub(h.View().Balance(book.Cash(own), spec.USD)), 7)
	h.expect("a late cancellation", h.outcome(revoke("7")), spec.Conflict)
	h.expect("a repeat", h.outcome(revoke("100")), "")
	h.expect("the cancellations heard", h.heard("AAA", "withdrawal cancelled"), 1)
}

func TestAMemberCanAnnounceOnlySoMuch(t *testing.T) {
	h := found(t)
	h.lodge("1")
	announce := func(n int) spec.Code {
		return h.outcome(func(tx *book.Tx) error {
			_, err := collateral.Announce(tx, collateral.Instruction{Account: own, Asset: bond, Amount: amount("1"), Reference: strconv.Itoa(n)})
			return err
		})
	}
	for n := range 200 {
		h.expect("the refusal", announce(n), "")
	}
	h.expect("one too many", announce(200), spec.Conflict)
	h.Change(revoke("0"))
	h.expect("one in its place", announce(200), "")
	h.expect("those that wait", len(slices.Collect(collateral.Waiting(h.View(), "AAA"))), 200)
}

func TestAnAccountCanAskOnlySoOften(t *testing.T) {
	h := found(t)
	h.Lighten()
	h.SkipTo(spectest.Time("2026-06-16T09:00:00+01:00"))
	h.Change(func(tx *book.Tx) error {
		for n := range 9_999 {
			collateral.Queue(tx, collateral.Instruction{Account: own, Asset: "USD", Amount: amount("1"), Reference: strconv.Itoa(n)})
		}
		return nil
	})
	h.expect("the last", h.withdraw("USD", "1", "last"), "")
	h.expect("one too many", h.withdraw("USD", "1", "more"), spec.Conflict)
	h.Change(revoke("last"))
	h.expect("one in its place", h.withdraw("USD", "1", "more"), "")
}

func TestWhatCanBeSparedIsWhatAWithdrawalTakes(t *testing.T) {
	h := found(t)
	h.Lighten()
	h.SkipTo(spectest.Time("2026-06-16T09:00:00+01:00"))
	spare := func() (all []string) {
		for _, s := range collateral.RiskIn(h.View(), "AAA").SpareIn(h.View(), h.Now())(own) {
			all = append(all, s.Asset+" "+s.Available.String())
		}
		return all
	}
	h.setCash(own, spec.USD, amount("1000"))
	h.expect("with no liability", spare(), "[USD 1000]")

	// BBB has 400 of the 1,000 that it loses to AAA, so 600 of the gain is held back.
	loser := enginetest.Account("BBB/H")
	h.setCash(loser, spec.USD, amount("400"))
	h.Change(func(tx *book.Tx) error {
		tx.Post(book.Entry{Kind: "variation margin", From: book.Cash(loser), To: book.Cash(own), Money: spec.Dollars(amount("1000"))})
		return nil
	})
	h.lodge("5000")
	h.expect("with a gain held back", spare(), "[USD 1400 "+bond+" 5000]")
	h.expect("a cent more", h.withdraw("USD", "1400.01", "more"), spec.InsufficientCollateral)
	h.expect("a part", h.withdraw("USD", "1399.99", "part"), "")
	h.expect("after it", spare(), "[USD 0.01 "+bond+" 5000]")
}

func TestTheNextRepayment(t *testing.T) {
	for now, want := range map[string][2]string{
		"19T09:29:59": {"19T09:29:59", "19T09:30:00"}, "19T09:30:00": {"19T22:00:00", "22T09:30:00"}, "20T12:00:00": {"20T12:00:00", "22T09:30:00"},
	} {
		opens, paid := collateral.NextRepayment(spectest.Time("2026-06-" + now + "+01:00"))
		if got := [2]string{opens.In(spec.London).Format("02T15:04:05"), paid.In(spec.London).Format("02T15:04:05")}; got != want {
			t.Errorf("at %s it is %v, want %v", now, got, want)
		}
	}
}
