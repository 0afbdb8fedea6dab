package bulk_test

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"sync/atomic"
	"testing"
	"time"

	"github.com/novate-fx/novate/engine/internal/bulk"
	"github.com/novate-fx/novate/engine/internal/enginetest"
	"github.com/novate-fx/novate/engine/margin"
	"github.com/novate-fx/novate/registrar"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/registrar/journal"
	"github.com/novate-fx/novate/spec"
)

var (
	from, to = enginetest.Account("AAA/H"), enginetest.Account("CCC/H")

	// onBatch lets a test look in on a batch, or spoil it.
	onBatch atomic.Pointer[func(*book.Tx) error]

	finished = book.NewCell[int]("test_moves_finished")
	moves    = bulk.NewKind("test move", move, func(tx *book.Tx, moved *int) error {
		finished.Set(tx, finished.Value(tx.State)+*moved)
		return nil
	})
)

const contracts = 200

func move(tx *book.Tx, moved *int, ids []spec.ContractID) error {
	for _, id := range ids {
		old, _ := book.Contracts.Get(tx.State, string(id))
		born := *old
		born.Account, born.Origin = to, spec.FromTransfer
		tx.ConcludeContract(*old, spec.Transferred, spec.Event{})
		tx.BegetContract(born, spec.Event{})
		*moved++
	}
	if hook := onBatch.Load(); hook != nil {
		return (*hook)(tx)
	}
	return nil
}

func watchBatches(t *testing.T, hook func(*book.Tx) error) {
	t.Helper()
	onBatch.Store(&hook)
	t.Cleanup(func() { onBatch.Store(nil) })
}

func deal(h *enginetest.House, random *rand.Rand) spec.Deal {
	return enginetest.Between("AAA", "BBB", enginetest.RandomDeal(random, h.View(), spec.BusinessDate(h.Now()), 10, 90).Terms)
}

func fill(h *enginetest.House) *rand.Rand {
	random := rand.New(rand.NewPCG(1, 2))
	for range contracts {
		h.Register(deal(h, random))
	}
	return random
}

func moveAll(ctx context.Context, h *enginetest.House, check func(*book.Tx, *margin.Book) error) error {
	_, err := moves.Do(ctx, h.Bulk, journal.Cause{Action: "move"}, func(_ context.Context, view *book.State) (bulk.Plan[int, spec.ContractID], error) {
		return planAll(view, check), nil
	})
	return err
}

func planAll(view *book.State, check func(*book.Tx, *margin.Book) error) bulk.Plan[int, spec.ContractID] {
	plan := bulk.Plan[int, spec.ContractID]{Members: []spec.PartyCode{from.Member, to.Member}, Check: check}
	for contract := range view.ContractsIn(from, "") {
		plan.Items = append(plan.Items, contract.ID)
	}
	return plan
}

func allow(*book.Tx, *margin.Book) error { return nil }

func count(s *book.State, account spec.AccountID) int {
	return len(slices.Collect(s.ContractsIn(account, "")))
}

// expect checks where the contracts are, that nothing is left staged, and that the writer's risk is the book's.
func expect(t *testing.T, h *enginetest.House, left, moved int) {
	t.Helper()
	view := h.View()
	if got, want := [3]int{count(view, from), count(view, to), finished.Value(view)}, [3]int{left, moved, moved}; got != want {
		t.Fatalf("left, moved and counted: %v, want %v", got, want)
	}
	for _, table := range []string{"bulk_work", "bulk_batch"} {
		for row, err := range book.Rows(t.Context(), h.Archives(), table, book.Span{}) {
			h.Must(err)
			t.Fatalf("%s still has the row %s", table, row.ID)
		}
	}
	h.Change(func(tx *book.Tx) error { return sameRisk(tx, h.Margin) })
}

func sameRisk(tx *book.Tx, risk *margin.Book) error {
	fresh := margin.New()
	if err := fresh.Restore(tx.State); err != nil {
		return err
	}
	for _, account := range []spec.AccountID{from, to, enginetest.Account("BBB/H")} {
		if fmt.Sprint(risk.Breakdown(tx.State, account), risk.OpenContracts(account)) != fmt.Sprint(fresh.Breakdown(tx.State, account), fresh.OpenContracts(account)) {
			return errors.New("the risk of " + account.String() + " is not that of its contracts")
		}
	}
	return nil
}

func TestACrashAtAnyCommitLeavesAllOrNothing(t *testing.T) {
	f := enginetest.NewFragile(t)
	fill(f.House)
	for commits := 0; ; commits++ {
		var switched bool
		crashed := f.CrashAfter(commits, func() error {
			defer func() { switched = bulk.HalfApplied(f.View()) != "" }()
			return moveAll(t.Context(), f.House, allow)
		})
		if crashed && !switched {
			expect(t, f.House, contracts, 0)
			continue
		}
		if expect(t, f.House, 0, contracts); !crashed {
			return
		}
		f = enginetest.NewFragile(t)
		fill(f.House)
	}
}

func TestARefusalOrAFaultBeforeTheSwitchChangesNothing(t *testing.T) {
	h := enginetest.New(t)
	fill(h)
	refusal := errors.New("no")
	if err := moveAll(t.Context(), h, func(*book.Tx, *margin.Book) error { return refusal }); !errors.Is(err, refusal) {
		t.Fatal(err)
	}
	expect(t, h, contracts, 0)
	watchBatches(t, func(tx *book.Tx) error {
		for count(tx.State, from) == 0 {
			finished.Set(tx, 1)
		}
		return nil
	})
	if err := moveAll(t.Context(), h, allow); !errors.Is(err, book.ErrOverBudget) {
		t.Fatal(err)
	}
	expect(t, h, contracts, 0)
}

func TestOnlyRegistrationGoesOnAndNobodySeesHalf(t *testing.T) {
	h := enginetest.New(t)
	random := fill(h)
	soon := func() context.Context {
		ctx, cancel := context.WithTimeout(t.Context(), time.Millisecond)
		t.Cleanup(cancel)
		return ctx
	}
	var registered, halves int
	watchBatches(t, func(tx *book.Tx) error {
		if registered++; bulk.HalfApplied(tx.State) == "" {
			h.Register(deal(h, random)) // The rehearsal is not on the writer.
			return nil
		}
		halves++
		h.Must(h.Take(t.Context(), h.Presentation(deal(h, random)), nil))
		if err := h.Submit(soon(), registrar.Command{Decide: func(*book.Tx) error { return nil }}, nil); !errors.Is(err, context.DeadlineExceeded) {
			t.Errorf("another command got in: %v", err)
		}
		for code, waits := range map[spec.PartyCode]bool{"AAA": true, "FUND": true, "OPS": true, "BBB": false} {
			if _, err := h.WholeView(soon(), tx.Party(code)); (err != nil) != waits {
				t.Errorf("%s reading: %v", code, err)
			}
		}
		return nil
	})
	h.Must(moveAll(t.Context(), h, allow))
	h.Change(func(*book.Tx) error { return nil })
	if halves != 4 {
		t.Errorf("the writer applied a batch %d times", halves)
	}
	expect(t, h, registered, contracts)
}

func TestAFaultAfterTheSwitchIsToldAndTheRestFollowsLater(t *testing.T) {
	h := enginetest.New(t)
	random := fill(h)
	watchBatches(t, func(tx *book.Tx) error {
		if bulk.HalfApplied(tx.State) != "" && count(tx.State, to) > 100 {
			panic("a fault that the rehearsal did not meet")
		}
		return nil
	})
	told := h.View().LastNotice("OPS")
	for range 2 {
		if moveAll(t.Context(), h, allow) == nil {
			t.Fatal("the work succeeded")
		}
	}
	if _, err := h.WholeView(t.Context(), nil); err != nil || h.View().LastNotice("OPS") != told+1 {
		t.Fatalf("reading: %v; the operator got %d notices", err, h.View().LastNotice("OPS")-told)
	}
	h.Register(deal(h, random))
	h.Change(func(tx *book.Tx) error { return sameRisk(tx, h.Margin) })
	onBatch.Store(nil)
	h.Restart()
	expect(t, h, 1, contracts)
}

func TestRiskCountsWhatOtherAccountsCancelMeanwhile(t *testing.T) {
	h := enginetest.New(t)
	random := fill(h)
	var others []spec.ClearingID
	for range 32 {
		others = append(others, h.Register(enginetest.Between("FUND", "BBB", deal(h, random).Terms)).ID)
	}
	next := 0
	watchBatches(t, func(tx *book.Tx) error {
		cancel := enginetest.Cancellation(others[next])
		if next++; bulk.HalfApplied(tx.State) == "" {
			h.Answer(cancel)
			return nil
		}
		cancel.Session = new(spec.Session)
		return h.Take(t.Context(), cancel, nil)
	})
	_, err := moves.Do(t.Context(), h.Bulk, journal.Cause{Action: "move"}, func(ctx context.Context, view *book.State) (bulk.Plan[int, spec.ContractID], error) {
		h.HoldOnly(ctx, from, to)
		return planAll(view, allow), nil
	})
	h.Must(err)
	h.Change(func(*book.Tx) error { return nil })
	if left := h.Holds("AAA/FUND"); next < 8 || left != len(others)-next {
		t.Errorf("%d are left after %d cancellations", left, next)
	}
	expect(t, h, 0, contracts)
	h.ExpectSound()
}

func TestACrashAtAnyCommitAnswersAWaitingCancellationOnceIfItWasTaken(t *testing.T) {
	for commits, crashed := 0, true; crashed; commits++ {
		f := enginetest.NewFragile(t)
		f.Lighten()
		terms := deal(f.House, rand.New(rand.NewPCG(1, 2))).Terms
		f.Pile(contracts, "AAA/H", "BBB/H", terms)
		cancel := enginetest.Cancellation(f.Register(enginetest.Between("FUND", "BBB", terms)).ID)
		cancel.MessageID, cancel.Session = "WAITS", &spec.Session{NextIn: 2}
		crashed = f.CrashAfter(commits, func() error {
			_, err := moves.Do(t.Context(), f.Bulk, journal.Cause{Action: "move"}, func(ctx context.Context, view *book.State) (bulk.Plan[int, spec.ContractID], error) {
				f.HoldOnly(ctx, from, to, enginetest.Account("BBB/H"))
				taken := make(chan error, 1)
				err := f.Take(t.Context(), cancel, func(err error) { taken <- err })
				if err == nil {
					err = <-taken
				}
				return planAll(view, allow), err
			})
			return err
		})
		if f.Holds("AAA/H") > 0 && crashed {
			expect(t, f.House, contracts, 0)
		} else {
			expect(t, f.House, 0, contracts)
		}
		notices, err := book.ReadNotices(t.Context(), f.Archives(), cancel.Party, 1, f.View().LastNotice(cancel.Party))
		f.Must(err)
		answers := slices.DeleteFunc(notices, func(n spec.Notice) bool { return n.Answers == nil || n.Answers.MessageID != "WAITS" })
		// The first commit is the one that takes the request.
		session, _ := book.Sessions.Get(f.View(), string(cancel.Party))
		if taken := min(commits, 1); session.NextIn != 2*taken || len(answers) != taken || f.Holds("AAA/FUND") != 1-taken {
			t.Fatalf("after %d commits the session is at %d, with %d answers and %d contracts", commits, session.NextIn, len(answers), f.Holds("AAA/FUND"))
		}
	}
}
