package run

import (
	"context"
	"slices"
	"strconv"

	"github.com/novate-fx/novate/engine/collateral"
	"github.com/novate-fx/novate/engine/internal/bulk"
	"github.com/novate-fx/novate/engine/internal/unfunded"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/spec"
)

// planner moves all the run's money on a copy of the state, and lists the items that will do it on the writer.
type planner struct {
	order
	trial *book.Tx
	items []item
	err   error
}

// plan is given a view whose cash nothing else can change before the run has ended.
func (a *attempt) plan(ctx context.Context, view *book.State, done func(*book.Tx)) (bulk.Plan[order, item], error) {
	p := planner{order: order{Result: a.result, attempt: a}, trial: book.Begin(view.Fork(), a.House.Now(), nil)}
	p.InParts = a.Bulk != nil && book.Accounts.Len(view) > mostAccountsInOneRow
	p.Result.ByPart = true
	if a.draft != nil {
		p.Pages, p.err = &a.draft.Pages, a.storeDraft(ctx, view)
	}
	a.prices(p.trial)
	p.do(a.restate)
	a.update.Apply(p.trial)
	p.do(func(tx *book.Tx) { p.Result.Number = tx.Next("margin run") })
	p.publish(ctx)
	if a.sheet != nil {
		p.pay()
		p.followPayments()
	}
	p.do(func(tx *book.Tx) { unfunded.Update(tx, p.Result.Date) })
	p.listAccounts(view)
	// A trade that comes between two batches is checked as it would be after the last.
	a.risk.Anticipate(p.trial.Freeze())
	return bulk.Plan[order, item]{
		Order: p.order, Items: p.items, Revalued: &bulk.NextRisk{Risk: a.risk, Since: &a.Tape.recorder},
		Switch: func(tx *book.Tx, o *order) error {
			a.prices(tx)
			a.update.Apply(tx)
			done(tx)
			o.Result.Contracts = book.Contracts.Len(tx.State)
			tx.Then(func() { a.risk = a.Live })
			return nil
		},
	}, p.err
}

func (p *planner) do(work func(*book.Tx)) {
	if p.err != nil {
		return
	}
	var done []bulk.Effects
	done, p.err = bulk.EffectsOf(p.trial, func(tx *book.Tx) error {
		work(tx)
		return nil
	})
	for _, effects := range done {
		p.items = append(p.items, item{Step: repeat, Effects: effects})
	}
}

func (p *planner) pay() {
	const paymentsInPart = 32
	p.do(func(tx *book.Tx) { p.payments = p.sheet.Post(tx, "run "+strconv.FormatUint(p.Result.Number, 10)) })
	if !p.InParts {
		p.Result.Payments = p.payments
		return
	}
	for payments := range slices.Chunk(p.payments, paymentsInPart) {
		p.items = append(p.items, item{Step: keepPayments, Payments: payments})
	}
}

// followPayments lists what Paid plans on the copy. Anything else that it does is left to the writer, since it may make calls.
func (p *planner) followPayments() {
	if p.Paid == nil || p.err != nil {
		return
	}
	call := &paidCall{tx: p.trial, plans: true}
	p.err = p.trial.Try(func(*book.Tx) error { return p.tellPaid(call) })
	for _, task := range call.tasks {
		p.items = append(p.items, item{Step: followUp, Task: task})
	}
	p.items = append(p.items, item{Step: followPayments})
}

func (p *planner) listAccounts(view *book.State) {
	for member := range view.PartiesIn(spec.RoleMember) {
		list := func(s step) {
			for _, account := range book.Accounts.Under(view, string(member.Code)+"/") {
				p.items = append(p.items, item{Step: s, Account: account.ID})
			}
		}
		if collateral.ToleranceLimit(p.trial.State, member.Code).IsPositive() {
			list(countTolerance)
		}
		list(review)
		p.items = append(p.items, item{Step: writeLetter, Member: member.Code})
	}
}
