package gateway_test

import (
	"fmt"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/novate-fx/novate/gateway/internal/api"
	"github.com/novate-fx/novate/spec"
)

func TestInitKeepsSecretsPrivateAndOverwritesNothing(t *testing.T) {
	h := newHouse(t, "--empty")
	if mode := must(os.Stat(filepath.Join(h.dir, "credentials.json"))).Mode().Perm(); mode != 0o600 || len(h.secrets) != 1 {
		t.Errorf("credentials.json has the mode %o and %d secrets", mode, len(h.secrets))
	}
	expect(t, 1, []string{"init", h.dir}, "already holds a house")
	other := t.TempDir()
	save(t, filepath.Join(other, "parties.csv"), "mine")
	if expect(t, 1, []string{"init", other}, "parties.csv is in the way"); len(must(os.ReadDir(other))) != 1 {
		t.Error("a refused init wrote files")
	}
	expect(t, 1, []string{"serve", other}, "holds no house")
	expect(t, 1, h.serveArgs("--clock", monday), "not a sandbox")

	if err := os.Remove(filepath.Join(h.dir, "credentials.json")); err != nil {
		t.Fatal(err)
	}
	if me := get[api.Caller](h.serve(), "OPS", "/v1/me"); me.Party.Role != spec.RoleOperator || me.Sandbox {
		t.Errorf("the empty house says %+v", me)
	}
}

func TestAFaultInAnyFileIsNamedAndFoundsNothing(t *testing.T) {
	h := newHouse(t)
	for _, c := range [][]string{
		{"novate.toml", "consent_cut_off", "consent_cutoff", "LINE: registration.consent_cutoff is not a setting"},
		{"novate.toml", `"10m"`, "10", "LINE", "with its unit"},
		{"novate.toml", `"50000000"`, `"-1"`, "LINE", "zero or more"},
		{"novate.toml", `"info"`, `"loud"`, "LINE", "debug"},
		{"novate.toml", "sandbox = true", `sandbox = "yes"`, "LINE"},
		{"novate.toml", "sandbox = true", "sandbox = false", "not a sandbox"},
		{"novate.toml", "SBOX", "SBOY", "LINE", "check digits"},
		{"novate.toml", "127.0.0.1:8080", "localhost", "LINE", "not an address"},
		{"novate.toml", `# "USD/INR"`, `"USD/XYZ"`, "LINE", "USD/XYZ"},
		{"novate.toml", "tail = 7", "tail = 900", "LINE: margin.tail is 900"},
		{"currencies.csv", "Asia/Kolkata", "India", "currencies.csv line 8, column zone"},
		{"deliverables.csv", "", "USD/EUR,USNY,EUTA", "EUR/USD is on line 2 too"},
		{"parties.csv", "operator", "admin", "parties.csv line 2, column role"},
		{"parties.csv", "CCCCDEFFXXX", "AAAAGB2L", "already AAA's"},
		{"accounts.csv", "", "ZZZ,X,individual", "accounts.csv line 19", "ZZZ is not a member"},
		{"settlement-limits.csv", "", "AAA,USD,5", "AAA in USD is on line 7 too"},
		{"collateral.csv", "", "AAA,NONE,USD,5", "collateral.csv line 19", "no account AAA/NONE"},
		{"credential-hashes.csv", "AAA,", "AAA,f", "credential-hashes.csv line 2", "64 hexadecimal"},
	} {
		before, _, _ := strings.Cut(h.read(c[0]), c[1])
		c[3] = strings.Replace(c[3], "LINE", fmt.Sprint("line ", 1+strings.Count(before, "\n")), 1)
		undo := h.edit(c[0], c[1], c[2])
		expect(t, 1, h.serveArgs("--clock", monday), c[3:]...)
		undo()
	}
	contains(t, h.serve("--clock", monday).stop(), "founded the house", "stopped record=1\n")
}

func TestLaterStartsJournalOnlyWhatTheStandingFilesChange(t *testing.T) {
	h := newHouse(t).serve("--clock", monday)
	h.present("NOVATED", "BEFORE")
	h.stop()
	h.edit("collateral.csv", "CCC,H,USD,1000000", "CCC,H,USD,9000000")
	h.edit("novate.toml", `"50000000"`, "50_000_000.0")
	h.serve("--clock", "2026-06-01T09:00:00Z")
	contains(t, get[api.Caller](h, "OPS", "/v1/me").BusinessTime.String(), "2026-06-15 09:00:00")
	if cash := get[api.Accounts](h, "CCC", "/v1/accounts").Accounts[0].Collateral; cash.String() != "1000000" {
		t.Errorf("an edit after founding made the collateral %s", cash)
	}
	contains(t, h.stop(), "file=collateral.csv", "stopped record=2\n")

	h.edit("holidays.csv", "", "INMU,2026-07-15,Declared day\n")
	h.serve("--clock", monday).present("REJECTED", "AFTER")
	// Moving the clock waits for the three records that re-date the open trade.
	h.call("OPS", http.MethodPost, "/v1/clock", `{"to": "`+monday+`"}`)
	contains(t, h.stop(), "journalled the changes", "stopped record=7\n")

	undo := h.edit("currencies.csv", "INR,INMU", "# INR,INMU")
	expect(t, 1, h.serveArgs("--clock", monday), "no longer list USD/INR")
	undo()
	h.edit("novate.toml", `code = "NOVATE"`, `code = "OTHER"`)
	expect(t, 1, h.serveArgs("--clock", monday), "cannot change")
}
