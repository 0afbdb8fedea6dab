package portal_test

import (
	"net/http"
	"strings"
	"testing"

	"github.com/chromedp/chromedp"

	"github.com/novate-fx/novate/conformance/internal/rig"
	"github.com/novate-fx/novate/conformance/internal/rig/rigtest"
	"github.com/novate-fx/novate/spec"
)

func TestAMemberReconcilesAndAnOperatorTakesOnAParty(t *testing.T) {
	takeTurn(t)
	house := rigtest.Start(t, rigtest.Embedded)
	for _, id := range []string{"R-1", "R-2", "R-3"} {
		present(t, house, rig.Matcher, id, rig.AAA, 1_000_000)
	}
	u := openBrowser(t, house)
	aMemberReconciles(u)
	anOperatorAddsParties(u)
	anOperatorSeesALoadFirst(u)
}

func aMemberReconciles(u *user) {
	u.arriveWith("AAA", "Ann", "view", "reconciliation")
	u.attach("Murex No;Ccy Pair;B/S;Notional;Trade Date;Trader\nR-1;USDINR;B;1.000.000,00;15.06.26;Ann\nR-2;USDINR;B;1.500.000,00;15.06.26;Ann\n" +
		"R-1;USDINR;B;1.000.000,00;15.06.26;Ann\n<b>X</b>;USDBRL;S;250.000,00;15.06.26;Bo\n")
	u.press("Reconcile")
	u.sees("needs an ID or a reference", `"Murex No"`)
	u.fill("columns", "reference=Murex No")
	u.press("Reconcile")
	u.sees("line 2, column Trade Date", "could come first")
	u.photograph("member-reconciliation-refused")
	u.choose("dates", "dmy")
	u.press("Reconcile")
	u.reads("member-reconciliation", "upload.csv has 4 breaks against the 3 contracts open now.", "Base amount: yours 1,500,000.00, the house's 1,000,000.00.",
		"Repeats line 2.", "Missing at the house\t\t<b>X</b>\tSELL USD/BRL\tUSD 250,000.00", "Missing in your book\tC000000000005\tR-3", "Murex No as reference", "Trader",
		"may match and be wrong in them: rate, settlement date.")
	u.do(chromedp.EmulateViewport(390, 800))
	u.reads("member-reconciliation-phone", "Repeats line 2.")
	u.do(chromedp.EmulateViewport(1280, 900))
	u.press("Export")
	var kinds []string
	for line := range strings.Lines(u.downloaded("breaks.csv")) {
		kind, _, _ := strings.Cut(line, ",")
		kinds = append(kinds, kind)
	}
	u.same("the export", kinds, "[kind differs duplicate missing_at_house missing_in_book]")
}

func anOperatorAddsParties(u *user) {
	u.arrive(rig.Operator, "parties")
	u.press("Add a party")
	u.fill("code", "new", "bic", "NEWWGB2X")
	u.tick("NDF")
	u.reads("operator-add-party", "NEW joins as a member, with a house account, to clear NDF.")
	u.press("Add a party")
	u.reads("operator-new-party", "NEW is not ready.", "It has lodged nothing", "nobody can sign in")
	u.lacks("approved for no product")
	u.confirm("Change", "Change NEW", "bic", "newwgb2l", "lei", "5493001KJTIIGC8Y1R12")
	member := read[spec.Party](u, rig.Operator, "/v1/parties/NEW")
	u.same("the new member", []any{member.BIC, member.LEI, member.Products}, "[NEWWGB2L 5493001KJTIIGC8Y1R12 [NDF]]")

	u.call(rig.Operator, http.MethodPost, "/v1/accounts", `{"member": "NEW", "account": "GROSS", "kind": "omnibus-gross"}`)
	u.visit("parties")
	u.press("Add a party")
	u.choose("role", "client")
	u.lacks("Clears NDF")
	u.fill("code", "CLIENT", "account", "new/gross", "sub_account", "one")
	u.press("Add a party")
	u.sees("What CLIENT still lacks", "NEW/GROSS · ONE")
	u.confirm("Change", "Change CLIENT", "clearers", "NEW/GROSS TWO")
	u.same("the client's booking", read[spec.Party](u, rig.Operator, "/v1/parties/CLIENT").Clearers, "[{NEW/GROSS TWO}]")
}

func anOperatorSeesALoadFirst(u *user) {
	u.visit("parties")
	u.press("Load reference data")
	u.attach("code,role,name,bic\nNEW,member,Newton Bank,NEWTGB2L\n")
	u.press("Preview")
	u.reads("operator-load", "This would make 2 changes", "NEWWGB2L", "NEWTGB2L", "Newton Bank")
	u.same("the name before the load", read[spec.Party](u, rig.Operator, "/v1/parties/NEW").Name, "")
	u.press("Load")
	u.sees("upload.csv made 2 changes.")
	u.same("the name after it", read[spec.Party](u, rig.Operator, "/v1/parties/NEW").Name, "Newton Bank")
}
