package embedded

import (
	"context"
	"sync/atomic"

	"github.com/cockroachdb/pebble/v2"

	"github.com/novate-fx/novate/registrar/store"
)

// view is the store as it stood after one durable commit. Pebble shows a batch
// to readers while its log is still being synced, so all reads go through a view.
type view struct {
	snapshot *pebble.Snapshot
	last     store.Record
	holders  atomic.Int32 // readers, and the store while this is its latest view
}

// newView must not be called while a commit is in flight.
func newView(db *pebble.DB, last store.Record) *view {
	v := &view{snapshot: db.NewSnapshot(), last: last}
	v.holders.Store(1)
	return v
}

func (v *view) release() {
	if v.holders.Add(-1) == 0 {
		_ = v.snapshot.Close() // it has no way to fail
	}
}

// publish shows readers the commit that has just become durable.
func (s *Store) publish(last store.Record) {
	next := newView(s.db, last)
	s.viewing.Lock()
	previous := s.durable
	s.durable = next
	s.viewing.Unlock()
	previous.release()
}

// reading runs read on the latest view. It neither waits for a commit nor holds one up.
func reading[T any](ctx context.Context, s *Store, read func(*view) (T, error)) (none T, err error) {
	s.open.RLock()
	defer s.open.RUnlock()
	if err := s.usable(ctx); err != nil {
		return none, err
	}
	s.viewing.Lock()
	v := s.durable
	v.holders.Add(1)
	s.viewing.Unlock()
	defer v.release()
	return read(v)
}

func (s *Store) usable(ctx context.Context) error {
	if s.closed {
		return errClosed
	}
	return ctx.Err()
}
