package portal_test

import (
	"encoding/json"
	"math"
	"math/rand/v2"
	"net/http"
	"slices"
	"strings"

	"github.com/chromedp/cdproto/cdp"
	"github.com/chromedp/cdproto/page"
	"github.com/chromedp/chromedp"
	"github.com/shopspring/decimal"

	"github.com/novate-fx/novate/conformance/internal/rig"
	"github.com/novate-fx/novate/conformance/internal/rig/rigtest"
	"github.com/novate-fx/novate/spec"
)

type standing struct {
	Account         string
	Cover, Headroom decimal.Decimal
	InitialMargin   decimal.Decimal `json:"initial_margin"`
}

func (u *user) standing(member spec.PartyCode, account string) standing {
	u.t.Helper()
	all := read[struct{ Accounts []standing }](u, member, "/v1/accounts").Accounts
	return all[slices.IndexFunc(all, func(s standing) bool { return s.Account == account })]
}

func eachPartyToATransferSeesItsOwnPart(u *user) {
	present(u.t, u.house, rig.Matcher, "MOVING", "KESTSES0XXX", 1_000_000)
	u.call("LAR", http.MethodPost, "/v1/members/LAR/cover", `{"tolerance": true}`)
	u.call(rig.Operator, http.MethodPost, "/v1/transfers", `{"from": "KES/H", "to": "LAR/H", "portfolio": true, "reference": "MOVE"}`)
	type transfer struct {
		Status string
		Awaits []string
	}
	const path = "/v1/transfers/X000000000001"

	u.arrive(rig.Operator, "transfers")
	u.sees("WAITING")
	u.lacks("Agree") // To ask was to agree.

	u.arrive("KES", "transfers")
	u.reads("carrier-transfers", "KES may object until 2026-06-15 12:00; its silence then counts as agreement.", "LAR must agree by 2026-06-16 10:00")
	u.confirm("Agree", "Agree")
	u.same("the transfer", read[transfer](u, "KES", path), transfer{"WAITING", []string{"receiver"}})

	u.arrive("LAR", "transfers")
	u.press("Agree")
	u.reads("receiver-preview", "1 contract would move.")
	preview := u.text()
	u.press("Agree")
	u.sees("X000000000001 is DONE.")
	u.same("the transfer", read[transfer](u, "LAR", path).Status, "DONE")
	if headroom := printed(u.standing("LAR", "H").Headroom); !strings.Contains(preview, "\t"+headroom) {
		u.t.Errorf("the headroom is now %s, and the preview was:\n%s", headroom, preview)
	}
}

func whatIfMarginsTheSubAccount(u *user) {
	deal := func(id, buyer, seller string) {
		trade := rig.NDF{ID: id, Buyer: buyer, Seller: seller, Pair: rig.Dollar("INR"), Amount: 10_000_000, Rate: "96"}
		u.call("AAA", http.MethodPost, "/v1/consents/"+u.submit(trade.Presentation(), spec.PendingConsent), `{"grant": true}`)
	}
	deal("OPENING", "LINNIE20XXX", rig.BBB)
	u.call("AAA", http.MethodPost, "/v1/members/AAA/cover", `{"tolerance": true}`)
	before := u.standing("AAA", "GROSS")
	u.arrive("AAA", "what-if")
	u.choose("account", "AAA/GROSS")
	u.fill("pair", "USD/INR", "side", "SELL", "amount", "10000000", "rate", "96", "valuation_date", "2026-07-15", "settlement_date", "2026-07-17")
	u.press("Try the trade")
	u.sees("sub_account is missing; AAA/GROSS is margined gross", "This would not register")

	u.attach("product,pair,side,amount,rate,valuation_date,settlement_date,sub_account\nNDF,USD/INR,SELL,10000000,96,2026-07-15,2026-07-17,LINET\n")
	u.press("Try the file")
	u.reads("member-what-if-mistyped", `sub_account is "LINET", through which nobody clears; AAA/GROSS has LINNET, MERLIN`, "This would not register")

	u.choose("sub_account", "LINNET")
	u.lacks("would not register")
	u.press("Try the trade")
	u.reads("member-what-if-gross", "This would register")
	deal("CLOSING", rig.BBB, "LINNIE20XXX")
	after := u.standing("AAA", "GROSS")
	u.same("the margin left", printed(after.InitialMargin), "0.00")
	u.sees("Initial margin\t"+printed(before.InitialMargin)+"\t0.00", "Cover\t"+printed(before.Cover)+"\t"+printed(after.Cover)+"\t0.00")
}

func whatIfTakesTheCut(u *user) {
	u.arrive("AAA", "what-if")
	u.lacks("Cut")
	u.choose("product", "OPTION")
	u.sees("Cut")
	evaluate[bool](u, `(real => (window.fetch = (path, options) => (path.includes('what-if') && (window.asked = options.body), real(path, options)), true))(window.fetch)`)
	u.fill("pair", "USD/JPY", "amount", "1000000", "rate", "158", "valuation_date", "2026-07-15", "settlement_date", "2026-07-17", "premium", "9000", "cut", "TOKYO")
	u.press("Try the trade")
	u.sees("This would register")
	u.same("the cut that the house was asked about", evaluate[string](u, "JSON.parse(window.asked).trades[0].cut"), "TOKYO")
}

func aMemberSeesWhatIsHeldBack(u *user) {
	u.house = rigtest.StartForOneOperator(u.t, rigtest.Embedded)
	u.call(rig.Operator, http.MethodPost, "/v1/members/CCC/bank", `{"confirms": false}`)
	present(u.t, u.house, rig.Venue, "UNPAID", rig.CCC, 40_000_000)
	u.call(rig.Operator, http.MethodPost, "/v1/market", `{"spot": {"USD/INR": "90"}, "confirm": true}`)
	u.moveClock(16, 8, 0)

	// BBB's gain is held back by as much as CCC is overdrawn.
	overdraft := printed(read[struct {
		Accounts []struct{ Cash decimal.Decimal }
	}](u, "CCC", "/v1/accounts").Accounts[0].Cash.Neg())
	u.arrive("BBB", "overview")
	u.reads("member-held-back", "BBB/H\t2026-06-15\tUSD "+overdraft, "because the losses of 2026-06-15 that are to pay for it have not been paid")
	u.lacks("CCC")
	u.visit("collateral")
	u.sees("Gains held back", "USD "+overdraft)
	u.call(rig.Operator, http.MethodPost, "/v1/collateral/deposits", `{"member": "CCC", "account": "H", "currency": "USD", "amount": "5000000", "reference": "LATE"}`)
	u.visit("overview")
	u.lacks("held back")
}

func consentShowsEveryTerm(u *user) {
	far := euros(5_100_000, "1.1478255", june(30))
	swap := u.buysEuros("FUNDKYKYXXX", "SWAP", spec.Terms{Product: spec.Swap, Leg: euros(5_000_000, "1.143215", june(17)), Far: &far}, spec.PendingConsent)
	option := u.buysEuros("FUNDKYKYXXX", "OPTION", spec.Terms{
		Product: spec.Option, Leg: euros(2_000_000, "1.15", june(25)), ValuationDate: june(23),
		Option: &spec.OptionTerms{Right: spec.Put, Cut: spec.NewYorkCut, Premium: spec.Dollars(decimal.NewFromInt(31_250)), PremiumDate: june(17)},
	}, spec.PendingConsent)
	u.arrive("AAA", "consents")
	u.reads("member-consents", "5,000,000.00\n5,100,000.00", "1.143215\n1.1478255", "2026-06-17\n2026-06-30", "Premium USD 31,250.00", "Expires 2026-06-23")

	u.pressBeside(swap, "Grant")
	u.reads("member-consent-swap", "buys EUR 5,000,000.00 on the near leg, and sells EUR 5,100,000.00 on the far leg",
		"EUR 5,000,000.00 against USD 5,716,075.00 at 1.143215 on 2026-06-17", "EUR 5,100,000.00 against USD 5,853,910.05 at 1.1478255 on 2026-06-30")
	u.press("Grant")
	u.sees(swap + ": NOVATED")
	u.pressBeside(option, "Refuse")
	u.reads("member-consent-option", "buys a put on EUR 2,000,000.00, and pays the premium", "USD 31,250.00 on 2026-06-17", "2026-06-23, New York cut")
	u.press("Refuse")
	u.sees("No trade is waiting for consent.")
	u.same("the swap", read[rig.Trade](u, "AAA", "/v1/trades/"+swap).Status, spec.Novated)
	u.same("the option", read[rig.Trade](u, "AAA", "/v1/trades/"+option).Status, spec.Rejected)
	u.visit("contracts?product=SWAP")
	u.sees("1.143215\n1.1478255")
}

// ratesAreTheHouses holds the portal's rate to the one in the house's messages, whichever amount was dealt.
func ratesAreTheHouses(u *user) {
	type deal struct {
		spec.Leg
		Pair spec.Pair `json:"pair"`
	}
	random, deals := rand.New(rand.NewPCG(7, 0)), []deal{}
	for currency, level := range map[spec.Currency]float64{"EUR": 1.14, "JPY": 158, "IDR": 17888, "KRW": 1368, "CHF": 0.82} {
		for i := range 200 {
			pair, rate := rig.Dollar(currency), decimal.NewFromFloat(level*(0.9+random.Float64()/5)).Round(1+random.Int32N(9))
			dealt := decimal.NewFromFloat(math.Pow(10, 5+7*random.Float64()))
			leg := spec.Leg{BaseAmount: pair.Base.Round(dealt), QuoteAmount: pair.Quote.Round(pair.Base.Round(dealt).Mul(rate)), SettlementDate: june(17)}
			if i%2 == 0 {
				leg.BaseAmount, leg.QuoteAmount = pair.Base.Round(pair.Quote.Round(dealt).Div(rate)), pair.Quote.Round(dealt)
			}
			deals = append(deals, deal{leg, pair})
		}
	}
	shown := evaluate[[]string](u, `import('./portal/kit/format.js').then(({ rate }) => %s.map(deal => rate(deal, deal.pair)))`, must(json.Marshal(deals))(u.t))
	for i, d := range deals {
		if want := d.Rate(d.Pair); !decimal.RequireFromString(shown[i]).Equal(want) {
			u.t.Fatalf("%+v reads %s, want %s", d, shown[i], want)
		}
	}
}

func aRejectionIsNotDone(u *user) {
	id := string(present(u.t, u.house, rig.Matcher, "UNCOVERED", "FUNDKYKYXXX", 9_000_000_000).ClearingID)
	u.arrive("AAA", "consents")
	u.pressBeside(id, "Grant")
	u.sees("The answer is final.")
	u.press("Grant")
	u.sees(id + " is REJECTED")
	u.same("the dialog's alert", evaluate[bool](u, "document.querySelector('dialog[open] [role=alert]') !== null"), true)
	u.same("the trade", read[rig.Trade](u, "AAA", "/v1/trades/"+id).Status, spec.Rejected)
}

func aTabNeverShowsAnothersBook(u *user) {
	u.arrive("AAA", "overview")
	ctx, closeTab := chromedp.NewContext(u.ctx)
	defer closeTab()
	other := &user{u.t, ctx, u.house, u.downloads}
	turnTo := func(tab *user) { must(chromedp.Call(tab.ctx, page.BringToFront, cdp.Empty{}))(u.t) }
	other.do(chromedp.Navigate("http://" + u.house.HTTP + "/"))
	other.sees("AAA/H")
	// This is what a sign-in form does that was opened before AAA signed in.
	signIn := func(party spec.PartyCode) {
		u.same("signing in", evaluate[int](other, `fetch('v1/login', {method: 'POST', headers: {Authorization: 'Bearer %s'}}).then(r => r.status)`, u.house.Secrets[party]), http.StatusOK)
		other.do(chromedp.Reload())
		other.sees(string(party) + "/H")
	}

	signIn("BBB")
	turnTo(u)
	u.await("the first tab to notice", func() bool { return !strings.Contains(u.text(), "AAA/H") })
	u.lacks("BBB/H")
	u.reads("displaced-tab", "This browser has since signed in as BBB, so AAA is signed out.")

	u.signIn("AAA")
	turnTo(other)
	other.sees("This browser has since signed in as AAA, so BBB is signed out.")

	// A newer login of the same party is taken up, so the older tab can still sign out.
	signIn("AAA")
	turnTo(u)
	u.press("Sign out")
	u.sees("Sign in to Novate")
	u.same("the API's answer", evaluate[int](u, "fetch('v1/me').then(r => r.status)"), http.StatusUnauthorized)
	other.sees("Your login has ended.")
}

// paidIn sums what AAA has paid in, in USD, on a day.
func (u *user) paidIn(day int) (sum decimal.Decimal) {
	u.t.Helper()
	type entry struct {
		Kind, Currency string
		Amount         decimal.Decimal
	}
	for _, e := range read[struct{ Entries []entry }](u, "AAA", "/v1/ledger?purse=delivery&from="+june(day).String()+"&to="+june(day).String()).Entries {
		if e.Kind == "pay-in" && e.Currency == "USD" {
			sum = sum.Add(e.Amount)
		}
	}
	return sum
}

func settlingNextIsWhatIsPaid(u *user) {
	u.house = rigtest.StartForOneOperator(u.t, rigtest.Embedded)
	u.buysEuros(rig.AAA, "WEDNESDAY", spec.Terms{Product: spec.Spot, Leg: euros(300_000_000, "1.13", june(17))}, spec.Novated)
	u.arrive("AAA", "overview")
	dollarsShown := func(picture string) string {
		u.t.Helper()
		u.visit("overview")
		u.reads(picture, "EUR 300,000,000.00")
		rows := slices.DeleteFunc(u.rows("Settling next"), func(row string) bool { return !strings.Contains(row, "\tFunding\t") })
		if len(rows) != 2 {
			u.t.Fatalf("one delivery has the rows %q", rows)
		}
		return rows[1]
	}
	dollarsIn := func(row string) string {
		return strings.ReplaceAll(strings.TrimPrefix(strings.Split(row, "\t")[4], "USD "), ",", "")
	}
	says := func(row string, paid decimal.Decimal, status string) {
		u.t.Helper()
		if want := "Pay\tUSD " + printed(paid) + "\t" + status; !strings.Contains(row, want) {
			u.t.Errorf("the row is %q, want %q", row, want)
		}
	}

	// An operator's price holds through the close, so only interest rates can move the estimate.
	u.moveClock(16, 21, 30)
	u.call(rig.Operator, http.MethodPost, "/v1/market", `{"spot": {"EUR/USD": "1.15"}, "confirm": true}`)
	u.call(rig.Operator, http.MethodPost, "/v1/runs", "")
	byDay := dollarsShown("member-settling-by-day")
	u.moveClock(16, 22, 30)
	atNight := dollarsShown("member-settling-at-night")
	u.moveClock(17, 10, 0)
	says(atNight, u.paidIn(17), "EXPECTED")
	estimate := decimal.RequireFromString(dollarsIn(byDay))
	if says(byDay, estimate, "ESTIMATED"); estimate.Sub(u.paidIn(17)).Abs().GreaterThan(decimal.NewFromInt(1000)) {
		u.t.Errorf("the estimate was %s, and %s was paid", estimate, u.paidIn(17))
	}

	u.buysEuros(rig.AAA, "MONDAY", spec.Terms{Product: spec.Forward, Leg: euros(300_000_000, "1.13", june(22))}, spec.Novated)
	u.moveClock(20, 12, 0)
	atWeekend := dollarsShown("member-settling-at-weekend")
	u.call(rig.Operator, http.MethodPost, "/v1/members/AAA/bank", `{"confirms": false}`)
	u.moveClock(22, 8, 30)
	missed := dollarsShown("member-settling-missed")
	u.sees("You missed the pay-in that was due by 2026-06-22 08:00 London, and USD", "WITHHELD")
	u.arrive(rig.Operator, "settlement")
	u.sees("AAA missed the pay-in")
	u.confirm("Confirm pay-in", "Confirm pay-in", "reference", "LATE")
	says(atWeekend, u.paidIn(22), "EXPECTED")
	says(missed, u.paidIn(22), "MISSED")
}

func aUsedReferenceSaysWhatBecameOfIt(u *user) {
	u.house = rigtest.StartForOneOperator(u.t, rigtest.Embedded)
	u.moveClock(16, 9, 0)
	u.arrive("AAA", "collateral")
	withdraw := func(amount, reference string) {
		u.t.Helper()
		u.press("Ask for collateral back")
		u.same("the account offered", u.value("account"), "AAA/H")
		u.fill("asset", "USD", "amount", amount, "reference", reference)
		u.press("Ask for collateral back")
	}
	withdraw("1000", "SMALL")
	u.sees("USD 1,000.00 is to be paid from AAA/H at 2026-06-16 09:30 London.")
	withdraw("1000000000", "LARGE")
	u.sees("USD 1,000,000,000.00 is to be paid")
	u.call(rig.Operator, http.MethodPost, "/v1/margin/additional", `{"member": "AAA", "account": "H", "amount": "1500000000", "reason": "A downgrade"}`)
	u.moveClock(16, 9, 30)

	withdraw("1000000000", "LARGE")
	u.reads("member-withdrawal-refused", "The request LARGE is REFUSED: AAA/H would keep")
	u.lacks("done")
	u.press("Go back")
	withdraw("1000", "SMALL")
	u.reads("member-withdrawal-repeated", "Nothing more will be paid.")
	u.same("AAA's collateral", printed(u.standing("AAA", "H").Cover), "1,999,999,000.00")

	u.arrive(rig.Operator, "collateral")
	for _, want := range []string{"USD 5.00 is credited to CCC/H.", "Nothing has been credited."} {
		u.press("Record a deposit")
		u.same("the account offered to an operator", u.value("account"), "")
		u.fill("account", "CCC/H", "currency", "USD", "amount", "5", "reference", "WIRE")
		u.press("Record a deposit")
		u.sees(want)
	}
	u.same("CCC's collateral", printed(u.standing("CCC", "H").Cover), "1,000,005.00")
}
