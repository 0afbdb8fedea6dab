package bench

import (
	"context"
	"fmt"
	"sync"
	"time"
)

// patience is how long a server may go without finishing any trade.
const patience = 30 * time.Second

// news is a set of the messages that one trade causes.
type news uint8

const (
	answered news = 1 << iota
	buyerTold
	sellerTold
	allNews = answered | buyerTold | sellerTold
)

// tally follows each trade from when it was due until all its messages have come.
type tally struct {
	deck []trade
	// expected is what finishes a trade.
	expected news
	// fail ends the run with a cause.
	fail context.CancelCauseFunc
	// moved carries one wake-up.
	moved chan struct{}

	mutex    sync.Mutex
	trades   []progress
	finished int
	// wakeAt is the value of finished for which the sender waits.
	wakeAt int
	waits  histogram
}

type progress struct {
	due   time.Duration
	heard news
}

// epoch lets a time be kept in a word that the collector need not scan.
var epoch = time.Now()

func newTally(deck []trade, expected news, fail context.CancelCauseFunc) *tally {
	return &tally{deck: deck, expected: expected, fail: fail, moved: make(chan struct{}, 1), waits: newHistogram()}
}

// open numbers a trade that is about to be sent.
func (t *tally) open(due time.Time) int {
	t.mutex.Lock()
	defer t.mutex.Unlock()
	t.trades = append(t.trades, progress{due: due.Sub(epoch)})
	return len(t.trades) - 1
}

func (t *tally) sent() int {
	t.mutex.Lock()
	defer t.mutex.Unlock()
	return len(t.trades)
}

// tell counts a report to a member.
func (t *tally) tell(number, member int) error {
	switch {
	case number >= 0 && member == t.deck[number%len(t.deck)].buyer:
		return t.hear(number, buyerTold)
	case number >= 0 && member == t.deck[number%len(t.deck)].seller:
		return t.hear(number, sellerTold)
	}
	return fmt.Errorf("%s was told of trade %s, which is not its own", members[member].code, tradeID(number))
}

func (t *tally) hear(number int, message news) error {
	now := time.Since(epoch)
	t.mutex.Lock()
	defer t.mutex.Unlock()
	if number < 0 || number >= len(t.trades) {
		return fmt.Errorf("trade %s was never sent", tradeID(number))
	}
	trade := &t.trades[number]
	if trade.heard&message != 0 {
		return fmt.Errorf("one party heard of trade %s twice", tradeID(number))
	}
	if message == answered {
		t.waits.add(now - trade.due)
	}
	if trade.heard |= message; trade.heard != t.expected {
		return nil
	}
	if t.finished++; t.finished == t.wakeAt {
		select {
		case t.moved <- struct{}{}:
		default:
		}
	}
	return nil
}

// await returns once no more than so many trades are unfinished.
func (t *tally) await(ctx context.Context, most int) error {
	for before := -1; ctx.Err() == nil; {
		t.mutex.Lock()
		t.wakeAt = len(t.trades) - most
		unfinished := len(t.trades) - t.finished
		t.mutex.Unlock()
		if unfinished <= most {
			return nil
		}
		if unfinished == before {
			return fmt.Errorf("%d trades still lack an answer or a member's report after %s", unfinished, patience)
		}
		select {
		case <-t.moved:
		case <-time.After(patience):
			before = unfinished
		case <-ctx.Done():
		}
	}
	return context.Cause(ctx)
}

// takeLatency returns the round trips since it was last called.
func (t *tally) takeLatency() Latency {
	t.mutex.Lock()
	defer t.mutex.Unlock()
	defer t.waits.Reset()
	return t.waits.latency()
}

// contracts returns how many contracts each member should hold.
func (t *tally) contracts() []int {
	held := make([]int, len(members))
	for number := range t.sent() {
		trade := t.deck[number%len(t.deck)]
		held[trade.buyer]++
		held[trade.seller]++
	}
	return held
}
