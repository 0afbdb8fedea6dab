package portal_test

import (
	"fmt"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/novate-fx/novate/conformance/internal/rig"
	"github.com/novate-fx/novate/conformance/internal/rig/rigtest"
	"github.com/novate-fx/novate/spec"
)

func TestAMemberFinishesItsJobs(t *testing.T) {
	takeTurn(t)
	shared := openBrowser(t, rigtest.StartForOneOperator(t, rigtest.Embedded))
	for _, job := range []struct {
		name string
		test func(*user)
	}{
		{"transfer", aTransferShowsWhatWouldMove},
		{"withdrawal", aWithdrawalIsSizedAndCancelled},
		{"exercise", aSecondPartIsAddedOrReplacesByChoice},
	} {
		t.Run(job.name, func(t *testing.T) { job.test(&user{t, shared.ctx, shared.house, shared.downloads}) })
	}
}

// enter fills in fields as typing does, so that the dialog follows.
func (u *user) enter(fields ...string) {
	u.t.Helper()
	for ; len(fields) > 0; fields = fields[2:] {
		u.choose(fields[0], fields[1])
	}
}

func (u *user) awaitRows(panel string, count int) {
	u.t.Helper()
	u.await(fmt.Sprint(count, " rows in ", panel), func() bool { return len(u.rows(panel)) == count })
}

func (u *user) exports(panel, file string, rows int) {
	u.t.Helper()
	evaluate[bool](u, `document.querySelector('section[aria-label=%q] .export').click(), true`, panel)
	u.same("the rows in the export of "+panel, strings.Count(u.downloaded(file), "\n")-1, rows)
	check(u.t, os.Remove(filepath.Join(u.downloads, file)))
}

func aTransferShowsWhatWouldMove(u *user) {
	for n := range int64(11) {
		present(u.t, u.house, rig.Matcher, fmt.Sprint("DEALT-", n), "DEALGB20XXX", 100_001+n)
	}
	present(u.t, u.house, rig.Matcher, "OWN", rig.AAA, 777_000)
	u.arrive("AAA", "transfers")
	u.press("Ask for a transfer")
	u.enter("way", "pair", "pair", "USD/INR", "from_sub_account", "DUNLIN", "to", "kes/pool", "to_sub_account", "oriole", "assets", "some", "asset_1", "USD", "amount_1", "250k", "reference", "MOVE")
	u.reads("transfer-form", "USD 250,000.00")
	u.press("Preview")
	u.reads("transfer-preview", "from AAA/H · DUNLIN to KES/POOL · ORIOLE", "11 contracts would move. So would USD 250,000.00.", "100,001.00")
	u.press("Next page →")
	u.sees("100,011.00")
	u.lacks("777,000.00")
	u.exports("The contracts", "contracts.csv", 11)
	u.press("Ask")
	u.reads("transfers", "X000000000001 is WAITING.", "USD/INR, with USD 250,000.00")

	u.arrive("KES", "transfer?id=X000000000001")
	u.reads("transfer-waiting", "11 contracts would move. So would USD 250,000.00.", "100,011.00")
	u.press("Agree")
	u.reads("transfer-agree", "Yours is the last answer")
	u.press("Agree")
	u.awaitRows("What moved", 11)
	u.reads("transfer-done", "DONE")
	u.exports("What moved", "contracts.csv", 11)
	u.same("the cover of KES/POOL", printed(u.standing("KES", "POOL").Cover), "50,250,000.00")

	u.arrive("AAA", "transfers")
	u.press("Ask for a transfer")
	u.enter("way", "contracts", "contracts", "c000000000023 77,000", "to", "AAA/GROSS", "to_sub_account", "LINNET", "reference", "PART")
	u.press("Preview")
	u.sees("1 contract would move. No collateral would.", "\t77,000.00")
	u.press("Ask")
	u.sees("X000000000002 is DONE.")
	u.exports("Transfers, newest first", "transfers.csv", 2)
}

func aWithdrawalIsSizedAndCancelled(u *user) {
	u.arrive("CCC", "collateral")
	u.sees("Ask from 2026-06-15 22:00 London, to be paid at 2026-06-16 09:30.")
	u.moveClock(16, 9, 0)
	u.call(rig.Operator, http.MethodPost, "/v1/margin/additional", `{"member": "LAR", "account": "H", "amount": "100000000", "reason": "A downgrade"}`)
	for n := range 20 {
		u.call("LAR", http.MethodPost, "/v1/collateral/withdrawals", fmt.Sprintf(`{"member": "LAR", "account": "INDIRECT-NET", "asset": "USD", "amount": "1", "reference": "SMALL-%d"}`, n))
		u.call("LAR", http.MethodPost, "/v1/collateral/cancellations", fmt.Sprintf(`{"member": "LAR", "reference": "SMALL-%d"}`, n))
	}
	u.arrive("LAR", "collateral")
	u.press("Ask for collateral back")
	u.enter("asset", "USD", "amount", "1m", "reference", "OUT")
	u.reads("member-withdraw", "USD\t500,000,000.00\t400,000,000.00", "USD 1,000,000.00 leaves LAR/H at 2026-06-16 09:30 London")
	u.press("Ask for collateral back")
	u.reads("member-collateral", "500,000,000.00\t1,000,000.00\t399,000,000.00", "can be cancelled until then")
	u.pressBeside("OUT", "Cancel")
	u.sees("USD 1,000,000.00 will not leave LAR/H.")
	u.press("Cancel the withdrawal")
	u.sees("The withdrawal OUT is cancelled.")
	u.press("Next page →")
	u.awaitRows("Lodgements and withdrawals", 1)
	u.moveClock(16, 9, 30)
	u.same("LAR's cover", printed(u.standing("LAR", "H").Cover), "500,000,000.00")
}

func aSecondPartIsAddedOrReplacesByChoice(u *user) {
	for n := range 101 {
		u.buysEuros(rig.AAA, fmt.Sprint("OPTION-", n), spec.Terms{
			Product: spec.Option, Leg: euros(1_000_000, "1.15", june(25)), ValuationDate: june(23),
			Option: &spec.OptionTerms{Right: spec.Call, Cut: spec.NewYorkCut, Premium: spec.Dollars(euros(6000, "1", 0).BaseAmount), PremiumDate: june(18)},
		}, spec.Novated)
	}
	type instructed struct {
		Contract    string
		Instruction struct {
			Exercised struct {
				Euros string `json:"base_amount"`
			}
		}
	}
	last := func() instructed { return read[struct{ Options []instructed }](u, "AAA", "/v1/options").Options[100] }
	u.arrive("AAA", "exercise?expiry=2026-06-23")
	u.sees("101 options in all")
	for _, page := range []string{"Page 2", "Page 3"} {
		u.press("Next page →")
		u.sees(page)
	}

	u.pressBeside(last().Contract, "Exercise")
	u.enter("how", "part")
	u.press("Exercise " + last().Contract) // With no amount, the dialog stays.
	u.enter("amount", "400,000")
	u.sees("AAA/H buys EUR 400,000.00 at 1.15000", "The other EUR 600,000.00 expires.")
	u.same("what an empty amount instructed", last().Instruction.Exercised.Euros, "")
	u.press("Exercise " + last().Contract)
	u.reads("member-options", "Exercise EUR 400,000.00")

	u.pressBeside(last().Contract, "Exercise")
	u.same("the way that is offered", u.value("how"), "")
	u.enter("how", "part", "amount", "100k")
	u.sees("This replaces the instruction that stands: Exercise EUR 400,000.00.")
	u.enter("how", "add")
	u.reads("member-exercise", "buys EUR 500,000.00 in all")
	u.press("Exercise " + last().Contract)
	u.sees("Exercise EUR 500,000.00")

	u.press("Abandon")
	u.sees("Go back")
	u.call("AAA", http.MethodPost, "/v1/options/"+last().Contract+"/exercise", `{"currency": "EUR", "amount": "1", "add": true}`)
	u.press("Abandon " + last().Contract)
	u.sees("which is not what you expected")
	u.same("what is instructed", last().Instruction.Exercised.Euros, "500001")
}
