package promises_test

import (
	"fmt"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/novate-fx/novate/conformance/internal/rig"
	"github.com/novate-fx/novate/conformance/internal/rig/rigtest"
	"github.com/novate-fx/novate/spec"
)

// expectActs wants a search of the audit trail to find these acts, each as its user and summary.
func expectActs(t *testing.T, house *rig.House, query, want string) {
	t.Helper()
	page := must(rig.Get[struct {
		Records []struct{ User, Summary string }
	}](rigtest.Context(t), house, rig.Operator, "/v1/audit?"+query))(t)
	if got := fmt.Sprint(page.Records); got != want {
		t.Errorf("%s finds %s, and not %s", query, got, want)
	}
}

func TestTheAuditTrailSpansAReleaseAnArchiveAndARestore(t *testing.T) {
	t.Parallel()
	ctx, dir := rigtest.Context(t), t.TempDir()
	run(t, exec.Command("tar", "-xzf", "testdata/fcf6833/house.tar.gz", "-C", dir))
	house := houseIn(t, dir)
	homes["redis"](t, house)
	settings := filepath.Join(house.Home(), "novate.toml")
	check(t, os.WriteFile(settings, append(must(os.ReadFile(settings))(t), "\n[archive]\nurl = \"file://archive\"\nkeep_days = 1\n"...), 0o600))
	check(t, house.Start(ctx))
	act := func(method, path, body string) {
		if reply := must(house.Call(ctx, house.Secrets[rig.Operator], method, path, []byte(body)))(t); reply.Status != http.StatusOK {
			t.Fatalf("%s %s: %s", method, path, reply.Body)
		}
	}
	act(http.MethodPut, "/v1/parties/BBB/email", `{"addresses": ["new@example.com"]}`)
	act(http.MethodPatch, "/v1/parties/SEF", `{"name": "Renamed"}`)
	line := must(house.Line(ctx, "AAA", spec.FIX50))(t)
	must(line.Ask(ctx, spec.Instruction{Option: "C999999999999"}))(t)
	expectActs(t, house, "by=AAA&limit=1", "[{AAA instruct}]")
	newest := must(rig.Get[struct {
		Records []struct {
			Record uint64
			At     time.Time
		}
	}](ctx, house, rig.Operator, "/v1/audit?limit=1"))(t).Records[0]
	check(t, house.MoveClock(ctx, newest.At.AddDate(0, 0, 4)))
	if sealed := must(rig.Post[struct {
		LastRecord uint64 `json:"last_record"`
	}](ctx, house, rig.Operator, "/v1/archive/seal", ""))(t); sealed.LastRecord < newest.Record {
		t.Fatalf("the archive ends at record %d, before %d", sealed.LastRecord, newest.Record)
	}
	expectAll := func() {
		t.Helper()
		expectActs(t, house, "user=OPS&party=BBB&action=set+email+recipients", "[{OPS set email recipients} {OPS set email recipients}]")
		expectActs(t, house, "party=SEF&limit=1", "[{OPS rename SEF}]")
		expectActs(t, house, "action=found+the+house", "[{ found the house}]")
		file := string(must(house.Call(ctx, house.Secrets[rig.Operator], http.MethodGet, "/v1/audit?format=csv", nil))(t).Body)
		if !strings.Contains(file, ",new@example.com,") || strings.Count(file, ",found the house,found the house,") != 1 {
			t.Errorf("the export is\n%s", file)
		}
	}
	expectAll()

	backup := filepath.Join(dir, "later.backup")
	novate(t, house, "backup", backup)
	act(http.MethodPatch, "/v1/parties/SEF", `{"suspended": true}`)
	check(t, house.Stop(ctx))
	house.Redis = ""
	check(t, os.Remove(filepath.Join(house.Home(), "acknowledged")))
	novate(t, house, "restore", backup)
	check(t, house.Start(ctx))
	expectAll()
	expectActs(t, house, "action=restore", "[{ restore}]")
}
