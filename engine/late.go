package engine

import (
	"context"
	"errors"
	"slices"

	"github.com/novate-fx/novate/engine/collateral"
	"github.com/novate-fx/novate/engine/fund"
	"github.com/novate-fx/novate/engine/margin"
	"github.com/novate-fx/novate/engine/market"
	"github.com/novate-fx/novate/engine/schedule"
	"github.com/novate-fx/novate/engine/treasury"
	"github.com/novate-fx/novate/registrar"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/registrar/journal"
	"github.com/novate-fx/novate/spec"
)

// pastDay is what a late step would have found had it run on time.
type pastDay struct {
	view *book.State
	risk *margin.Book
	// closing is the view less the cash that came or went after the day ended.
	closing *book.State
}

// pastDayOf takes in any correction of the day's close, as a step that had been on time would have been restated for it.
func (e *Engine) pastDayOf(ctx context.Context, turn schedule.Turn) (day pastDay, err error) {
	tx := book.Begin(turn.View.Fork(), turn.View.At, nil)
	if c, _ := market.CloseOn(e.View(), turn.Date); len(c.Corrections) > 0 {
		market.Basis.Set(tx, c.Snapshot)
	}
	day.view, day.risk = tx.Freeze(), margin.New()
	day.risk.RestoreWith(ctx, day.view, e.Runs.Pool)
	day.closing, err = e.withoutLateCash(ctx, day.view, turn.Date)
	return day, err
}

// onItsTerms adds to today's book what some work does on that day's rates, settings and members.
func (d pastDay) onItsTerms(tx *book.Tx, work func(*book.Tx)) error {
	then := book.Begin(tx.Freeze().Fork(), tx.Now, nil)
	market.Basis.Set(then, market.Basis.Value(d.view))
	if err := errors.Join(treasury.SetSettings(then, treasury.SettingsOf(d.view)), fund.SetSettings(then, fund.SettingsOf(d.view))); err != nil {
		return err
	}
	for member := range tx.PartiesIn(spec.RoleMember) {
		if was := d.view.Party(member.Code); was != nil {
			book.Parties.Put(then, string(member.Code), was)
		} else {
			book.Parties.Delete(then, string(member.Code))
		}
	}
	prepared := len(then.Changes())
	work(then)
	effects, err := then.Effects(prepared)
	for i := 0; err == nil && i < len(effects); i++ {
		err = tx.Repeat(effects[i])
	}
	return err
}

func (e *Engine) accrueLate(ctx context.Context, turn schedule.Turn) error {
	day, err := e.pastDayOf(ctx, turn)
	if err == nil {
		err = e.takeInOverdue(ctx, &day, turn.Date)
	}
	if err != nil {
		return err
	}
	tally, err := treasury.CountLate(ctx, day.view, e.View(), e.Archives(), turn.Date)
	if err != nil {
		return err
	}
	return e.Bulk.OffWriter(ctx, journal.Cause{Action: accrualStep, Note: turn.Date.String()}, turn.Done, func(_ context.Context, tx *book.Tx) error {
		return day.onItsTerms(tx, func(tx *book.Tx) {
			treasury.AccrueLate(tx, day.view, day.closing, turn.Date, collateral.Risk{Book: day.risk}.SecuritiesUsed)
			tally.Record(tx)
		})
	})
}

func (e *Engine) stressTestLate(ctx context.Context, turn schedule.Turn) error {
	day, err := e.pastDayOf(ctx, turn)
	if err != nil {
		return err
	}
	result, failure := fund.Expose(book.Begin(day.view.Fork(), day.view.At, nil), day.risk).Stress(ctx, turn.Date, e.Runs.Pool)
	return e.Bulk.OffWriter(ctx, journal.Cause{Action: stressStep, Note: turn.Date.String()}, turn.Done, func(_ context.Context, tx *book.Tx) error {
		recordStress(tx, result, failure)
		fund.SizeLate(tx, turn.Date)
		return day.onItsTerms(tx, func(tx *book.Tx) { fund.AccrueOn(tx, day.closing, turn.Date) })
	})
}

// payOverdue pays the interest and fees that a date's morning has left unpaid, under that date, since its night earns on them.
func (e *Engine) payOverdue(ctx context.Context, date spec.Date) error {
	view := e.View()
	if fund.InterestIsHeldUp(view, date) {
		return errors.New("it needs the interest on fund contributions, which waits for the stress tests")
	}
	pay := func(_ context.Context, tx *book.Tx) error {
		treasury.PostAccruals(tx, date)
		treasury.IssueInvoices(tx, date)
		fund.PayInterest(tx, date)
		return nil
	}
	trial := book.Begin(view.Fork(), view.At, nil)
	if err := pay(ctx, trial); err != nil || len(trial.Changes()) == 0 {
		return err
	}
	ctx = registrar.WithoutRider(ctx)
	return e.Bulk.OffWriter(ctx, journal.Cause{Action: postingStep, Note: date.String()}, func(*book.Tx) {}, pay)
}

// takeInOverdue adds the interest and fees that were due by the day, but have been paid since.
func (e *Engine) takeInOverdue(ctx context.Context, day *pastDay, date spec.Date) error {
	first := date
	if since, late := schedule.LateSince(day.view, accrualStep); late {
		first = since
	}
	view, closing := book.Begin(day.view.Fork(), day.view.At, nil), book.Begin(day.closing.Fork(), day.view.At, nil)
	for entry, err := range book.Entries.Scan(ctx, e.Archives(), book.Span{From: first.String(), To: date.AddDays(1).String()}) {
		if err != nil {
			return err
		}
		if entry.Number > day.view.LastEntry() && slices.Contains(monthlyKinds, entry.Kind) {
			view.Post(entry)
			closing.Post(entry)
		}
	}
	day.view, day.closing = view.Freeze(), closing.Freeze()
	return nil
}

// monthlyKinds are the entries that payOverdue makes.
var monthlyKinds = []string{"interest", "securities charge", "fees", "fund interest"}
