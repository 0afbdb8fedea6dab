package schedule_test

import (
	"context"
	"fmt"
	"sync/atomic"
	"testing"
	"time"

	"github.com/rs/zerolog"

	"github.com/novate-fx/novate/engine/schedule"
	"github.com/novate-fx/novate/registrar"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/registrar/store"
	"github.com/novate-fx/novate/registrar/store/embedded"
)

// slowStore takes a while over each commit, and counts them.
type slowStore struct {
	store.Store
	commits atomic.Int64
}

func (s *slowStore) Commit(ctx context.Context, batch store.Batch) error {
	s.commits.Add(1)
	time.Sleep(time.Millisecond)
	return s.Store.Commit(ctx, batch)
}

func newDeadlineRig(t *testing.T, in store.Store, clock func() time.Time) *rig {
	house, err := registrar.Open(t.Context(), in, registrar.Options{Clock: clock})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = house.Close(context.Background()) })
	r := &rig{Scheduler: schedule.New(house, zerolog.Nop()), t: t, house: house}
	r.Declare(schedule.Entry{Kind: "deadline", Lane: schedule.Deadlines})
	return r
}

func TestABacklogOfDeadlinesSharesItsSyncsAndKeepsItsOrder(t *testing.T) {
	const count = 600
	disk := &slowStore{Store: embedded.Memory()}
	r := newDeadlineRig(t, disk, func() time.Time { return noon })
	r.OnStep("deadline", r.note)
	r.OnStep("change", r.note)
	var want []string
	r.change(func(tx *book.Tx) {
		for i := range count {
			timer := book.Timer{At: noon.Add(time.Duration(i-count) * time.Second), Kind: "deadline", Subject: fmt.Sprint(i)}
			if i == count/2 {
				timer.Kind = "change"
			}
			tx.SetTimer(timer)
			want = append(want, timer.Kind+" "+timer.Subject)
		}
	})
	r.set(1, "deadline", "not due")
	if err := r.CatchUp(t.Context()); err != nil {
		t.Fatal(err)
	}
	r.expect(want...)
	if commits := disk.commits.Load(); commits > count/2 {
		t.Errorf("%d timers took %d commits", count, commits)
	}
}

func TestDeadlinesThatKeepFallingDueLeaveTheBookItsTurn(t *testing.T) {
	const endless = 1000
	var seconds atomic.Int64
	clock := func() time.Time { return noon.Add(time.Duration(seconds.Load()) * time.Second) }
	r := newDeadlineRig(t, embedded.Memory(), clock)
	r.OnStep("deadline", func(tx *book.Tx, _ book.Timer) error {
		if seconds.Add(1) < endless {
			tx.SetTimer(book.Timer{At: clock(), Kind: "deadline"})
		}
		return nil
	})
	r.set(0, "deadline", "")
	if err := r.Alone(t.Context(), func(time.Time) error { return nil }); err != nil {
		t.Fatal(err)
	}
	if fired := seconds.Load(); fired == 0 || fired == endless {
		t.Errorf("the work came after %d deadlines; it must follow the one that was due, and not all the later ones", fired)
	}
}
