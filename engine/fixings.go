package engine

import "github.com/novate-fx/novate/engine/settlement/fixing"

// Fixings returns the agent that fixes and settles non-deliverables.
func (e *Engine) Fixings() fixing.Agent {
	return fixing.Agent{House: e.Registrar, Scheduler: e.Schedule}
}

func (e *Engine) scheduleFixings() {
	e.Fixings().Schedule()
}
