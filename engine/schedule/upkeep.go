package schedule

import (
	"context"

	"github.com/novate-fx/novate/registrar"
)

// upkeep does what only makes later reads quicker, and reports whether any was owed.
func (p *pass) upkeep(ctx context.Context) bool {
	var chores []func(context.Context) error
	if p.hasReported && p.Reported != nil {
		chores = append(chores, p.Reported)
	}
	if p.owesSnapshot && p.house.Leads() {
		chores = append(chores, p.snapshotIfDue)
	}
	p.hasReported, p.owesSnapshot = false, false
	for _, chore := range chores {
		if err := recovering(func() error { return chore(registrar.WithoutRider(ctx)) }); err != nil && ctx.Err() == nil {
			p.log.Warn().Err(err).Msg("cannot store a snapshot or a checkpoint, and will try again after the next reports")
		}
	}
	return len(chores) > 0
}
