package promises_test

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/novate-fx/novate/conformance/internal/rig/rigtest"
)

func TestPricesThatAReleaseSettledOnAreCorrectedFromTheArchive(t *testing.T) {
	t.Parallel()
	for _, r := range releases(t) {
		dir := t.TempDir()
		run(t, exec.Command("tar", "-xzf", r.path("house.tar.gz"), "-C", dir))
		house := houseIn(t, dir)
		homes["redis"](t, house)
		settings := filepath.Join(house.Home(), "novate.toml")
		check(t, os.WriteFile(settings, append(must(os.ReadFile(settings))(t), "\n[archive]\nurl = \"file://archive\"\nkeep_days = 1\n"...), 0o600))
		check(t, house.Start(rigtest.Context(t)))
		trades := tradesByLabel(t, house)
		for _, step := range []struct{ command, want string }{
			{"archive seal", ""},
			// BBB bought USD 4,000,000 for INR 384,000,000, which is 8,316.01 at 96.2 and 20,725.39 at 96.5.
			{"fixings correct INR 2026-06-29 96.5 --preview", "BBB/H 1 12,409.38"},
			{"fixings correct INR 2026-06-29 96.5 --reason restated", "KES/H 1 -12,409.38"},
			{"fixings correct INR 2026-06-29 96.5 --reason restated", "Nothing has changed"},
			{"trades " + string(trades["Settled"].ClearingID), "settled at USD 8,316.01, and its settlement amount is now USD 20,725.39"},
			// BBB's call on EUR 1,000,000 at 1.10 was exercised.
			{"options compensate EUR/USD 2026-06-30 1.095 --reason restated", "BBB/H 1 5,000.00"},
			{"options prices --date 2026-06-30", "compensated at 1.095"},
		} {
			command := exec.CommandContext(rigtest.Context(t), house.Binary, append(strings.Fields(step.command), "--house", house.Home())...)
			output, err := command.CombinedOutput()
			if err != nil || !strings.Contains(strings.Join(strings.Fields(string(output)), " "), step.want) {
				t.Errorf("novate %s gives %v, and should say %q:\n%s", step.command, err, step.want, output)
			}
		}
		verify(t, house)
	}
}
