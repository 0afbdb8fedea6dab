// Package bulk does work that is too large for one command, all or nothing.
//
// Work is planned on a view, and rehearsed on a copy of it, while only
// registration goes on. Its items are then staged in rows that nothing reads.
// One short command, the switch, makes the last checks and commits the house to
// it. The items are applied in batches after that. A crash before the switch
// leaves nothing, and after it the next leader applies the rest before it does anything else.
//
// A plan that calls HoldOnly lets commands on other accounts go on as well.
//
// Nobody sees half: other commands wait, the readers whom it concerns wait
// from the switch on, and the risk that registration checks changes at the switch.
package bulk

import (
	"context"
	"encoding/json"
	"fmt"

	"github.com/novate-fx/novate/engine/margin"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/registrar/journal"
	"github.com/novate-fx/novate/registrar/store"
	"github.com/novate-fx/novate/spec"
)

// BatchSize is the items in a batch. It keeps one command short enough that no registration notices it.
const BatchSize = 64

// Kind is one sort of bulk work. Its Order says what is being done, and each Item is a bounded part of that.
// Both are stored as JSON, and must be all that the kind's functions need besides the state.
type Kind[Order, Item any] struct {
	name   string
	apply  func(*book.Tx, *Order, []Item) error
	finish func(*book.Tx, *Order) error
}

// kinds finds the functions of stored work by its kind's name.
var kinds = map[string]func(order []byte) (job, error){}

// NewKind declares a kind. Call it only to set a package-level variable.
//
// apply gives effect to a batch of items. finish, which may be nil, follows the
// last batch. Either may keep count in the order, if it replaces and never
// changes the order's maps and slices. Neither may fail once it has passed its rehearsal.
func NewKind[Order, Item any](name string, apply func(*book.Tx, *Order, []Item) error, finish func(*book.Tx, *Order) error) Kind[Order, Item] {
	if kinds[name] != nil {
		panic("bulk: two kinds are named " + name)
	}
	k := Kind[Order, Item]{name, apply, finish}
	kinds[name] = func(stored []byte) (job, error) {
		j := &typedJob[Order, Item]{Kind: k}
		return j, json.Unmarshal(stored, &j.Order)
	}
	return k
}

// OnResume has a stored order given back what it cannot store, before the rest of its work is done.
func (k Kind[Order, Item]) OnResume(r *Runner, attach func(*Order)) {
	if r.reattach == nil {
		r.reattach = map[string]func(job){}
	}
	r.reattach[k.name] = func(j job) { attach(&j.(*typedJob[Order, Item]).Order) }
}

// Each makes a kind's apply from a step for one item.
func Each[Order, Item any](step func(*book.Tx, *Order, Item) error) func(*book.Tx, *Order, []Item) error {
	return func(tx *book.Tx, order *Order, items []Item) error {
		for _, item := range items {
			if err := step(tx, order, item); err != nil {
				return err
			}
		}
		return nil
	}
}

// Plan is one piece of work.
type Plan[Order, Item any] struct {
	Order Order
	Items []Item
	// Members are those whose business the work changes. With none it concerns everybody.
	Members []spec.PartyCode
	// Check, if it is set, has the Members' risk change all at once, at the
	// switch. It runs just before the switch, may refuse, and must change nothing.
	// It is given their risk as the work will leave it, with every trade registered since the plan.
	// No batch of such work may read a contract that an earlier one has opened, since the rehearsal keeps none.
	Check func(tx *book.Tx, after *margin.Book) error
	// Revalued, if it is set, becomes the whole house's risk at the switch, which must bring its market into force.
	Revalued *NextRisk
	// Changes, if it is set, names the contract that an item ends or amends, so that the rehearsal can fetch its trade ahead.
	Changes func(Item) spec.ContractID
	// Lines say, to an approver and the audit trail, what the items do besides moving cash and contracts. The weightiest come first.
	Lines []Line
	// Switch, which may be nil, is the first effect: clearing a timer, say. It may refuse, and may amend the order.
	// Like any command it can run more than once, the first time in the rehearsal.
	Switch func(*book.Tx, *Order) error
}

// Do plans a piece of work and does it, and returns its order as it was left.
// If plan, Check or Switch fails, nothing has changed. The view stays true but
// for new registrations and the accounts that plan lets go of. Whatever plan submits must be under the context that it is given.
func (k Kind[Order, Item]) Do(ctx context.Context, r *Runner, cause journal.Cause,
	plan func(context.Context, *book.State) (Plan[Order, Item], error),
) (Order, error) {
	j := &typedJob[Order, Item]{Kind: k}
	err := r.do(ctx, cause, func(ctx context.Context, view *book.State) (_ job, err error) {
		j.Plan, err = plan(ctx, view)
		return j, err
	})
	return j.Order, err
}

// job is a piece of work of any kind. Its steps change its order, so whoever may run one again runs it on a copy.
type job interface {
	describe() description
	clone() job
	// keep takes the order of a copy whose step has succeeded.
	keep(job)
	begin(*book.Tx) error
	// trades returns the keys of the trades that a batch is known to read.
	trades(s *book.State, batch int) []store.Key
	applyPlanned(tx *book.Tx, batch int) error
	applyStaged(tx *book.Tx, items []byte) error
	end(*book.Tx) error
	encodeOrder() ([]byte, error)
	encodeBatch(batch int) ([]byte, error)
}

type description struct {
	kind    string
	batches int
	members []spec.PartyCode
	check   func(*book.Tx, *margin.Book) error
	// next is the risk that the switch brings in, if any.
	next  *NextRisk
	lines []Line
}

type typedJob[Order, Item any] struct {
	Kind[Order, Item]
	Plan[Order, Item]
}

func (j *typedJob[Order, Item]) describe() description {
	return description{j.name, (len(j.Items) + BatchSize - 1) / BatchSize, j.Members, j.Check, j.Revalued, j.Lines}
}

func (j *typedJob[Order, Item]) clone() job { return new(*j) }

func (j *typedJob[Order, Item]) keep(tried job) { j.Order = tried.(*typedJob[Order, Item]).Order }

func (j *typedJob[Order, Item]) begin(tx *book.Tx) error {
	if j.Switch == nil {
		return nil
	}
	return j.Switch(tx, &j.Order)
}

func (j *typedJob[Order, Item]) batch(number int) []Item {
	return j.Items[number*BatchSize : min((number+1)*BatchSize, len(j.Items))]
}

func (j *typedJob[Order, Item]) trades(s *book.State, batch int) []store.Key {
	if j.Changes == nil {
		return nil
	}
	keys := make([]store.Key, 0, BatchSize)
	for _, item := range j.batch(batch) {
		if contract, open := book.Contracts.Get(s, string(j.Changes(item))); open && contract.Origin == spec.FromRegistration {
			keys = append(keys, book.Trades.Key(string(contract.Trade)))
		}
	}
	return keys
}

func (j *typedJob[Order, Item]) applyPlanned(tx *book.Tx, batch int) error {
	return j.apply(tx, &j.Order, j.batch(batch))
}

func (j *typedJob[Order, Item]) applyStaged(tx *book.Tx, stored []byte) error {
	var items []Item
	if err := json.Unmarshal(stored, &items); err != nil {
		return fmt.Errorf("a staged batch of %s is damaged: %w", j.name, err)
	}
	return j.apply(tx, &j.Order, items)
}

func (j *typedJob[Order, Item]) end(tx *book.Tx) error {
	if j.finish == nil {
		return nil
	}
	return j.finish(tx, &j.Order)
}

func (j *typedJob[Order, Item]) encodeOrder() ([]byte, error) { return json.Marshal(j.Order) }

func (j *typedJob[Order, Item]) encodeBatch(batch int) ([]byte, error) {
	return json.Marshal(j.batch(batch))
}
