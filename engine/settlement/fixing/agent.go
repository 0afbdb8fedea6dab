// Package fixing takes non-deliverables from their valuation date to their end:
// rates and fallbacks, premiums and exercise of NDOs, and settlement in USD.
//
// An operator's request only records what is true and sets a timer. The timer's
// job then brings the contracts into line, all or none, and is run again after a crash.
package fixing

import (
	"context"
	"time"

	"github.com/novate-fx/novate/engine/schedule"
	"github.com/novate-fx/novate/engine/settlement/internal/amend"
	"github.com/novate-fx/novate/registrar"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/registrar/journal"
	"github.com/novate-fx/novate/spec"
)

// The kinds of timer. A change of rate option sorts before a fixing of the same instant.
const (
	replaceTimer  = "change rate option"
	fixTimer      = "fix contracts"
	endOfDayTimer = "eod 2 fixing and premiums"
	adviceTimer   = "eod 6 net settlement amounts"
	settleTimer   = "settle non-deliverables"
)

// Agent is the house as calculation agent.
type Agent struct {
	House     *registrar.Registrar
	Scheduler *schedule.Scheduler
}

// Schedule gives the scheduler the agent's jobs.
func (a Agent) Schedule() {
	a.Scheduler.OnJob(replaceTimer, a.replaceOption)
	a.Scheduler.OnJob(fixTimer, a.fixOnRequest)
	a.Scheduler.DailyJob(endOfDayTimer, schedule.AtEndOfDay, a.endDay)
	a.Scheduler.DailyJob(adviceTimer, schedule.AtEndOfDay, a.adviseOnEve)
	a.Scheduler.DailyJob(settleTimer, func(_ *book.State, date spec.Date) time.Time { return SettlesAt(date) }, a.settleDay)
}

// Prompt has the house look, at an instant, for contracts that it can fix.
func Prompt(tx *book.Tx, at time.Time) { tx.SetTimer(book.Timer{At: at, Kind: fixTimer}) }

// request makes an operator's change between two timers, and returns when the jobs that it sets off have run.
func (a Agent) request(ctx context.Context, change func(now time.Time) error) error {
	if err := a.Scheduler.Alone(ctx, change); err != nil {
		return err
	}
	return a.Scheduler.CatchUp(ctx)
}

func (a Agent) do(ctx context.Context, cause journal.Cause, step func(*book.Tx)) error {
	return a.House.Do(ctx, registrar.Command{Cause: cause, Decide: func(tx *book.Tx) error {
		step(tx)
		return nil
	}})
}

// finish ends a job with a step that may concern every account, and so is worked out off the writer.
func (a Agent) finish(ctx context.Context, cause journal.Cause, done, step func(*book.Tx)) error {
	return amend.Runner(a.House).OffWriter(ctx, cause, done, func(_ context.Context, tx *book.Tx) error {
		step(tx)
		return nil
	})
}

var (
	fixingWork  = amend.NewKind("fixing", moment.canFix, moment.fix)
	premiumWork = amend.NewKind("payment of premiums", owesPremium, func(date spec.Date, tx *book.Tx, c spec.Contract) { payPremium(tx, c, date) })
)

func owesPremium(by spec.Date, _ *book.State, c *spec.Contract) bool {
	return !c.Terms.Product.IsDeliverable() && c.OwesPremium() && c.Terms.Option.PremiumDate <= by
}

func (a Agent) fixOnRequest(ctx context.Context, timer book.Timer) error {
	now := momentAt(timer.At)
	cause := journal.Cause{Action: fixTimer, Note: timer.Subject}
	if err := fixingWork.Do(ctx, a.House, cause, now, amend.DatedBy(now.Day)); err != nil {
		return err
	}
	return a.finish(ctx, cause, func(tx *book.Tx) { tx.ClearTimer(timer) }, func(tx *book.Tx) {
		if timer.Subject != "" { // A correction's timer names its currency.
			advise(tx, restatedBy(tx.State, spec.Currency(timer.Subject), now.Day), now.Day)
		}
	})
}

// endDay comes before the margin run, which therefore values fixed contracts at their rate, and without the premiums paid.
func (a Agent) endDay(ctx context.Context, turn schedule.Turn) error {
	now := moment{turn.At, turn.Date}
	cause := journal.Cause{Action: endOfDayTimer, Note: turn.Date.String()}
	if waits := now.waits(a.House.View(), ""); len(waits) > 0 {
		if err := a.do(ctx, cause, func(tx *book.Tx) { now.fallBackOnSpot(tx, waits) }); err != nil {
			return err
		}
		if err := fixingWork.Do(ctx, a.House, cause, now, amend.DatedBy(turn.Date)); err != nil {
			return err
		}
	}
	if err := premiumWork.Do(ctx, a.House, cause, turn.Date, amend.DatedBy(turn.Date)); err != nil {
		return err
	}
	return a.finish(ctx, cause, turn.Done, func(tx *book.Tx) {
		announcePostponements(tx, now.waits(tx.State, ""))
		forgetRates(tx, oldestValuation(tx.State, turn.Date))
	})
}
