package reports

import (
	"slices"

	"github.com/shopspring/decimal"

	"github.com/novate-fx/novate/engine/internal/repricing"
	"github.com/novate-fx/novate/engine/settlement/delivery"
	"github.com/novate-fx/novate/engine/settlement/fixing"
	"github.com/novate-fx/novate/spec"
)

var fixedColumns = columns(
	contractColumns, Text.named("product pair"), Amount.named("base_amount quote_amount"), Number.named("rate fixing_rate"),
	Text.named("fixing_source"), Date.named("fixing_date settlement_date"), Amount.named("settlement_amount"),
)

func fixedCells(c *spec.Contract, trade *spec.Trade, then ...string) Row {
	t := c.Terms
	return slices.Concat(contractCells(c, trade), Row{
		string(t.Product), t.Pair.String(), amount(t.Pair.Base, t.BaseAmount), amount(t.Pair.Quote, t.QuoteAmount), rate(t), c.Fixing.Rate.String(),
		c.Fixing.Source, c.Fixing.Date.String(), t.SettlementDate.String(), usd(*c.SettlementAmount),
	}, then)
}

var fixings = Report{
	Name: "fixings", Title: "Fixings", Summary: "The non-deliverables that were fixed during the day, or whose fixing was corrected",
	Columns: columns(fixedColumns, Text.named("event"), Time.named("at")),
	rows: fromEvents(func(e event) Row {
		if e.change != amended || e.Event.Name != "fixed" && e.Event.Name != "fixing corrected" && e.Event.Name != repricing.SettlementCorrected {
			return nil
		}
		return fixedCells(e.Contract, e.Trade, e.Event.Name, instant(e.At))
	}),
}

var correctedContracts = Report{
	Name: "corrected-contracts", Title: "Corrected contracts", Summary: "What the correction of a fixing or an expiry price paid on each contract that had ended",
	Columns: columns(contractColumns, Text.named("product pair"), Date.named("valuation_date"), Text.named("correction currency"), Amount.named("difference"), Time.named("at")),
	rows: fromEvents(func(e event) Row {
		if e.Contract == nil || e.change != compensated && e.Event.Name != repricing.SettlementCorrected {
			return nil
		}
		t, paid := e.Contract.Terms, *e.Event.Money
		return append(contractCells(e.Contract, e.Trade),
			string(t.Product), t.Pair.String(), t.ValuationDate.String(), e.Event.Reference, string(paid.Currency), money(paid), instant(e.At))
	}),
}

var settlementColumns = columns(fixedColumns, Amount.named("variation_returned net_settlement_amount"))

// settlementCells shows the two entries of a settlement as the cash statement does, and then their sum.
func settlementCells(c *spec.Contract, trade *spec.Trade, net decimal.Decimal) Row {
	return fixedCells(c, trade, usd(net.Sub(*c.SettlementAmount)), usd(net))
}

var settlementsToday = Report{
	Name: "settlements-today", Title: "Settlements today", Summary: "The non-deliverables that settled: the settlement amount, the variation margin returned, and the net",
	Columns: settlementColumns,
	rows: fromEvents(func(e event) Row {
		if e.change != ended || e.Status.IsReplaced() || e.Contract.Fixing == nil || e.Event.Money == nil {
			return nil
		}
		return settlementCells(e.Contract, e.Trade, e.Event.Money.Amount)
	}),
}

var settlingTomorrow = Report{
	Name: "settling-tomorrow", Title: "Fixed and settling tomorrow", Summary: "The fixed non-deliverables that settle on the next business day, with their net amounts",
	Columns: settlementColumns,
	kept:    true, complete: fillTradeIDs,
	ofContract: func(d *day, w *rowWriter, c *spec.Contract) {
		if c.Fixing == nil {
			return
		}
		if settlement, due := fixing.DueOn(d.view, c, d.Date.AddHouseDays(1)); due {
			w.text(settlementCells(c, nil, settlement.Net)...)
		}
	},
}

var settlementLimits = Report{
	Name: "settlement-limits", Title: "Settlement limits", Summary: "Each deliverable currency's limits, and the net amount against them on each date ahead",
	Columns: columns(Text.named("member currency"), Date.named("settlement_date"),
		Amount.named("net_amount payable_usd exposure_usd position_limit_usd exposure_limit_usd mandatory_swap_limit_usd")),
	kept: true,
	rows: func(d *day, member spec.PartyCode, emit emit) error {
		for _, currency := range delivery.Currencies(d.view) {
			if err := emitEach(d.limitRows(member, currency), emit, func(row Row) Row { return row }); err != nil {
				return err
			}
		}
		return nil
	},
}

// limitRows gives a currency in which nothing is due one row with no date, if it has a limit.
func (d *day) limitRows(member spec.PartyCode, currency spec.Currency) (rows []Row) {
	limits := delivery.LimitsOf(d.view, member, currency)
	add := func(r delivery.Rung) {
		rows = append(rows, Row{
			string(member), string(currency), r.Date.String(), amount(currency, r.Amount), usd(r.Payable), usd(r.Exposure),
			usd(limits.Position), usd(limits.Exposure), usd(limits.MandatorySwap),
		})
	}
	for _, rung := range d.ladder() {
		if rung.Member == member && rung.Currency == currency {
			add(rung)
		}
	}
	if len(rows) == 0 && !limits.Exposure.IsZero() {
		add(delivery.Rung{})
	}
	return rows
}

var funding = Report{
	Name: "funding", Title: "Funding", Summary: "The day's net deliverable payments and those expected on the next business day, by currency and account",
	Columns: columns(accountColumns, Date.named("settlement_date"), Text.named("currency status"),
		Amount.named("exchanges premiums variation_returned swaps account_net member_net member_outstanding")),
	kept: true,
	rows: func(d *day, member spec.PartyCode, emit emit) error {
		days, err := d.fundings()
		for _, settling := range days {
			for _, f := range settling.Funding {
				if err == nil && f.Member == member {
					err = emitEach(f.Accounts, emit, func(share delivery.Share) Row { return fundingCells(settling, f, share) })
				}
			}
		}
		return err
	},
}

func fundingCells(settling delivery.Day, f delivery.Funding, s delivery.Share) Row {
	status := string(f.Status)
	if settling.Stage == delivery.Expected {
		status = string(delivery.Expected)
	}
	row := accountCells(s.Account, settling.Date.String(), string(f.Currency), status)
	net := decimal.Sum(s.Exchanges, s.Premiums, s.VariationReturned, s.Swaps)
	for _, value := range []decimal.Decimal{s.Exchanges, s.Premiums, s.VariationReturned, s.Swaps, net, f.Amount, f.Outstanding} {
		row = append(row, amount(f.Currency, value))
	}
	return row
}

func (d *day) readFunding() (days []delivery.Day, _ error) {
	for _, date := range []spec.Date{d.Date, d.Date.AddHouseDays(1)} {
		settling, err := delivery.ReadDay(d.ctx, d.view, d.archives, date, d.only)
		if err != nil {
			return nil, err
		}
		days = append(days, settling)
	}
	return days, nil
}
