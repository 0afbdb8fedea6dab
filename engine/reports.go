package engine

import (
	"context"

	"github.com/novate-fx/novate/engine/reports"
	"github.com/novate-fx/novate/engine/schedule"
)

func (e *Engine) scheduleReports() {
	e.Schedule.DailyJob(reports.ClosingStep, schedule.AtEndOfDay, func(ctx context.Context, turn schedule.Turn) error {
		return reports.Close(ctx, e.Registrar, turn)
	})
}
