package gateway_test

import (
	"strings"
	"testing"

	"github.com/shopspring/decimal"

	"github.com/novate-fx/novate/gateway/internal/api"
)

func (h *house) effectOnHouseAccount(member, change string) api.MarginEffect {
	h.Helper()
	for _, effect := range get[api.ChangeMargin](h, member, "/v1/changes/"+change+"/margin").Accounts {
		if effect.Account.Name == "H" {
			return effect
		}
	}
	h.Fatalf("the preview of %s lacks %s/H", change, member)
	return api.MarginEffect{}
}

func TestHaircutsNeedNoticeAndTheirEffectIsShown(t *testing.T) {
	t.Parallel()
	h := newHouse(t)
	h.edit("novate.toml", "announce_changes = false", "announce_changes = true")
	h.edit("novate.toml", "sandbox_moves = true", "sandbox_moves = false")
	h.serve("--clock", monday).present("NOVATED", "ONE")
	h.run("OPS", 0, "securities set XS0000000009 USD 100 2")
	h.gets("OPS", "POST /v1/collateral/lodgements", `{"member": "CCC", "account": "H", "asset": "XS0000000009", "amount": "1000000", "reference": "L"}`, 200)
	h.run("OPS", 1, "securities set XS0000000009 USD 100 100", "give 2 here, and announce securities.XS0000000009.haircut")
	h.announce(400, "2026-06-16", `"securities.XS0000000009.haircut": "101"`, "from 0 to 100")
	h.announce(400, "2026-06-16", `"securities.XS0000000009.price": "1"`, "must be like securities.ISIN.haircut")
	h.announce(400, "2026-06-16", `"securities.XS0000000001.haircut": "1"`, "lists no such security")
	h.announce(200, "2026-06-16", `"securities.xs0000000009.haircut": "10", "collateral.buffer_floor": "9000000"`, `"from":"2","to":"10"`)
	h.gets("CCC", "GET /v1/messages?wait=0", "", 200, "securities.XS0000000009.haircut from 2 to 10")

	// CCC has USD 1 million in cash, and as much in the bond.
	h.run("CCC", 0, "changes margin CH000000000001", "1,980,000.00  1,900,000.00")
	if buffer := h.effectOnHouseAccount("BBB", "CH000000000001").Buffer; buffer.Before.String() != "100000" || buffer.After.String() != "9000000" {
		t.Errorf("a small account's buffer goes from one floor to the other, but the preview has %+v", buffer)
	}
	h.run("OPS", 0, "clock 2026-06-15T22:59:59Z")
	h.gets("CCC", "GET /v1/accounts", "", 200, `"cover":"1980000"`)
	h.run("OPS", 0, "clock 2026-06-15T23:00:00Z")
	h.gets("CCC", "GET /v1/accounts", "", 200, `"cover":"1900000"`)
	h.gets("CCC", "GET /v1/securities", "", 200, `"haircut":"10"`, `"priced_on":"2026-06-15"`)

	h.run("OPS", 0, "deposit LAR/H EUR 1000000 EUROS")
	h.announce(200, "2026-06-17", `"collateral.haircuts.EUR": "100"`)
	if cover := h.effectOnHouseAccount("LAR", "CH000000000002").Cover; cover.After.String() != "500000000" || !cover.Before.GreaterThan(decimal.NewFromInt(501_000_000)) {
		t.Errorf("the euros are to count for nothing beside USD 500 million, but the preview has %+v", cover)
	}
	h.stop()
	if log := h.serve("--clock", "2026-06-15T23:00:00Z").stop(); strings.Contains(log, "securities.") {
		t.Errorf("no file has a security's haircut, but the log says:\n%s", log)
	}
}

func TestThePreviewOfAConventionIsWhatTheNextRunCharges(t *testing.T) {
	t.Parallel()
	h := newHouse(t).serve("--clock", monday)
	h.present("NOVATED", "ONE")
	h.gets("OPS", "POST /v1/runs", "", 200)
	h.announce(200, "2026-06-16", `"currencies.INR.spot_lag": "1", "currencies.PEN": ""`)
	effect := h.effectOnHouseAccount("BBB", "CH000000000001")
	h.run("OPS", 0, "changes announce currencies.INR.spot_lag=1 currencies.PEN= --emergency --reason now")
	h.gets("OPS", "POST /v1/runs", "", 200)
	if charged := get[api.Accounts](h, "BBB", "/v1/accounts").Accounts[0].InitialMargin; effect.Difference.IsZero() || !effect.After.Total.Equal(charged) {
		t.Errorf("margin is %s, and the preview had %+v", charged, effect)
	}
}

func TestNothingIsAnnouncedThatWouldNotCountOnItsDate(t *testing.T) {
	t.Parallel()
	h := newHouse(t).serve("--clock", "2026-06-19T09:00:00Z")
	t.Log("Friday's end of day prices the nights of the weekend")
	for _, key := range strings.Fields("treasury.house_spread treasury.client_spread treasury.securities_charge fund.interest_spread") {
		h.announce(400, "2026-06-20", `"`+key+`": "51"`, "no business day", "give 2026-06-22")
	}
	h.run("AAA", 0, "changes settings treasury.client", "2026-06-22")
	h.announce(400, "2026-06-22", `"margin.debt_to_reserves.IRN": "2"`, "margin.debt_to_reserves.IRN must name a currency that the house clears")

	h.announce(200, "2026-06-22", `"margin.client_holding_days": "12", "margin.liquidity_thresholds.EUR": "5", "margin.liquidity_thresholds.INR": "5"`)
	h.announce(200, "2026-06-23", `"margin.holding_days": "10"`)
	h.run("OPS", 1, "changes withdraw CH000000000001 --reason mistaken", "CH000000000002 could then not be applied on 2026-06-23")
	h.run("OPS", 0, "changes withdraw CH000000000002 --reason mistaken", "WITHDRAWN")
	h.run("OPS", 0, "changes withdraw CH000000000001 --reason mistaken", "WITHDRAWN")
}
