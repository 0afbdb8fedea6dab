package reports

import (
	"cmp"
	"slices"
	"strconv"

	"github.com/novate-fx/novate/engine/internal/minor"
	"github.com/novate-fx/novate/engine/internal/pnl"
	"github.com/novate-fx/novate/spec"
)

// figure is one of the amounts of a P&L report.
type figure struct {
	name   string
	column pnl.Column
	// always says that a contract has it even when it is zero.
	always bool
}

var (
	markFigures = []figure{
		{"opening_mark", pnl.OpeningMark, true},
		{"carried_in", pnl.CarriedIn, false},
		{"variation_margin", pnl.VariationMargin, true},
		{"variation_returned", pnl.VariationReturned, false},
		{"variation_retained", pnl.VariationRetained, false},
		{"carried_out", pnl.CarriedOut, false},
		{"closing_mark", pnl.ClosingMark, true},
		{"aligned_mark", pnl.AlignedMark, false},
		{"price_alignment", pnl.PriceAlignment, true},
		{"settlement_amount", pnl.SettlementAmount, false},
		{"termination_amount", pnl.TerminationAmount, false},
		{"correction", pnl.Correction, false},
	}
	premiumFigures = []figure{{"premium", pnl.Premium, false}, {"premium_margin", pnl.PremiumMargin, false}}
	causeFigures   = []figure{
		{"change_in_value", pnl.ChangeInValue, true},
		{"new_trade", pnl.NewTrade, true},
		{"spot", pnl.Spot, true},
		{"rates", pnl.Rates, true},
		{"volatility", pnl.Volatility, true},
		{"time", pnl.Time, true},
		{"events", pnl.Events, true},
		{"unattributed", pnl.Unattributed, false},
	}
	contractPayments = slices.Concat(premiumFigures, []figure{
		{"base_delivered", pnl.BaseDelivered, false}, {"quote_delivered", pnl.QuoteDelivered, false}, {"fee_usd", pnl.Fee, false},
	})
	accountFigures = slices.Concat(markFigures, premiumFigures, []figure{
		{"delivered", pnl.BaseDelivered, false}, {"fee_usd", pnl.Fee, false}, {"fees_paid", pnl.FeesPaid, false}, {"auction_price", pnl.AuctionPrice, false},
	})
)

func columnsOf(figures []figure) (all []Column) {
	for _, f := range figures {
		all = append(all, Column{f.name, Amount})
	}
	return all
}

// The close makes these two together, in keepPnL.
var (
	dailyPnL = Report{
		Name: dailyPnLName, Title: "Daily P&L", Summary: "What each contract that was open during the day paid and gained, and the causes of its change in value",
		Columns: columns(contractColumns, Text.named("product pair status origin was_open currency"), columnsOf(markFigures),
			Text.named("premium_currency"), columnsOf(contractPayments), columnsOf(causeFigures), Text.named("note")),
		kept: true, isPnL: true, complete: fillTradeIDs,
		rows: func(d *day, member spec.PartyCode, emit emit) error {
			_, err := pnlSoFar(d, member, func(rows []pnl.Row) (written []Row) {
				var w rowWriter
				for i := range rows {
					w.contractPnL(&rows[i], false)
					written = append(written, w.take())
				}
				return written
			}, func(rows []Row) error { return emitEach(rows, emit, func(row Row) Row { return row }) })
			return err
		},
	}
	pnlByAccount = Report{
		Name: "pnl-by-account", Title: "P&L by account", Summary: "The daily P&L summed for each account and currency, with its invoices and auction prices",
		Columns: columns(accountColumns, Text.named("currency"), columnsOf(accountFigures), columnsOf(causeFigures)),
		kept:    true, isPnL: true,
		rows: func(d *day, member spec.PartyCode, emit emit) error {
			totals, err := pnlSoFar(d, member, func([]pnl.Row) []Row { return nil }, func([]Row) error { return nil })
			if err != nil {
				return err
			}
			return emitEach(totals, emit, func(total pnl.Row) Row { return accountPnL(total, false) })
		},
	}
)

const dailyPnLName = "daily-pnl"

func pnlSoFar(d *day, member spec.PartyCode, write func([]pnl.Row) []Row, take func([]Row) error) ([]pnl.Row, error) {
	today, err := d.pnl()
	if err != nil {
		return nil, err
	}
	records, err := d.recordsOf(member, slices.Collect(d.view.ContractsOf(member, "")))
	if err != nil {
		return nil, err
	}
	return pnl.Make(d.ctx, today, records, pageRows, write, take)
}

// keepPnL returns what the next close needs.
func (c *closing) keepPnL() (*pnl.Close, error) {
	today, err := c.startPnL(c.whole, true)
	if err != nil {
		return nil, err
	}
	for _, member := range c.Members {
		records, err := c.recordsOf(member, c.held[member])
		if err != nil {
			return nil, err
		}
		totals, err := pnl.Make(c.ctx, today, records, pageRows, func(rows []pnl.Row) page {
			const usualLength = 256
			w := rowWriter{cells: make([]byte, 0, usualLength*len(rows))}
			for i := range rows {
				w.contractPnL(&rows[i], true)
			}
			return w.takePage()
		}, func(p page) error { return c.addPage(section(dailyPnL, member), p) })
		if err == nil {
			err = c.keep(pnlByAccount, member, func(_ *day, _ spec.PartyCode, emit emit) error {
				return emitEach(totals, emit, func(total pnl.Row) Row { return accountPnL(total, true) })
			})
		}
		if err != nil {
			return nil, err
		}
	}
	return new(today.Close()), nil
}

func (w *rowWriter) contractPnL(row *pnl.Row, final bool) {
	if c := row.Contract; c == nil {
		const described = 4
		w.text(string(row.Account.Member), row.Account.Name)
		w.blank(len(contractColumns) - len(accountColumns) + described)
	} else {
		w.contract(c, "")
		w.text(string(c.Terms.Product))
		w.pair(c.Terms.Pair)
		w.text(string(c.Status), cmp.Or(string(c.Origin), "registration"))
	}
	w.text(strconv.FormatBool(row.WasOpen), string(row.Currency))
	w.figures(row, markFigures)
	if row.Amounts[pnl.Premium].IsZero() && row.Amounts[pnl.PremiumMargin].IsZero() {
		w.blank(1)
	} else {
		w.text(string(row.CurrencyOf(pnl.Premium)))
	}
	w.figures(row, contractPayments)
	w.causes(row, final)
	w.text(row.Note)
}

func accountPnL(total pnl.Row, final bool) Row {
	var w rowWriter
	w.text(string(total.Account.Member), total.Account.Name, string(total.Currency))
	w.figures(&total, accountFigures)
	w.causes(&total, final)
	return w.take()
}

// causes are empty until the day's run has given the contracts their new values.
func (w *rowWriter) causes(row *pnl.Row, final bool) {
	if final {
		w.figures(row, causeFigures)
	} else {
		w.blank(len(causeFigures))
	}
}

func (w *rowWriter) figures(row *pnl.Row, figures []figure) {
	for _, f := range figures {
		switch amount := row.Amounts[f.column]; {
		case !amount.IsZero():
			w.bytes(amount.Append(w.room[:0]))
		case f.always:
			w.bytes(minor.OfFloat(row.Currency, 0).Append(w.room[:0]))
		default:
			w.blank(1)
		}
	}
}
