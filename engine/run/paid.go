package run

import (
	"github.com/novate-fx/novate/engine/internal/followup"
	"github.com/novate-fx/novate/engine/margin"
	"github.com/novate-fx/novate/engine/variation"
	"github.com/novate-fx/novate/registrar/book"
)

// paidCall is a run's call of Paid. The first is on the planner's copy, and gathers tasks. At any later one they have been done.
type paidCall struct {
	tx    *book.Tx
	plans bool
	tasks []followup.Task
	err   error
}

// InBatches makes a Paid whose work the runner plans on a copy and does in batches, however
// it has been wrapped. If anything but this runner calls it, it does the work whole.
func (r *Runner) InBatches(
	whole func(*book.Tx, []variation.Payment, *margin.Book),
	plan func(*book.Tx, []variation.Payment, *margin.Book) ([]followup.Task, error),
) func(*book.Tx, []variation.Payment, *margin.Book) {
	return func(tx *book.Tx, payments []variation.Payment, risk *margin.Book) {
		switch call := r.paying.Load(); {
		case call == nil || call.tx != tx:
			whole(tx, payments, risk)
		case call.plans && call.err == nil:
			tasks, err := plan(tx, payments, risk)
			call.tasks, call.err = append(call.tasks, tasks...), err
		}
	}
}

func (o *order) tellPaid(call *paidCall) error {
	if o.Paid == nil {
		return nil
	}
	tx, payments := call.tx, o.payments
	if o.sheet == nil {
		payments = o.Result.Payments
		for number := range o.Result.Parts {
			p, _ := parts.Get(tx, o.Result.partKey(number))
			payments = append(payments, p.Payments...)
		}
	}
	// Paid may work out a default's waterfall whole, and cut the gains of every account.
	const rowsEach = 32
	tx.Allow(rowsEach * (book.Accounts.Len(tx.State) + book.Parties.Len(tx.State)))
	o.paying.Store(call)
	defer o.paying.Store(nil)
	o.Paid(tx, payments, o.risk)
	return call.err
}
