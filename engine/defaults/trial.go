package defaults

import (
	"context"
	"slices"
	"time"

	"github.com/novate-fx/novate/engine/collateral"
	"github.com/novate-fx/novate/engine/fund"
	"github.com/novate-fx/novate/engine/internal/followup"
	"github.com/novate-fx/novate/engine/internal/handover"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/registrar/novation"
	"github.com/novate-fx/novate/registrar/store"
	"github.com/novate-fx/novate/spec"
)

// trial is a step in a default, taken on a copy of the state. What it does there
// becomes tasks, which the writer repeats a few to a command. It may write no
// row that registration writes too: for those there are tasks of their own.
type trial struct {
	*book.Tx
	// direct is set if the Tx is the writer's own, and nothing is to be repeated.
	direct bool
	// tasks stand for the first so many changes.
	tasks []task
	noted int
	err   error

	// moves follow the tasks, and takers are the members that they go to.
	moves  []task
	marks  []task
	takers []spec.PartyCode
	// calls are the IDs that its fund calls have on the copy.
	calls []string
	// onWriter, unless it is nil, is the rest of a step that needs the writer's risk.
	onWriter func(*book.Tx) error
}

// task is one bounded part of a step. One of its fields is set.
type task struct {
	followup.Task
	Move *move `json:"move,omitempty"`
	// RejectTrades names a defaulter whose waiting trades are to be rejected, from FirstTrade on.
	RejectTrades spec.PartyCode  `json:"reject_trades,omitempty"`
	FirstTrade   spec.ClearingID `json:"first_trade,omitempty"`
	RejectTrade  *rejection      `json:"reject_trade,omitempty"`
	CancelCalls  *cancellation   `json:"cancel_calls,omitempty"`
}

// rejection is of one trade, if it still waits and has the defaulter on a side.
type rejection struct {
	Trade     spec.ClearingID `json:"trade"`
	Defaulter spec.PartyCode  `json:"defaulter"`
}

// cancellation is of the calls that are outstanding under a prefix when it is done.
type cancellation struct {
	Prefix string         `json:"prefix"`
	By     spec.PartyCode `json:"by"`
}

func (t task) do(tx *book.Tx) error {
	switch {
	case t.Move != nil:
		return t.Move.do(tx)
	case t.RejectTrades != "":
		novation.RejectWaitingFrom(tx, t.RejectTrades, t.FirstTrade)
	case t.RejectTrade != nil:
		novation.RejectIfWaiting(tx, t.RejectTrade.Trade, t.RejectTrade.Defaulter)
	case t.CancelCalls != nil:
		for _, call := range collateral.Outstanding(tx.State, t.CancelCalls.Prefix) {
			if _, err := collateral.Cancel(tx, call.ID, t.CancelCalls.By, callsCancelled); err != nil {
				return err
			}
		}
	default:
		return t.Do(tx)
	}
	return nil
}

// try takes a step on a copy of a view, again if it turns out to need archived rows.
func try(ctx context.Context, view *book.State, now time.Time, archives store.Reader, take func(*trial) error) (*trial, error) {
	recalled := map[store.Key]book.Recalled{}
	for {
		t := &trial{Tx: book.Begin(view.Fork(), now, recalled)}
		err := t.Try(func(*book.Tx) error { return take(t) })
		missing := t.Missing()
		if len(missing) == 0 {
			if err != nil {
				return nil, err
			}
			t.note()
			return t, t.err
		}
		values, err := archives.Get(ctx, missing...)
		if err != nil {
			return nil, err
		}
		for i, key := range missing {
			recalled[key] = book.Recalled{Stored: values[i]}
		}
	}
}

// note makes tasks of the changes so far.
func (t *trial) note() {
	if t.direct || t.err != nil {
		return
	}
	var effects []book.Effect
	effects, t.err = t.Effects(t.noted)
	// No step changes a party's identifiers. The roster frees them and takes them again, and no trade must come between.
	effects = slices.DeleteFunc(effects, func(e book.Effect) bool { return e.Table == book.Identifiers.Name() })
	for i := range effects {
		t.tasks = append(t.tasks, task{Task: followup.Task{Effect: &effects[i]}})
	}
	t.noted = len(t.Changes())
}

// leave gives the writer a task that the copy does without.
func (t *trial) leave(next task) {
	t.note()
	t.tasks = append(t.tasks, next)
}

// call makes a fund call on the copy, and has the writer make its own.
func (t *trial) call(demand fund.Demand) {
	t.leave(task{Task: followup.Task{Call: &demand}})
	t.calls = append(t.calls, fund.Call(t.Tx, demand))
	t.noted = len(t.Changes())
}

// moveOut has some of a defaulter's contracts move once the rest of the step is done.
func (t *trial) moveOut(m movement) {
	marks := handover.Marks{}
	for contract := range t.ContractsIn(m.From, "") {
		if m.takes(t.State, contract) {
			next := &move{Contract: contract.ID, To: spec.Booking{Account: m.To, SubAccount: m.SubAccounts[contract.SubAccount]}, Reference: m.Reference}
			marks.Add(contract, next.of(t.State, contract))
			t.moves = append(t.moves, task{Move: next})
		}
	}
	for _, entry := range marks.Entries(m.Reference) {
		t.marks = append(t.marks, task{Task: followup.Task{Effect: &book.Effect{Entry: &entry}}})
	}
	t.takers = append(t.takers, m.From.Member, m.To.Member)
}
