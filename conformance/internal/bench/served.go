package bench

import (
	"context"
	"errors"
	"fmt"
	"os"
	"strconv"
	"strings"
	"time"

	"github.com/novate-fx/novate/conformance/internal/rig"
)

// served is a running house, with its source and members logged on. The
// members read all that they are sent, and the source's answers are checked.
type served struct {
	*rig.House
	source fixLine
	tally  *tally
}

// attend starts a house, does some work on it, and stops it.
func (b *bench) attend(ctx context.Context, house *rig.House, work func(context.Context, *served) error) error {
	if err := b.start(ctx, house); err != nil {
		return err
	}
	defer house.Kill()
	connected, fail := context.WithCancelCause(ctx)
	defer fail(nil)
	s := &served{House: house, tally: newTally(nil, answered, fail)}
	for _, m := range members {
		ignore := func([]byte) error { return nil }
		if _, err := logOn(connected, house.FIX, rig.Source{Party: m.code, Protocol: m.version}, house.Secrets[m.code], s.tally, ignore); err != nil {
			return err
		}
	}
	var err error
	if s.source, err = openFIX(connected, house.FIX, house.Secrets[rig.Affirm.Party], novated, s.tally); err != nil {
		return err
	}
	if err := work(connected, s); err != nil {
		return err
	}
	fail(nil)
	return b.stop(ctx, house)
}

// fill presents so many trades from a deck, as fast as the house takes them.
func (s *served) fill(ctx context.Context, deck []trade, trades int) (err error) {
	if s.source.forms, err = fixForms(deck); err != nil {
		return err
	}
	numbers := make([]int, 0, widest/8)
	for ; trades > 0; trades -= len(numbers) {
		numbers = numbers[:min(trades, cap(numbers))]
		for i := range numbers {
			numbers[i] = s.tally.open(time.Now())
		}
		if err := s.source.send(ctx, numbers); err != nil {
			return err
		}
		if err := s.tally.await(ctx, widest-cap(numbers)); err != nil {
			return err
		}
	}
	return s.tally.await(ctx, 0)
}

// Stall is what some large piece of work cost everyone else.
type Stall struct {
	// Size is the number of contracts or accounts that the work was about.
	Size    int     `json:"size"`
	Seconds float64 `json:"seconds"`
	// Trades were presented meanwhile, and LongestWait is the longest that one waited for its answer.
	Trades      int64   `json:"trades_meanwhile"`
	LongestWait float64 `json:"longest_wait_seconds"`
	// Memory is how far the house's resident memory rose, or zero if that is not known.
	Memory float64 `json:"memory_rise_bytes"`
}

// during does some work while two members that have no part in it trade 500 times a second.
func (s *served) during(ctx context.Context, size int, work func() error) (_ *Stall, err error) {
	// A server that cannot keep up would have each step of the work wait behind an ever longer queue.
	// So only so many trades are unanswered at once. One that is held back still counts from when it was due.
	const gap, tradesAfter, mostUnanswered = 2 * time.Millisecond, 50, 100
	// A first round values their instruments, which is no cost of the work's.
	deck := newDeck(500, between(bbb, lar))
	if err := s.fill(ctx, deck, len(deck)); err != nil {
		return nil, err
	}
	rest([]int{s.Pid()})
	s.tally.takeLatency()
	stall, before, ended := &Stall{Size: size}, residentMemory(s.Pid()), make(chan error, 1)
	go func() {
		began := time.Now()
		err := work()
		stall.Seconds = time.Since(began).Seconds()
		ended <- err
	}()
	// The last few trades meet whatever the work has left behind it.
	for due, left := time.Now(), tradesAfter; left > 0 && err == nil; due = due.Add(gap) {
		sleepUntil(due, gap)
		if err = s.tally.await(ctx, mostUnanswered); err == nil {
			err = s.source.send(ctx, []int{s.tally.open(due)})
		}
		stall.Memory = max(stall.Memory, residentMemory(s.Pid())-before)
		left -= len(ended)
	}
	if err := errors.Join(err, <-ended, s.tally.await(ctx, 0)); err != nil {
		return nil, err
	}
	waits := s.tally.takeLatency()
	stall.Trades, stall.LongestWait = waits.Count, float64(waits.Longest)/1e6
	return stall, nil
}

// holds checks the number of contracts in a member's house account.
func holds(ctx context.Context, house *rig.House, member, least, most int) error {
	account, err := house.HouseAccount(ctx, members[member].code)
	if err == nil && (account.OpenContracts < least || account.OpenContracts > most) {
		err = fmt.Errorf("%s holds %d contracts, and should hold from %d to %d", account.Member, account.OpenContracts, least, most)
	}
	return err
}

// eventually asks until the answer is yes, for at most ten minutes.
func eventually(ctx context.Context, what string, ask func() (bool, error)) error {
	ctx, cancel := context.WithTimeoutCause(ctx, 10*time.Minute, fmt.Errorf("gave up waiting for %s", what))
	defer cancel()
	for {
		if yes, err := ask(); yes || err != nil {
			return err
		}
		select {
		case <-time.After(100 * time.Millisecond):
		case <-ctx.Done():
			return context.Cause(ctx)
		}
	}
}

// residentMemory returns a process's bytes in memory, or zero on a system with no /proc.
func residentMemory(pid int) float64 {
	text, _ := os.ReadFile(fmt.Sprintf("/proc/%d/statm", pid))
	fields := strings.Fields(string(text))
	if len(fields) < 2 {
		return 0
	}
	pages, _ := strconv.Atoi(fields[1])
	return float64(pages) * float64(os.Getpagesize())
}

func measuresMemory() bool { return residentMemory(os.Getpid()) > 0 }
