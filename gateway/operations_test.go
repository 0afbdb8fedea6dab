package gateway_test

import (
	"context"
	"errors"
	"path/filepath"
	"strings"
	"testing"
	"time"

	fixclient "github.com/novate-fx/novate/fix/client"
	"github.com/novate-fx/novate/gateway/internal/api"
	"github.com/novate-fx/novate/registrar/roster"
)

// run gives a command as a party, and wants an exit code and some words.
func (h *house) run(party string, code int, command string, wanted ...string) string {
	h.Helper()
	return expect(h.T, code, h.as(party, strings.Fields(command)...), wanted...)
}

func TestOperatorsChangeTheRosterAndItSurvivesARestart(t *testing.T) {
	h := newHouse(t).serve("--clock", monday)
	file := func(name, text string) string { return " " + save(t, filepath.Join(t.TempDir(), name), text) }
	h.run("OPS", 0, "load "+strings.Join(must(filepath.Glob(h.dir+"/[aps]*.csv")), " ")+" "+h.dir+"/collateral.csv", "Nothing to change")
	h.run("OPS", 0, "load"+file("n.csv", "code,role,name\nOPS,operator,\"House\u00a0\noperations\""), "Nothing to change")
	good := file("a.csv", "code;role;suspended\nccc;Member;yes\n") + file("b.csv", "member,account,currency,amount,reference\nCCC,H,USD,5,W1\n")
	h.run("OPS", 1, "load"+good+file("c.csv", "member,currency,limit_usd\nAAA,USD,-1\n"), "c.csv line 2")
	h.run("OPS", 0, "load --dry-run"+good, "suspended", "1,000,005")
	h.run("OPS", 0, "load"+good, "suspended", "1,000,005")
	h.run("OPS", 0, "load"+good, "Nothing to change")
	h.run("OPS", 1, "deposit CCC/H USD 6 w1", "already credited")
	h.run("OPS", 0, "open-account AAA/NEW individual", "CTM")
	h.run("OPS", 0, "deposit AAA/NEW USD 7 W2", "Credited")
	h.run("OPS", 1, `parties change OPS {"suspended":true}`, "no operator")
	h.run("OPS", 0, `parties change AAA {"settlement_limits":{"EUR":"9"}}`, `"EUR": "9"`, `"USD": "1000000000"`)
	h.run("AAA", 1, "secret BBB", "only itself")

	h.run("OPS", 0, `parties add {"code":"NEW","role":"source","fix":"FIXT.1.1"}`)
	secret := strings.TrimSpace(h.run("OPS", 0, "secret NEW"))
	ctx, cancel := context.WithTimeout(t.Context(), time.Minute)
	defer cancel()
	session := must(fixclient.Dial(ctx, get[api.Caller](h, "OPS", "/v1/me").FIXAddress, fixclient.Options{Party: "NEW", Password: secret, House: "NOVATE"}))
	defer session.Close()
	h.run("NEW", 0, "secret NEW")
	if _, err := session.Receive(ctx); !errors.As(err, new(*fixclient.LogoutError)) {
		t.Errorf("the session under the old secret got %v", err)
	}
	hash := string(roster.HashSecret(secret))
	h.run("OPS", 1, "load"+file("d.csv", "party,sha256\nNEW,"+hash), "cannot come back")
	if shown := h.run("OPS", 0, "audit --json", `"by":"NEW","action":"replace secret"`) + h.stop(); strings.Contains(shown, hash) || strings.Contains(shown, secret) {
		t.Error("the audit or the log shows a secret")
	}

	h.edit("credential-hashes.csv", string(roster.HashSecret(h.secrets["OPS"])), string(roster.HashSecret("another")))
	h.serve("--clock", monday, "--restore-operator", "OPS")
	h.run("OPS", 1, "parties", "does not know this secret")
	contains(t, h.call("another", "GET", "/v1/parties/CCC", "").body, `"suspended":true`, "CCCCDEFFXXX", "NDF")
	contains(t, h.call("another", "POST", "/v1/reference", "member,account,currency,amount,reference\nCCC,H,USD,5,W1").body, `"changes":[]`)
	h.run("CCC", 0, "accounts", "1,000,005")
	h.run("NEW", 0, "parties NEW", "source")
}

func TestTradesAreDecidedByHandAndByTheClock(t *testing.T) {
	h := newHouse(t).serve("--clock", monday)
	client := func(id string) string { return h.present("PENDING CONSENT", id, "AAAAGB2LXXX", "FUNDKYKYXXX") }
	granted, refused, rejected, late := client("A"), client("B"), client("C"), client("D")
	h.run("AAA", 0, "consents", late, "2026-06-15T09:10:00Z")
	h.run("BBB", 0, "consents --json", `"consents":[]`)
	h.run("AAA", 0, "consents grant "+granted, "NOVATED")
	h.run("AAA", 0, "consents refuse "+refused, "CONSENT_REFUSED")
	h.run("OPS", 1, "manual reject "+rejected, "needs one")
	h.run("OPS", 0, "manual reject --reason slip "+rejected, "REJECTED")
	h.run("OPS", 0, "clock 2026-06-15T09:10:00Z", "09:10:00Z")
	h.run("OPS", 1, "clock "+monday, "backwards")
	h.run("OPS", 1, "clock 2062-06-15T09:10:00Z", "at most")
	h.run("OPS", 0, "trades "+late, "CONSENT_TIMED_OUT")
	h.run("OPS", 1, "manual register --reason outage "+refused, "final")
	h.run("OPS", 0, "manual register --reason outage "+late, "NOVATED")
	h.run("OPS", 0, "manual set-aside --reason ineligible "+late, "SET ASIDE")
	h.run("MATCHER", 0, "cancel "+granted, "CANCELLED")
	h.run("MATCHER", 1, "cancel "+granted, "NOT_CANCELLABLE")
	for range 2 {
		h.run("OPS", 0, "manual present --reason outage testdata/ndf-fix44.fix", "T000000000005 NOVATED")
	}
	h.run("OPS", 0, "manual cancel --reason slip T000000000005", "CANCELLED")
	h.run("OPS", 0, "audit --limit 1", "T000000000005: slip", "--before")
	contains(t, h.call("", "GET", "/v1/fix/dictionaries/FIX44.xml", "").body, expect(t, 0, []string{"dictionary", "fix44"}, "<fix"))
}
