//go:build unix

package conformance_test

import (
	"crypto/sha256"
	"fmt"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"testing"

	"github.com/shopspring/decimal"

	"github.com/novate-fx/novate/conformance/internal/rig"
	"github.com/novate-fx/novate/conformance/internal/rig/rigtest"
	"github.com/novate-fx/novate/spec"
)

// reversedCash reverses a deposit, and returns the sum of its own entry's legs in a purse.
func reversedCash(t *testing.T, house *rig.House, reference, purse string) (sum decimal.Decimal) {
	type correction struct {
		Legs []struct {
			Purse, Entry string
			Amount       decimal.Decimal
		}
	}
	path := "/v1/collateral/deposits/" + url.PathEscape(reference) + "/reverse"
	for _, leg := range must(rig.Post[correction](rigtest.Context(t), house, rig.Operator, path, `{"reason": "it never came"}`))(t).Legs {
		if leg.Purse == purse && leg.Entry == "deposit reversed" {
			sum = sum.Add(leg.Amount)
		}
	}
	return sum
}

func TestADepositOfTheFirstReleaseIsReversed(t *testing.T) {
	t.Parallel()
	const secret = "a-new-secret-for-the-operator"
	ctx := rigtest.Context(t)
	house := &rig.House{
		Options: rig.Options{Binary: rigtest.Binary(t), Dir: t.TempDir(), Clock: rig.Morning, Flags: []string{"--restore-operator", "OPS"}},
		Secrets: map[spec.PartyCode]string{rig.Operator: secret},
	}
	check(t, exec.CommandContext(ctx, "tar", "-xzf", "testdata/house-format-1.tar.gz", "-C", house.Dir).Run())
	check(t, os.WriteFile(filepath.Join(house.Home(), "credential-hashes.csv"), fmt.Appendf(nil, "party,sha256\nOPS,%x\n", sha256.Sum256([]byte(secret))), 0o600))
	check(t, house.Start(ctx))
	t.Cleanup(house.Kill)
	same(t, "taken back", reversedCash(t, house, "opening balance of OSP/H in USD", "OSP/H:cash").String(), "-200000000")
	contains(t, get(t, house, rig.Operator, "/v1/corrections"), "interest taken back")
	check(t, house.Stop(ctx))
	must(onStore(t, house, "verify"))(t)
}

func TestASealedDepositIsReversedOnRedis(t *testing.T) {
	t.Parallel()
	ctx := rigtest.Context(t)
	house := archivingHouse(t, rigtest.Redis, "file://"+filepath.Join(t.TempDir(), "archive"))
	check(t, house.Start(ctx))
	postAs(t, house, rig.Operator, "/v1/collateral/deposits", `{"member": "CCC", "account": "H", "currency": "USD", "amount": "500000000", "reference": "OLD"}`)
	growOld(t, house)
	for range 2 {
		same(t, "taken back", reversedCash(t, house, "OLD", "CCC/H:cash").String(), "-500000000")
		restart(t, house)
	}
	lacks(t, "the register", get(t, house, "CCC", "/v1/corrections"), "CORR000000000002")
	must(onStore(t, house, "verify"))(t)
}
