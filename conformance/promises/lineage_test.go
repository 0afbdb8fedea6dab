package promises_test

import (
	"fmt"
	"os/exec"
	"slices"
	"testing"

	"github.com/novate-fx/novate/conformance/internal/rig"
	"github.com/novate-fx/novate/conformance/internal/rig/rigtest"
)

// A release that kept no links still has every contract lead to its successors, which name it themselves.
func TestAReleasedHouseHasItsContractsLineage(t *testing.T) {
	t.Parallel()
	type relative struct {
		ID string `json:"contract_id"`
	}
	type lineage struct {
		Born     struct{ How string }
		CameFrom []relative `json:"came_from"`
		Became   []relative
	}
	for _, r := range releases(t) {
		ctx, dir := rigtest.Context(t), t.TempDir()
		run(t, exec.Command("tar", "-xzf", r.path("house.tar.gz"), "-C", dir))
		house := houseIn(t, dir)
		check(t, house.Start(ctx))
		var forward, backward []string
		births := map[string]bool{}
		for number := 1; ; number++ {
			id := fmt.Sprintf("C%012d", number)
			read, err := rig.Get[lineage](ctx, house, rig.Operator, "/v1/contracts/"+id+"/lineage")
			if err != nil {
				t.Logf("after %d contracts: %v", number-1, err)
				break
			}
			births[read.Born.How] = true
			for _, old := range read.CameFrom {
				backward = append(backward, old.ID+" "+id)
			}
			for _, born := range read.Became {
				forward = append(forward, id+" "+born.ID)
			}
		}
		if slices.Sort(backward); !slices.Equal(forward, backward) || !births["compression"] || !births["transfer"] || !births["exercise"] {
			t.Errorf("contracts are born of %v, lead on as %v and lead back as %v", births, forward, backward)
		}
	}
}
