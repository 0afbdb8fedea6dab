package conformance_test

import (
	"crypto/sha256"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"testing"
	"time"

	"github.com/novate-fx/novate/conformance/internal/rig"
	"github.com/novate-fx/novate/conformance/internal/rig/rigtest"
	"github.com/novate-fx/novate/spec"
)

// The fixture is the demo's house, stopped on 27 July 2026 with one more NDF
// open and marked, and one waiting for consent. Never rewrite it: add another.
func TestAStoredHouseOfFormat1OpensWholeAndGoesOn(t *testing.T) {
	t.Parallel()
	const secret = "a-new-secret-for-the-operator"
	ctx := rigtest.Context(t)
	h := &rig.House{
		Options: rig.Options{Binary: rigtest.Binary(t), Dir: t.TempDir(), Clock: rig.Morning, Flags: []string{"--restore-operator", "OPS"}},
		Secrets: map[spec.PartyCode]string{rig.Operator: secret},
	}
	check := func(output string, err error) {
		t.Helper()
		if err != nil {
			t.Fatal(output, err)
		}
	}
	statuses := func() (all string) {
		for _, id := range []spec.ClearingID{"T000000000001", "T000000000003", "T000000000008", "T000000000009", "T000000000010"} {
			trade, err := h.Trade(ctx, rig.Operator, id)
			check("", err)
			all += string(trade.Status) + "; "
		}
		return all
	}
	check("", exec.CommandContext(ctx, "tar", "-xzf", "testdata/house-format-1.tar.gz", "-C", h.Dir).Run())
	check("", os.WriteFile(filepath.Join(h.Home(), "credential-hashes.csv"), fmt.Appendf(nil, "party,sha256\nOPS,%x\n", sha256.Sum256([]byte(secret))), 0o600))
	check(onStore(t, h, "verify"))
	check("", h.Start(ctx))
	t.Cleanup(h.Kill)

	if got, want := statuses(), "SETTLED; CANCELLED; EXERCISED; NOVATED; PENDING CONSENT; "; got != want {
		t.Errorf("the trades are %s want %s", got, want)
	}
	accounts, err := h.Accounts(ctx, rig.Operator)
	check("", err)
	cash := map[string]string{}
	for _, account := range accounts {
		cash[string(account.Member)+"/"+account.Name] = fmt.Sprint(account.OpenContracts, " ", account.Collateral)
	}
	if cash["AAA/H"] != "1 2003470037.09" || cash["BBB/H"] != "1 2002922185.89" || cash["CCC/H"] != "0 3859121.37" {
		t.Errorf("the accounts hold %v", cash)
	}

	check("", h.MoveClock(ctx, time.Date(2026, time.August, 12, 12, 0, 0, 0, time.UTC)))
	_, err = rig.Post[struct{}](ctx, h, rig.Operator, "/v1/fixings", `{"currency": "INR", "date": "2026-08-12", "rate": "97"}`)
	check("", err)
	check("", h.MoveClock(ctx, time.Date(2026, time.August, 14, 12, 0, 0, 0, time.UTC)))
	if got, want := statuses(), "SETTLED; CANCELLED; EXERCISED; SETTLED; REJECTED; "; got != want {
		t.Errorf("the trades went on to %s want %s", got, want)
	}
	check("", h.Stop(ctx))
	check(onStore(t, h, "verify"))
}
