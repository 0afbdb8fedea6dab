package portal_test

import (
	"fmt"

	"github.com/novate-fx/novate/conformance/internal/rig"
	"github.com/novate-fx/novate/fpml"
	"github.com/novate-fx/novate/spec"
)

// rupees is a purchase of USD 1 million against INR at 96.
func rupees(id, buyer, seller string) rig.NDF {
	return rig.NDF{ID: id, Buyer: buyer, Seller: seller, Pair: rig.Dollar("INR"), Amount: 1_000_000, Rate: "96"}
}

// buys has the matcher present such a purchase from BBB, and returns its clearing ID.
func (w *walk) buys(buyer, id string, want spec.Status) string {
	w.t.Helper()
	return w.submit(rupees(id, buyer, rig.BBB).Presentation(), want)
}

func (w *walk) inFpML(trade rig.NDF) string {
	request := spec.Request{Origin: spec.Origin{Party: matcher, Protocol: spec.FpML, MessageID: trade.ID}, Body: trade.Presentation()}
	return string(must(fpml.WriteRequest(request, spec.House{Code: rig.Code}, rig.Morning))(w.t))
}

func status[S ~string](is S) string { return fmt.Sprintf(`{"status": %q}`, is) }

func walkTrades(w *walk) {
	granted, refused := w.buys(client, "GRANTED", spec.PendingConsent), w.buys(client, "REFUSED", spec.PendingConsent)
	w.as(ops, "consents")
	w.as("AAA", "consents")
	w.beside(granted, "Grant").says(client+" buys USD 1,000,000.00", "is then novated").makes("trades/"+granted, status(spec.Novated))
	w.beside(refused, "Refuse").says("will be rejected").makes("trades/"+refused, status(spec.Rejected))

	for _, byHand := range []struct {
		label, buyer, says string
		from, to           spec.Status
	}{
		{"Register", client, "Novates the trade", spec.PendingConsent, spec.Novated},
		{"Reject", client, "Rejects the trade", spec.PendingConsent, spec.Rejected},
		{"Cancel", rig.AAA, "Ends both contracts", spec.Novated, spec.Cancelled},
		{"Set aside", rig.AAA, "as ineligible", spec.Novated, spec.SetAside},
	} {
		id := w.buys(byHand.buyer, byHand.label, byHand.from)
		for _, party := range []spec.PartyCode{matcher, "AAA", ops} {
			w.as(party, "trade?id="+id)
		}
		w.open(byHand.label).fill("reason", "The source asked").says(byHand.says).makes("trades/"+id, status(byHand.to))
	}

	w.as(ops, "trade?id="+w.buys(rig.CCC, "UNCOVERED", spec.Rejected))
	w.shows("the liabilities of account CCC/H would be", "failed")

	w.as(ops, "trades")
	w.open("Register by hand").fill("file", "Dear house,", "reason", "The source is down").refuses("not XML").
		fill("file", w.inFpML(rupees("BY-HAND", rig.BBB, rig.AAA))).makes("trades", `{"trades": [{"trade_id": "BY-HAND", "status": "NOVATED"}]}`)

	// This offsets the trade that was registered by hand, so the two are compressed tonight.
	w.buys(rig.AAA, "OFFSET", spec.Novated)
	w.as("AAA", "compression")
	w.open("Order compression").fill("account", "AAA/H", "when", "Today only").makes("compression", `{"orders": [{"account": "AAA/H", "requested": "2026-06-15"}]}`)
	w.open("Join or leave").fill("join", "Yes").makes("margin-reduction", `{"participants": [{"member": "AAA"}]}`)
	w.as(ops, "compression")
	w.open("Run a cycle").says("It books nothing").makes("margin-reduction", `{"participants": [{"member": "AAA", "cycle": 1}]}`)
}
