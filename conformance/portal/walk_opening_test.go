package portal_test

import (
	"fmt"
	"math"
	"net/http"
	"strings"

	"github.com/novate-fx/novate/spec"
)

// AAA and BBB deal with each other, CCC is short of collateral, KES is added by hand, and the FCM OSP will default.
var referenceFiles = []struct{ content, path, want string }{
	{`code,name,role,bic,us,fcm,products,venues,fix
VENUE,Verdigris,venue,,no,no,,,FIXT.1.1
MATCHER,Millrace,source,,no,no,,VENUE,FIX.4.4
AAA,Aldermoor,member,AAAAGB2LXXX,no,no,NDF NDO SPOT FORWARD SWAP OPTION,VENUE,FIXT.1.1
BBB,Birchwater,member,BBBBUS33XXX,no,no,NDF NDO SPOT FORWARD SWAP OPTION,VENUE,FIXT.1.1
CCC,Cinderfeld,member,CCCCDEFFXXX,no,no,NDF,,FIXT.1.1
OSP,Osprey,member,OSPQUS40XXX,yes,yes,NDF,,FIXT.1.1
`, "parties", `{"parties": [{"code": "OSP", "fcm": true}]}`},
	{`member,account,kind
OSP,GANNET,fcm-client
OSP,HERON,fcm-client
`, "accounts", `{"accounts": [{"member": "OSP", "account": "HERON"}]}`},
	{`member,currency,limit_usd
AAA,EUR,1000000000
AAA,USD,1000000000
BBB,EUR,1000000000
BBB,USD,1000000000
`, "parties/BBB", `{"settlement_limits": {"EUR": 1e9}}`},
}

func walkOpening(w *walk) {
	w.lookAround(ops)
	partiesAreAdded(w)
	for _, party := range []spec.PartyCode{"AAA", "BBB", "CCC", "KES", "OSP", venue, matcher, branch, dealer, client} {
		w.as(ops, "party?code="+string(party))
		w.open("New secret").says(string(party) + "'s present secret stops working").reveals(func(secret string) {
			w.tokenGets(secret, http.StatusOK, `"code":"`+string(party))
			w.house.Secrets[party] = secret
		})
	}
}

func walkMarket(w *walk) {
	theMarketIsLoaded(w)
	w.as(ops, "collateral")
	for _, account := range []string{"AAA/H", "AAA/FUND", "BBB/H", "KES/H", "OSP/H", "OSP/GANNET", "OSP/HERON"} {
		w.open("Record a deposit").fill("account", account, "currency", "usd", "amount", "10m", "reference", "OPENING "+account).
			says("USD 10,000,000.00 becomes cover for "+account).makes("collateral", holding(account, "USD", 10e6))
	}
}

func holding(account, asset string, amount float64) string {
	return fmt.Sprintf(`{"assets": [{"account": %q, "asset": %q, "amount": %f}]}`, account, asset, amount)
}

func partiesAreAdded(w *walk) {
	w.as(ops, "parties")
	for _, file := range referenceFiles {
		w.open("Load reference data").fill("file", file.content).next().says("This would make").makes(file.path, file.want)
	}
	w.open("Add a party").fill("code", "kes", "name", "Kestrel", "role", "member", "bic", "KESTSES0XXX").says("KES joins as a member").
		makes("parties/KES", `{"role": "member", "bic": "KESTSES0XXX"}`)

	w.open("Change").fill("name", "Kestrelholm", "NDF", "yes").says("KES will be named Kestrelholm. KES may clear NDF").
		makes("parties/KES", `{"name": "Kestrelholm", "products": ["NDF"]}`)
	w.open("Set an exposure limit").fill("currency", "gbp", "limit", "7m").says("up to USD 7,000,000.00 in GBP").makes("parties/KES", `{"settlement_limits": {"GBP": 7e6}}`)
	w.as(ops, "party?code=AAA")
	w.open("Open an account").fill("account", "fund", "kind", "individual").says("AAA/FUND opens").
		makes("accounts", `{"accounts": [{"member": "AAA", "account": "FUND", "kind": "individual"}]}`)

	for _, p := range [][3]string{{branch, "branch", "AAA/H"}, {dealer, "dealer", "AAA/H"}, {client, "client", "AAA/FUND"}, {"GANNUS30XXX", "client", "OSP/GANNET"}, {"HERNUS30XXX", "client", "OSP/HERON"}} {
		w.as(ops, "parties")
		w.open("Add a party").fill("code", p[0], "role", p[1], "bic", p[0], "account", p[2]).says("booked to "+p[2]).
			makes("parties/"+p[0], fmt.Sprintf(`{"role": %q, "clearers": [{"account": %q}]}`, p[1], p[2]))
	}
}

// theMarketIsLoaded adds volatilities, and a history that waves.
func theMarketIsLoaded(w *walk) {
	const volatile = `{"volatilities": {"EUR/USD": {"1M": {"atm": 0.08}}}}`
	history := []string{"date,INR,EUR,USD 1M,USD 6M,USD 24M,EUR/USD 1M,EUR/USD 12M"}
	for day := june(12) - 3520; day <= june(12); day++ {
		if wave := 1 + math.Sin(float64(day))/100; day.Weekday()%6 != 0 {
			history = append(history, fmt.Sprintf("%s,%.4f,%.6f,0,0,0,8,8", day, 96*wave, wave/1.15))
		}
	}
	w.as(ops, "market")
	w.open("Import").fill("file", "pair,tenor,atm_percent\nEUR/USD,1W,8\nEUR/USD,1M,8\nEUR/USD,12M,8\n").says("used from the next run").makes("market", `{"composite": `+volatile+`}`)
	w.open("Import").fill("file", strings.Join(history, "\n")).makes("stress/scenarios", `{"scenarios": [{"historical": true}]}`)

	w.as(ops, "runs")
	w.open("Run now").says("Revalues every account").makes("market", `{"basis": `+volatile+`}`)
}
