package registrar

import (
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/registrar/journal"
	"github.com/novate-fx/novate/registrar/store"
	"github.com/novate-fx/novate/spec"
)

const (
	// largestGroup and mostRows bound what is decided before any is handed on.
	largestGroup, mostRows = 128, 4096
	// groupsInFlight bounds how far the writer runs ahead of the store.
	groupsInFlight = 32
)

// writer is the one goroutine that changes the state.
type writer struct {
	*Registrar
	state *book.State
	// chain is the last record that was read from the store. The sealer goes on from it.
	chain journal.Chain
	// replayed is the last record that a standby has applied. Rows read before it are stale.
	replayed uint64
	cache    rowCache
	tx       *book.Tx

	backlogs map[sender]*backlog
	paused   []*backlog
	// arrivals counts the commands that have been set aside.
	arrivals uint64
	fetched  chan fetch
	// alerted has the last date on which the operators were told that an action went over the budget.
	alerted map[string]spec.Date

	// group is what has been decided and not handed on.
	group   *group
	decided chan<- *group
}

func newWriter(r *Registrar, state *book.State, chain journal.Chain, decided chan<- *group) *writer {
	cache := newRowCache()
	return &writer{
		Registrar: r, state: state, chain: chain, cache: cache, tx: book.Begin(state, state.At, cache.rows),
		backlogs: map[sender]*backlog{}, fetched: make(chan fetch, largestGroup), group: newGroup(), decided: decided,
		alerted: map[string]spec.Date{},
	}
}

func (w *writer) run(intakes <-chan intake) {
	defer close(w.decided)
	for intakes != nil || len(w.backlogs) > 0 {
		select {
		case in, open := <-intakes:
			if !open {
				intakes = nil
			}
			w.takeAll(in)
		case f := <-w.fetched:
			w.resume(f)
		case <-w.turnIsDue():
			// Other senders go first.
			if len(intakes) > 0 {
				w.takeAll(<-intakes)
			}
			w.giveTurn()
		case <-w.pace.idle:
		}
		if w.group.commands > 0 && w.pace.isIdle() {
			w.handOn()
		}
	}
	w.handOn()
}

func (w *writer) takeAll(in intake) {
	w.cache.forget(in.asOf)
	if in.asOf >= w.replayed {
		w.cache.keepFetched(in.keys, in.values, w.state.Record)
	}
	for _, command := range in.commands {
		w.take(command)
		if len(w.fetched) > 0 {
			w.resume(<-w.fetched)
		}
	}
}

func (w *writer) handOn() {
	w.group.state = w.state.Freeze()
	w.pace.handOn()
	w.decided <- w.group
	w.group = newGroup()
}

// attempt decides a command, or else changes nothing and returns the archived rows
// that it lacks. Those lie in memory that the next command uses again.
func (w *writer) attempt(command queued) (missing []store.Key) {
	var err error
	if command.chore != nil {
		err, w.group.replayed = command.chore(w), true
	} else if missing, err = w.decideTimed(command); len(missing) > 0 {
		return missing
	}
	w.answer(command, err)
	return nil
}

func (w *writer) answer(command queued, err error) {
	g := w.group
	if command.keepsHoldOut {
		w.hold.Release(1)
	}
	if command.done != nil {
		g.replies = append(g.replies, reply{command.done, err})
	} else if err != nil {
		w.options.Log.Error().Err(err).Str("action", command.Action).Msg("command failed")
	}
	if g.commands++; g.commands >= largestGroup || g.encoder.Len() >= mostRows {
		w.handOn()
	}
}

func (w *writer) decide(command queued) (missing []store.Key, _ error) {
	now := latest(w.state.At, w.options.Clock())
	movesTime := command.At.After(now)
	tx := w.tx
	tx.Again(latest(now, command.At))
	err := w.try(command)
	if missing := tx.Missing(); len(missing) > 0 {
		tx.Undo()
		return missing, nil
	}
	if err != nil {
		return nil, err
	}
	if len(tx.Changes()) > 0 || movesTime {
		if err := w.journal(tx, command.Cause); err != nil {
			tx.Undo()
			return nil, err
		}
	}
	tx.Finish(func(key store.Key, row book.Recalled) { w.cache.keep(key, row, w.state.Record) })
	w.tellFollowers(tx.Changes())
	return nil, nil
}

func (w *writer) journal(tx *book.Tx, cause journal.Cause) error {
	if !w.Leads() {
		return ErrStandby
	}
	g := w.group
	if err := g.encoder.Add(tx); err != nil {
		return err
	}
	// From here on nothing fails.
	record := journal.Record{Format: journal.Format, Number: tx.Number(), UnixNano: tx.Now.UnixNano(), Cause: cause}
	if record.Number == w.chain.Number+1 {
		record.Previous = w.chain.Hash
	}
	g.unsealed = append(g.unsealed, unsealed{record, g.encoder.Len()})
	g.outcomes, g.notices = tx.AppendOutcomes(g.outcomes), append(g.notices, tx.Notices()...)
	w.state.Record, w.state.At = record.Number, tx.Now
	return nil
}

func (w *writer) tellFollowers(changes []book.Change) {
	if len(changes) > 0 {
		for _, follower := range w.options.Followers {
			follower.Follow(w.state, changes)
		}
	}
}
