package registrar

import (
	"fmt"

	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/spec"
)

// AllowsOverruns reports whether the work of a Hold may go over the budget.
func (r *Registrar) AllowsOverruns() bool { return r.options.Overruns }

// Overruns returns how many commands this process has let go over the budget.
func (r *Registrar) Overruns() uint64 { return r.overruns.Load() }

// try runs a command under its budget.
func (w *writer) try(command queued) error {
	if w.options.Budget == 0 || !w.mayOverrun(command) {
		return w.tx.TryWithin(w.options.Budget, command.Decide)
	}
	over, err := w.tx.TryBeyond(w.options.Budget, command.Decide)
	if over > 0 && len(w.tx.Missing()) == 0 {
		w.overruns.Add(1)
		w.options.Log.Error().Str("action", command.Action).Str("note", command.Note).Int("rows_over", over).
			Msg("a command was over the writer's budget, and registration waited for it")
		if err == nil && w.Leads() {
			w.alertOverrun(w.tx, command.Action, over)
		}
	}
	return err
}

func (w *writer) mayOverrun(command queued) bool {
	if !w.options.Overruns {
		return false
	}
	if command.By == "" || command.inHold {
		return true
	}
	party := w.state.Party(command.By)
	return party != nil && party.Role == spec.RoleOperator
}

// alertOverrun tells the operators once a day for each action, since every batch of some work may go over.
func (w *writer) alertOverrun(tx *book.Tx, action string, over int) {
	if w.alerted[action] == tx.Today() {
		return
	}
	tx.Then(func() { w.alerted[action] = tx.Today() })
	tx.Alert(spec.Event{Name: "budget exceeded", Date: tx.Today(), Reference: action, Text: fmt.Sprintf(
		"The step %q took %d rows, and the writer's budget is %d. It has been done, and registration waited for it. Report this as a fault.",
		action, w.options.Budget+over, w.options.Budget)})
	if w.options.AfterOverrun != nil {
		w.options.AfterOverrun(tx)
	}
}
