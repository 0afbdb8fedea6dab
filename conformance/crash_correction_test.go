package conformance_test

import (
	"cmp"
	"fmt"
	"os"
	"strconv"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/shopspring/decimal"

	"github.com/novate-fx/novate/conformance/internal/rig"
	"github.com/novate-fx/novate/conformance/internal/rig/rigtest"
	"github.com/novate-fx/novate/spec"
)

func TestACorrectionThatAMemberHasHeardOfIsWholeAfterAKill(t *testing.T) {
	t.Parallel()
	count := must(strconv.Atoi(cmp.Or(os.Getenv("NOVATE_MOVED"), "320")))(t)
	rigtest.OnEachStore(t, func(t *testing.T, house *rig.House) {
		ctx, valuation := t.Context(), spec.DateOf(rig.Morning)+1
		matcher := line(t, house, rig.Matcher)
		var others sync.WaitGroup
		const senders = 16
		for sender := range senders {
			others.Go(func() {
				for i := sender; i < count; i += senders {
					ndf := rig.NDF{ID: fmt.Sprint("T", i), Buyer: rig.AAA, Seller: rig.BBB, Pair: rig.Dollar("INR"), Amount: 1000, Rate: "96", Valuation: valuation}
					if answer, err := matcher.Ask(ctx, ndf.Presentation()); err != nil || answer.Status != spec.Novated {
						t.Errorf("trade %d is %s: %v", i, answer.Text(), err)
					}
				}
			})
		}
		others.Wait()
		type outcome struct{ Outcome string }
		post := func(path, rate string) (outcome, error) {
			defer func(start time.Time) { t.Log(path, rate, "took", time.Since(start)) }(time.Now())
			return rig.Post[outcome](ctx, house, rig.Operator, path, fmt.Sprintf(`{"currency": "INR", "date": "%s", "rate": %q, "reason": "restated"}`, valuation, rate))
		}
		cash := func() decimal.Decimal { return must(house.HouseAccount(ctx, "AAA"))(t).Collateral }
		must(post("/v1/fixings", "96"))(t)
		house.Clock = (valuation + 2).At(7, 0, spec.London)
		check(t, house.MoveClock(ctx, house.Clock))
		before := cash()
		same(t, "the preview", must(post("/v1/fixings/corrections/preview", "100"))(t).Outcome, "previewed")

		heard := must(rig.Get[struct {
			Last int `json:"last_message"`
		}](ctx, house, "AAA", "/v1/me"))(t).Last
		var answered atomic.Bool
		others.Go(func() {
			defer answered.Store(true)
			_, _ = post("/v1/fixings/corrections", "100")
		})
		for next := fmt.Sprint("/v1/messages?wait=20&limit=1&after=", heard); !answered.Load(); {
			if strings.Contains(get(t, house, "AAA", next), "settlement corrected") {
				break
			}
		}
		house.Kill()
		others.Wait()
		check(t, house.Start(ctx))
		// At 100, INR 96,000 is USD 960.
		same(t, "the buyer's gain", cash().Sub(before).String(), strconv.Itoa(40*count))
		same(t, "the repeat", must(post("/v1/fixings/corrections", "100"))(t).Outcome, "unchanged")
		same(t, "the way back", must(post("/v1/fixings/corrections", "96"))(t).Outcome, "corrected")
		same(t, "the buyer's gain then", cash().Sub(before).String(), "0")
		check(t, house.Stop(ctx))
		contains(t, novate(t, 0, verifying(house)...), "Sound up to record")
	})
}
