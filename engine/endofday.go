package engine

import (
	"context"
	"fmt"
	"strings"

	"github.com/novate-fx/novate/engine/fund"
	"github.com/novate-fx/novate/engine/letters"
	"github.com/novate-fx/novate/engine/reports"
	"github.com/novate-fx/novate/engine/schedule"
	"github.com/novate-fx/novate/engine/treasury"
	"github.com/novate-fx/novate/engine/verify"
	"github.com/novate-fx/novate/registrar"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/registrar/journal"
	"github.com/novate-fx/novate/spec"
)

const proofStep = "eod proof of flatness"

// endOfDay lists the steps at 22:00 in the order in which they run. Their kinds
// are stored with the timers, so they never change; the digits in them mean nothing.
func endOfDay() []schedule.Entry {
	const (
		fixClose    = "eod 0 close"
		compression = "eod 1 compression"
		fixing      = "eod 2 fixing and premiums"
		premiums    = "eod 4 premiums of expiring options"
		marginRun   = "eod 5 margin run"
		advice      = "eod 6 net settlement amounts"
		accruals    = treasury.AccrualStep
		stress      = fund.StressStep
		offsetting  = "eod 8 offsetting options"
	)
	step := func(lane schedule.Lane, kind string, needs ...string) schedule.Entry {
		return schedule.Entry{Kind: kind, Lane: lane, Needs: needs}
	}
	mayBeLate := func(kind string, needs ...string) schedule.Entry {
		return schedule.Entry{Kind: kind, Lane: schedule.Book, Needs: needs, MayBeLate: true}
	}
	changes := []string{fixClose, compression, fixing, premiums, marginRun, advice, accruals, stress, offsetting}
	return []schedule.Entry{
		// Every later step values on the close.
		step(schedule.Book, fixClose),
		step(schedule.Book, compression, fixClose),
		// These two change what the run values, on the contracts that compression has left.
		step(schedule.Book, fixing, fixClose, compression),
		step(schedule.Book, premiums, fixClose, compression),
		step(schedule.Book, marginRun, fixClose, compression, fixing, premiums),
		// These read the run's marks, cash and risk. They change no contract, so the house can go on without them.
		mayBeLate(advice, marginRun),
		mayBeLate(accruals, marginRun),
		// Interest accrues on the cover that is in use before the fund is sized again, or any option ends.
		mayBeLate(stress, marginRun, accruals),
		step(schedule.Book, offsetting, marginRun, accruals, stress),
		step(schedule.Reports, reports.ClosingStep, changes...),
		step(schedule.Reports, proofStep, changes...),
	}
}

func (e *Engine) scheduleEndOfDay() {
	e.Schedule.DeclareEndOfDay(endOfDay()...)
	// The morning's payments take whatever is due by their date, and a run calls on the cash as it finds it.
	for _, kind := range []string{postingStep, fundStep} {
		e.Schedule.Declare(schedule.Entry{Kind: kind, Lane: schedule.Book, MayBeLate: true})
	}
	e.Schedule.Reported = func(ctx context.Context) error { return treasury.Checkpoint(ctx, e.Registrar) }
	e.Schedule.DailyJobFor(reports.ClosingStep, proofStep, schedule.AtEndOfDay, e.proveFlat)
}

// proof is the outcome of an end of day's last step.
type proof struct {
	Date   spec.Date `json:"date"`
	Faults int       `json:"faults,omitempty"`
}

var lastProof = book.NewCell[proof]("flatness_proof")

// LastProof returns the last date on which the house checked that it is flat, and how many faults it found.
func (e *Engine) LastProof() (date spec.Date, faults int) {
	last := lastProof.Value(e.View())
	return last.Date, last.Faults
}

// proveFlat checks the day's book off the writer. A fault does not fail the step, since trying again would not mend it.
func (e *Engine) proveFlat(ctx context.Context, turn schedule.Turn) error {
	const mostNamed = 5
	checks, result := verify.OpenBook(turn.View), proof{Date: turn.Date}
	for _, check := range checks {
		result.Faults += check.FaultCount
	}
	faults := verify.Faults(checks)
	if result.Faults > 0 {
		e.Log.Error().Stringer("date", turn.Date).Strs("faults", faults).Msg("the house is not flat")
	}
	return e.Do(ctx, registrar.Command{Cause: journal.Cause{Action: proofStep, Note: turn.Date.String()}, Alongside: true, Decide: func(tx *book.Tx) error {
		if result.Faults > 0 {
			tx.Alert(spec.Event{Name: "proof of flatness failed", Date: turn.Date, Reference: turn.Date.String(), Text: fmt.Sprintf(
				"The house is not flat at the end of %s. Faults: %d, such as %s. Run novate verify.",
				turn.Date, result.Faults, strings.Join(faults[:min(len(faults), mostNamed)], "; "))})
			letters.OnCalls(tx)
		}
		lastProof.Set(tx, result)
		turn.Done(tx)
		return nil
	}})
}
