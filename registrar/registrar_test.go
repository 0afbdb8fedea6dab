package registrar_test

import (
	"context"
	"errors"
	"fmt"
	"strconv"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/rs/zerolog"

	"github.com/novate-fx/novate/registrar"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/registrar/journal"
	"github.com/novate-fx/novate/registrar/store"
	"github.com/novate-fx/novate/registrar/store/embedded"
	"github.com/novate-fx/novate/registrar/store/redis"
	"github.com/novate-fx/novate/registrar/store/redis/redistest"
	"github.com/novate-fx/novate/spec"
	"github.com/novate-fx/novate/spec/spectest"
)

var (
	monday = spectest.Time("2026-06-15T09:00:00Z")
	seen   = book.NewArchive[uint64]("test_seen")
	total  = book.NewCell[uint64]("test_total")
)

// onBothStores gives a test a way to open its store, as often as it likes.
func onBothStores[T interface {
	testing.TB
	Run(string, func(T)) bool
}](t T, test func(T, func() store.Store)) {
	keep := func(t T, s store.Store, err error) store.Store {
		if err != nil {
			t.Fatal(err)
		}
		t.Cleanup(func() { _ = s.Close() })
		return s
	}
	t.Run("embedded", func(t T) {
		dir := t.TempDir()
		test(t, func() store.Store {
			s, err := embedded.Open(dir, zerolog.Nop())
			return keep(t, s, err)
		})
	})
	t.Run("redis", func(t T) {
		url := redistest.Start(t).URL()
		test(t, func() store.Store {
			s, err := redis.Open(t.Context(), url, redis.Options{})
			return keep(t, s, err)
		})
	})
}

func start(tb testing.TB, s store.Store) *registrar.Registrar {
	tb.Helper()
	r, err := registrar.Open(tb.Context(), s, registrar.Options{Clock: func() time.Time { return monday }})
	if err != nil {
		tb.Fatal(err)
	}
	tb.Cleanup(func() { _ = r.Close(tb.Context()) })
	return r
}

// countOnce counts an ID the first time that it comes, as registration does.
func countOnce(id int) registrar.Command {
	return registrar.Command{Cause: journal.Cause{Action: "count"}, Decide: func(tx *book.Tx) error {
		if _, repeat := seen.Get(tx, strconv.Itoa(id)); !repeat {
			seen.Put(tx, strconv.Itoa(id), tx.Number())
			total.Set(tx, total.Value(tx.State)+1)
			tx.Notify(spec.Notice{Party: "AAA", TradeID: strconv.Itoa(id)})
		}
		return nil
	}}
}

// countAll submits every command before it waits for any.
func countAll(tb testing.TB, r *registrar.Registrar, count int, id func(int) int) {
	tb.Helper()
	var all sync.WaitGroup
	done := func(err error) {
		if err != nil {
			tb.Error(err)
		}
		all.Done()
	}
	for i := range count {
		all.Add(1)
		command := countOnce(id(i))
		if i%2 == 0 {
			command.Recall = []store.Key{seen.Key(strconv.Itoa(id(i)))}
		}
		if err := r.Submit(tb.Context(), command, done); err != nil {
			tb.Fatal(err)
		}
	}
	all.Wait()
}

func TestRepeatsCountOnceInFlightAndAfterRestart(t *testing.T) {
	const ids = 5000 // More than the outbox keeps in memory.
	onBothStores(t, func(t *testing.T, open func() store.Store) {
		for range 2 {
			s := open()
			r := start(t, s)
			countAll(t, r, 2*ids, func(i int) int { return (i/2 + i%2*(ids-40)) % ids })
			if got := total.Value(r.View()); got != ids {
				t.Fatalf("counted %d, want %d", got, ids)
			}
			expectNotices(t, r, ids)
			expectReplay(t, r)
			if err := errors.Join(r.Close(t.Context()), s.Close()); err != nil {
				t.Fatal(err)
			}
		}
	})
}

func expectNotices(t *testing.T, r *registrar.Registrar, count uint64) {
	t.Helper()
	trades := map[string]bool{}
	for after := uint64(0); after < count; {
		notices, err := r.Notices(t.Context(), "AAA", after, 700)
		if err != nil {
			t.Fatal(err)
		}
		for _, notice := range notices {
			if after++; notice.Number != after || trades[notice.TradeID] {
				t.Fatalf("notice %d is %+v", after, notice)
			}
			trades[notice.TradeID] = true
		}
	}
}

func expectReplay(t *testing.T, r *registrar.Registrar) {
	t.Helper()
	records, err := r.Archives().Records(t.Context(), 0, 1<<20)
	if err != nil {
		t.Fatal(err)
	}
	var chain journal.Chain
	replayed := book.NewState()
	for _, stored := range records {
		record, err := chain.Next(stored)
		if err == nil {
			_, err = replayed.Apply(record)
		}
		if err != nil {
			t.Fatal(err)
		}
	}
	got, _ := replayed.Hash()
	if want, err := r.View().Hash(); err != nil || got != want {
		t.Errorf("replay gives another state: %v", err)
	}
}

// hooked lets a test stand between the registrar and a real store.
type hooked struct {
	store.Store
	commit func(func() error) error
}

func (h hooked) Commit(ctx context.Context, batch store.Batch) error {
	return h.commit(func() error { return h.Store.Commit(ctx, batch) })
}

func TestNothingShowsBeforeItIsDurableAndTheWriterGoesOn(t *testing.T) {
	onBothStores(t, func(t *testing.T, open func() store.Store) {
		entered, release := make(chan struct{}, 9), make(chan struct{})
		r := start(t, hooked{open(), func(commit func() error) error {
			entered <- struct{}{}
			<-release
			return commit()
		}})
		replies := make(chan error, 2)
		reply := func(err error) { replies <- err }
		if err := r.Submit(t.Context(), countOnce(1), reply); err != nil {
			t.Fatal(err)
		}
		<-entered
		read := make(chan uint64, 1)
		if err := r.Submit(t.Context(), registrar.Command{Decide: func(tx *book.Tx) error {
			read <- total.Value(tx.State)
			return nil
		}}, reply); err != nil {
			t.Fatal(err)
		}
		if got := <-read; got != 1 {
			t.Errorf("the next command saw %d", got)
		}
		ended, end := context.WithCancel(t.Context())
		end()
		if notices, _ := r.Notices(ended, "AAA", 0, 1); len(notices) > 0 || len(replies) > 0 || total.Value(r.View()) != 0 {
			t.Error("an outcome showed while its commit was in flight")
		}
		close(release)
		if err := errors.Join(<-replies, <-replies); err != nil {
			t.Fatal(err)
		}
		expectNotices(t, r, 1)
	})
}

func TestCommitWithUnknownOutcomeIsMadeOnce(t *testing.T) {
	onBothStores(t, func(t *testing.T, open func() store.Store) {
		var calls atomic.Int32
		var r *registrar.Registrar
		r = start(t, hooked{open(), func(commit func() error) error {
			switch calls.Add(1) {
			case 1:
				return errors.New("the request was lost")
			case 2:
				if r.Ready() {
					t.Error("ready while the store is away")
				}
				return errors.Join(commit(), errors.New("the reply was lost"))
			}
			return commit()
		}})
		if err := r.Do(t.Context(), countOnce(1)); err != nil || !r.Ready() || r.View().Record != 1 {
			t.Fatalf("error %v, ready %t, record %d", err, r.Ready(), r.View().Record)
		}
		expectReplay(t, r)
	})
}

func TestFencedWriterHaltsAndAnnouncesNothing(t *testing.T) {
	url := redistest.Start(t).URL()
	var houses []*registrar.Registrar
	for range 2 {
		s, err := redis.Open(t.Context(), url, redis.Options{})
		if err != nil {
			t.Fatal(err)
		}
		t.Cleanup(func() { _ = s.Close() })
		houses = append(houses, start(t, s))
	}
	old := houses[0]
	if err := old.Do(t.Context(), countOnce(1)); !errors.Is(err, registrar.ErrStopped) || !errors.Is(old.Err(), store.ErrFenced) {
		t.Fatalf("the command got %v and the registrar %v", err, old.Err())
	}
	if notices, _ := old.Notices(t.Context(), "AAA", 0, 1); len(notices) > 0 {
		t.Error("a fenced writer announced something")
	}
	if err := houses[1].Do(t.Context(), countOnce(1)); err != nil {
		t.Fatal(err)
	}
}

func TestStandbyStartedUnderLoadFollowsAndTakesOver(t *testing.T) {
	const term = time.Hour
	url := redistest.Start(t).URL()
	open := func() (*redis.Store, *registrar.Registrar) {
		s, err := redis.Open(t.Context(), url, redis.Options{})
		must(t, err)
		t.Cleanup(func() { _ = s.Close() })
		r, err := registrar.Open(t.Context(), s, registrar.Options{Clock: time.Now, Standby: true})
		must(t, err)
		t.Cleanup(func() { _ = r.Close(t.Context()) })
		return s, r
	}
	leaderStore, leader := open()
	must(t, errors.Join(leaderStore.Campaign(t.Context(), term), leader.Lead(t.Context())))
	var load sync.WaitGroup
	load.Go(func() {
		for round := range 20 {
			countAll(t, leader, 100, func(i int) int { return 100*round + i })
		}
	})
	standbyStore, standby := open()
	load.Wait()

	// The standby learns that an ID is free, which will not stay true.
	if err := standby.Do(t.Context(), countOnce(2000)); !errors.Is(err, registrar.ErrStandby) {
		t.Fatalf("a standby's write got %v", err)
	}
	must(t, errors.Join(leader.Do(t.Context(), countOnce(2000)), standby.CatchUp(t.Context())))
	expectNotices(t, standby, 2001)
	expectReplay(t, standby)

	if err := standbyStore.Campaign(t.Context(), term); !errors.Is(err, store.ErrFenced) {
		t.Fatalf("a campaign during the leader's term got %v", err)
	}
	must(t, errors.Join(leader.Do(t.Context(), countOnce(2001)), leaderStore.Renew(t.Context(), 0)))
	must(t, errors.Join(standbyStore.Campaign(t.Context(), term), standby.Lead(t.Context())))
	countAll(t, standby, 3, func(i int) int { return 2000 + i })
	if got := total.Value(standby.View()); got != 2003 {
		t.Errorf("counted %d, want 2003", got)
	}
	if renewal, write := leaderStore.Renew(t.Context(), term), leader.Do(t.Context(), countOnce(9999)); !errors.Is(renewal, store.ErrFenced) || write == nil {
		t.Errorf("the old leader's renewal got %v, and its write %v", renewal, write)
	}
}

func must(tb testing.TB, err error) {
	tb.Helper()
	if err != nil {
		tb.Fatal(err)
	}
}

func TestFailedCommandChangesNothingAndStopsNoOne(t *testing.T) {
	r := start(t, embedded.Memory())
	for _, fail := range []func() error{
		func() error { return errors.New("refused") },
		func() error { panic("fault") },
	} {
		if r.Do(t.Context(), registrar.Command{Decide: func(tx *book.Tx) error {
			return errors.Join(countOnce(1).Decide(tx), fail())
		}}) == nil {
			t.Error("the failure was not reported")
		}
	}
	if err := r.Do(t.Context(), countOnce(1)); err != nil || r.View().Record != 1 || total.Value(r.View()) != 1 {
		t.Fatalf("error %v, record %d, total %d", err, r.View().Record, total.Value(r.View()))
	}
	expectNotices(t, r, 1)
}

func TestBusinessTimeSurvivesRestartAndNeverGoesBack(t *testing.T) {
	s, friday := embedded.Memory(), monday.AddDate(0, 0, 4)
	r := start(t, s)
	for _, at := range []time.Time{friday, monday.Add(time.Hour)} {
		if err := r.Do(t.Context(), registrar.Command{At: at, Decide: func(*book.Tx) error { return nil }}); err != nil {
			t.Fatal(err)
		}
	}
	if err := r.Close(t.Context()); err != nil {
		t.Fatal(err)
	}
	if now := start(t, s).Now(); !now.Equal(friday) {
		t.Errorf("the time is %s, want %s", now, friday)
	}
}

// BenchmarkCommit is the cost of a small durable command, alone and in groups.
func BenchmarkCommit(b *testing.B) {
	onBothStores(b, func(b *testing.B, open func() store.Store) {
		r, next := start(b, open()), 0
		for _, together := range []int{1, 1000} {
			b.Run(fmt.Sprint(together, " at a time"), func(b *testing.B) {
				for done := 0; done < b.N; done += together {
					countAll(b, r, min(together, b.N-done), func(int) int { next++; return next })
				}
			})
		}
	})
}
