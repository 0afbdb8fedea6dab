package conformance_test

import (
	"bufio"
	"encoding/json"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"runtime"
	"strings"
	"testing"
	"time"

	"github.com/novate-fx/novate/conformance/internal/rig"
	"github.com/novate-fx/novate/conformance/internal/rig/rigtest"
	"github.com/novate-fx/novate/spec"
	"github.com/novate-fx/novate/spec/spectest"
)

// demoCommand returns the demo, and the folder in which it makes its own.
func demoCommand(t *testing.T, arguments ...string) (*exec.Cmd, string) {
	temporary := t.TempDir()
	command := exec.CommandContext(rigtest.Context(t), rigtest.Binary(t), append([]string{"demo"}, arguments...)...)
	command.Env, command.Stderr, command.SysProcAttr = append(os.Environ(), "TMPDIR="+temporary), t.Output(), rig.Tether()
	return command, temporary
}

func TestDemoTellsTheStoryThatTheReadmeShows(t *testing.T) {
	t.Parallel()
	command, temporary := demoCommand(t)
	story := string(must(command.Output())(t))
	contains(t, story, "synthetic", "FIX 5.0 SP2", "FIX 4.4", "FpML", "NOVATED", "REJECTED NOT_A_BUSINESS_DAY",
		"REJECTED INSUFFICIENT_COLLATERAL", "short by", "every safeguard on", "A runaway venue is stopped", "REJECTED OFF_MARKET", "CANCELLED", "SIGKILL", "FIXED", "USD 103,092.78", "SETTLED", "EXERCISED", "EUR 3,000,000.00 has been paid to AAA")
	lacks(t, "a pipe", story, "\x1b")
	same(t, "files left behind", len(must(os.ReadDir(temporary))(t)), 0)

	// Margin moves with the model, and the README need not follow it to the cent.
	amount := regexp.MustCompile(`[\d,]+\.\d\d\b`)
	words := func(text string) string { return strings.Join(strings.Fields(amount.ReplaceAllString(text, "#")), " ") }
	_, excerpt, _ := strings.Cut(string(must(os.ReadFile(filepath.Join(spectest.Root(t), "README.md")))(t)), "```text\n")
	excerpt, _, found := strings.Cut(excerpt, "```")
	same(t, "the README has an excerpt", found, true)
	for passage := range strings.SplitSeq(excerpt, "\n\n") {
		contains(t, words(story), words(passage))
	}
}

// keptDemo runs the demo with --keep, and reads the house from what it prints.
func keptDemo(t *testing.T) (*exec.Cmd, *rig.House) {
	command, _ := demoCommand(t, "--keep")
	output := must(command.StdoutPipe())(t)
	check(t, command.Start())
	house := &rig.House{Secrets: map[spec.PartyCode]string{}}
	for lines := bufio.NewScanner(output); lines.Scan(); {
		switch words := strings.Fields(lines.Text()); {
		case len(words) < 2:
		case words[0] == "curl":
			go func() { _, _ = io.Copy(io.Discard, output) }()
			return command, house
		case words[0] == "FIX":
			house.FIX = strings.TrimSuffix(words[1], ",")
		case words[0] == "Portal":
			house.HTTP = strings.Trim(strings.TrimPrefix(words[1], "http:"), "/")
		default:
			house.Secrets[spec.PartyCode(words[0])] = words[1]
		}
	}
	t.Fatalf("the demo ended: %v", command.Wait())
	return nil, nil
}

// listed returns the rows of one list in an operator's answer.
func listed(t *testing.T, house *rig.House, path, list string) (rows []json.RawMessage) {
	t.Helper()
	answer := must(rig.Get[map[string]json.RawMessage](rigtest.Context(t), house, rig.Operator, path))(t)
	check(t, json.Unmarshal(answer[list], &rows))
	return rows
}

func TestKeptDemoIsLivelyUntilInterrupted(t *testing.T) {
	t.Parallel()
	command, house := keptDemo(t)
	type clock struct {
		Now  time.Time
		Date spec.Date `json:"business_date"`
	}
	began := must(rig.Get[clock](rigtest.Context(t), house, rig.Operator, "/v1/clock"))(t)
	lists := map[string]string{
		"/v1/consents": "consents", "/v1/calls?outstanding=true": "calls", "/v1/fixings": "due", "/v1/trades?status=rejected": "trades",
		"/v1/funding?date=" + began.Date.AddHouseDays(1).String(): "days", "/v1/options?expiry=" + began.Date.AddHouseDays(1).String(): "options",
	}
	for _, product := range spec.Products() {
		lists["/v1/contracts?product="+string(product)] = "contracts"
	}
	for path, list := range lists {
		same(t, path+" lists something", len(listed(t, house, path, list)) > 0, true)
	}
	newest := func() string { return string(listed(t, house, "/v1/trades?limit=1", "trades")[0]) }
	for first := newest(); newest() == first; {
		time.Sleep(100 * time.Millisecond)
	}
	same(t, "time has moved", must(rig.Get[clock](rigtest.Context(t), house, rig.Operator, "/v1/clock"))(t).Now.After(began.Now), true)

	mine := rupees("MINE")
	mine.Valuation = spec.NewDate(2026, time.September, 16)
	ask(t, line(t, house, rig.Venue), mine.Presentation(), "NOVATED")
	check(t, command.Process.Signal(os.Interrupt))
	check(t, command.Wait())
}

func TestHouseDiesWithTheDemo(t *testing.T) {
	if runtime.GOOS != "linux" {
		t.Skip("only Linux ends a child when its parent is killed")
	}
	t.Parallel()
	command, temporary := demoCommand(t)
	printed := bufio.NewScanner(must(command.StdoutPipe())(t))
	check(t, command.Start())
	house := &rig.House{}
	for house.FIX == "" && printed.Scan() {
		_, addresses, _ := strings.Cut(printed.Text(), "ready fix=")
		house.FIX, _, _ = strings.Cut(addresses, " ")
	}
	credentials := must(filepath.Glob(filepath.Join(temporary, "*", "house", "credentials.json")))(t)
	if len(credentials) != 1 {
		t.Fatalf("the demo has written the credentials %q", credentials)
	}
	check(t, json.Unmarshal(must(os.ReadFile(credentials[0]))(t), &house.Secrets))
	s := logOn(t, house, rig.Source{Party: "SEF", Protocol: spec.FIX50}) // The story leaves this session free.
	check(t, command.Process.Kill())
	_ = command.Wait() // It was killed.
	_, err := io.Copy(io.Discard, s.conn)
	same(t, "the house outlived the demo", os.IsTimeout(err), false)
}
