package reports

import (
	"slices"

	"github.com/novate-fx/novate/engine/internal/correction"
	"github.com/novate-fx/novate/spec"
)

var corrections = Report{
	Name: "corrections", Title: "Corrections", Summary: "Each entry that put a mistake right, with what it cites and the reason",
	Columns: columns(accountColumns, Text.named("purse correction kind cites entry asset"), Amount.named("amount"), Time.named("at"), Text.named("summary reason")),
	kept:    true,
	rows: func(d *day, member spec.PartyCode, emit emit) error {
		register := correction.Register{From: d.archives, Member: member}
		var made []correction.Correction
		for c, err := range register.Before(d.ctx, "") {
			if err != nil {
				return err
			}
			if c.Date < d.Date {
				break
			}
			if c.Date == d.Date {
				made = append(made, c)
			}
		}
		for _, c := range slices.Backward(made) {
			if err := d.emitLegs(register, c, emit); err != nil {
				return err
			}
		}
		return nil
	},
}

// emitLegs gives a correction that moved nothing of the member's one row with no amount.
func (d *day) emitLegs(register correction.Register, c correction.Correction, emit emit) error {
	row := func(leg correction.Leg, amount string) Row {
		return Row{
			string(register.Member), leg.Account.Name, string(leg.Purse), c.ID, string(c.Kind), leg.Cites, leg.Entry, leg.Asset, amount, instant(c.At), c.Summary, c.Reason,
		}
	}
	moved := false
	for leg, err := range register.Legs(d.ctx, c.ID, "") {
		if moved = true; err == nil {
			err = emit(row(leg, amount(spec.Currency(leg.Asset), leg.Amount)))
		}
		if err != nil {
			return err
		}
	}
	if moved {
		return nil
	}
	return emit(row(correction.Leg{Cites: c.Cites}, ""))
}
