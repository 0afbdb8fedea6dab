// Package engine joins the house's business to the one writer. It says which
// rule decides each request, and which handles each timer.
//
// The rules themselves are in the sub-packages and in registrar/novation.
package engine

import (
	"context"
	"errors"
	"sync"
	"time"

	"github.com/rs/zerolog"

	"github.com/novate-fx/novate/engine/collateral"
	"github.com/novate-fx/novate/engine/defaults"
	"github.com/novate-fx/novate/engine/internal/bulk"
	"github.com/novate-fx/novate/engine/margin"
	"github.com/novate-fx/novate/engine/run"
	"github.com/novate-fx/novate/engine/schedule"
	"github.com/novate-fx/novate/engine/settlement/delivery"
	"github.com/novate-fx/novate/engine/variation"
	"github.com/novate-fx/novate/registrar"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/registrar/novation"
	"github.com/novate-fx/novate/registrar/store"
	"github.com/novate-fx/novate/spec"
)

// Engine is a registrar with the house's business attached.
type Engine struct {
	*registrar.Registrar
	// Desk and Margin belong to the writer: use them only inside a command.
	Desk   novation.Desk
	Margin *margin.Book
	// Schedule fires timers once its Run is called, or as far as AdvanceTo is told.
	Schedule *schedule.Scheduler
	Bulk     *bulk.Runner
	Runs     *run.Runner
	Defaults defaults.Desk
	Log      zerolog.Logger

	// instructing is read-locked by each exercise instruction on its way to the writer.
	instructing sync.RWMutex
	deferrals   deferrals
	concluding  concluding
}

// Open claims the store and loads the open book.
func Open(ctx context.Context, st store.Store, clock func() time.Time, log zerolog.Logger) (*Engine, error) {
	return OpenWith(ctx, st, registrar.Options{Clock: clock, Log: log})
}

// OpenWith is Open for a standby, or with an observer. The followers are the engine's own.
func OpenWith(ctx context.Context, st store.Store, options registrar.Options) (*Engine, error) {
	e, err := OpenToLead(ctx, st, options)
	if err != nil || options.Standby {
		return e, err
	}
	if err := e.Bulk.Resume(ctx); err != nil {
		return nil, errors.Join(err, e.Close(ctx))
	}
	return e, nil
}

// OpenToLead is OpenWith, but commits nothing. The caller must call Bulk.Resume before it takes any business.
func OpenToLead(ctx context.Context, st store.Store, options registrar.Options) (*Engine, error) {
	log := options.Log
	e := &Engine{Margin: margin.New(), Log: log}
	e.Desk = novation.Desk{Risk: e.Cover(), Cashier: variation.Cashier{}, Restrictions: delivery.Restrictions}
	e.Bulk = &bulk.Runner{Risk: e.Margin, Log: log}
	tape, totals := new(run.Tape), &collateral.Totals{Risk: e.Cover()}
	options.Followers = []registrar.Follower{e.Bulk, tape, totals}
	var err error
	e.Registrar, err = registrar.Open(ctx, st, options)
	if err != nil {
		return nil, err
	}
	e.Bulk.House, e.Bulk.HasDeferred = e.Registrar, hasDeferred
	e.deferrals.engine = e
	e.SetDeferred(&e.deferrals)
	totals.House = e.Registrar
	e.Schedule = schedule.New(e.Registrar, log)
	e.Schedule.OnStep(novation.ConsentTimer, e.Desk.Expire)
	e.Schedule.OnStep(novation.PackageTimer, e.Desk.Expire)
	e.Runs = &run.Runner{House: e.Registrar, Live: e.Margin, Tape: tape, Bulk: e.Bulk}
	e.Runs.Schedule(e.Schedule)
	e.scheduleCollateral()
	e.scheduleTreasury()
	e.scheduleFund()
	e.scheduleFixings()
	e.scheduleExercise()
	e.scheduleDelivery()
	e.scheduleCompression()
	e.scheduleTransfers()
	e.scheduleDefaults()
	e.scheduleReports()
	e.scheduleEndOfDay()
	e.declareLanes()
	return e, nil
}

// WholeView is View for a party's question. It waits while bulk work that
// concerns the party has been applied only in part.
func (e *Engine) WholeView(ctx context.Context, party *spec.Party) (*book.State, error) {
	return e.Bulk.WholeView(ctx, party)
}
