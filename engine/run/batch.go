package run

import (
	"slices"

	"github.com/novate-fx/novate/engine/collateral"
	"github.com/novate-fx/novate/engine/internal/bulk"
	"github.com/novate-fx/novate/engine/internal/followup"
	"github.com/novate-fx/novate/engine/internal/margined"
	"github.com/novate-fx/novate/engine/letters"
	"github.com/novate-fx/novate/engine/variation"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/spec"
)

var concluding = bulk.NewKind("margin run", apply, finish)

// order is what one batch of a run leaves for the next.
type order struct {
	Result  Result `json:"result"`
	InParts bool   `json:"in_parts,omitempty"`
	// Tolerance is that of the member whose accounts are being reviewed.
	Tolerance collateral.ToleranceShares `json:"tolerance"`
	// Pages has the book that an end of day margins.
	Pages *margined.Pages `json:"pages,omitempty"`

	// After a restart the attempt has only its Runner and its risk.
	*attempt `json:"-"`
}

// step says what an item does.
type step string

// A run's steps, in order. The last three are taken for one member after another.
const (
	repeat         step = "repeat"
	keepPayments   step = "keep payments"
	followPayments step = "follow payments"
	followUp       step = "follow up"
	countTolerance step = "count tolerance"
	review         step = "review"
	writeLetter    step = "write letter"
)

type item struct {
	Step     step                `json:"step"`
	Effects  bulk.Effects        `json:"effects,omitempty"`
	Payments []variation.Payment `json:"payments,omitempty"`
	Task     followup.Task       `json:"task,omitzero"`
	Account  spec.AccountID      `json:"account,omitzero"`
	Member   spec.PartyCode      `json:"member,omitempty"`
}

// apply reviews accounts as they stand now, so the calls count every trade so far, and repeat no call that one has drawn.
func apply(tx *book.Tx, o *order, items []item) (err error) {
	risk := collateral.Risk{Book: o.risk}
	var positions []collateral.Position
	var margins []Margin
	lettered := 0
	for _, i := range items {
		switch i.Step {
		case repeat:
			err = i.Effects.Repeat(tx)
		case keepPayments:
			o.Result.addPart(tx, part{Payments: i.Payments})
		case followPayments:
			err = o.tellPaid(&paidCall{tx: tx})
		case followUp:
			err = i.Task.Do(tx)
		case countTolerance:
			risk.CountTolerance(tx.State, i.Account, &o.Tolerance)
		case review:
			positions = append(positions, risk.ReviewAccount(tx, o.Result.Run, i.Account, &o.Tolerance))
			margins = o.keepCharge(tx, i.Account, margins)
		case writeLetter:
			letters.OnReviewed(tx, o.Result.Run, i.Member, positions[lettered:])
			lettered, o.Tolerance = len(positions), collateral.ToleranceShares{}
		}
		if err != nil {
			return err
		}
	}
	letters.OnPartReviewed(tx, positions[lettered:])
	letters.OnCalls(tx)
	if !o.InParts {
		o.Result.Positions = append(slices.Clip(o.Result.Positions), positions...)
		o.Result.Margins = append(slices.Clip(o.Result.Margins), margins...)
	} else if len(positions) > 0 {
		o.Result.addPart(tx, part{Positions: positions, Margins: margins})
	}
	return nil
}

// keepCharge adds to margins what an account's review has just charged it.
func (o *order) keepCharge(tx *book.Tx, account spec.AccountID, margins []Margin) []Margin {
	charge := o.risk.Charge(tx.State, account)
	if o.Pages != nil {
		o.Pages.KeepCharge(tx, account, charge)
	}
	if charge.Margin.Total.IsZero() {
		return margins
	}
	return append(margins, Margin{account, charge.Margin})
}

func finish(tx *book.Tx, o *order) error {
	if o.Pages != nil {
		o.Pages.Close(tx)
	}
	Results.Put(tx, book.Serial(o.Result.Number), new(o.Result))
	return nil
}
