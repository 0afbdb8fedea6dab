package gateway_test

import (
	"fmt"
	"net/http"
	"strings"
	"sync"
	"testing"

	"github.com/shopspring/decimal"

	"github.com/novate-fx/novate/gateway/internal/api"
)

func (h *house) setting(key string) string {
	for _, s := range get[api.SettingsInForce](h, "AAA", "/v1/settings").Settings {
		if s.Key == key {
			return s.Value
		}
	}
	return ""
}

// announce takes the members of the object "settings".
func (h *house) announce(status int, effective, settings string, wanted ...string) {
	h.Helper()
	r := h.call("OPS", http.MethodPost, "/v1/changes", fmt.Sprintf(`{"settings": {%s}, "effective": %q, "reason": "review"}`, settings, effective))
	if contains(h.T, r.body, wanted...); r.status != status {
		h.Errorf("%s for %s: %d %s, want %d", settings, effective, r.status, r.body, status)
	}
}

func TestAChangeIsJudgedWhenItIsAnnounced(t *testing.T) {
	t.Parallel()
	h := newHouse(t)
	h.edit("novate.toml", "announce_changes = false", "announce_changes = true")
	h.serve("--clock", monday).present("NOVATED", "ONE")
	for settings, want := range map[string]string{
		``:                                       "settings has 0 entries",
		`"margin.tial": "5"`:                     "margin.tial: there is no such setting; [margin] has scenarios, tail",
		`"tail": "5"`:                            "is no setting that can be announced",
		`"safeguards.announce_changes": "false"`: "is no setting that can be announced",
		`"margin.tail": 5`:                       "it must be a string",
		`"margin.tail": "5.5"`:                   "must be a whole number",
		`"margin.tail": "null"`:                  "must be a whole number",
		`"margin.tail": ""`:                      "it is blank",
		`"margin.tail": "5\n"`:                   "one line",
		`"margin.tail": "5", "margin.decay": "97"`:  "margin.decay is 97; it must be from 0.8 to 1",
		`"margin.liquidity_days": "[92]"`:           "a list of 2 numbers",
		`"margin.debt_to_reserves": "2"`:            "it is a table",
		`"treasury.house_spread": "-1"`:             "zero or more",
		`"collateral.haircuts.INR": "9"`:            "collateral.haircuts.INR must name a deliverable currency",
		`"currencies.INR.ndo_years": "99"`:          "currencies.INR.ndo_years, value",
		`"currencies.INR.ndo": "1"`:                 "must end in one of centres",
		`"currencies.IRN.ndo_years": "1"`:           "so this would add it, but currencies.IRN.centres",
		`"collateral.haircut": "500"`:               "collateral.haircut is 500",
		`"deliverables.USD/EUR.spot_lag": "1"`:      "the market writes that pair as EUR/USD",
		`"currencies.THB": ""`:                      "does not list it",
		`"runs.times": "[\"23:00\"]"`:               "must be before 22:00",
		`"currencies.INR.centres": "INMU, NOWHERE"`: "no calendar",
	} {
		h.announce(400, "2026-07-01", settings, want)
	}
	h.announce(400, "2026-06-15", `"treasury.flat_fee": "1"`, "must be from 2026-06-16")
	h.announce(409, "2026-07-01", `"margin.tail": "7"`, "would change nothing")
	h.announce(409, "2026-07-01", `"currencies.INR": ""`, "USD/INR cannot be dropped while contracts are open")
	h.announce(409, "2026-07-01", `"margin.scenarios": "9000"`, "would need 9005 days of history")
	h.run("OPS", 1, "changes announce margin.tail=5 --reason review", "effective is missing")
	h.run("OPS", 1, "changes announce margin.tail=5 --emergency", "the reason is")
	h.run("OPS", 2, "changes announce margin.tail 5", "must be KEY=VALUE")
	h.run("AAA", 0, "changes", "No change is pending.")

	// Today is Monday 15 June.
	for _, c := range []struct{ settings, tooSoon, earliest string }{
		{`"margin.tail": "5"`, "2026-06-15", "2026-06-16"},
		{`"exercise.thresholds.USD/JPY": "2"`, "2026-06-17", "2026-06-18"},
		{`"fixing.ndo_threshold": "2"`, "2026-06-17", "2026-06-18"},
		{`"treasury.house_spread": "20", "margin.decay": "0.9"`, "2026-06-17", "2026-06-18"},
		{`"treasury.client_spread": "20"`, "2026-06-28", "2026-06-29"},
		{`"currencies.INR.ndo_years": "3"`, "2026-06-28", "2026-06-29"},
		{`"deliverables.EUR/CHF": ""`, "2026-06-28", "2026-06-29"},
	} {
		h.announce(400, c.tooSoon, c.settings, c.earliest)
		h.announce(200, c.earliest, c.settings, "ANNOUNCED")
	}

	t.Log("changes to one setting go in order of date")
	h.announce(409, "2026-06-16", `"margin.tail": "6"`, "CH000000000001 already sets margin.tail on 2026-06-16")
	h.announce(200, "2026-06-23", `"margin.tail": "200"`, `"from":"5","to":"200"`)
	h.announce(409, "2026-06-22", `"margin.scenarios": "1000"`, "CH000000000008 could then not be applied")
	h.run("OPS", 0, "changes withdraw ch000000000001 --reason mistaken", "WITHDRAWN")
	h.run("OPS", 1, "changes withdraw CH000000000001 --reason again", "is WITHDRAWN")
	h.run("OPS", 1, "changes withdraw CH1 --reason typo", "there is no change")
	h.run("AAA", 1, "changes margin CH000000000001", "no longer pending")
	h.run("AAA", 1, "changes margin CH000000000008 --member BBB", "only its own")
	h.run("AAA", 0, "changes CH000000000008", "margin.tail  7       200")

	t.Log("of many that come at once, one is taken")
	var crowd sync.WaitGroup
	for range 8 {
		crowd.Go(func() {
			h.call("OPS", http.MethodPost, "/v1/changes", `{"settings": {"fund.eur_buffer": "9"}, "effective": "2026-07-01", "reason": "twice"}`)
		})
	}
	crowd.Wait()
	if pending := get[api.RuleChanges](h, "AAA", "/v1/changes").Pending; len(pending) != 8 || h.setting("margin.tail") != "7" {
		t.Errorf("margin.tail is %s, and these are pending: %+v", h.setting("margin.tail"), pending)
	}
	for day := range 12 {
		h.announce(200, fmt.Sprintf("2026-08-%d", 10+day), fmt.Sprintf(`"treasury.flat_fee": "%d"`, day))
	}
	h.announce(409, "2026-09-01", `"treasury.flat_fee": "99"`, "20 changes are pending")
	h.run("OPS", 0, "changes announce treasury.client_spread=40 --emergency --reason turmoil", "APPLIED, in an emergency")
	h.run("AAA", 0, "changes settings treasury.client", "treasury.client_spread  40     2 weeks  2026-06-29")
}

func TestMembersHearOfEachChangeAndOperatorsOfEachIgnoredEdit(t *testing.T) {
	t.Parallel()
	s := newMailServer(t, "starttls")
	h := mailingHouse(t, s, "starttls")
	// After Friday's end of day, no run writes an email.
	const saturday, sunday = "2026-06-13T09:00:00Z", "2026-06-13T23:00:00Z"
	h.serve("--clock", saturday)
	h.run("OPS", 0, "email CCC ccc@example.com")
	h.run("OPS", 0, "email OPS ops@example.com")
	t.Log("with the safeguard off, any date from tomorrow will do")
	h.announce(200, "2026-06-14", `"currencies.INR.ndo_years": "3"`)
	h.announce(200, "2026-06-14", `"margin.tail": "5"`)
	h.run("OPS", 0, "changes withdraw CH000000000002 --reason mistaken")
	h.run("OPS", 0, "clock "+sunday)
	contains(t, h.trail("OPS", "action=announced+change"), "|announced change|\n", "rules|catalogue.listings.INR.ndo_years|2|3")
	h.run("OPS", 0, "changes announce margin.tail=6 --emergency --reason turmoil")
	h.run("OPS", 0, "closures announce --to 2026-06-14T12:00:00Z --reason repairs", "UNDER WAY")
	h.run("OPS", 0, "closures end CL000000000001 --reason done", "No closure")
	h.awaitMail() // A stop in the middle of an email would have it sent again.
	h.stop()

	h.edit("novate.toml", "announce_changes = false", "announce_changes = true")
	h.edit("novate.toml", `client_spread = "15"`, `client_spread = "90"`)
	h.edit("novate.toml", `flat_fee = "50000"`, `flat_fee = "60000"`)
	h.edit("deliverables.csv", "", "GBP/JPY,GBLO,JPTO,,,,,\n")
	h.serve("--clock", sunday).awaitMail()
	h.stop()
	h.serve("--clock", sunday).awaitMail()
	var inForce []string
	for _, key := range strings.Fields("margin.tail currencies.INR.ndo_years treasury.client_spread treasury.flat_fee deliverables.GBP/JPY.base_centre") {
		inForce = append(inForce, h.setting(key))
	}
	if got := strings.Join(inForce, ","); got != "6,3,15,60000," {
		t.Errorf("after the edits, the settings are %s", got)
	}
	news := []string{
		"takes effect at 00:00 on Sunday 2026-06-14, London time: currencies.INR.ndo_years from 2 to 3. The reason: review", "change announced (CH000000000002)",
		"is withdrawn, and will not take effect: margin.tail from 7 to 5. The reason: mistaken", "change applied (CH000000000001)",
		"in an emergency: margin.tail from 7 to 6. The reason: turmoil", "service closed", "closure ended",
	}
	s.expect(t, "ccc", news...)
	s.expect(t, "ops", append(news, "deliverables.GBP/JPY.quote_centre from none to JPTO; treasury.client_spread from 15 to 90. The safeguard")...)
	contains(t, h.stop(), "the file's value is not the one in force", "setting=margin.tail", "setting=treasury.client_spread")
}

func TestAnEmergencyChangeMovesNoMarginUntilItIsApproved(t *testing.T) {
	t.Parallel()
	h := newHouse(t).withSecondOperator()
	h.edit("novate.toml", "announce_changes = false", "announce_changes = true")
	h.serve("--clock", monday).present("NOVATED", "ONE")
	margin := func() decimal.Decimal { return get[api.Accounts](h, "BBB", "/v1/accounts").Accounts[0].InitialMargin }
	before := margin()
	dated := h.asks("OPS", "POST /v1/changes", `{"settings": {"treasury.house_spread": "20"}, "effective": "2026-06-18", "reason": "costs"}`, "treasury.house_spread")
	urgent := h.asks("OPS", "POST /v1/changes", `{"settings": {"margin.tail": "1"}, "emergency": true, "reason": "turmoil"}`, "margin.tail")
	if !margin().Equal(before) || h.setting("margin.tail") != "7" {
		t.Errorf("asking moved margin from %s to %s", before, margin())
	}
	if h.approves("OPS2", urgent, http.StatusOK, "APPLIED"); !margin().GreaterThan(before) {
		t.Errorf("the worst scenario alone gives margin of %s, and the worst seven gave %s", margin(), before)
	}
	h.approves("OPS2", dated, http.StatusOK, "ANNOUNCED")
	h.approves("OPS2", h.asks("OPS", "POST /v1/changes/CH000000000002/withdraw", `{"reason": "mistaken"}`), http.StatusOK, "WITHDRAWN")
	h.approves("OPS2", h.asks("OPS", "POST /v1/closures", `{"to": "2026-06-15 11:00", "reason": "repairs"}`), http.StatusOK, `"under_way":true`)
	h.present("REJECTED", "TWO")
}
