package reports

import (
	"cmp"
	"slices"

	"github.com/novate-fx/novate/engine/settlement/compression"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/spec"
)

var openContracts = Report{
	Name: "open-contracts", Title: "Open contracts", Summary: "Every contract that is open at the end of the day, with its terms",
	Columns: columns(contractColumns, termsColumns, Text.named("status origin"), Time.named("registered_at"), Text.named("source reference")),
	kept:    true, complete: fillTradeIDs,
	ofContract: func(_ *day, w *rowWriter, c *spec.Contract) {
		w.contract(c, c.TradeID)
		w.terms(&c.Terms)
		w.text(string(c.Status), cmp.Or(string(c.Origin), "registration"))
		w.instant(c.RegisteredAt)
		w.text(string(c.Source), c.Reference)
	},
}

// fillTradeIDs reads from the archived trades the IDs that the rows lack, and the sources too if the report has that column.
func fillTradeIDs(d *day, layout []Column, rows []Row) error {
	clearingID, tradeID, source := placeOf(layout, "clearing_id"), placeOf(layout, "trade_id"), placeOf(layout, "source")
	var lacking []Row
	var ids []string
	for _, row := range rows {
		if row[tradeID] == "" && row[clearingID] != "" {
			lacking, ids = append(lacking, row), append(ids, row[clearingID])
		}
	}
	trades, err := book.Trades.ReadAll(d.ctx, d.archives, ids)
	for i, trade := range trades {
		if trade == nil {
			continue
		}
		lacking[i][tradeID] = trade.TradeID
		if source >= 0 {
			lacking[i][source] = string(trade.Source)
		}
	}
	return err
}

var cancelledTrades = Report{
	Name: "cancelled-trades", Title: "Cancelled trades", Summary: "The trades that were cancelled or set aside during the day",
	Columns: columns(contractColumns, termsColumns, Text.named("source status"), Time.named("at")),
	rows: func(d *day, member spec.PartyCode, emit emit) error {
		return d.events(member, func(e event) error {
			if e.Contract != nil || !endsEarly(e.Status) {
				return nil
			}
			c, err := d.endedBy(&e.Notice)
			if err != nil {
				return err
			}
			return emit(slices.Concat(contractCells(c, e.Trade), termsCells(c.Terms), Row{string(e.Trade.Source), string(e.Status), instant(e.At)}))
		})
	},
}

// rejectedTrades has no account, because an operator may yet register the trade, and to another one.
var rejectedTrades = Report{
	Name: "rejected-trades", Title: "Rejected trades", Summary: "The trades that were rejected during the day, each with its reason",
	Columns: columns(Text.named("member clearing_id trade_id source side reason_code reason"), Time.named("at"), termsColumns),
	rows: fromEvents(func(e event) Row {
		if !e.decides(spec.Rejected) {
			return nil
		}
		reason := cmp.Or(e.Reason, &spec.Reason{})
		return append(Row{
			string(e.Party), string(e.ClearingID), e.TradeID, string(e.Trade.Source), string(e.Side), string(reason.Code), reason.Text, instant(e.At),
		}, termsCells(e.Trade.Terms)...)
	}),
}

var transferredTrades = Report{
	Name: "transferred-trades", Title: "Transferred trades", Summary: "The contracts that transfers ended and opened during the day",
	Columns: columns(contractColumns, Text.named("effect replaces"), termsColumns, Time.named("at"), Text.named("detail")),
	rows: fromEvents(func(e event) Row {
		var effect Row
		switch {
		case e.change == ended && e.Status == spec.Transferred:
			effect = Row{"ended", ""}
		case e.change == born && e.Contract.Origin == spec.FromTransfer:
			effect = Row{"opened", contractList(e.Contract.Replaces)}
		default:
			return nil
		}
		return slices.Concat(contractCells(e.Contract, e.Trade), effect, termsCells(e.Contract.Terms), Row{instant(e.At), e.Event.Text})
	}),
}

var dateAdjustments = Report{
	Name: "date-adjustments", Title: "Date adjustments", Summary: "The contracts whose dates a new holiday moved, with the old dates and the new",
	Columns: columns(accountColumns, Text.named("contract_id clearing_id product pair"), Number.named("change"), Date.named(
		"old_valuation_date new_valuation_date old_settlement_date new_settlement_date old_far_date new_far_date old_premium_date new_premium_date")),
	kept: true,
	rows: func(d *day, member spec.PartyCode, emit emit) error {
		all, err := d.adjustments()
		for _, a := range all {
			if err == nil && a.Account.Member == member {
				err = emit(accountCells(a.Account, string(a.Contract), string(a.ClearingID), string(a.Product), a.Pair.String(), serial(a.Change),
					a.Old.Valuation.String(), a.New.Valuation.String(), a.Old.Settlement.String(), a.New.Settlement.String(),
					a.Old.Far.String(), a.New.Far.String(), a.Old.Premium.String(), a.New.Premium.String()))
			}
		}
		return err
	},
}

var compressionResults = Report{
	Name: "compression", Title: "Compression results", Summary: "The contracts that the day's compression ended, and those that replace them",
	Columns:  columns(contractColumns, Number.named("compression"), Text.named("effect"), termsColumns),
	complete: fillTradeIDs,
	rows: func(d *day, member spec.PartyCode, emit emit) error {
		results, err := compression.Read(d.ctx, d.archives, member, d.Date)
		for _, result := range results {
			if err == nil {
				err = d.compressionRows(result, emit)
			}
		}
		return err
	},
}

func (d *day) compressionRows(result compression.Result, emit emit) error {
	row := func(effect string) func(*spec.Contract) Row {
		return func(c *spec.Contract) Row {
			return slices.Concat(contractCells(c, nil), Row{serial(result.Number), effect}, termsCells(c.Terms))
		}
	}
	for _, id := range result.Ended {
		c, found, err := book.EndedContracts.Read(d.ctx, d.archives, string(id))
		if !found {
			return cmp.Or(err, missing("contract "+string(id)))
		}
		if err := emit(row("ended")(c)); err != nil {
			return err
		}
	}
	return emitEach(result.Born, emit, row("opened"))
}
