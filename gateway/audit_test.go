package gateway_test

import (
	"encoding/csv"
	"fmt"
	"net/http"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/novate-fx/novate/gateway/internal/api"
	"github.com/novate-fx/novate/registrar/roster"
)

// trail returns a party's records as lines: who, the summary and the reason, and then each change.
func (h *house) trail(party, query string) string {
	h.Helper()
	var lines strings.Builder
	for _, r := range get[api.Audit](h, party, "/v1/audit?"+query).Records {
		fmt.Fprintf(&lines, "%s|%s|%s\n", r.User, r.Summary, r.Reason)
		for _, c := range r.Changes {
			fmt.Fprintf(&lines, "  %s|%s|%s|%s\n", c.Subject, c.Field, c.From, c.To)
		}
	}
	return lines.String()
}

func (h *house) expectTrail(party, query string, want ...string) {
	h.Helper()
	if got := strings.TrimSuffix(h.trail(party, query), "\n"); got != strings.Join(want, "\n") {
		h.Errorf("the trail of %s with %s is\n%s\nand not\n%s", party, query, got, strings.Join(want, "\n"))
	}
}

// because makes a call with the header of a reason, and wants a status.
func (h *house) because(reason string, status int, party, method, path, body string) {
	h.Helper()
	request := h.request(party, method, path, body)
	request.Header.Set("Novate-Reason", reason)
	if r := h.send(request); r.status != status {
		h.Errorf("%s %s: %d %s", method, path, r.status, r.body)
	}
}

func lacks(t *testing.T, text string, hidden ...string) {
	t.Helper()
	for _, mark := range hidden {
		if strings.Contains(text, mark) {
			t.Errorf("%q shows in\n%s", mark, text)
		}
	}
}

func TestTheAuditTrailSaysWhoChangedWhatAndWhy(t *testing.T) {
	t.Parallel()
	h := newHouse(t).serve("--clock", monday)
	oldName := get[api.Party](h, "OPS", "/v1/parties/CCC").Name
	h.because("Ticket 7: 5% short", http.StatusOK, "OPS", http.MethodPatch, "/v1/parties/CCC", `{"suspended": true}`)
	h.because("pay%C3%A9", http.StatusOK, "OPS", http.MethodPatch, "/v1/parties/CCC", `{"suspended": false}`)
	h.because("=1+1", http.StatusOK, "OPS", http.MethodPatch, "/v1/parties/CCC", `{"name": "@Cee"}`)
	for _, bad := range []string{strings.Repeat("x", 501), "two%0Alines", "caf\xe9"} {
		h.because(bad, http.StatusBadRequest, "OPS", http.MethodPatch, "/v1/parties/CCC", `{"name": "Never"}`)
	}
	edits := []string{
		"OPS|rename CCC|=1+1", "  CCC|name|" + oldName + "|@Cee",
		"OPS|lift the suspension of CCC|payé", "  CCC|suspended|true|false",
		"OPS|suspend CCC|Ticket 7: 5% short", "  CCC|suspended|false|true",
	}
	h.expectTrail("OPS", "by=ops", edits...)

	expect(t, 0, h.as("OPS", "deposit", "CCC/H", "USD", "250", "W1", "--reason", "café wire"))
	h.because("outranked", http.StatusOK, "OPS", http.MethodPost, "/v1/margin/additional", `{"member": "AAA", "account": "H", "amount": "7", "reason": "jumpy"}`)
	h.present("NOVATED", "ONE")
	h.run("OPS", 0, "clock 2026-06-16T09:00:00Z")
	h.run("OPS", 0, "secret KES")
	contains(t, h.trail("OPS", "action=Deposit"), "OPS|deposit|café wire\n", "  CCC/H:cash|balance.USD|1000000|1000250\n", "|deposit||USD 250.00 from house:bank to CCC/H:cash\n")
	h.expectTrail("OPS", "party=AAA&by=OPS", "OPS|set additional margin|jumpy", "  AAA/H|additional_margin.amount||7", "  AAA/H|additional_margin.reason||jumpy")
	h.expectTrail("OPS", "from=2026-06-16", "OPS|replace secret|", "  KES|secret||a new one")
	h.expectTrail("OPS", "party=CCC&action=change+party&user=OPS&to=2026-06-15", edits...)
	lacks(t, h.trail("OPS", ""), "|margin run|", "|present|", string(roster.HashSecret(h.secrets["KES"])))
	contains(t, h.trail("OPS", "all=true&limit=1000"), "\n|margin run|\n", "\nMATCHER|present|\n")
	h.run("OPS", 0, "audit --party CCC", "change party: suspend CCC", "CCC  suspended: false -> true", "Reason: payé")
	h.run("OPS", 0, "audit --before 2", "found the house", "192 more are shown with --full", "more are only in the journal")
	h.run("OPS", 1, "audit --party CCX", `no party "CCX"`)
	h.run("OPS", 1, "audit --user nobody", `"nobody"`)
	h.expectAuditPagesToAddUp("")
	h.expectAuditPagesToAddUp("&party=CCC&user=OPS")

	file := filepath.Join(t.TempDir(), "audit.csv")
	h.run("OPS", 0, "audit --by OPS --party CCC -o "+file)
	var cells []string
	for _, row := range must(csv.NewReader(strings.NewReader(string(must(os.ReadFile(file))))).ReadAll()) {
		cells = append(cells, strings.Join([]string{row[3], row[11], row[14], row[16]}, "|"))
	}
	contains(t, strings.Join(cells, "\n"), "user|reason|field|to\n", "OPS|'=1+1|name|'@Cee\n", "OPS|café wire|balance.USD|-", "OPS|Ticket 7: 5% short|suspended|true")

	var many strings.Builder
	for i := range 300 {
		fmt.Fprintf(&many, "S%03d,source\n", i)
	}
	h.because("onboarding", http.StatusOK, "OPS", http.MethodPost, "/v1/reference", "code,role\n"+many.String())
	contains(t, h.trail("OPS", "action=load+reference+data"), "OPS|load reference data|onboarding\n  bulk work|batches_to_follow||5\n", "  S000|role||source\n")

	h.stop()
	h.edit("credential-hashes.csv", string(roster.HashSecret(h.secrets["OPS"])), string(roster.HashSecret("another")))
	h.secrets["OPS"] = "another"
	h.edit("novate.toml", "sandbox_moves = true", "sandbox_moves = false")
	h.serve("--clock", monday, "--restore-operator", "OPS")
	h.expectTrail("OPS", "action=restore+operator", "|restore operator|", "  OPS|secret||a new one")
	h.expectTrail("OPS", "action=change+settings", "|change settings|", "  market settings|sandbox_moves|true|false")
	h.expectTrail("OPS", "action=change+party", edits...)
}

func (h *house) expectAuditPagesToAddUp(filters string) {
	h.Helper()
	var whole, paged []uint64
	for _, r := range get[api.Audit](h, "OPS", "/v1/audit?limit=1000"+filters).Records {
		whole = append(whole, r.Record)
	}
	for before := uint64(1 << 40); before != 0; {
		page := get[api.Audit](h, "OPS", fmt.Sprint("/v1/audit?limit=2&before=", before, filters))
		for _, r := range page.Records {
			paged = append(paged, r.Record)
		}
		before = page.Next
	}
	if len(whole) < 4 || !slices.Equal(whole, paged) {
		h.Errorf("with %q the records are %v, and by pages %v", filters, whole, paged)
	}
}

// seen is all that a party can get of the trail.
func (h *house) seen(party string) string {
	return h.call(party, http.MethodGet, "/v1/audit?all=true&limit=1000", "").body + h.call(party, http.MethodGet, "/v1/audit?all=true&format=csv", "").body
}

func TestAPartySeesOnlyItsOwnSideOfItsOwnActs(t *testing.T) {
	t.Parallel()
	h := newHouse(t).serve("--clock", monday)
	h.because("WATCH LIST", http.StatusOK, "OPS", http.MethodPatch, "/v1/parties/AAA", `{"name": "Aye"}`)

	// AAA's consent books both sides of a trade.
	pending := h.present("PENDING CONSENT", "CLIENT", "AAAAGB2LXXX", "FUNDKYKYXXX")
	h.because("client called", http.StatusOK, "AAA", http.MethodPost, "/v1/consents/"+pending, `{"grant": true}`)
	theirs := get[api.ClearedTrade](h, "BBB", "/v1/trades/"+pending).Contracts[0]
	contains(t, h.trail("OPS", "action=consent"), "BBB/H", string(theirs.ID), theirs.UTI)
	contains(t, h.trail("AAA", ""), "AAA|consent|client called\n", "|status|PENDING CONSENT|NOVATED\n", "|buying.consent|awaited|granted\n", "|account||AAA/")
	lacks(t, h.seen("AAA"), "BBB/H", string(theirs.ID), theirs.UTI, "WATCH LIST", "OPS")

	// KES's yes moves AAA's contract and cash.
	own := get[api.ClearedTrade](h, "AAA", "/v1/trades/"+h.present("NOVATED", "MOVED")).Contracts[0]
	h.run("AAA", 0, "transfer AAA/H KES/H --contract "+string(own.ID)+" --collateral usd=1234 --reference MOVE --reason AAAS-OWN")
	h.run("OPS", 0, "transfers X000000000001 grant --reason HOUSES-OWN")
	h.run("KES", 0, "transfers X000000000001 grant", "DONE")
	contains(t, h.trail("OPS", "action=answer+transfer&party=AAA"), "AAA/H:cash|balance.USD", "contract "+string(own.ID)+"|status")
	contains(t, h.trail("KES", ""), "KES/H:cash|balance.USD", "USD 1,234.00 from another member to KES/H:cash", "transfer X000000000001|status|WAITING|DONE")
	lacks(t, h.seen("KES"), "AAA/H:", "contract "+string(own.ID), own.UTI, "AAAS-OWN", "HOUSES-OWN", "client called")
	lacks(t, h.seen("AAA"), "KES/H:", "answer transfer")

	// Bids share one row.
	h.run("OPS", 0, "default declare AAA --reason insolvent")
	h.run("OPS", 0, "auctions open AAA FUND-USDINR-ND")
	h.run("BBB", 0, "auctions bid A000000000001 --price 987654.32")
	h.run("LAR", 0, "auctions bid A000000000001 --price 123456.78")
	contains(t, h.trail("LAR", ""), "auction A000000000001|bids.LAR.price||123456.78")
	lacks(t, h.seen("LAR"), "987654", "BBB", "insolvent")
	contains(t, h.trail("OPS", "action=bid"), "bids.BBB.price||(sealed)")
	lacks(t, h.seen("OPS"), "987654", "123456.78")

	h.expectTrail("CCC", "all=true")
	for query, status := range map[string]int{"by=AAA": http.StatusForbidden, "party=AAA": http.StatusForbidden, "user=AAA": http.StatusNotFound} {
		if r := h.call("KES", http.MethodGet, "/v1/audit?"+query, ""); r.status != status {
			t.Errorf("KES asked for %s and got %d %s", query, r.status, r.body)
		}
	}
}
