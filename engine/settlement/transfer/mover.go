package transfer

import (
	"context"
	"errors"

	"github.com/novate-fx/novate/engine/collateral"
	"github.com/novate-fx/novate/engine/internal/bulk"
	"github.com/novate-fx/novate/engine/margin"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/registrar/journal"
	"github.com/novate-fx/novate/spec"
)

var transferWork = bulk.NewKind("transfer",
	func(tx *book.Tx, o *order, items []item) error { return apply(tx, &o.row, items) },
	func(tx *book.Tx, o *order) error {
		if !o.Finished {
			o.finish(tx)
		}
		return nil
	})

// order is the transfer that bulk work is about.
type order struct {
	row
	// Finished says that the switch has done it all.
	Finished bool `json:"finished,omitempty"`
}

// Mover takes transfers of any size. It decides off the writer, and registration and other accounts'
// business go on while it moves them. Call its methods from a job or inside Scheduler.Alone.
type Mover struct{ Bulk *bulk.Runner }

// Ask takes a request from the carrier, or from an operator on a client's instruction.
func (m Mover) Ask(ctx context.Context, by *spec.Party, r Request) (Transfer, error) {
	cause := journal.Cause{By: by.Code, Action: "ask for transfer", Note: r.Reference}
	accounts := func(*book.State) []spec.AccountID { return []spec.AccountID{r.From, r.To} }
	return m.serve(ctx, cause, by, accounts, func(c clerk) (decision, error) { return c.ask(by, r) })
}

// Answer takes a party's yes or no.
func (m Mover) Answer(ctx context.Context, by *spec.Party, id ID, grant bool) (Transfer, error) {
	cause := journal.Cause{By: by.Code, Action: "answer transfer", Note: string(id)}
	return m.serve(ctx, cause, by, accountsOfWaiting(id), func(c clerk) (decision, error) { return c.answer(by, id, grant) })
}

// Expire ends the carrier's time to object, or the transfer's time to wait, and clears the timer.
func (m Mover) Expire(ctx context.Context, timer book.Timer) error {
	cause := journal.Cause{Action: Timer, Note: timer.Subject}
	_, err := m.do(ctx, cause, accountsOfWaiting(ID(timer.Subject)), func(c clerk) (decision, error) { return c.expire(timer), nil })
	return err
}

// scope gives the accounts that a decision may change.
type scope func(*book.State) []spec.AccountID

// accountsOfWaiting has none for a transfer that does not wait, since that is final.
func accountsOfWaiting(id ID) scope {
	return func(s *book.State) []spec.AccountID {
		if t, waits := waiting.Get(s, string(id)); waits {
			return []spec.AccountID{t.From, t.To}
		}
		return nil
	}
}

func (m Mover) serve(ctx context.Context, cause journal.Cause, by *spec.Party, accounts scope, decide func(clerk) (decision, error)) (Transfer, error) {
	t, err := m.do(ctx, cause, accounts, decide)
	if err != nil {
		return Transfer{}, err
	}
	whole, err := t.whole(stored(ctx, m.Bulk.House.Archives()))
	return whole.seenBy(by), err
}

// do follows a refusal with the rejection, and lets nothing come between.
func (m Mover) do(ctx context.Context, cause journal.Cause, accounts scope, decide func(clerk) (decision, error)) (t row, err error) {
	const mostPlans = 5
	err = m.Bulk.House.Hold(ctx, func(ctx context.Context) error {
		for plans := 1; ; plans++ {
			var made decision
			done, err := transferWork.Do(ctx, m.Bulk, cause, func(ctx context.Context, view *book.State) (_ bulk.Plan[order, item], err error) {
				c := clerk{stored(ctx, m.Bulk.House.Archives()), view, m.Bulk.House.Now()}
				m.Bulk.House.HoldOnly(ctx, accounts(view)...)
				if made, err = decide(c); err != nil {
					return bulk.Plan[order, item]{}, err
				}
				return m.plan(made), nil
			})
			r, isRefused := errors.AsType[*refusal](err)
			if t = done.row; !isRefused {
				return err
			}
			if !r.overtaken || plans == mostPlans {
				decide = func(clerk) (decision, error) { return made.refused(r) }
			}
		}
	})
	return t, err
}

func (m Mover) plan(d decision) bulk.Plan[order, item] {
	risk := collateral.Risk{Book: m.Bulk.Risk}
	t, items := d.work()
	if len(items) <= bulk.BatchSize {
		// A few moves are cheaper to try on the writer's risk than on a copy. With no items, the switch runs only there.
		return bulk.Plan[order, item]{Switch: func(tx *book.Tx, o *order) (err error) {
			o.row, err = d.inOne(tx, risk)
			o.Finished = true
			return err
		}}
	}
	large := bulk.Plan[order, item]{Order: order{row: t}, Items: items, Members: t.members(), Switch: func(tx *book.Tx, o *order) error {
		d.clearTimer(tx)
		return d.begin(tx, &o.row)
	}}
	large.Changes = func(i item) spec.ContractID { return i.Contract }
	if d.plan != nil {
		large.Check = func(tx *book.Tx, after *margin.Book) error { return d.plan.judge(tx, risk, after) }
	}
	return large
}
