package fpml

import (
	"strconv"

	"github.com/novate-fx/novate/spec"
)

// submitted is a trade as its source presented it. The clearing ID and the
// status are empty until the house has answered.
type submitted struct {
	spec.Submission
	product product
	source  spec.PartyCode
	id      spec.ClearingID
	status  spec.Status
	warning *spec.Reason
}

// submittedTrade marks the trade with its package only if it stands alone.
func (w *writer) submittedTrade(t submitted, alone bool) {
	s := sides{buyer: w.party(t.Buyer.IDs...)}
	s.seller = w.partyApartFrom(s.buyer, t.Seller.IDs)
	w.Open("trade")
	w.Open("tradeHeader")
	w.tradeIDs("partyTradeIdentifier", t.id, t.source, t.TradeID)
	if t.PriorUTI != "" {
		w.identifier("partyTradeIdentifier", w.partyByCode(t.source), utiScheme, t.PriorUTI)
	}
	if t.id == "" {
		w.ownReference(s.buyer, t.Buyer)
		w.ownReference(s.seller, t.Seller)
	}
	w.executingParty(s.buyer, t.Buyer, t.Submission)
	w.executingParty(s.seller, t.Seller, t.Submission)
	if t.status != "" {
		w.status(t.status, t.warning)
	}
	if alone && t.Package != nil {
		w.packageHeader("originatingPackage", t.source, *t.Package)
	}
	anchor := w.tradeDate(t.Terms)
	w.Close()
	w.product(t.product, s, anchor)
	w.Close()
}

func (w *writer) ownReference(href string, named spec.Named) {
	if named.Reference != "" {
		w.identifier("partyTradeIdentifier", href, referenceScheme, named.Reference)
	}
}

func (w *writer) executingParty(href string, named spec.Named, s spec.Submission) {
	if len(named.ClearingFirm) == 0 && len(s.Venue) == 0 && s.Repository == "" {
		return
	}
	w.Open("partyTradeInformation")
	w.reference("partyReference", href)
	w.related("ClearingFirm", named.ClearingFirm...)
	w.related("ExecutionFacility", s.Venue...)
	w.related("TradeRepository", s.Repository)
	w.Close()
}

func (w *writer) related(role string, ids ...string) {
	if len(ids) == 0 || ids[0] == "" {
		return
	}
	w.Open("relatedParty")
	w.reference("partyReference", w.party(ids...))
	w.Leaf("role", role)
	w.Close()
}

func (w *writer) status(status spec.Status, warning *spec.Reason) {
	w.Open("partyTradeInformation")
	w.reference("partyReference", w.houseParty())
	if warning != nil {
		w.token("allocationStatus", warning.Error(), attr("allocationReportingStatusScheme", warningScheme))
	}
	w.token("clearingStatus", string(status), attr("clearingStatusScheme", statusScheme))
	w.Close()
}

func (w *writer) packageHeader(name string, source spec.PartyCode, p spec.Package) {
	w.Open(name)
	w.Open("packageIdentifier")
	w.token("issuer", string(source), attr("issuerIdScheme", partyScheme))
	w.token("tradeId", p.ID, attr("tradeIdScheme", packageScheme))
	w.Close()
	if p.Size > 0 {
		w.Leaf("size", strconv.Itoa(p.Size))
	}
	w.Close()
}

// tradeDate gives the element an XML id, and returns it, if a premium is due relative to it.
func (w *writer) tradeDate(t spec.Terms) (anchor string) {
	if !t.Product.IsOption() || t.Option.PremiumDate != 0 {
		w.date("tradeDate", t.TradeDate)
		return ""
	}
	w.anchors++
	anchor = "tradeDate" + strconv.Itoa(w.anchors)
	w.Leaf("tradeDate", t.TradeDate.String(), attr("id", anchor))
	return anchor
}

// submittedTrades writes one trade, or several as a package.
func (w *writer) submittedTrades(trades []submitted) {
	if len(trades) == 1 {
		w.submittedTrade(trades[0], true)
		return
	}
	w.Open("tradePackage")
	if first := trades[0]; first.Package != nil {
		w.packageHeader("packageHeader", first.source, *first.Package)
	}
	for _, trade := range trades {
		w.submittedTrade(trade, false)
	}
	w.Close()
}

// clearedTrade writes one of the two contracts: the member keeps its side, and the house takes the other.
func (w *writer) clearedTrade(t *spec.Trade, p product, side spec.Side) {
	clearing := t.Clearing(side)
	member := w.party(string(clearing.Account.Member))
	s := w.facingHouse(member, side)
	w.Open("trade")
	w.Open("tradeHeader")
	w.contractUTI(clearing.UTI, t)
	w.identifier("partyTradeIdentifier", w.houseParty(), clearingIDScheme, string(t.ID))
	w.Open("partyTradeInformation")
	w.reference("partyReference", member)
	if clearing.Account.Name != "" {
		w.reference("accountReference", w.account(clearing.Account))
	}
	w.related("ClearingOrganization", w.houseIDs()...)
	if clearing.Party != clearing.Account.Member {
		w.related("ExecutingEntity", t.Party(side).IDs...)
	}
	w.related("PriorTradeRepository", t.Repository)
	w.Close()
	anchor := w.tradeDate(t.Terms)
	if !t.RegisteredAt.IsZero() {
		w.date("clearedDate", spec.DateOf(t.RegisteredAt.UTC()))
	}
	w.Close()
	w.product(p, s, anchor)
	w.Close()
}

func (w *writer) facingHouse(member string, side spec.Side) sides {
	if side == spec.Sell {
		return sides{buyer: w.houseParty(), seller: member}
	}
	return sides{buyer: member, seller: w.houseParty()}
}

func (w *writer) contractUTI(uti string, t *spec.Trade) {
	if uti == "" {
		return
	}
	w.Open("partyTradeIdentifier")
	w.reference("partyReference", w.houseParty())
	w.token("tradeId", uti, attr("tradeIdScheme", utiScheme))
	if t.PriorUTI != "" {
		w.identifier("originatingTradeId", w.partyByCode(t.Source), utiScheme, t.PriorUTI)
	}
	w.Close()
}
