package defaults

import (
	"cmp"
	"context"
	"slices"
	"time"

	"github.com/shopspring/decimal"

	"github.com/novate-fx/novate/engine/internal/bulk"
	"github.com/novate-fx/novate/engine/letters"
	"github.com/novate-fx/novate/engine/margin"
	"github.com/novate-fx/novate/engine/schedule"
	"github.com/novate-fx/novate/registrar"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/registrar/journal"
	"github.com/novate-fx/novate/registrar/novation"
	"github.com/novate-fx/novate/spec"
)

// Desk is where operators and members act on a default. Its methods trust
// their caller to have checked the role of whoever acts.
type Desk struct {
	House     *registrar.Registrar
	Scheduler *schedule.Scheduler
	// Novation registers hedges.
	Novation novation.Desk
	// Bulk is the engine's. Without it, a taker's risk grows batch by batch and not all at once.
	Bulk *bulk.Runner

	confirmed bool
	// winner and usd are what the caller expects, if anything.
	winner spec.PartyCode
	usd    *decimal.Decimal
}

// Confirming returns the desk for a caller that does, or does not, vouch for the
// price of its hedge or bid. That lets through one that looks like a slip or is unusual.
func (k Desk) Confirming(confirmed bool) Desk {
	k.confirmed = confirmed
	return k
}

// Schedule has the scheduler finish any move of contracts in which the first release was stopped.
func (k Desk) Schedule() { k.Scheduler.OnJob(unfinishedTimer, k.finishMovement) }

// step changes an open default. If it refuses, nothing has changed.
type step func(*trial, *Default) error

// change takes a step that needs no look at the contracts.
func (k Desk) change(ctx context.Context, cause journal.Cause, member spec.PartyCode, take step) error {
	return k.do(ctx, cause, take.on(member))
}

func (take step) on(member spec.PartyCode) func(*trial) error {
	return func(tx *trial) error {
		d, err := findOpen(tx.State, member)
		if err != nil {
			return err
		}
		if err := take(tx, d); err != nil {
			return err
		}
		d.store(tx)
		return nil
	}
}

var defaultWork = bulk.NewKind("step in a default", doTasks, nil)

// doTasks also copies the command's news to email, so a command must call it only once.
func doTasks(tx *book.Tx, _ *struct{}, tasks []task) error {
	for _, next := range tasks {
		if err := next.do(tx); err != nil {
			return err
		}
	}
	letters.OnCalls(tx)
	return nil
}

// do takes a step off the writer, and gives it effect all or nothing.
func (k Desk) do(ctx context.Context, cause journal.Cause, take func(*trial) error) error {
	runner := k.runner()
	_, err := defaultWork.Do(ctx, runner, cause, func(ctx context.Context, view *book.State) (bulk.Plan[struct{}, task], error) {
		t, err := try(ctx, view, k.House.Now(), k.House.Archives(), take)
		if err != nil {
			return bulk.Plan[struct{}, task]{}, err
		}
		return t.plan(runner.Risk != nil), nil
	})
	return err
}

// plan puts the marks and the first tasks, which are most often all, in the switch.
// So the trades that come between two batches find money and risk moved together.
func (t *trial) plan(switchesRisk bool) (p bulk.Plan[struct{}, task]) {
	const mostInSwitch = 4 * bulk.BatchSize
	tasks, onWriter := slices.Concat(t.marks, t.tasks, t.moves), t.onWriter
	beforeMoves := len(tasks) - len(t.moves)
	inSwitch := min(beforeMoves, mostInSwitch)
	if len(tasks)-inSwitch <= bulk.BatchSize || onWriter != nil {
		inSwitch = len(tasks) // With no items there is no rehearsal, and the switch runs only on the writer.
	}
	p.Items, p.Switch = tasks[inSwitch:], func(tx *book.Tx, _ *struct{}) error {
		if onWriter != nil {
			if err := onWriter(tx); err != nil {
				return err
			}
		}
		return doTasks(tx, nil, tasks[:inSwitch])
	}
	if len(p.Items) == 0 || len(t.moves) == 0 || !switchesRisk {
		return p
	}
	p.Check = func(*book.Tx, *margin.Book) error { return nil } // A taker's cover is left to its next margin run.
	if p.Members = t.takers; inSwitch < beforeMoves {
		for member := range t.PartiesIn(spec.RoleMember) {
			p.Members = append(p.Members, member.Code)
		}
	}
	slices.Sort(p.Members)
	p.Members = slices.Compact(p.Members)
	return p
}

// withPositions surveys the defaulter's contracts, while no timer can change them, and then takes the step that plan returns.
func (k Desk) withPositions(ctx context.Context, cause journal.Cause, member spec.PartyCode, plan func(*survey) (step, error)) error {
	return k.Scheduler.Alone(ctx, func(now time.Time) error {
		view, err := k.wholeView(ctx)
		if err != nil {
			return err
		}
		if _, err := findOpen(view, member); err != nil {
			return err
		}
		s, err := surveyOf(view, now, member)
		if err != nil {
			return err
		}
		take, err := plan(s)
		if err != nil {
			return err
		}
		// If the caller hangs up, no run may start until the step has been taken.
		return k.change(context.WithoutCancel(ctx), cause, member, take)
	})
}

func (k Desk) wholeView(ctx context.Context) (*book.State, error) {
	return k.runner().WholeView(ctx, nil)
}

func (k Desk) runner() *bulk.Runner { return cmp.Or(k.Bulk, &bulk.Runner{House: k.House}) }
