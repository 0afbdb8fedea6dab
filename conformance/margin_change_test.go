//go:build unix

package conformance_test

import (
	"path/filepath"
	"testing"

	"github.com/novate-fx/novate/conformance/internal/rig"
	"github.com/novate-fx/novate/conformance/internal/rig/rigtest"
	"github.com/novate-fx/novate/spec"
)

func TestAChangeInMarginReadsTheSameFromTheArchive(t *testing.T) {
	t.Parallel()
	house := archivingHouse(t, rigtest.Redis, "file://"+filepath.Join(t.TempDir(), "archive"))
	check(t, house.Start(rigtest.Context(t)))
	toDay := func(day int) { check(t, house.MoveClock(rigtest.Context(t), rig.Morning.AddDate(0, 0, day))) }
	matcher, larger := line(t, house, rig.Matcher), rupees("LARGER")
	ended := ask(t, matcher, rupees("ENDED").Presentation(), "NOVATED").ClearingID
	ask(t, matcher, rupees("KEPT").Presentation(), "NOVATED")
	toDay(1)
	larger.Amount *= 3
	added := ask(t, matcher, larger.Presentation(), "NOVATED").ClearingID
	ask(t, matcher, spec.Cancellation{ClearingID: ended}, "CANCELLED")
	toDay(2)
	read := func() string {
		const between = "?from=2026-06-15&to=2026-06-16"
		return get(t, house, "AAA", "/v1/margin/change"+between) + get(t, house, "AAA", "/v1/margin/change/contracts"+between)
	}
	fresh := read()
	contains(t, fresh, string(ended), `"cancelled"`, string(added), `"registered"`)
	toDay(4)
	if sealNow(t, house).Segments == 0 {
		t.Fatal("nothing is sealed")
	}
	restart(t, house)
	same(t, "the answer from the archive", read(), fresh)
}
