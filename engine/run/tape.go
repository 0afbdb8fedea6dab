package run

import "github.com/novate-fx/novate/registrar/book"

// Tape records the writer's changes while a run is under way. It is a
// registrar.Follower, and belongs to the writer.
type Tape struct {
	recording bool
	changes   []book.Change
}

// Restore implements registrar.Follower. A tape starts blank.
func (t *Tape) Restore(*book.State) error {
	t.stop()
	return nil
}

// Follow implements registrar.Follower.
func (t *Tape) Follow(_ *book.State, changes []book.Change) {
	if t.recording {
		t.changes = append(t.changes, changes...)
	}
}

func (t *Tape) start() { *t = Tape{recording: true} }

func (t *Tape) stop() { *t = Tape{} }

// take returns what has been recorded since the last take.
func (t *Tape) take() []book.Change {
	changes := t.changes
	t.changes = nil
	return changes
}
