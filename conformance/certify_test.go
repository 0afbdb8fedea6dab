package conformance_test

import (
	"bufio"
	"bytes"
	"encoding/json"
	"io"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/novate-fx/novate/conformance/internal/rig"
	"github.com/novate-fx/novate/conformance/internal/rig/rigtest"
	"github.com/novate-fx/novate/fix/client"
	"github.com/novate-fx/novate/spec"
)

const everyStep = "logon ndf ndo spot forward swap option rejection duplicate cancel consent resend recovery"

type certificate struct {
	Passed, Self     bool
	Protocol, Ending string
	Steps            []struct {
		Step, Detail string
		Passed       bool
	}
}

// ticked lists the steps that passed.
func (c certificate) ticked() string {
	var names []string
	for _, step := range c.Steps {
		if step.Passed {
			names = append(names, step.Step)
		}
	}
	return strings.Join(names, " ")
}

func (c certificate) beside(name string) string {
	for _, step := range c.Steps {
		if step.Step == name {
			return step.Detail
		}
	}
	return ""
}

// candidate is a firm that sits the certification, and knows only what the command prints.
type candidate struct {
	*rig.House
	t         *testing.T
	command   *exec.Cmd
	screen    *bufio.Scanner
	report    bytes.Buffer
	temporary string
}

func sitCertification(t *testing.T, protocol string) *candidate {
	c := &candidate{House: &rig.House{}, t: t, temporary: t.TempDir()}
	c.command = exec.CommandContext(rigtest.Context(t), rigtest.Binary(t), "certify", "--json", "--protocol", protocol)
	c.command.Env, c.command.Stdout, c.command.SysProcAttr = append(os.Environ(), "TMPDIR="+c.temporary), &c.report, rig.Tether()
	c.screen = bufio.NewScanner(io.TeeReader(must(c.command.StderrPipe())(t), t.Output()))
	check(t, c.command.Start())
	c.FIX = strings.TrimPrefix(c.see("Address"), "http://")
	c.HTTP = c.FIX
	label := "Password"
	if protocol == "fpml" {
		label = "Token"
	}
	c.Secrets = map[spec.PartyCode]string{"FIRM": c.see(label)}
	return c
}

// see waits for a line with the text, and returns what follows it.
func (c *candidate) see(text string) string {
	c.t.Helper()
	for c.screen.Scan() {
		if _, rest, found := strings.Cut(c.screen.Text(), text); found {
			return strings.TrimSpace(rest)
		}
	}
	c.t.Fatalf("certify ended without showing %q", text)
	return ""
}

// result waits for the command to exit with that status.
func (c *candidate) result(status int) (result certificate) {
	c.t.Helper()
	for c.screen.Scan() {
		lacks(c.t, "a pipe", c.screen.Text(), "\x1b")
	}
	_ = c.command.Wait() // The status is checked next.
	same(c.t, "the exit status", c.command.ProcessState.ExitCode(), status)
	same(c.t, "files left behind", len(must(os.ReadDir(c.temporary))(c.t)), 0)
	lacks(c.t, "the report", c.report.String(), c.Secrets["FIRM"])
	check(c.t, json.Unmarshal(c.report.Bytes(), &result))
	same(c.t, "passed", result.Passed, status == 0)
	return result
}

func (c *candidate) giveUp() certificate {
	c.t.Helper()
	check(c.t, c.command.Process.Signal(os.Interrupt))
	return c.result(1)
}

func rupeesFor(id string, dollars int64) spec.Presentation {
	ndf := rupees(id)
	ndf.Amount = dollars
	return ndf.Presentation()
}

func TestReferenceClientIsCertifiedInEachProtocol(t *testing.T) {
	t.Parallel()
	for flag, protocol := range map[string]string{"fix50": "FIX 5.0 SP2", "fix44": "FIX 4.4", "fpml": "FpML"} {
		t.Run(flag, func(t *testing.T) {
			t.Parallel()
			path := filepath.Join(t.TempDir(), "report.json")
			output := novate(t, 0, "certify", "--self", "--protocol", flag, "--json", "--report", path)
			var result certificate
			check(t, json.Unmarshal([]byte(output), &result))
			same(t, "steps passed", result.ticked(), everyStep)
			same(t, "protocol", result.Protocol, protocol)
			same(t, "passed, and marked as our own", result.Passed && result.Self, true)
			same(t, "the report's file", string(must(os.ReadFile(path))(t)), output)
		})
	}
}

func TestStockEngineIsCertified(t *testing.T) {
	t.Parallel()
	c := sitCertification(t, "fix50")
	q, ndf := startQuickFIX(t, c.House, "FIRM", spec.FIX50, ""), sixProducts[0]
	q.tell("AE", tradeReport("LOST", strings.Replace(ndf, "32=1000000", "32=999000", 1), rig.AAA, rig.BBB))
	q.hear("AR", "NOVATED")
	c.see("PASS  recovery")
	// The answer may come twice after a crash, so the checklist is followed from here, and not the session.
	for i, terms := range append(sixProducts[:6:6], strings.Replace(ndf, "32=1000000", "32=777000", 1)) {
		q.tell("AE", tradeReport("Q-"+string(rune('A'+i)), terms, rig.AAA, rig.BBB))
	}
	c.see("PASS  resend")
	q.tell("AE", tradeReport("Q-A", ndf, rig.AAA, rig.BBB))
	_, id, _ := strings.Cut(c.see("PASS  duplicate"), "is still ")
	q.tell("AE", "571=UNDO|487=1|1003="+id+"|")
	q.tell("AE", tradeReport("HOLIDAY", strings.NewReplacer("20260715", "20261002", "20260717", "20261006").Replace(ndf), rig.AAA, rig.BBB))
	q.tell("AE", tradeReport("CLIENT", ndf, "FUNDKYKYXXX", rig.BBB))
	result := c.result(0)
	same(t, "steps passed", result.ticked(), everyStep)
	same(t, "the ending", result.Ending, "completed")
}

func TestIdleFirmIsNotCertified(t *testing.T) {
	t.Parallel()
	path := filepath.Join(t.TempDir(), "report.txt")
	output := novate(t, 1, "certify", "--timeout", "1ms", "--report", path)
	report := string(must(os.ReadFile(path))(t))
	contains(t, output, "2026-06-15", "FIXT.1.1", report)
	contains(t, report, "[ ] logon", "[ ] recovery", "NOT PASSED: 0 of 13", "timed out")
	lacks(t, "a pipe", output, "\x1b", "[x]")
}

func TestFirmThatResetsItsNumbersIsNotCertified(t *testing.T) {
	t.Parallel()
	c, ctx := sitCertification(t, "fix44"), rigtest.Context(t)
	options := client.Options{Party: "FIRM", Version: spec.FIX44, Reset: true, Password: "wrong"}
	_, err := c.LogOn(ctx, options)
	same(t, "a wrong password was refused", err != nil, true)
	c.see("the logon was refused")

	options.Password = ""
	session := must(c.LogOn(ctx, options))(t)
	defer session.Close()
	_, err = session.Ask(ctx, rupeesFor("LOST", 999_000))
	same(t, "the connection was cut", err != nil, true)
	session = must(c.LogOn(ctx, options))(t)
	defer session.Close()
	// The house loses nothing even so, which is no credit to the firm.
	must(session.Await(ctx, func(m client.Message) bool { return m.TradeID == "LOST" }))(t)
	check(t, session.Logout(ctx))

	result := c.giveUp()
	same(t, "steps passed", result.ticked(), "logon ndf")
	same(t, "the ending", result.Ending, "interrupted")
	contains(t, result.beside("recovery"), "reset your sequence numbers")
}

func TestCarelessFpMLFirmIsToldWhatWentWrong(t *testing.T) {
	t.Parallel()
	c, ctx := sitCertification(t, "fpml"), rigtest.Context(t)
	same(t, "the status for a wrong token", must(c.Call(ctx, "wrong", http.MethodGet, "/v1/messages", nil))(t).Status, http.StatusUnauthorized)
	c.see("HTTP 401")
	must(c.PostFpML(ctx, "FIRM", []byte("<broken")))(t)
	c.see("rejected unread")

	firm := line(t, c.House, rig.Source{Party: "FIRM", Protocol: spec.FpML})
	unknown := rupees("UNKNOWN")
	unknown.Buyer = "ZZZZGB2LXXX"
	ask(t, firm, unknown.Presentation(), "REJECTED")
	contains(t, c.see("note  ndf"), "UNKNOWN_PARTY", "ZZZZGB2LXXX")
	ask(t, firm, rupeesFor("ONE", 5), "NOVATED")
	ask(t, firm, rupeesFor("ONE", 6), "REJECTED")
	ask(t, firm, spec.Cancellation{ClearingID: "T000000000099"}, "CANCEL REJECTED")
	get(t, c.House, "FIRM", "/v1/messages?after=1")
	ask(t, firm, boughtBy("FUNDKYKYXXX", "UNREAD"), "PENDING CONSENT")
	_, err := firm.Ask(ctx, rupeesFor("LOST", 999_000))
	same(t, "the connection was cut", err != nil, true)
	ask(t, firm, rupeesFor("RENAMED", 999_000), "NOVATED")
	ask(t, firm, rupeesFor("LOST", 999_000), "NOVATED")

	result := c.giveUp()
	same(t, "steps passed", result.ticked(), "logon ndf")
	contains(t, result.beside("duplicate"), "DUPLICATE_ID")
	contains(t, result.beside("cancel"), "CANCEL REJECTED")
	contains(t, result.beside("consent"), "PENDING CONSENT")
	contains(t, result.beside("recovery"), "doubled", "LOST", "RENAMED")
}

func TestCertifyFollowsTheOutboxInEachFormat(t *testing.T) {
	t.Parallel()
	c := sitCertification(t, "fpml")
	firm := line(t, c.House, rig.Source{Party: "FIRM", Protocol: spec.FpML})
	ask(t, firm, boughtBy("FUNDKYKYXXX", "CLIENT"), "PENDING CONSENT")
	outcome := must(c.Call(rigtest.Context(t), c.Secrets["FIRM"], http.MethodGet, "/v1/messages?after=1&format=fpml&wait=60", nil))(t)
	contains(t, string(outcome.Body), "clearingConfirmed")
	c.see("PASS  consent")

	request := must(http.NewRequestWithContext(rigtest.Context(t), http.MethodGet, "http://"+c.HTTP+"/v1/messages?format=events", nil))(t)
	request.Header = http.Header{"Authorization": {"Bearer " + c.Secrets["FIRM"]}, "Last-Event-Id": {"1"}}
	stream, err := http.DefaultClient.Do(request)
	check(t, err)
	defer stream.Body.Close()
	c.see("PASS  resend")
	same(t, "steps passed", c.giveUp().ticked(), "logon consent resend")
}

func TestCertifyRefusesBadFlags(t *testing.T) {
	t.Parallel()
	novate(t, 2, "certify", "--protocol", "fix42")
	same(t, "the output", novate(t, 1, "certify", "--report", filepath.Join(t.TempDir(), "missing", "report")), "")
}
