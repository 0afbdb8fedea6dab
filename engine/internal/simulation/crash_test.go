package simulation_test

import (
	"context"
	"errors"
	"math/rand/v2"
	"slices"
	"sync/atomic"
	"time"

	"github.com/novate-fx/novate/engine/verify"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/registrar/store"
)

// failingStore, while it is armed, now and then halts the house just before or
// just after a commit. It favours the commits that change contracts.
type failingStore struct {
	store.Store
	random *rand.Rand
	armed  atomic.Bool
}

func (f *failingStore) Commit(ctx context.Context, batch store.Batch) error {
	odds := 100
	switch changed := len(slices.DeleteFunc(slices.Clone(batch.Rows), func(r store.Row) bool { return r.Table != book.Contracts.Name() })); {
	case changed >= 64:
		odds = 1 // A full batch, so there is more of the job to come.
	case changed > 0:
		odds = 6
	}
	if !f.armed.Load() || f.random.IntN(odds) > 0 {
		return f.Store.Commit(ctx, batch)
	}
	if f.random.IntN(3) == 0 {
		return store.ErrFenced
	}
	return errors.Join(f.Store.Commit(ctx, batch), store.ErrFenced)
}

// survive does scheduled work that may crash, and asks again after each restart, as its user would.
func (s *simulation) survive(work func() error) {
	s.Helper()
	s.store.armed.Store(true)
	defer s.store.armed.Store(false)
	for {
		before, err := s.contracts(), work()
		if !errors.Is(s.house.Err(), store.ErrFenced) {
			s.house.Must(err)
			return
		}
		// The house finishes any bulk work as it opens, and must be let do so.
		s.store.armed.Store(false)
		s.house.Restart()
		s.store.armed.Store(true)
		view := s.house.View()
		if timer, _ := view.NextTimer(); timer.At.After(view.At) {
			s.house.Must(faultsOf(verify.OpenBook(view)))
			continue
		}
		if s.model.Seen["crash in scheduled work"]++; s.contracts() != before {
			s.model.Seen["crash with a job half done"]++
		}
	}
}

func (s *simulation) contracts() int { return book.Contracts.Len(s.house.View()) }

func (s *simulation) advance(to time.Time) {
	s.Helper()
	s.survive(func() error { return s.house.Schedule.AdvanceTo(s.Context(), to) })
}

func (s *simulation) restart() {
	s.house.Restart()
	if s.model.Seen["restart"]++; s.model.Seen["restart"]%4 == 1 {
		// As after a restore. Whatever counts through the numbers that are passed over never ends.
		s.house.Change(func(tx *book.Tx) error {
			tx.SkipNumbers(tx.HighestID()+1<<32, false)
			return nil
		})
	}
}
