package bulk

import (
	"context"
	"time"

	"github.com/novate-fx/novate/engine/margin"
	"github.com/novate-fx/novate/registrar"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/registrar/store"
)

// rehearsal does a job on a copy of the state, command by command and within
// the writer's budget, so that whatever would fail does so before the switch.
type rehearsal struct {
	from store.Reader
	tx   *book.Tx
	now  time.Time
	// budget is zero if the writer would let the job go over its own.
	budget int
	// recalled holds the archived rows that the job has read or written.
	recalled map[store.Key]book.Recalled
	// risk, unless it is nil, follows the job.
	risk *margin.Book
	// tally, unless it is nil, adds up what follows the switch.
	tally *tally
}

func newRehearsal(house *registrar.Registrar, view *book.State, risk *margin.Book) *rehearsal {
	recalled, now := map[store.Key]book.Recalled{}, house.Now()
	r := &rehearsal{from: house.Archives(), tx: book.Begin(view.Fork(), now, recalled), now: now, recalled: recalled, risk: risk}
	if !house.AllowsOverruns() {
		r.budget = book.Budget
	}
	return r
}

// run returns the archived rows that each batch reads, so that the writer can have them at hand.
// It adds to sum, unless that is nil.
func (r *rehearsal) run(ctx context.Context, planned job, sum *tally) (reads [][]store.Key, err error) {
	j := planned.clone()
	if _, err := r.command(ctx, j, nil, job.begin); err != nil {
		return nil, err
	}
	r.tally = sum // The switch speaks for itself.
	reads = make([][]store.Key, j.describe().batches)
	for batch := range reads {
		apply := func(j job, tx *book.Tx) error { return j.applyPlanned(tx, batch) }
		if reads[batch], err = r.command(ctx, j, j.trades(r.tx.State, batch), apply); err != nil {
			return nil, err
		}
	}
	if _, err := r.command(ctx, j, nil, job.end); err != nil {
		return nil, err
	}
	return reads, nil
}

// command fetches the rows that it is given, and any more that the step turns out to need.
func (r *rehearsal) command(ctx context.Context, j job, missing []store.Key, do step) ([]store.Key, error) {
	for read := missing; ctx.Err() == nil; read = append(read, missing...) {
		if err := r.fetch(ctx, missing); err != nil {
			return nil, err
		}
		tried := j.clone()
		r.tx.Again(r.now)
		err := r.tx.TryWithin(r.budget, func(tx *book.Tx) error { return do(tried, tx) })
		if missing = r.tx.Missing(); len(missing) == 0 {
			if err == nil {
				j.keep(tried)
				r.tally.add(r.tx)
				r.finish(read)
			}
			return read, err
		}
		r.tx.Undo()
	}
	return nil, ctx.Err()
}

func (r *rehearsal) fetch(ctx context.Context, keys []store.Key) error {
	if len(keys) == 0 {
		return nil
	}
	values, err := r.from.Get(ctx, keys...)
	if err != nil {
		return err
	}
	for i, key := range keys {
		r.recalled[key] = book.Recalled{Stored: values[i]}
	}
	return nil
}

// finish keeps no trade or ended contract, or memory would grow with the job. To read one again as it was does no harm.
func (r *rehearsal) finish(read []store.Key) {
	for _, key := range read {
		delete(r.recalled, key)
	}
	for key, row := range r.tx.Written() {
		if key != book.Trades.Key(key.ID) && key != book.EndedContracts.Key(key.ID) {
			r.recalled[key] = row
		}
	}
	if r.risk == nil {
		return
	}
	r.risk.FollowContracts(r.tx.State, r.tx.Changes())
	// The risk now has the new contracts, and with them the copy would grow to a second book.
	for before, after := range book.Contracts.Changed(r.tx.Changes()) {
		if before == nil {
			book.Contracts.Delete(r.tx, string(after.ID))
		}
	}
}
