package engine

import "github.com/novate-fx/novate/engine/defaults"

func (e *Engine) scheduleDefaults() {
	e.Defaults = defaults.Desk{House: e.Registrar, Scheduler: e.Schedule, Novation: e.Desk, Bulk: e.Bulk}
	e.Defaults.Schedule()
	e.Runs.Paid = e.Runs.InBatches(defaults.EndOfDay, defaults.PlanEndOfDay)
}
