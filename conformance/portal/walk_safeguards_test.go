package portal_test

import (
	"fmt"
	"net/http"
	"path/filepath"
	"time"

	"github.com/rs/zerolog"

	"github.com/novate-fx/novate/conformance/internal/rig/rigtest"
	"github.com/novate-fx/novate/registrar/journal"
	"github.com/novate-fx/novate/registrar/store"
	"github.com/novate-fx/novate/registrar/store/embedded"
	"github.com/novate-fx/novate/spec"
)

func walkSafeguards(w *walk) {
	aMemberHasASecondPerson(w)

	w.as(ops, "users")
	_, maker := w.addsUser("Max", "treasury", "admin")
	_, checker := w.addsUser("Cleo", "treasury", "admin")
	check(w.t, w.house.Stop(rigtest.Context(w.t)))
	misplace(w.user, "1022.17")
	w.house.Clock = time.Date(2026, time.June, 22, 23, 0, 0, 0, spec.London)
	w.site.restart()
	aStoppedStepIsAccepted(w)

	w.site.turn("second_operator", true)
	w.site.turn("confirm_unusual_deposits", true)
	w.house.Clock = time.Date(2026, time.June, 22, 23, 30, 0, 0, spec.London)
	w.site.restart()
	requestsAreDecided(w, ops, maker, checker, "collateral", func(reference string) *dialog {
		return w.open("Record a deposit").fill("account", "KES/H", "currency", "EUR", "amount", "500m", "reference", reference).
			refuses("far above what is usual").fill("confirm", "yes")
	}, "collateral", holding("KES/H", "EUR", 500e6))

	// A secret is shown to the approver alone.
	w.asBearer(ops, maker, "party?code="+venue)
	w.told(w.open("New secret").makes("approvals", waitingRequest), "Nothing has happened yet")
	w.asBearer(ops, checker, "approval?id="+w.latestRequest())
	w.open("Approve").reveals(func(secret string) { w.tokenGets(secret, http.StatusOK, venue) })
}

const waitingRequest = `{"approvals": [{"status": "WAITING", "may_withdraw": true}]}`

func (w *walk) latestRequest() string {
	return read[struct{ Approvals []struct{ ID string } }](w.user, w.party, "/v1/approvals").Approvals[0].ID
}

func aStoppedStepIsAccepted(w *walk) {
	const stopped = `{"differences": [{"stopped": true, "amount": 1022.17}]}`
	w.clockTo("06-22 23:30")
	w.as(ops, "overview")
	w.shows("A step has stopped", "Retry the step, or accept its difference of USD 1,022.17.")
	retry := w.open("Retry").fill("reason", "It may pass now").says("stops it again")
	w.told(retry.makes("audit", `{"records": [{"reason": "It may pass now"}]}`), "Scheduled work still waits.")
	w.finds("rounding", stopped)
	w.open("Accept").fill("reason", "Traced").says("bears this difference for good", "USD 1,022.17").
		makes("rounding", `{"differences": [{"stopped": false, "accepted_by": "OPS", "reason": "Traced"}]}`)
}

func aMemberHasASecondPerson(w *walk) {
	const path, on = "members/KES/second-person", `{"required": true}`
	w.as("KES", "approvals")
	w.open("Turn on").refuses("needs two users")
	w.as("KES", "users")
	_, maker := w.addsUser("Max", "treasury", "trade", "admin")
	_, checker := w.addsUser("Cleo", "treasury", "trade", "admin")
	w.as(ops, "party?code=KES")
	w.open("Turn on").says("will wait for a second of its users").makes(path, on)
	w.open("Turn off").says("withdraw or transfer alone").ends(path, on)
	w.as("KES", "approvals")
	w.open("Turn on").makes(path, on)

	requestsAreDecided(w, "KES", maker, checker, "approvals", func(string) *dialog { return w.open("Turn off") }, path, `{"required": false}`)
}

// requestsAreDecided has one person ask three times. The first request is withdrawn, and another person rejects the second and approves the third.
func requestsAreDecided(w *walk, party spec.PartyCode, maker, checker, page string, ask func(reference string) *dialog, path, outcome string) {
	request := func(decider, reference string) string {
		w.asBearer(party, maker, page)
		ask(reference).makes("approvals", waitingRequest)
		id := w.latestRequest()
		w.asBearer(party, decider, "approval?id="+id)
		return "approvals/" + id
	}
	is := func(status string) string { return fmt.Sprintf(`{"approval": {"status": %q}}`, status) }
	first := request(maker, "FIRST-TRY")
	w.open("Withdraw").makes(first, is("WITHDRAWN"))
	second := request(checker, "SECOND-TRY")
	w.open("Reject").fill("reason", "Not today").makes(second, is("REJECTED"))
	request(checker, "THIRD-TRY")
	w.open("Approve").says("Max of "+string(party)+" asks", "takes effect at once").makes(path, outcome)
}

// misplace leaves money in the clearing purse of a stopped house, as only a fault could.
func misplace(u *user, amount string) {
	t, ctx := u.t, rigtest.Context(u.t)
	opened := must(embedded.Open(filepath.Join(u.house.Home(), "store"), zerolog.Nop()))(t)
	defer opened.Close()
	last, hash, err := journal.Open(must(opened.Last(ctx))(t))
	check(t, err)
	row := store.Row{
		Key:   store.Key{Table: "balance", ID: "house:clearing USD"},
		Value: []byte(`{"purse": "house:clearing", "currency": "USD", "amount": "` + amount + `"}`),
	}
	last.Number, last.Previous, last.Changes = last.Number+1, hash, []journal.Change{{Table: row.Table, Key: row.ID, Value: row.Value}}
	sealed, _, err := last.Seal()
	check(t, err)
	check(t, opened.Claim(ctx))
	check(t, opened.Commit(ctx, store.Batch{Records: []store.Record{sealed}, Rows: []store.Row{row}}))
}
