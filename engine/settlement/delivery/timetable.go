package delivery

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

// Hours of the funding timetable, in Central European Time.
const (
	expectedHour = 0
	finalHour    = 2
	// sandboxHour is when a sandbox's banks confirm.
	sandboxHour = 8
	cutOffHour  = 9
	// provisionTime runs from the cut-off to the mandatory swaps.
	provisionTime = time.Hour
)

// Hours of a settlement event, in New York.
const (
	comparisonHour = 10
	closingHour    = 17
)

// The kinds of timer. Those of one instant fire in alphabetical order, which
// puts the comparison after the options of the New York cut have been
// exercised, and the closing before an end of day that falls at 17:00 New York.
const (
	expectedTimer   = "funding expected"
	finalTimer      = "funding final"
	paymentTimer    = "pay-ins and pay-outs"
	bankTimer       = "pay-in confirmation"
	cutOffTimer     = "pay-in cut-off"
	provisionTimer  = "provision of liquidity"
	comparisonTimer = "settlement position comparison"
	reductionTimer  = "settlement reduction"
	closingTimer    = "close settlement events"
)

// centralEurope keeps summer time, as the settlement banks do.
var centralEurope = func() *time.Location {
	zone, err := time.LoadLocation("Europe/Zurich")
	if err != nil {
		panic(err)
	}
	return zone
}()

func at(hour int, zone *time.Location) schedule.When {
	return func(_ *book.State, date spec.Date) time.Time { return date.At(hour, 0, zone) }
}

// timetable does the daily jobs, which grow with the book or its accounts, and so stay off the writer.
type timetable struct{ house *registrar.Registrar }

// Schedule has the scheduler keep the settlement timetable.
func Schedule(house *registrar.Registrar, scheduler *schedule.Scheduler) {
	t := timetable{house}
	scheduler.DailyJob(expectedTimer, at(expectedHour, centralEurope), t.tellExpected)
	scheduler.DailyJob(finalTimer, at(finalHour, centralEurope), t.net)
	scheduler.OnJobEvenIfPaused(paymentTimer, t.onOpenDay(nil))
	scheduler.OnJobEvenIfPaused(bankTimer, t.onOpenDay((*Day).confirmInSandbox))
	scheduler.OnJobEvenIfPaused(cutOffTimer, t.onOpenDay((*Day).cutOff))
	scheduler.OnJobEvenIfPaused(provisionTimer, t.withSwaps(provide))
	scheduler.DailyJob(comparisonTimer, at(comparisonHour, spec.NewYork), t.compare)
	scheduler.OnJobEvenIfPaused(reductionTimer, t.withSwaps(reduce))
	scheduler.OnJobEvenIfPaused(closingTimer, t.withSwaps(closeEvents))
}

// offWriter works a step out on a copy of the book, and then gives it effect, all or nothing.
func (t timetable) offWriter(ctx context.Context, cause journal.Cause, done, step func(*book.Tx)) error {
	return amend.Runner(t.house).OffWriter(ctx, cause, done, func(_ context.Context, tx *book.Tx) error {
		step(tx)
		return nil
	})
}

// onOpenDay makes the handler of a timer whose subject, if it has one, is a day. It then pays whatever has become payable.
func (t timetable) onOpenDay(step func(*Day, *book.Tx)) schedule.Job {
	return func(ctx context.Context, timer book.Timer) error {
		return t.offWriter(ctx, journal.Cause{Action: timer.Kind, Note: timer.Subject}, func(tx *book.Tx) { tx.ClearTimer(timer) }, func(tx *book.Tx) {
			takeConfirmed(tx)
			if stored, open := openDays.Get(tx.State, timer.Subject); open {
				day := stored.whole(tx.State)
				step(day, tx)
				day.store(tx)
			}
			payAll(tx)
		})
	}
}

func (d *Day) timer(kind string, at time.Time) book.Timer {
	return book.Timer{At: at, Kind: kind, Subject: d.Date.String()}
}

// deadlines are the timers that a day needs only if a pay-in is missed. One made at the cut-off itself is on time.
func (d *Day) deadlines() []book.Timer {
	return []book.Timer{d.timer(cutOffTimer, d.CutOff.Add(time.Millisecond)), d.timer(provisionTimer, d.CutOff.Add(provisionTime))}
}

func (d *Day) deadline() string { return d.CutOff.In(centralEurope).Format("15:04 CET on 2006-01-02") }
