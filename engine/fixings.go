package engine

import (
	"github.com/novate-fx/novate/engine/settlement/fixing"
	"github.com/novate-fx/novate/engine/settlement/redating"
)

// Fixings returns the agent that fixes and settles non-deliverables.
func (e *Engine) Fixings() fixing.Agent {
	return fixing.Agent{House: e.Registrar, Scheduler: e.Schedule}
}

// Calendars returns the keeper that changes holidays and re-dates contracts.
func (e *Engine) Calendars() redating.Keeper {
	return redating.Keeper{House: e.Registrar, Scheduler: e.Schedule}
}

func (e *Engine) scheduleFixings() {
	e.Fixings().Schedule()
	e.Calendars().Schedule()
}
