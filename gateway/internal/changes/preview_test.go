package changes

import (
	"context"
	"errors"
	"sync"
	"testing"
	"testing/synctest"
	"time"
)

// The clock is the bubble's own, so nothing here takes real time.
func TestAPartyThatNeverStopsAskingGetsATenthOfAProcessor(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var all previews
		worked := 0
		ask := func(ctx context.Context, a *asker, record uint64) error {
			_, err := a.answerOf(ctx, Question{Change: "CH1"}, record, func() ([]Effect, uint64, time.Duration, error) {
				worked++
				time.Sleep(time.Second)
				return nil, record, time.Second, nil
			})
			return err
		}
		var crowd sync.WaitGroup
		for range 100 {
			crowd.Go(func() {
				for range 1000 {
					_ = ask(t.Context(), all.of("AAA"), 1)
				}
			})
		}
		if crowd.Wait(); worked != 1 {
			t.Errorf("100,000 questions about one book were worked out %d times", worked)
		}

		began := time.Now()
		for record := range uint64(10) {
			_ = ask(t.Context(), all.of("AAA"), 2+record)
		}
		if took := time.Since(began); worked != 11 || took != 100*time.Second {
			t.Errorf("questions about a book that keeps changing had %d seconds of work in %v", worked-1, took)
		}

		patience, cancel := context.WithTimeout(t.Context(), 2*time.Second)
		defer cancel()
		if err := ask(patience, all.of("BBB"), 99); err != nil {
			t.Errorf("another party had to wait: %v", err)
		}
		if err := ask(patience, all.of("AAA"), 99); !errors.Is(err, context.DeadlineExceeded) {
			t.Errorf("a caller that gave up got %v", err)
		}
	})
}
