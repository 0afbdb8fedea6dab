package reports

import (
	"cmp"
	"iter"
	"strconv"

	"github.com/shopspring/decimal"

	"github.com/novate-fx/novate/engine/internal/published"
	"github.com/novate-fx/novate/engine/margin"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/spec"
)

var keptShifts = book.NewArchive[published.Shifts]("report_shifts")

var scenarioShifts = Report{
	Name: "scenario-shifts", Title: "Scenario shifts", Summary: "Each margin scenario's move in the spot rates, curves and volatilities of the open contracts",
	Columns: columns(Text.named("subject kind tenor"), Number.named("scenario"), Date.named("scenario_date"), Number.named("shift")),
	common:  true,
	rows: func(d *day, _ spec.PartyCode, emit emit) error {
		set, err := d.readShifts()
		if err != nil {
			return err
		}
		return d.emitShifts(set, emit)
	},
}

func (d *day) emitShifts(set published.Shifts, emit emit) error {
	return set.Each(d.ctx, d.archives, d.only, func(f *published.Factor, scenario int, date spec.Date, shift decimal.Decimal) error {
		return emit(Row{f.Subject, f.Kind, string(f.Tenor), strconv.Itoa(scenario), date.String(), shift.StringFixed(published.Decimals)})
	})
}

func (d *day) readShifts() (published.Shifts, error) {
	if d.view != nil {
		holders := newHolders()
		for _, member := range d.owners(Report{}) {
			holders.add(member, subjectsOf(d.view.ContractsOf(member, "")))
		}
		return d.shiftsFor(holders), nil
	}
	set, found, err := keptShifts.Read(d.ctx, d.archives, d.Date.String())
	if !found {
		return set, cmp.Or(err, missing("the scenario shifts of "+d.Date.String()))
	}
	return set, nil
}

func (d *day) shiftsFor(held holders) published.Shifts {
	return held.Shifts(d.view, func() (margin.Scenarios, bool) { return margin.ScenariosOf(d.view) })
}

type holders struct{ published.Holders }

func newHolders() holders { return holders{published.NewHolders()} }

func (h holders) add(member spec.PartyCode, held subjects) {
	for pair, hasOptions := range held.pairs {
		if h.AddCurrency(member, pair.Base, pair.Quote); hasOptions {
			h.AddOptions(member, pair)
		}
	}
	for currency := range held.premiums {
		h.AddCurrency(member, currency)
	}
}

// subjects are what some contracts are in: each pair, with whether any is an option, and the currencies of unpaid premiums.
type subjects struct {
	pairs    map[spec.Pair]bool
	premiums map[spec.Currency]bool
}

func subjectsOf(contracts iter.Seq[*spec.Contract]) subjects {
	s := subjects{map[spec.Pair]bool{}, map[spec.Currency]bool{}}
	for c := range contracts {
		if hasOptions, seen := s.pairs[c.Terms.Pair]; !seen || !hasOptions && c.Terms.Option != nil {
			s.pairs[c.Terms.Pair] = c.Terms.Option != nil
		}
		if c.OwesPremium() {
			s.premiums[c.Terms.Option.Premium.Currency] = true
		}
	}
	return s
}
