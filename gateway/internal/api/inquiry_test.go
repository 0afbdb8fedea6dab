package api

import (
	"testing"
	"testing/synctest"
	"time"
)

// The clock is synctest's, so these times are exact.
func TestALongQuestionGivesWayAndIsNotStarved(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		turn, began := make(chan struct{}, 1), time.Now()
		turn <- struct{}{}
		var waits []time.Duration
		go func() {
			for range 3 {
				asked := time.Now()
				turn <- struct{}{}
				waits = append(waits, time.Since(asked))
				time.Sleep(4 * time.Second)
				<-turn
			}
		}()
		pause := givingWay(turn)
		for range 500 {
			time.Sleep(10 * time.Millisecond)
			pause()
		}
		// Five seconds of its own work, and two of the other's questions.
		if took := time.Since(began); took != 13*time.Second || waits[0] != 50*time.Millisecond {
			t.Errorf("it took %s, and the other waited %v; want 13s, and 50ms at first", took, waits)
		}
		<-turn
		time.Sleep(time.Minute)
	})
}
