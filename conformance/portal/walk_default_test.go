package portal_test

import (
	"fmt"

	"github.com/novate-fx/novate/conformance/internal/rig"
	"github.com/novate-fx/novate/spec"
)

const osp, ospDefault, ospPage, ospPortfolios = "OSPQUS40XXX", "defaults/OSP", "default?member=OSP", "defaults/OSP/portfolios"

// walkDefault is on Thursday afternoon. OSP has two purchases and a sale of its own, and each of its two clients a purchase.
func walkDefault(w *walk) {
	w.buys(osp, "DOOMED-1", spec.Novated)
	w.buys(osp, "DOOMED-2", spec.Novated)
	w.submit(rupees("DOOMED-3", rig.BBB, osp).Presentation(), spec.Novated)
	for _, its := range []string{"GANNUS30XXX", "HERNUS30XXX"} {
		w.post("OSP", "consents/"+w.buys(its, its, spec.PendingConsent), `{"grant": true}`)
	}
	w.as(ops, "defaults")
	w.open("Declare a default").fill("member", "OSP", "again", "KES", "reason", "It missed a call").refuses("You chose OSP and typed KES").
		fill("again", "osp").says("OSP will be in default").makes(ospDefault, status("OPEN"))
	w.as("OSP", ospPage)

	clientsArePorted(w)
	theBookIsHedged(w)
	theBookIsSold(w)

	w.as(ops, ospPage)
	w.open("Call unfunded contributions").says("These calls, of USD").makes("calls", `{"calls": [{"account": "KES/F", "levy": {"kind": "unfunded contribution"}}]}`)
	w.clockTo("06-22 10:00")
	w.as(ops, ospPage)
	w.open("Close the default").says("The default of OSP closes with a loss of USD").makes(ospDefault, status("CLOSED"))
	w.as("KES", ospPage)
}

func clientsArePorted(w *walk) {
	gannet := func(is string) string { return `{"accounts": [{"id": "OSP/GANNET", "status": "` + is + `"}]}` }
	port := func() {
		w.as(ops, ospPage)
		w.beside("OSP/GANNET", "Port").fill("to", "kes/gannet").says("KES is asked to take OSP/GANNET as KES/GANNET").makes(ospDefault, gannet("PORTING"))
	}
	port()
	w.beside("OSP/GANNET", "Withdraw").says("stays with the defaulter").makes(ospDefault, gannet("HELD"))
	port()
	w.as("KES", ospPage)
	w.beside("OSP/GANNET", "Refuse").says("stays with the defaulter").ends(ospDefault, gannet("PORTING"))
	port()
	w.as("KES", ospPage)
	w.beside("OSP/GANNET", "Consent").says("USD 10,000,000.00").makes("contracts", `{"contracts": [{"account": "GANNET"}]}`)

	w.as(ops, ospPage)
	w.beside("OSP/HERON", "Pool").says("can no longer port").makes(ospPortfolios, `{"portfolios": [{"account": "OSP/HEDGED-INR", "contracts": 1}]}`)
}

func theBookIsHedged(w *walk) {
	portfolio := func(id string, contracts int) string {
		return fmt.Sprintf(`{"portfolios": [{"id": %q, "contracts": %d}]}`, id, contracts)
	}
	w.beside("H-USDINR-ND", "Split").says("H-USDINR-ND-NEUTRAL").makes(ospPortfolios, portfolio("H-USDINR-ND-NEUTRAL", 2))
	w.beside("H-USDINR-ND\t", "Hedge").fill("counterparty", "KES", "trade_id", "HEDGE", "amount", "400k").says("OSP/H sells USD 400,000.00").makes(ospPortfolios, portfolio("H-USDINR-ND", 2))
	w.beside("H-USDINR-ND\t", "Hedge by file").fill("file", w.inFpML(rupees("HEDGE-BY-FILE", kes, osp))).says("is booked to OSP/H").makes(ospPortfolios, portfolio("H-USDINR-ND", 3))
}

// theBookIsSold costs so much that the fund falls by more than a quarter.
func theBookIsSold(w *walk) {
	auction := func(n int) string { return fmt.Sprintf("A%012d", n) }
	sell := func(n int, portfolio string) {
		w.as(ops, ospPage)
		w.beside(portfolio, "Auction").fill("closes_at", "2026-06-18 17:00").says("Bidding ends at 2026-06-18 17:00").makes("auctions/"+auction(n), status("OPEN"))
	}
	sell(1, "H-USDINR-ND\t")
	w.as(ops, "auction?id="+auction(1))
	w.open("Cancel the auction").fill("reason", "Too soon").says("OSP keeps 3 contracts").makes("auctions/"+auction(1), status("VOID"))
	sell(2, "H-USDINR-ND\t")
	sell(3, "H-USDINR-ND-NEUTRAL")
	sell(4, "HEDGED-INR")

	w.as("CCC", ospPage)
	w.open("Name an affiliate").fill("affiliate", "bbb").says("bid for you").makes(ospDefault, `{"stakes": [{"member": "CCC", "agent": "BBB"}]}`)
	w.as("BBB", "auction?id="+auction(2))
	w.open("Bid").fill("price", "1", "member", "ccc").next().says("CCC would take the contracts and pay USD 1.00").makes("auctions/"+auction(2), `{"bids": [{"member": "CCC", "by": "BBB", "price": 1}]}`)
	w.open("Bid").fill("price", "(200m)").next().says("be paid USD 200,000,000.00").makes("auctions/"+auction(2), `{"bids": [{"member": "BBB", "price": -2e8}]}`)
	w.post("KES", "auctions/"+auction(3)+"/bids", `{"price": "0"}`)
	w.post("KES", "auctions/"+auction(4)+"/bids", `{"price": "0"}`)

	w.clockTo("06-18 17:00")
	w.as("BBB", "auction?id="+auction(2))
	w.as(ops, "auction?id="+auction(2))
	w.beside("CCC", "Refuse").fill("reason", "Too good to be true").says("can then not win").makes("auctions/"+auction(2), `{"bids": [{"member": "CCC", "refused": "Too good to be true"}]}`)
	w.open("Award").says("BBB wins, and will be paid USD 200,000,000.00").makes("auctions/"+auction(2), `{"status": "AWARDED", "winner": "BBB"}`)
	w.post(ops, "auctions/"+auction(3)+"/award", "")
	w.post(ops, "auctions/"+auction(4)+"/award", "")
}
