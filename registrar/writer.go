package registrar

import (
	"context"
	"slices"

	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/registrar/journal"
	"github.com/novate-fx/novate/registrar/store"
	"github.com/novate-fx/novate/spec"
)

const (
	// largestGroup bounds the commands decided before any is handed on.
	largestGroup = 128
	// groupsInFlight bounds how far the writer runs ahead of the store.
	groupsInFlight = 32
)

// group is a run of decided commands on its way to the store.
type group struct {
	store.Batch
	notices []spec.Notice
	replies []reply
	// outcomes and passages are for the Observer.
	outcomes []spec.Outcome
	passages []Passage
	// replayed says that the state may hold notices that are not among these.
	replayed bool
	// state is the state after the group's last command.
	state *book.State
}

type reply struct {
	done func(error)
	err  error
}

// writer is the one goroutine that changes the state.
type writer struct {
	*Registrar
	state *book.State
	chain journal.Chain

	// recalled holds the archived rows fetched for this group, and those
	// written but not yet durable, which the store cannot give back yet.
	recalled map[store.Key]book.Recalled
	// heldUntil has, for each of them, the record that must be durable before it is dropped.
	heldUntil map[store.Key]uint64
	held      []heldRow
}

type heldRow struct {
	key    store.Key
	record uint64
}

func newWriter(r *Registrar, state *book.State, chain journal.Chain) *writer {
	return &writer{Registrar: r, state: state, chain: chain, recalled: map[store.Key]book.Recalled{}, heldUntil: map[store.Key]uint64{}}
}

func (w *writer) run(groups chan<- group) {
	defer close(groups)
	commands := make([]queued, 0, largestGroup)
	for first := range w.queue {
		commands = takeWaiting(w.queue, append(commands[:0], first))
		groups <- w.decideAll(commands)
		clear(commands)
	}
}

// takeWaiting adds what is already in a channel, up to the slice's capacity.
func takeWaiting[T any](from <-chan T, taken []T) []T {
	for len(taken) < cap(taken) && len(from) > 0 {
		taken = append(taken, <-from)
	}
	return taken
}

func (w *writer) decideAll(commands []queued) (g group) {
	w.forgetDurable()
	g.outcomes, g.passages = make([]spec.Outcome, 0, len(commands)), make([]Passage, 0, len(commands))
	var keys []store.Key
	for _, command := range commands {
		keys = append(keys, command.Recall...)
	}
	fetchErr := w.fetch(keys)
	for _, command := range commands {
		err := fetchErr
		if command.chore != nil {
			err, g.replayed = command.chore(w), true
		} else if err == nil {
			err = w.decideTimed(command.Command, &g)
		}
		if command.done != nil {
			g.replies = append(g.replies, reply{command.done, err})
		} else if err != nil {
			w.options.Log.Error().Err(err).Str("action", command.Action).Msg("command failed")
		}
	}
	g.state = w.state.Freeze()
	return g
}

// decide runs a command until it has every archived row that it asks for.
func (w *writer) decide(command Command, g *group) error {
	now := latest(w.state.At, w.options.Clock())
	movesTime := command.At.After(now)
	now = latest(now, command.At)
	for {
		tx := book.Begin(w.state, now, w.recalled)
		err := tx.Try(command.Decide)
		if missing := tx.Missing(); len(missing) > 0 {
			tx.Undo()
			if err := w.fetch(missing); err != nil {
				return err
			}
			continue
		}
		if err != nil {
			return err
		}
		if len(tx.Changes()) > 0 || movesTime {
			if err := w.journal(tx, command.Cause, g); err != nil {
				tx.Undo()
				return err
			}
		}
		w.finish(tx)
		return nil
	}
}

func (w *writer) journal(tx *book.Tx, cause journal.Cause, g *group) error {
	if !w.Leads() {
		return ErrStandby
	}
	changes, err := tx.Encode()
	if err != nil {
		return err
	}
	record := journal.Record{
		Format: journal.Format, Number: w.chain.Number + 1, Previous: w.chain.Hash,
		UnixNano: tx.Now.UnixNano(), Cause: cause, Changes: changes,
	}
	stored, hash, err := record.Seal()
	if err != nil {
		return err
	}
	// From here on nothing fails.
	g.outcomes = tx.AppendOutcomes(g.outcomes)
	w.chain = journal.Chain{Number: record.Number, Hash: hash}
	w.state.Record, w.state.At = record.Number, tx.Now
	g.Records, g.Rows = append(g.Records, stored), record.AppendRows(g.Rows)
	g.notices = append(g.notices, tx.Notices()...)
	return nil
}

func (w *writer) finish(tx *book.Tx) {
	for _, key := range tx.Finish() {
		w.hold(key)
	}
	w.tellFollowers(tx.Changes())
}

func (w *writer) tellFollowers(changes []book.Change) {
	if len(changes) > 0 {
		for _, follower := range w.options.Followers {
			follower.Follow(w.state, changes)
		}
	}
}

// fetch brings archived rows to hand. While the store is away it waits: to
// decide without them could book a trade twice.
func (w *writer) fetch(keys []store.Key) error {
	keys = slices.DeleteFunc(keys, func(key store.Key) bool {
		_, known := w.recalled[key]
		return known
	})
	if len(keys) == 0 {
		return nil
	}
	return w.insist("read", func(ctx context.Context) error {
		values, err := w.store.Get(ctx, keys...)
		if err != nil {
			return err
		}
		for i, key := range keys {
			w.recalled[key] = book.Recalled{Stored: values[i]}
			w.hold(key)
		}
		return nil
	})
}

func (w *writer) hold(key store.Key) {
	w.heldUntil[key] = w.chain.Number
	w.held = append(w.held, heldRow{key, w.chain.Number})
}

func (w *writer) forgetDurable() {
	durable := w.View().Record
	for len(w.held) > 0 && w.held[0].record <= durable {
		if key := w.held[0].key; w.heldUntil[key] <= durable {
			delete(w.heldUntil, key)
			delete(w.recalled, key)
		}
		w.held = w.held[1:]
	}
}
