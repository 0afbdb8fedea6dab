package fpml

import (
	"time"

	"github.com/novate-fx/novate/spec"
)

// contractStatus writes an event in a contract's life from the contract alone:
// the trade that it came from may be gone, or another member's.
func contractStatus(n spec.Notice, house spec.House) []byte {
	c := n.Contract
	w := newAnswer("clearingStatus", n, house)
	w.Open("clearingStatusItem")
	if isComplete(c.Terms) {
		w.contract(c)
	} else {
		w.contractIDs("tradeIdentifier", c)
	}
	if c.Fixing != nil {
		w.Open("quote")
		w.Leaf("value", c.Fixing.Rate.String())
		w.token("measureType", "FixingRate", attr("assetMeasureScheme", measureScheme))
		w.date("valuationDate", c.Fixing.Date)
		w.Close()
	}
	w.token("clearingStatusValue", string(c.Status), attr("clearingStatusScheme", statusScheme))
	w.Leaf("updatedDateTime", n.At.UTC().Format(time.RFC3339Nano))
	w.Open("reason")
	w.token("reasonCode", n.Event.Name, attr("reasonCodeScheme", eventScheme))
	w.Leaf("description", describeEvent(n.Event))
	w.Close()
	w.Close()
	w.partiesAndAccounts()
	return w.Finish()
}

func (w *writer) contract(c *spec.Contract) {
	member := w.party(string(c.Account.Member))
	w.Open("trade")
	w.Open("tradeHeader")
	w.contractIDs("partyTradeIdentifier", c)
	w.Open("partyTradeInformation")
	w.reference("partyReference", member)
	w.reference("accountReference", w.account(c.Account))
	w.related("ClearingOrganization", w.houseIDs()...)
	w.Close()
	anchor := w.tradeDate(c.Terms)
	w.Close()
	w.product(newProduct(c.Terms), w.facingHouse(member, c.Side), anchor)
	if amount := c.SettlementAmount; amount != nil {
		w.Open("otherPartyPayment")
		if amount.IsNegative() {
			w.direction(member, w.houseParty())
		} else {
			w.direction(w.houseParty(), member)
		}
		w.money("paymentAmount", spec.USD, amount.Abs())
		w.adjustableDate("paymentDate", c.Terms.SettlementDate)
		w.token("paymentType", "SettlementAmount", attr("paymentTypeScheme", paymentScheme))
		w.Close()
	}
	w.Close()
}

func (w *writer) contractIDs(name string, c *spec.Contract) {
	w.identifier(name, w.houseParty(), contractIDScheme, string(c.ID))
	w.identifier(name, w.houseParty(), utiScheme, c.UTI)
	if c.Trade != "" {
		w.identifier(name, w.houseParty(), clearingIDScheme, string(c.Trade))
	}
}

// readContractStatus gives the contract its IDs, account and status, and leaves its terms out.
func readContractStatus(message node) []spec.Notice {
	item := message.need("clearingStatusItem")
	reason := item.need("reason")
	event := parseEvent(reason.need("reasonCode"), reason.need("description"))
	if event == nil {
		return nil
	}
	c := &spec.Contract{Status: spec.Status(item.need("clearingStatusValue").text())}
	c.Account = event.Account
	for _, identifier := range append(item.all("tradeIdentifier"), item.child("trade").child("tradeHeader").all("partyTradeIdentifier")...) {
		switch id := identifier.child("tradeId"); id.attr("tradeIdScheme") {
		case contractIDScheme:
			c.ID = spec.ContractID(id.text())
		case utiScheme:
			c.UTI = id.text()
		case clearingIDScheme:
			c.Trade = spec.ClearingID(id.text())
		}
	}
	return []spec.Notice{{Kind: spec.ContractNotice, Status: c.Status, ClearingID: c.Trade, Contract: c, Event: event}}
}
