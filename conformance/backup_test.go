package conformance_test

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/novate-fx/novate/conformance/internal/rig"
	"github.com/novate-fx/novate/conformance/internal/rig/rigtest"
	"github.com/novate-fx/novate/registrar/store/redis/redistest"
	"github.com/novate-fx/novate/spec"
)

// onStore runs a command on a house's directory and its store.
func onStore(t *testing.T, h *rig.House, command string, more ...string) (string, error) {
	t.Helper()
	arguments := append([]string{command, h.Home()}, more...)
	if h.Redis != "" {
		arguments = append(arguments, "--redis", h.Redis)
	}
	output, err := exec.CommandContext(rigtest.Context(t), h.Binary, arguments...).CombinedOutput()
	return string(output), err
}

func TestALiveBackupMovesAHouseToTheOtherStore(t *testing.T) {
	t.Parallel()
	rigtest.OnEachStore(t, func(t *testing.T, h *rig.House) {
		ctx, file := rigtest.Context(t), filepath.Join(t.TempDir(), "house.backup")
		sound := func(output string, err error) {
			t.Helper()
			if err != nil {
				t.Fatal(output, err)
			}
		}
		present := func(id string) spec.Notice {
			line, err := h.Line(ctx, rig.Matcher.Party, rig.Matcher.Protocol)
			sound("", err)
			ndf := rig.NDF{ID: id, Buyer: rig.AAA, Seller: rig.BBB, Pair: rig.Dollar("INR"), Amount: 1_000_000, Rate: "96"}
			answer, err := line.Ask(ctx, ndf.Presentation())
			sound("", err)
			return answer
		}
		accounts := func() string {
			all, err := h.Accounts(ctx, rig.Operator)
			sound("", err)
			return fmt.Sprint(all)
		}
		first := present("ONE")
		sound("", h.MoveClock(ctx, rig.Morning.AddDate(0, 0, 1)))
		before := accounts()
		sound(onStore(t, h, "backup", file))
		if output, _ := onStore(t, h, "backup", file); !strings.Contains(output, "exists already") {
			t.Errorf("a second backup to the file said %q", output)
		}
		if output, err := onStore(t, h, "restore", file); err == nil || present("ONE").Status != spec.Novated {
			t.Errorf("a restore over the running house said %q", output)
		}
		sound("", h.Stop(ctx))

		if h.Redis == "" {
			h.Redis = redistest.Start(t).URL()
			sound("", os.RemoveAll(filepath.Join(h.Home(), "store")))
		} else {
			h.Redis = ""
		}
		sound(onStore(t, h, "restore", file))
		sound(onStore(t, h, "verify"))
		sound("", h.Start(ctx))
		if after := accounts(); after != before {
			t.Errorf("the accounts were %s\nand are now %s", before, after)
		}
		if repeat, next := present("ONE"), present("TWO"); repeat.ClearingID != first.ClearingID || next.Status != spec.Novated || next.ClearingID == first.ClearingID {
			t.Errorf("the repeat got %s, and a new trade %s %s", repeat.ClearingID, next.ClearingID, next.Text())
		}
	})
}
