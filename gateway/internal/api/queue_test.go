package api

import (
	"context"
	"slices"
	"testing"
	"testing/synctest"

	"github.com/novate-fx/novate/spec"
)

func TestOnePartysQuestionsDoNotCrowdOutAnothers(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		q, busy := newQueue(), make(chan struct{})
		impatient, giveUp := context.WithCancel(t.Context())
		var answered []spec.PartyCode
		for _, party := range []spec.PartyCode{"AAA", "AAA", "AAA", "CCC", "BBB"} {
			ctx := t.Context()
			if party == "CCC" {
				ctx = impatient
			}
			go func() {
				if err := q.do(ctx, party, func() { <-busy; answered = append(answered, party) }); (err != nil) != (party == "CCC") {
					t.Errorf("%s got %v", party, err)
				}
			}()
			synctest.Wait()
		}
		giveUp()
		synctest.Wait()
		close(busy)
		synctest.Wait()
		if want := []spec.PartyCode{"AAA", "BBB", "AAA", "AAA"}; !slices.Equal(answered, want) {
			t.Errorf("the order was %v, want %v", answered, want)
		}
		if err := q.do(t.Context(), "CCC", func() {}); err != nil {
			t.Errorf("after giving up, CCC gets %v", err)
		}
	})
}
