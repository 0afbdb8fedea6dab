package delivery

import (
	"context"
	"time"

	"github.com/novate-fx/novate/engine/schedule"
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

// timetable does the daily jobs, which read the whole book and so stay off the writer.
type timetable struct {
	house     *registrar.Registrar
	scheduler *schedule.Scheduler
}

// Schedule has the scheduler keep the settlement timetable.
func Schedule(house *registrar.Registrar, scheduler *schedule.Scheduler) {
	t := timetable{house, scheduler}
	scheduler.DailyJob(expectedTimer, at(expectedHour, centralEurope), t.tellExpected)
	scheduler.DailyJob(finalTimer, at(finalHour, centralEurope), t.net)
	scheduler.OnStep(bankTimer, onOpenDay((*Day).confirmInSandbox))
	scheduler.OnStep(cutOffTimer, onOpenDay((*Day).cutOff))
	scheduler.OnStep(provisionTimer, onOpenDay((*Day).provide))
	scheduler.DailyJob(comparisonTimer, at(comparisonHour, spec.NewYork), t.compare)
	scheduler.OnStep(reductionTimer, reduce)
	scheduler.OnStep(closingTimer, closeEvents)
}

// finish ends a turn with the command that gives it effect.
func (t timetable) finish(ctx context.Context, kind string, turn schedule.Turn, step func(*book.Tx)) error {
	return t.house.Do(ctx, registrar.Command{Cause: journal.Cause{Action: kind, Note: turn.Date.String()}, Decide: func(tx *book.Tx) error {
		step(tx)
		turn.Done(tx)
		return nil
	}})
}

// onOpenDay makes the handler of a timer whose subject is a day. It then pays whatever has become payable.
func onOpenDay(step func(*Day, *book.Tx)) schedule.Step {
	return func(tx *book.Tx, timer book.Timer) error {
		if stored, open := openDays.Get(tx.State, timer.Subject); open {
			day := stored.draft()
			step(day, tx)
			day.store(tx)
			release(tx)
		}
		return nil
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
