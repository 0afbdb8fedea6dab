// Package reports gives members their daily reports, and the house its trade repository file.
//
// A day that has closed never changes. A report of events is read from the
// member's outbox, which only grows. A report of how things stand is worked out
// once, when the day closes, and kept as compressed pages. The same function
// gives its rows for today so far.
package reports

import (
	"slices"

	"github.com/novate-fx/novate/spec"
)

// Report is one kind of report.
type Report struct {
	Name    string   `json:"name"`
	Title   string   `json:"title"`
	Summary string   `json:"summary"`
	Columns []Column `json:"columns"`

	// rows gives one member's rows, in a fixed order.
	rows func(*day, spec.PartyCode, emit) error
	// ofContract, if it is set, stands for rows in a kept report that has at most one row for each open contract.
	ofContract func(*day, *rowWriter, *spec.Contract)
	// kept says that rows reads what may change, so that the close must store its result.
	kept bool
	// isPnL says that the report goes on from the day before's, so that it needs that day to have closed.
	isPnL bool
	// common says that the rows are no one member's: rows is called once, with no member.
	common bool
	// complete, if it is set, fills in cells that never change and are too dear to keep each day.
	// It is given the edition's columns, since a day that has closed keeps those that it had.
	complete func(*day, []Column, []Row) error
}

// Row has one cell for each column. A cell that does not apply is empty.
type Row []string

// emit takes a row. Its error ends the report.
type emit func(Row) error

// catalogue is every report. A new one needs only its entry here.
var catalogue = []Report{
	openContracts, cancelledTrades, rejectedTrades, transferredTrades,
	fixings, settlementsToday, settlingTomorrow, correctedContracts,
	liabilities, contractValues, marketData, scenarioShifts,
	settlementLimits, funding, dateAdjustments, compressionResults,
	dailyPnL, pnlByAccount, cashStatement, corrections, dailyVolumes, monthlyVolumes, fundContribution, defaultShares, repository,
}

// All returns every report.
func All() []Report { return slices.Clone(catalogue) }

// Named returns the report with a name.
func Named(name string) (_ Report, found bool) {
	at := slices.IndexFunc(catalogue, func(r Report) bool { return r.Name == name })
	if at < 0 {
		return Report{}, false
	}
	return catalogue[at], true
}

func (r Report) emitRows(d *day, member spec.PartyCode, emit emit) error {
	if r.ofContract == nil {
		return r.rows(d, member, emit)
	}
	w := d.newWriter()
	for contract := range d.view.ContractsOf(member, "") {
		r.ofContract(d, w, contract)
		if row := w.take(); row != nil {
			if err := emit(row); err != nil {
				return err
			}
		}
	}
	return nil
}

// emitEach emits a row for each item.
func emitEach[Item any](items []Item, emit emit, row func(Item) Row) error {
	for _, item := range items {
		if err := emit(row(item)); err != nil {
			return err
		}
	}
	return nil
}
