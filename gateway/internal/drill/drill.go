// Package drill rehearses a member's default on a copy of a house.
//
// It plays the operator, the banks and the survivors against the real engine,
// and works out no amount itself but the bids. The engine has no port, mailer
// or workers here, so nothing leaves the copy.
package drill

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"time"

	"github.com/rs/zerolog"

	"github.com/novate-fx/novate/engine"
	"github.com/novate-fx/novate/engine/verify"
	"github.com/novate-fx/novate/gateway/internal/approval"
	"github.com/novate-fx/novate/gateway/internal/changes"
	"github.com/novate-fx/novate/registrar"
	"github.com/novate-fx/novate/registrar/backup"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/registrar/journal"
	"github.com/novate-fx/novate/registrar/store"
	"github.com/novate-fx/novate/registrar/store/embedded"
	"github.com/novate-fx/novate/spec"
)

// OnCopy rehearses on the house whose backup save writes, in a temporary folder.
func OnCopy(ctx context.Context, save func(io.Writer) error, plan Plan) (Report, error) {
	return inScratch(func(dir string) (Report, error) {
		file, err := os.Create(filepath.Join(dir, "backup"))
		if err != nil {
			return Report{}, err
		}
		defer file.Close()
		if err := save(file); err != nil {
			return Report{}, err
		}
		if _, err := file.Seek(0, io.SeekStart); err != nil {
			return Report{}, err
		}
		scratch, err := embedded.Open(filepath.Join(dir, "store"), zerolog.Nop())
		if err != nil {
			return Report{}, err
		}
		defer scratch.Close()
		if _, err := backup.Restore(ctx, file, scratch); err != nil {
			return Report{}, err
		}
		return rehearse(ctx, scratch, plan)
	})
}

func inScratch(work func(dir string) (Report, error)) (Report, error) {
	dir, err := os.MkdirTemp("", "novate-drill-")
	if err != nil {
		return Report{}, fmt.Errorf("cannot make a folder for the copy: %w; set TMPDIR to one with room", err)
	}
	defer os.RemoveAll(dir)
	return work(dir)
}

// rehearsal is a drill in progress.
type rehearsal struct {
	*engine.Engine
	ctx      context.Context
	plan     Plan
	operator *spec.Party
	report   Report
}

// rehearse writes to the store.
func rehearse(ctx context.Context, scratch store.Store, plan Plan) (Report, error) {
	// With no clock, business time starts where the journal ends.
	e, err := engine.Open(ctx, scratch, func() time.Time { return time.Time{} }, zerolog.Nop())
	if err != nil {
		return Report{}, err
	}
	changes.NewDesk(e) // What has been announced falls due on the copy too.
	approval.Schedule(e.Schedule)
	r := &rehearsal{Engine: e, ctx: ctx, plan: plan}
	if err := errors.Join(r.play(), e.Close(context.WithoutCancel(ctx))); err != nil {
		return Report{}, err
	}
	books, err := verify.Store(ctx, scratch)
	r.report.check(e.View(), books)
	return r.report, err
}

func (r *rehearsal) play() error {
	for _, step := range []func() error{r.cast, r.shock, r.missCalls, r.declare, r.placeClients, r.sellPortfolios, r.conclude} {
		if err := step(); err != nil {
			return err
		}
	}
	return nil
}

func (r *rehearsal) change(decide func(*book.Tx) error) error {
	return r.Do(r.ctx, registrar.Command{Cause: r.cause(), Decide: decide})
}

func (r *rehearsal) cause() journal.Cause { return journal.Cause{By: r.operator.Code, Action: "drill"} }

// refusal returns the words of a rule that has said no, or else the error itself.
func refusal(err error) (string, error) {
	if reason, refused := errors.AsType[*spec.Reason](err); refused {
		return reason.Text, nil
	}
	return "", err
}
