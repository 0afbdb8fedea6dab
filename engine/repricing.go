package engine

import (
	"context"
	"slices"
	"time"

	"github.com/shopspring/decimal"

	"github.com/novate-fx/novate/engine/defaults"
	"github.com/novate-fx/novate/engine/internal/bulk"
	"github.com/novate-fx/novate/engine/internal/correction"
	"github.com/novate-fx/novate/engine/internal/repricing"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/registrar/journal"
	"github.com/novate-fx/novate/spec"
)

// Repricing is what the correction of a price has done, or would do.
type Repricing struct {
	// Correction is its ID in the register. It is empty in a preview, and if nothing is to change.
	Correction string
	// Unchanged says that all is already as it would leave it.
	Unchanged   bool
	Summary     string
	Was, Now    decimal.Decimal
	Currency    spec.Currency
	Differences []repricing.Difference
	Rounding    decimal.Decimal
	Warnings    []string
}

func repricingOf(view *book.State, p *repricing.Plan) Repricing {
	return Repricing{
		Unchanged: p.IsEmpty(), Summary: p.Summary(), Was: p.Was, Now: p.Now, Currency: p.Currency,
		Differences: p.Differences, Rounding: p.Rounding, Warnings: p.Warnings(view),
	}
}

// PreviewRepricing returns what Reprice would do to a view.
func (e *Engine) PreviewRepricing(ctx context.Context, view *book.State, request repricing.Request) (Repricing, error) {
	plan, err := e.planRepricing(ctx, view, request, &repricing.Search{From: e.Archives()})
	if err != nil {
		return Repricing{}, err
	}
	return repricingOf(view, plan), nil
}

func (e *Engine) search(ctx context.Context, view *book.State, request repricing.Request, s *repricing.Search) (*repricing.Case, error) {
	c, err := request(ctx, book.Begin(view.Fork(), e.Now(), nil), e.Archives())
	if err != nil {
		return nil, err
	}
	return c, s.ReadTo(ctx, view, c)
}

func (e *Engine) planRepricing(ctx context.Context, view *book.State, request repricing.Request, s *repricing.Search) (*repricing.Plan, error) {
	c, err := e.search(ctx, view, request, s)
	if err != nil {
		return nil, err
	}
	return s.Plan(ctx, c, defaults.PortedTo(view))
}

// Reprice corrects a price on which contracts have ended, and has the members pay one another
// the differences, all or none. It returns once those who are left short have been called.
func (e *Engine) Reprice(ctx context.Context, cause journal.Cause, request repricing.Request, reason string) (done Repricing, err error) {
	if reason, err = correction.CheckReason(reason); err != nil {
		return Repricing{}, err
	}
	search := &repricing.Search{From: e.Archives()}
	if _, err := e.search(ctx, e.View(), request, search); err != nil {
		return Repricing{}, err
	}
	err = e.Schedule.Alone(ctx, func(now time.Time) error {
		return e.Hold(ctx, func(ctx context.Context) error {
			// With an update on either side, what the losers do not pay is held back from these gains and no others.
			if err := e.updateHeldGains(ctx); err != nil {
				return err
			}
			order, err := repricingWork.Do(ctx, e.Bulk, cause, func(ctx context.Context, view *book.State) (work repricingPlan, _ error) {
				plan, err := e.planRepricing(ctx, view, request, search)
				if err != nil {
					return work, err
				}
				done = repricingOf(view, plan)
				return workOf(plan, cause.By, reason, now), nil
			})
			if done.Correction = order.Correction.ID; err != nil {
				return err
			}
			return e.updateHeldGains(context.WithoutCancel(ctx))
		})
	})
	if err != nil {
		return Repricing{}, err
	}
	return done, e.Schedule.CatchUp(ctx)
}

// Amendments returns what corrections have paid on each of some contracts that have ended.
func (e *Engine) Amendments(ctx context.Context, contracts ...string) (all []repricing.Amendments, _ error) {
	for some := range slices.Chunk(contracts, bulk.BatchSize) {
		read, err := repricing.Amended.ReadAll(ctx, e.Archives(), some)
		if err != nil {
			return nil, err
		}
		all = append(all, read...)
	}
	return all, nil
}
