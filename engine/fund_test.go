package engine_test

import (
	"fmt"
	"testing"
	"time"

	"github.com/novate-fx/novate/engine/collateral"
	"github.com/novate-fx/novate/engine/internal/bulk"
	"github.com/novate-fx/novate/engine/internal/enginetest"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/registrar/roster"
	"github.com/novate-fx/novate/spec"
)

func TestTheFundCallsManyMembersOnceEachWhereverItIsCutShort(t *testing.T) {
	t.Parallel()
	const members = 300
	resumed := 0
	for commits, crashed := 0, true; crashed; commits++ {
		f := enginetest.NewFragile(t)
		f.Lighten()
		f.Change(func(tx *book.Tx) error {
			var change roster.Change
			for i := range members {
				change.Parties = append(change.Parties, spec.Party{Code: spec.PartyCode(fmt.Sprintf("%03d", i)), Role: spec.RoleMember})
			}
			return roster.Apply(tx, change)
		})
		morning := spec.BusinessDate(f.Now()).AddHouseDays(1).At(8, 0, spec.London)
		f.SkipTo(morning.Add(-time.Second))
		restartWithBudget(f.House, 1200)
		crashed = f.CrashAfter(commits, func() error {
			err := f.Schedule.AdvanceTo(t.Context(), morning)
			if bulk.HalfApplied(f.View()) == "default fund payments" {
				resumed++
			}
			return err
		})
		if calls := len(collateral.Levies(f.View(), "")); calls != 0 && calls != members {
			t.Fatalf("a crash at commit %d leaves %d calls", commits, calls)
		}
		f.AdvanceTo(morning)
		if calls := len(collateral.Levies(f.View(), "")); calls != members {
			t.Fatalf("after a crash at commit %d, %d new members have had %d calls", commits, members, calls)
		}
	}
	if resumed < 2 {
		t.Errorf("only %d crashes fell between batches", resumed)
	}
}
