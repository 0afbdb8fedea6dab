package fund

import (
	"context"

	"github.com/novate-fx/novate/engine/internal/bulk"
	"github.com/novate-fx/novate/engine/letters"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/registrar/journal"
	"github.com/novate-fx/novate/spec"
)

// payment is one member's part in the opening of a day: its contribution, or else its interest.
type payment struct {
	Member   spec.PartyCode `json:"member"`
	Interest bool           `json:"interest,omitempty"`
}

func paymentsOf(s *book.State) (payments []payment) {
	for _, c := range survivors(s) {
		payments = append(payments, payment{Member: c.Member})
	}
	for _, a := range accruals.All(s) {
		if next := (payment{a.Member, true}); len(payments) == 0 || payments[len(payments)-1] != next {
			payments = append(payments, next)
		}
	}
	return payments
}

func (p payment) make(tx *book.Tx, date spec.Date) {
	if p.Interest {
		payInterest(tx, p.Member, date)
		return
	}
	c := contributorOf(tx.State, p.Member)
	changed := c.RepayOn != 0
	if c = c.admit(tx); changed && c.RepayOn <= date {
		c.RepayOn = 0
		c.keep(tx)
		c.repayExcess(tx, date)
	}
	c.callShortfall(tx, changed)
}

var openingWork = bulk.NewKind("default fund payments", func(tx *book.Tx, date *spec.Date, payments []payment) error {
	for _, p := range payments {
		p.make(tx, *date)
	}
	letters.OnCalls(tx)
	return nil
}, nil)

// OpenDayInBatches is OpenDay for the engine, a few members to a command. The first calls done.
func OpenDayInBatches(ctx context.Context, runner *bulk.Runner, cause journal.Cause, date spec.Date, done func(*book.Tx)) error {
	_, err := openingWork.Do(ctx, runner, cause, func(_ context.Context, view *book.State) (bulk.Plan[spec.Date, payment], error) {
		return bulk.Plan[spec.Date, payment]{Order: date, Items: paymentsOf(view), Switch: func(tx *book.Tx, _ *spec.Date) error {
			done(tx)
			bringSizesIntoForce(tx, date)
			return nil
		}}, nil
	})
	return err
}
