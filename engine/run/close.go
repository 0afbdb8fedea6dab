package run

import (
	"cmp"
	"context"
	"fmt"
	"strings"
	"time"

	"github.com/novate-fx/novate/engine/letters"
	"github.com/novate-fx/novate/engine/market"
	"github.com/novate-fx/novate/engine/schedule"
	"github.com/novate-fx/novate/registrar"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/registrar/journal"
	"github.com/novate-fx/novate/spec"
)

const (
	closeStep = "eod 0 close"
	holdTimer = "held close"
)

// DefaultCloseWait is how many minutes after 22:00 a doubtful close waits for an operator.
const DefaultCloseWait = 60

var closeWait = book.NewCell[int]("close_wait")

// CloseWaitOf returns the minutes for which a doubtful close waits.
func CloseWaitOf(s *book.State) int { return cmp.Or(closeWait.Value(s), DefaultCloseWait) }

// SetCloseWait sets the minutes for which a doubtful close waits, from the next close.
func SetCloseWait(tx *book.Tx, minutes int) error {
	// The next day's payments are netted three hours after the close.
	const longest = 120
	if minutes < 1 || minutes > longest {
		return spec.Invalid.Because("close_wait_minutes is %d; it must be from 1 to %d", minutes, longest)
	}
	if minutes != CloseWaitOf(tx.State) {
		closeWait.Set(tx, minutes)
	}
	return nil
}

func (r *Runner) scheduleClose(scheduler *schedule.Scheduler) {
	scheduler.DailyJobFor(endOfDayStep, closeStep, schedule.AtEndOfDay, r.fixClose)
	scheduler.OnStep(holdTimer, stopWaiting)
	scheduler.OnJob(market.LateHistoryTimer, r.takeInLateHistory)
}

func (r *Runner) takeInLateHistory(ctx context.Context, timer book.Timer) error {
	command := registrar.Command{Cause: journal.Cause{Action: timer.Kind}, Decide: func(tx *book.Tx) error {
		if !tx.ClearTimer(timer) {
			return nil
		}
		return market.TakeInLateHistory(tx, timer)
	}}
	if r.Bulk == nil {
		return r.House.Do(ctx, command)
	}
	return r.Bulk.ChangeHistory(ctx, command)
}

// fixClose is the first step of an end of day.
func (r *Runner) fixClose(ctx context.Context, turn schedule.Turn) error {
	cause := journal.Cause{Action: closeStep, Note: turn.Date.String()}
	// The writer's state has the last quotes before 22:00, which may not be durable yet.
	view, err := registrar.Decide(ctx, r.House, cause, func(tx *book.Tx) (*book.State, error) { return tx.Freeze(), nil })
	if err != nil {
		return err
	}
	composed := market.ComposeClose(view, turn.Date)
	return r.House.Do(ctx, registrar.Command{Cause: cause, Decide: func(tx *book.Tx) error {
		turn.Done(tx)
		// The wait counts from 22:00, so that a house that is catching up falls no further behind.
		switch until := turn.At.Add(time.Duration(CloseWaitOf(tx.State)) * time.Minute); {
		case len(composed.Doubts) == 0:
			composed.Keep(tx)
		case until.After(tx.Now):
			hold(tx, composed, until)
		default:
			composed.Keep(tx)
			alertUnreleased(tx, composed)
		}
		return nil
	}})
}

func holdTimerOf(c market.Close) book.Timer {
	return book.Timer{At: c.HeldUntil, Kind: holdTimer, Subject: c.Date.String()}
}

func hold(tx *book.Tx, c market.Close, until time.Time) {
	c.HeldUntil = until
	c.Keep(tx)
	tx.SetTimer(holdTimerOf(c))
	waits := fmt.Sprintf("close of %s waits for an operator, until %s London time at the latest", c.Date, until.In(spec.London).Format("15:04"))
	schedule.Pause(tx, "the "+waits+"; ask again once it has been released")
	alert(tx, "close held", c, fmt.Sprintf("The %s. Correct any price that is wrong, and release it. In doubt: %s.", waits, strings.Join(c.Doubts, "; ")))
}

// release lets a held close's end of day go on. The operator is empty if the time has run out.
func release(tx *book.Tx, c market.Close, operator spec.PartyCode) {
	tx.ClearTimer(holdTimerOf(c))
	c.HeldUntil, c.ReleasedBy = time.Time{}, operator
	c.Keep(tx)
	schedule.Resume(tx)
}

func stopWaiting(tx *book.Tx, timer book.Timer) error {
	date, err := spec.ParseDate(timer.Subject)
	if err != nil {
		return err
	}
	c, _ := market.CloseOn(tx.State, date)
	release(tx, c, "")
	alertUnreleased(tx, c)
	return nil
}

func alertUnreleased(tx *book.Tx, c market.Close) {
	alert(tx, "doubtful close used", c, fmt.Sprintf(
		"No operator released the close of %s in time, so the end of day goes on with it. It can still be corrected. In doubt: %s.", c.Date, strings.Join(c.Doubts, "; ")))
}

func alert(tx *book.Tx, name string, c market.Close, text string) {
	tx.Alert(spec.Event{Name: name, Date: c.Date, Reference: c.Date.String(), Text: text})
	letters.OnCalls(tx)
}

// ReleaseClose ends the wait of a held close, and returns when its end of day has run. A repeat changes nothing.
func (r *Runner) ReleaseClose(ctx context.Context, scheduler *schedule.Scheduler, operator spec.PartyCode, date spec.Date) error {
	cause := journal.Cause{By: operator, Action: "release close", Note: date.String()}
	err := scheduler.AloneEvenIfPaused(ctx, func(time.Time) error {
		return r.House.Do(context.WithoutCancel(ctx), registrar.Command{Cause: cause, Decide: func(tx *book.Tx) error {
			switch c, found := market.CloseOn(tx.State, date); {
			case !found:
				return spec.NotFound.Because("the house has no close of %s to release", date)
			case c.IsHeld():
				release(tx, c, operator)
				alert(tx, "close released", c, fmt.Sprintf("%s has released the close of %s, and the end of day goes on.", operator, date))
			case c.ReleasedBy == "":
				return spec.Conflict.Because("the close of %s is not held, and its end of day has run; if a price in it is wrong, correct it", date)
			}
			return nil
		}})
	})
	if err != nil {
		return err
	}
	return scheduler.AdvanceTo(ctx, time.Time{})
}
