package fpml

import (
	"cmp"
	"slices"
	"strconv"

	"github.com/novate-fx/novate/fpml/internal/xmldoc"
	"github.com/novate-fx/novate/spec"
)

// ReadTrades returns every trade in a document, whatever its envelope, view or
// version. The reason is set if the document is unreadable or holds no trade.
func ReadTrades(document []byte) ([]spec.Part, *spec.Reason) {
	memory := xmldoc.Borrow()
	defer memory.Return()
	root, reason := parse(memory, document, requestLimits)
	if reason != nil {
		return nil, reason
	}
	parts := envelope{}.appendTrades(nil, root)
	switch {
	case len(parts) > 0:
		return parts, nil
	case root.isForeign():
		return nil, notFpML(root)
	}
	return nil, spec.Malformed.Because("%s holds no trade element; it needs one with the trade's terms", root.path())
}

// envelope is what a trade takes from the message around it.
type envelope struct {
	parties directory
	// sender is who logged in. sentBy and sendTo are the header's words.
	sender, sentBy, sendTo []string
	// venue is the one that a package names for all its trades.
	venue []string
}

func readEnvelope(message node) envelope {
	header := message.afresh().child("header")
	read := envelope{parties: readDirectory(message), sentBy: []string{header.child("sentBy").token()}}
	if sendTo := header.all("sendTo"); len(sendTo) > 0 {
		read.sendTo = []string{sendTo[0].token()}
	}
	return read
}

// appendTrades knows a trade by its header too, since events call it oldTrade, newTrade and more.
func (e envelope) appendTrades(parts []spec.Part, n node) []spec.Part {
	if n.name() == "trade" || len(n.all("tradeHeader")) > 0 || isContract(n) {
		return append(parts, e.readTrade(n))
	}
	if len(n.all("party")) > 0 {
		e = readEnvelope(n)
	}
	for child := range n.children() {
		parts = e.appendTrades(parts, child)
	}
	return parts
}

// isContract knows FpML 4's contract, which is a trade after allocation.
func isContract(n node) bool {
	headers := n.all("header")
	return len(headers) > 0 && len(headers[0].all("contractDate")) > 0
}

// readTrade reads one trade, whose faults touch no other. What the product is
// comes first, so that an exotic is refused as one and not for its spelling.
func (e envelope) readTrade(trade node) spec.Part {
	trade = trade.afresh()
	e.parties = e.parties.withSides(trade)
	ticket := e.parties.readProduct(findProduct(trade))
	checkOtherPayments(trade, e.parties, ticket)

	header := trade.need("tradeHeader", "header")
	informations := header.all("partyTradeInformation")
	ticket.TradeDate = header.need("tradeDate", "contractDate").date()
	ticket.First = e.parties.named(ticket.first, informations)
	ticket.Second = e.parties.named(ticket.second, informations)
	checkSummary(header.child("productSummary"), ticket.Ticket)
	e.parties.checkBuyerAndSeller(informations, ticket)
	ids := e.parties.identifiers(header)
	ticket.First.Reference = ids.reference(ticket.first, ticket.First.ClearingFirm)
	ticket.Second.Reference = ids.reference(ticket.second, ticket.Second.ClearingFirm)
	id, placeholder := ids.tradeID(e.sender, e.sentBy)
	submission := spec.Submission{
		TradeID:    id,
		Venue:      e.venueOf(header, informations),
		PriorUTI:   ids.uti(),
		Repository: e.parties.repository(informations),
		Package:    readOriginatingPackage(header.child("originatingPackage")),
	}
	fault := trade.fault()
	if fault == nil {
		submission.Deal, fault = ticket.Deal()
		if fault == nil {
			return spec.Part{Submission: submission, Fault: ticket.lack, Placeholder: placeholder, Warning: warningOf(trade)}
		}
		fault = cmp.Or(ticket.lack, fault)
	}
	return withFault(spec.Part{Submission: submission}, fault)
}

func warningOf(trade node) *spec.Reason {
	if slices.ContainsFunc(trade.all("allocations"), func(n node) bool { return len(n.all("allocation")) > 0 }) {
		return spec.AllocationsWarning()
	}
	return nil
}

// withFault keeps only what names a faulty part. The new fault wins over an earlier one.
func withFault(part spec.Part, fault *spec.Reason) spec.Part {
	if fault == nil {
		return part
	}
	return spec.Part{Submission: spec.Submission{TradeID: part.TradeID, Package: part.Package}, Fault: fault}
}

func findProduct(trade node) node {
	product := node{first: trade.first}
	for child := range trade.children() {
		switch {
		case slices.Contains(besideProduct, child.name()):
		case product.exists():
			child.fail(spec.ProductNotCleared, "stands beside %s; a trade must have one product and no other terms", clip(product.name(), longestName))
		default:
			product = child
		}
	}
	if !product.exists() {
		trade.fail(spec.Malformed, "has no product; it needs fxSingleLeg, fxSwap or fxOption")
	}
	return product
}

// checkOtherPayments lets brokerage pass. A fee between the two parties is part
// of their bargain, and novation would lose it.
func checkOtherPayments(trade node, parties directory, t ticket) {
	for _, payment := range trade.all("otherPartyPayment") {
		payer, receiver := parties.lookUp(payment.child("payerPartyReference")), parties.lookUp(payment.child("receiverPartyReference"))
		if payer == t.first && receiver == t.second || payer == t.second && receiver == t.first {
			payment.fail(spec.ProductNotCleared, "is a fee between the trade's two parties; the house clears no such fee, so settle it apart")
		}
	}
}

func (e envelope) venueOf(header node, informations []node) []string {
	venue := e.parties.related("ExecutionFacility", informations...)
	if venue == nobody {
		return e.venue
	}
	if e.venue != nil && !venue.isAnyOf(e.venue) {
		header.fail(spec.Malformed, "names %.60q as ExecutionFacility but its package names %.60q; they must agree", venue.id, e.venue[0])
	}
	return venue.ids
}

// readOriginatingPackage reads the mark on a part that is sent without the others.
func readOriginatingPackage(summary node) *spec.Package {
	if !summary.exists() {
		return nil
	}
	return &spec.Package{ID: packageID(summary), Size: packageSize(summary)}
}

func packageID(header node) string { return header.child("packageIdentifier").child("tradeId").token() }

// packageSize returns zero if no size is stated. The schema makes it a decimal.
func packageSize(header node) int {
	stated := header.child("size")
	value := stated.decimal()
	size, err := strconv.Atoi(value.Decimal.String())
	if value.Valid && (err != nil || size < 1) {
		stated.fail(spec.PackageInvalid, "is %s; it must be the number of trades in the package", value.Decimal)
		return 0
	}
	return size
}

func (e envelope) readPackage(tradePackage node, fallbackID string) []spec.Part {
	tradePackage = tradePackage.afresh()
	header := tradePackage.child("packageHeader")
	e.venue = e.parties.related("ExecutionFacility", header.child("packageInformation")).ids
	trades := tradePackage.all("trade")
	whole := spec.Package{ID: cmp.Or(packageID(header), fallbackID), Size: len(trades)}
	if stated := packageSize(header); stated != 0 && stated != len(trades) {
		tradePackage.fail(spec.PackageInvalid, "has size %d but holds %d trades; they must agree", stated, len(trades))
	}
	if len(trades) < 2 {
		tradePackage.fail(spec.PackageInvalid, "holds %d trade elements; it needs two or more, each with its terms", len(trades))
	}
	if len(trades) == 0 {
		return []spec.Part{{Fault: tradePackage.fault()}}
	}
	parts := make([]spec.Part, len(trades))
	for i, trade := range trades {
		parts[i] = withFault(e.readTrade(trade), tradePackage.fault())
		parts[i].Package = &whole
	}
	return parts
}
