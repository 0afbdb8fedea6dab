package codec

import (
	"strings"

	"github.com/shopspring/decimal"

	"github.com/novate-fx/novate/fix/internal/dictionary/tag"
	"github.com/novate-fx/novate/spec"
)

const (
	// execStatus is the ExecType of a contract's report, so that no one books it as a new trade.
	execStatus = "I"
	cashAmount = "CASH"
	// detailSeparator parts the items of a contract's Text. The last runs to the end.
	detailSeparator = "; "
)

// contractReport writes an event in a contract's life from the contract alone:
// the trade that it came from may be gone, or another member's.
func (w *writer) contractReport(n spec.Notice) {
	c := n.Contract
	w.reportHeading(noticeID(n), transNew, reportSubmit)
	w.text(tag.ExecType, execStatus)
	w.text(clearingIDTag(w.Version), string(c.Trade))
	w.text(tag.SecondaryExecID, string(c.ID))
	w.timestamp(tag.TransactTime, n.At)
	if w.laterTags() {
		_, cleared := statusCodes(c.Status)
		w.text(tag.TrdRptStatus, reportStatus(c.Status))
		w.text(tag.ClearedIndicator, cleared)
	}
	w.terms(c.Terms)
	if c.SettlementAmount != nil {
		w.count(tag.NoPosAmt, 1)
		w.text(tag.PosAmtType, cashAmount)
		w.decimal(tag.PosAmt, *c.SettlementAmount)
	}
	w.legs(c.Terms, c.Side)
	if w.laterTags() {
		w.count(tag.NoRegulatoryTradeIDs, 1)
		w.contractUTI(c.UTI)
	}
	member := oneID(c.Account.Member)
	w.count(tag.NoSides, 1)
	w.side(c.Terms, c.Side, "", c.Account.Name, role{roleExecuting, member}, role{roleClearing, member}, role{roleHouse, oneID(w.House.Code)})
	if c.Fixing != nil {
		w.decimal(tag.SettlCurrFxRate, c.Fixing.Rate)
	}
	// The UTI is in the text too, because stock FIX 4.4 has no tag for it.
	heading := []string{string(c.Status), "event=" + n.Event.Name, "uti=" + c.UTI}
	w.text(tag.Text, strings.Join(append(heading, n.Event.Details()...), detailSeparator))
}

// contractNotice undoes contractReport, with those terms that the dialect carries.
func (r *report) contractNotice(n *spec.Notice) {
	line := r.get(top, tag.Text)
	items, words, _ := strings.Cut(line, detailSeparator+"text=")
	details := append(strings.Split(items, detailSeparator), "text="+words)
	c := &spec.Contract{ID: spec.ContractID(r.get(top, tag.SecondaryExecID)), Trade: n.ClearingID, Status: spec.Status(details[0]), Side: spec.Sell}
	name := ""
	for _, detail := range details {
		switch key, value, _ := strings.Cut(detail, "="); key {
		case "event":
			name = value
		case "uti":
			c.UTI = value
		}
	}
	var err error
	if n.Event, err = spec.ParseEvent(name, details); err != nil {
		r.malformed("%s: %v", tag.Text, err)
		return
	}
	c.Account, c.Terms = n.Event.Account, r.deal(announced).Terms
	if side, end := r.entries(top, tag.NoSides); side < end && r.buys(side, tag.Side) {
		c.Side = spec.Buy
	}
	c.SettlementAmount = r.settlementAmount()
	if r.has(top, tag.SettlCurrFxRate) {
		c.Fixing = &spec.Fixing{Rate: r.decimal(top, tag.SettlCurrFxRate)}
	}
	n.Kind, n.Number, n.Status, n.Side, n.Contract = spec.ContractNotice, r.noticeNumber(), c.Status, c.Side, c
}

func (r *report) settlementAmount() *decimal.Decimal {
	for e, end := r.entries(top, tag.NoPosAmt); e < end; e++ {
		if r.get(e, tag.PosAmtType) == cashAmount {
			return new(r.decimal(e, tag.PosAmt))
		}
	}
	return nil
}
