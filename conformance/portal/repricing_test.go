package portal_test

import (
	"testing"

	"github.com/shopspring/decimal"

	"github.com/novate-fx/novate/conformance/internal/rig"
	"github.com/novate-fx/novate/conformance/internal/rig/rigtest"
	"github.com/novate-fx/novate/spec"
)

func TestAnOperatorCorrectsPricesAfterAPreview(t *testing.T) {
	takeTurn(t)
	house, ctx, expiry := rigtest.Start(t, rigtest.Embedded), rigtest.Context(t), spec.DateOf(rig.Morning)+1
	line := must(house.Line(ctx, rig.Matcher.Party, rig.Matcher.Protocol))(t)
	forward := rig.NDF{ID: "NDF", Buyer: rig.AAA, Seller: rig.BBB, Pair: rig.Dollar("INR"), Amount: 1_000_000, Rate: "96", Valuation: expiry}
	settled := must(line.Ask(ctx, forward.Presentation()))(t)
	call := rig.NDF{ID: "CALL", Buyer: rig.AAA, Seller: rig.BBB, Pair: rig.Dollar("EUR"), Amount: 1_000_000, Rate: "1.15", Valuation: expiry}.Presentation()
	terms := &call.Parts[0].Terms
	terms.Product, terms.SettlementCurrency = spec.Option, ""
	terms.Option = &spec.OptionTerms{Right: spec.Call, Cut: spec.NewYorkCut, Premium: spec.Dollars(decimal.NewFromInt(100)), PremiumDate: terms.SettlementDate}
	must(line.Ask(ctx, call))(t)
	must(rig.Post[struct{}](ctx, house, rig.Operator, "/v1/fixings", `{"currency": "INR", "date": "2026-06-16", "rate": "97.9"}`))(t)
	must(rig.Post[struct{}](ctx, house, rig.Operator, "/v1/expiry-prices", `{"pair": "EUR/USD", "date": "2026-06-16", "price": "1.148"}`))(t)
	u := openBrowser(t, house)
	u.moveClock(18, 8, 0)
	u.signIn(rig.Operator)

	u.visit("fixings")
	u.press("Correct a settled fixing")
	u.fill("currency", "INR", "date", "2026-06-16", "rate", "9.7")
	u.press("Preview")
	u.sees("“The right rate” is 9.7")
	u.fill("rate", "97")
	u.press("Preview")
	u.sees("corrected from 97.9 to 97", "AAA/H\t1\t−9,098.28", "BBB/H\t1\t9,098.28")
	u.photograph("operator-fixing-correction")
	u.fill("reason", "restated by the publisher")
	u.press("Make the correction")
	u.sees("Was 97.9: restated by the publisher (CORR000000000001)")

	u.visit("exercise?expiry=2026-06-16")
	u.press("Compensate")
	u.fill("price", "1.153")
	u.press("Preview")
	u.sees("AAA/H\t1\t3,000.00")
	u.fill("reason", "the wrong minute was read")
	u.press("Make the correction")
	u.sees("1.153\tCORR000000000002")
	u.photograph("operator-expiry-compensation")

	u.become("AAA", "trade?id="+string(settled.ClearingID))
	u.sees("10,309.28", "CORR000000000001\t97\tUSD\t−9,098.28\t19,407.56")
	u.photograph("member-corrected-trade")
}
