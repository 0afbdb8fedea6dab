package conformance_test

import (
	"bufio"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/novate-fx/novate/conformance/internal/rig"
	"github.com/novate-fx/novate/conformance/internal/rig/rigtest"
	"github.com/novate-fx/novate/spec"
)

func example(t *testing.T, house *rig.House, party spec.PartyCode, program string, arguments ...string) *exec.Cmd {
	command := exec.CommandContext(rigtest.Context(t), program, arguments...)
	command.Env = append(os.Environ(), "NOVATE_URL=http://"+house.HTTP, "NOVATE_TOKEN="+house.Secrets[party])
	return command
}

func failure(t *testing.T, command *exec.Cmd) string {
	t.Helper()
	said, _ := command.CombinedOutput() // The status follows.
	same(t, "the exit status after "+string(said), command.ProcessState.ExitCode(), 1)
	return string(said)
}

func TestExampleVenue(t *testing.T) {
	t.Parallel()
	house, venue := rigtest.Start(t, rigtest.Embedded), filepath.Join(t.TempDir(), "venue")
	shell(t, ".", "go build -o "+venue+" ./examples/venue")
	for range 2 {
		same(t, "what it prints", string(must(example(t, house, "VENUE", venue, house.FIX, "MINE").Output())(t)), "MINE T000000000001 NOVATED\n")
	}
	same(t, "AAA's contracts", openContracts(t, house, "AAA"), 1)
	contains(t, failure(t, example(t, house, "AAA", venue, house.FIX, "MINE")), "Logon refused")
}

func TestExampleMatcher(t *testing.T) {
	t.Parallel()
	house := rigtest.Start(t, rigtest.Embedded)
	matcher := func(file string) *exec.Cmd { return example(t, house, "MATCHER", "sh", "examples/matcher.sh", file) }
	same(t, "what it prints", string(must(matcher(manualPath(t, "samples/ndf.xml")).Output())(t)), "T000000000001 NOVATED\n")

	waiting := matcher(manualPath(t, "samples/client-forward.xml"))
	printed := bufio.NewReader(must(waiting.StdoutPipe())(t))
	check(t, waiting.Start())
	same(t, "its first line", must(printed.ReadString('\n'))(t), "T000000000002 PENDING CONSENT\n")
	novate(t, 0, "consents", "grant", "T000000000002", "--house", house.Home(), "--as", "AAA")
	same(t, "its second line", string(must(io.ReadAll(printed))(t)), "T000000000002 NOVATED\n")
	check(t, waiting.Wait())

	changed := filepath.Join(t.TempDir(), "changed.xml")
	check(t, os.WriteFile(changed, []byte(strings.ReplaceAll(manualPage(t, "samples/ndf.xml"), "2026-07-17", "2026-07-20")), 0o600))
	contains(t, failure(t, matcher(changed)), "REJECTED", "TRADE-1")
	contains(t, failure(t, matcher(manualPath(t, "fpml.md"))), "messageRejected")
}
