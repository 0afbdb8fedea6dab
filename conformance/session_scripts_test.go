package conformance_test

import (
	"fmt"
	"maps"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/novate-fx/novate/conformance/internal/rig"
	"github.com/novate-fx/novate/conformance/internal/rig/rigtest"
	"github.com/novate-fx/novate/spec"
	"github.com/novate-fx/novate/spec/spectest"
)

// scriptsLeftOut do not apply. docs/testing.md gives the reasons.
var scriptsLeftOut = []string{
	"14a_BadField", "14b_RequiredFieldMissing", "14c_TagNotDefinedForMsgType", "14e_IncorrectEnumValue",
	"14f_IncorrectDataFormat", "14g_HeaderBodyTrailerFieldsOutOfOrder", "14h_RepeatedTag", "14i_RepeatingGroupCountNotEqual",
	"19a_PossResendMessageThatHAsAlreadyBeenSent", "19b_PossResendMessageThatHasNotBeenSent",
	"21_RepeatingGroupSpecifierWithValueOfZero", "2m_BodyLengthValueNotCorrect",
	"RejectResentMessage", "ReverseRoute", "ReverseRouteWithEmptyRoutingTags",
}

// scriptsAgainstTheClock leave about a second for a step, which a busy machine may miss.
var scriptsAgainstTheClock = []string{"2o_SendingTimeValueOutOfRange", "4a_NoDataSentDuringHeartBtInt", "6_SendTestRequest"}

type acceptanceScript struct {
	name, path string
	version    spec.Protocol
}

// acceptanceScripts finds the scripts in the module cache, and returns those that apply and a count of all.
func acceptanceScripts(t *testing.T) (scripts []acceptanceScript, all int) {
	module := must(exec.Command("go", "list", "-m", "-f", "{{.Dir}}", "github.com/quickfixgo/quickfix").Output())(t)
	for folder, version := range map[string]spec.Protocol{"fix44": spec.FIX44, "fix50sp2": spec.FIX50} {
		pattern := filepath.Join(strings.TrimSpace(string(module)), "_test", "definitions", "server", folder, "*.def")
		paths := must(filepath.Glob(pattern))(t)
		if all += len(paths); len(paths) == 0 {
			t.Fatalf("nothing matches %s", pattern)
		}
		for _, path := range paths {
			if name := strings.TrimSuffix(filepath.Base(path), ".def"); !slices.Contains(scriptsLeftOut, name) {
				scripts = append(scripts, acceptanceScript{name, path, version})
			}
		}
	}
	return scripts, all
}

func scriptParty(t *testing.T, house *rig.House, code string, version spec.Protocol) *scriptPlayer {
	ctx := rigtest.Context(t)
	party := fmt.Sprintf(`{"code": %q, "role": "source", "fix": %q}`, code, version)
	must(rig.Post[struct{}](ctx, house, rig.Operator, "/v1/parties", party))(t)
	issued := must(rig.Post[struct{ Secret string }](ctx, house, rig.Operator, "/v1/parties/"+code+"/secret", ""))(t)
	return &scriptPlayer{address: house.FIX, party: code, password: issued.Secret, lines: map[string]*scriptLine{}}
}

func TestSessionAcceptanceScriptsOfQuickFIX(t *testing.T) {
	t.Parallel()
	house := rigtest.Start(t, rigtest.Embedded)
	scripts, _ := acceptanceScripts(t)
	var playing sync.WaitGroup
	defer playing.Wait()
	for i, script := range scripts {
		// The scripts mostly wait, so all run at once, whatever -parallel says.
		playing.Go(func() {
			t.Run(string(script.version)+"/"+script.name, func(t *testing.T) {
				player := scriptParty(t, house, fmt.Sprintf("TW%d", i), script.version)
				text := string(must(os.ReadFile(script.path))(t))
				err := player.play(text)
				if err != nil && slices.Contains(scriptsAgainstTheClock, script.name) {
					t.Logf("playing again after: %v", err)
					err = player.play(text)
				}
				check(t, err)
			})
		})
	}
}

func TestSessionManualListsTheScriptsLeftOut(t *testing.T) {
	manual := string(must(os.ReadFile(filepath.Join(spectest.Root(t), "docs", "testing.md")))(t))
	_, table, _ := strings.Cut(manual, "| Script left out |")
	table, _, _ = strings.Cut(table, "\n\n")
	listed := map[string]bool{}
	for _, name := range regexp.MustCompile("`(\\w+)`").FindAllStringSubmatch(table, -1) {
		listed[name[1]] = true
	}
	same(t, "the scripts left out", fmt.Sprint(slices.Sorted(maps.Keys(listed))), fmt.Sprint(slices.Sorted(slices.Values(scriptsLeftOut))))
	scripts, all := acceptanceScripts(t)
	same(t, "scripts left out of the two versions", all-len(scripts), 2*len(scriptsLeftOut))
	contains(t, manual, fmt.Sprintf("%d of the %d", len(scripts), all))
}
