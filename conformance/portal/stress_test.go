package portal_test

import (
	"strings"
	"testing"
	"time"

	"github.com/novate-fx/novate/conformance/internal/rig"
	"github.com/novate-fx/novate/conformance/internal/rig/rigtest"
	"github.com/novate-fx/novate/spec"
)

func TestAMemberStressesItsBookAndTracesItsContribution(t *testing.T) {
	takeTurn(t)
	house, ctx := rigtest.Start(t, rigtest.Embedded), rigtest.Context(t)
	post := func(party spec.PartyCode, path, body string) {
		must(rig.Post[struct{}](ctx, house, party, path, body))(t)
	}
	post(rig.Operator, "/v1/market", `{"ois": {"all": "0"}, "points": {"USD/INR": {"all": "0"}}, "spot": {"USD/INR": "96"}, "confirm": true}`)
	post(rig.Operator, "/v1/runs", "")
	post(rig.Operator, "/v1/stress/scenarios", "scenario,factor,move\nRupee soars,INR,0.5\n")
	present(t, house, rig.Venue, "BRANCH", "AAAASGS0XXX", 100_000_000)
	u := openBrowser(t, house)
	u.signIn("AAA")
	u.equip()

	t.Log("with no interest, USD 100 million bought for rupees lose what the rupee gains")
	u.visit("stress")
	u.sees("Rupee soars\tHypothetical\t−50,000,000.00")
	u.fill("moves", "inr +10%")
	evaluate[bool](u, "document.querySelector('[name=moves]').form.requestSubmit(), true")
	u.reads("member-stress-test", "AAA/H\tUSD/INR\t1\t−10,000,000.00", "INR +10%")
	u.inspect("member-stress-test", "main")
	u.press("Keep as a scenario")
	u.fill("name", "Mine / "+markup)
	u.press("Preview")
	u.sees("Your open contracts would lose USD 10,000,000.00")
	u.press("Save")
	u.sees("is saved.")
	u.visit("stress")
	u.reads("member-stress", "Mine / "+markup+"\tINR +10%")
	u.confirm("Delete", "Delete")
	u.sees("You have none.")

	u.visit("dealers")
	u.reads("member-dealers", "AAA/H · SINGAPORE\tAAAASGS0XXX\t1", "AAA/H · DUNLIN\tDEALGB20XXX\t0")

	t.Log("the next day, the contribution leads back to its scenario, and euros are called euros")
	check(t, house.MoveClock(ctx, rig.Morning.Add(24*time.Hour)))
	post("AAA", "/v1/members/AAA/cover", `{"tolerance": true}`)
	post("AAA", "/v1/members/AAA/fund-currency", `{"currency": "EUR"}`)
	u.visit("fund?date=2026-06-15")
	u.reads("member-fund", "Worst scenario\nRupee soars", "INR +50%", "Loss in the scenario\tUSD ", "\tEUR ")
	if strings.Contains(u.text(), "Contributions, in USD") {
		t.Error("euros are under a heading in USD")
	}
	u.press("2026-06-15")
	u.sees("Scenario on 2026-06-15")

	u.visit("run-market?date=2026-06-15&run=2")
	u.reads("member-run-market", "Market data of run 2", "Prices at, London\n2026-06-15 12:00", "INR spot")
	u.press("Export")
	if prices := u.downloaded("market-data-run-2-*.csv"); !strings.Contains(prices, "USD/INR,spot,,") {
		t.Errorf("the prices are:\n%s", prices)
	}
}
