package delivery

import (
	"context"
	"fmt"
	"time"

	"github.com/novate-fx/novate/engine/schedule"
	"github.com/novate-fx/novate/engine/settlement/internal/amend"
	"github.com/novate-fx/novate/engine/variation"
	"github.com/novate-fx/novate/registrar"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/registrar/journal"
	"github.com/novate-fx/novate/spec"
)

// subtotal is what the contracts netted so far have put on an account, for one cause.
type subtotal struct {
	Account spec.AccountID `json:"account"`
	Cause   cause          `json:"cause"`
	spec.Money
}

var (
	// subtotals has rows only while a day is being netted, so that a restart can go on from them.
	subtotals = book.NewTable[subtotal]("delivery_subtotal")
	// netted is the last date whose funding is final.
	netted = book.NewCell[spec.Date]("delivery_date")
)

// expected returns a date's funding as the book stands, from the payments dated first or later.
func expected(s *book.State, first, date spec.Date) *Day {
	day := newDay(s, date)
	for _, contract := range s.ContractsDated(first, date) {
		for _, d := range duesOn(s, contract, date) {
			if d.date >= first && !d.Amount.IsZero() {
				day.add(contract.Account, d.cause, d.Money)
			}
		}
	}
	return day
}

// newDay starts a day with whatever has been netted for it already.
func newDay(s *book.State, date spec.Date) *Day {
	day := (&Day{Date: date, Stage: Expected, CutOff: CutOffOn(date), Funding: []Funding{}}).draft()
	if last := netted.Value(s); last == 0 || date == last.AddHouseDays(1) {
		for _, sum := range subtotals.All(s) {
			day.add(sum.Account, sum.Cause, sum.Money)
		}
	}
	return day
}

func (t timetable) tellExpected(ctx context.Context, turn schedule.Turn) error {
	day := expected(t.house.View(), 0, turn.Date)
	return t.house.Do(ctx, registrar.Command{Cause: journal.Cause{Action: expectedTimer, Note: turn.Date.String()}, Decide: func(tx *book.Tx) error {
		day.announce(tx, "expected funding", "is expected to")
		turn.Done(tx)
		return nil
	}})
}

func (d *Day) announce(tx *book.Tx, name, verb string) {
	for _, f := range d.Funding {
		text := fmt.Sprintf("%s %s receive %s on %s.", f.Member, verb, f.Money, d.Date)
		if f.isPayIn() {
			text = fmt.Sprintf("%s %s pay in %s by %s.", f.Member, verb, f.Neg(), d.deadline())
		}
		tx.Tell(f.Member, d.event(name, f.Money, text))
	}
}

var nettingWork = amend.NewKind("netting",
	func(date spec.Date, s *book.State, contract *spec.Contract) bool {
		return len(duesOn(s, contract, date)) > 0
	}, netContract)

// net turns the contracts' payments into the day's final funding.
func (t timetable) net(ctx context.Context, turn schedule.Turn) error {
	why := journal.Cause{Action: finalTimer, Note: turn.Date.String()}
	if err := nettingWork.Do(ctx, t.house, why, turn.Date, amend.DatedBy(turn.Date)); err != nil {
		return err
	}
	return amend.Runner(t.house).OffWriter(ctx, why, turn.Done, func(_ context.Context, tx *book.Tx) error {
		for _, owed := range deferredTo(tx.State, turn.Date) {
			owed.net(tx, turn.Date)
		}
		day := newDay(tx.State, turn.Date)
		if err := variation.CheckSettled(tx.State, "the deliveries of "+turn.Date.String(), len(day.Funding), day.marksReturned()...); err != nil {
			return err
		}
		for _, a := range sizeAdvances(tx.State, turn.Date) {
			advances.Put(tx, advanceKey(turn.Date, a.Account), a)
		}
		day.finalise(tx)
		return nil
	})
}

func netContract(date spec.Date, tx *book.Tx, contract spec.Contract) {
	dues := duesOn(tx.State, &contract, date)
	for _, d := range dues {
		if d.cause == returned {
			variation.Return(tx, &contract, Purse(contract.Account), date)
		} else {
			post(tx, &contract, d, date)
		}
		count(tx, contract.Account, d)
	}
	if dues[len(dues)-1].cause != returned {
		noteAdvance(tx, contract.Account, dues, date)
	}
	event := spec.Event{Date: date, Text: fmt.Sprintf("%s and %s are netted into the funding of %s.", dues[0].Money, dues[min(1, len(dues)-1)].Money, date)}
	switch last := dues[len(dues)-1]; {
	case dues[0].cause == premium:
		event.Name, event.Money, event.Text = "premium", &dues[0].Money, fmt.Sprintf("The premium of %s is netted into the funding of %s.", dues[0].Money, date)
		contract.PremiumPaid = true
		tx.AmendContract(contract, event)
	case last.cause == returned:
		event.Name = "settlement"
		tx.ConcludeContract(contract, spec.Settled, event)
	default:
		event.Name, contract.NearLegSettled = "near leg settled", true
		tx.AmendContract(contract, event)
	}
}

func post(tx *book.Tx, contract *spec.Contract, d due, date spec.Date) {
	tx.Post(book.Entry{Kind: string(d.cause), Date: date, From: book.Clearing, To: Purse(contract.Account), Money: d.Money, Reference: string(contract.ID)})
}

func count(tx *book.Tx, account spec.AccountID, d due) {
	if d.Amount.IsZero() {
		return
	}
	key := account.String() + " " + string(d.Currency) + " " + string(d.cause)
	sum, _ := subtotals.Get(tx.State, key)
	subtotals.Put(tx, key, subtotal{account, d.cause, spec.Money{Currency: d.Currency, Amount: sum.Amount.Add(d.Amount)}})
}

// finalise opens the day for pay-ins. After downtime the cut-off moves, since
// nobody can miss a payment of which it has not been told.
func (d *Day) finalise(tx *book.Tx) {
	for key := range subtotals.All(tx.Freeze()) {
		subtotals.Delete(tx, key)
	}
	netted.Set(tx, d.Date)
	if len(d.Funding) > 0 {
		d.Stage, d.CutOff = PayingIn, later(d.CutOff, tx.Now.Add(SettingsOf(tx.State).LeastNotice))
		d.bearRounding(tx)
		d.askAhead(tx)
		d.announce(tx, "final funding", "is to")
		for _, timer := range d.deadlines() {
			tx.SetTimer(timer)
		}
		if tx.Rules().Sandbox {
			tx.SetTimer(d.timer(bankTimer, d.Date.At(sandboxHour, 0, centralEurope)))
		}
		d.store(tx)
	} else {
		dropAdvances(tx, d.Date)
	}
	takeConfirmed(tx)
	payAll(tx)
}

func later(a, b time.Time) time.Time {
	if b.After(a) {
		return b
	}
	return a
}

// marksReturned sums the variation margin that goes back to the members in each currency.
func (d *Day) marksReturned() (sums []spec.Money) {
	for _, currency := range d.currencies() {
		marks := spec.Money{Currency: currency}
		for _, f := range d.where(func(f *Funding) bool { return f.Currency == currency }) {
			for _, share := range f.Accounts {
				marks.Amount = marks.Amount.Add(share.VariationReturned)
			}
		}
		sums = append(sums, marks)
	}
	return sums
}

// bearRounding has the house put in the cents by which pay-outs exceed pay-ins,
// as they can when one contract faces several. They have been held to their bound.
func (d *Day) bearRounding(tx *book.Tx) {
	reference := "funding " + d.Date.String()
	tx.SweepClearing(d.Date, reference)
	for _, marks := range d.marksReturned() {
		tx.Post(book.Entry{Kind: "rounding", Date: d.Date, From: book.Rounding, To: variation.Residue, Money: marks, Reference: reference})
		gap := spec.Money{Currency: marks.Currency}
		for _, f := range d.where(func(f *Funding) bool { return f.Currency == gap.Currency }) {
			gap.Amount = gap.Amount.Add(f.Amount)
		}
		if gap.Amount.IsPositive() {
			d.take(tx, "rounding", book.Bank, gap)
		}
	}
}
