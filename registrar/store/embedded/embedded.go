// Package embedded keeps the journal and its rows in Pebble, in a directory
// that one process holds at a time. A commit costs one fsync. If the disk
// refuses a commit, the process says why and exits with status 1.
package embedded

import (
	"errors"
	"fmt"
	"io/fs"
	"sync"

	"github.com/cockroachdb/pebble/v2"
	"github.com/cockroachdb/pebble/v2/bloom"
	"github.com/cockroachdb/pebble/v2/vfs"
	"github.com/rs/zerolog"

	"github.com/novate-fx/novate/registrar/store"
)

// ErrInUse means that the directory is already open.
var ErrInUse = errors.New("the store is in use by another process")

var errClosed = errors.New("the store is closed")

// Store is a store.Store in a directory.
type Store struct {
	db   *pebble.DB
	lock *pebble.Lock
	mark vfs.File

	// Every call shares open, and Close takes it alone: Pebble panics if it is
	// used while it closes.
	open   sync.RWMutex
	closed bool

	writing sync.Mutex
	claimed bool

	viewing sync.Mutex // never held over I/O
	durable *view
}

var _ store.Store = (*Store)(nil)

// Open opens the store in dir, and creates it if there is none.
func Open(dir string, log zerolog.Logger) (*Store, error) {
	s, err := open(dir, settings(vfs.Default, log))
	if err != nil {
		return nil, fmt.Errorf("cannot open the store in %s: %w", dir, err)
	}
	return s, nil
}

// Memory returns an empty store that lasts until it is closed, for tests and rehearsals.
func Memory() *Store {
	options := settings(vfs.NewMem(), zerolog.Nop())
	options.MemTableSize, options.CacheSize = 4<<20, 16<<20
	s, err := open("store", options)
	if err != nil {
		panic(fmt.Errorf("cannot open a store in memory: %w", err))
	}
	return s
}

func settings(files vfs.FS, log zerolog.Logger) *pebble.Options {
	logger := pebbleLog{log}
	options := &pebble.Options{
		FS:            stoppingFS{files, logger},
		Logger:        logger,
		EventListener: logger.listener(),
		// Pinned, so that a newer Pebble does not upgrade a house unasked. This
		// format can tell a damaged log from one that a crash cut short.
		FormatMajorVersion: pebble.FormatWALSyncChunks,
		MemTableSize:       32 << 20,
		CacheSize:          128 << 20, // memtables are counted in it
		// Commits go on while a large batch is being flushed.
		MemTableStopWritesThreshold: 4,
		// Tables that are keyed by party overlap at every flush, and a compaction
		// rewrites them. These have one follow six flushes, and not two.
		L0CompactionThreshold: 12,
		L0StopWritesThreshold: 36,
	}
	// Every new trade looks for a duplicate that is not there. Deeper levels inherit this.
	options.Levels[0].FilterPolicy = bloom.FilterPolicy(10)
	options.Levels[0].BlockSize = 16 << 10
	options.Experimental.SpanPolicyFunc = splitByTable
	return options
}

func open(dir string, options *pebble.Options) (*Store, error) {
	lock, err := lockDirectory(options.FS, dir)
	if err != nil {
		return nil, err
	}
	options.Lock = lock
	if err := inspect(dir, options); err != nil {
		return nil, errors.Join(explain(err), lock.Close())
	}
	db, err := pebble.Open(dir, options)
	if err != nil {
		return nil, errors.Join(explain(err), lock.Close())
	}
	last, err := lastRecord(db)
	if err != nil {
		return nil, errors.Join(err, db.Close(), lock.Close())
	}
	mark, err := options.FS.OpenReadWrite(options.FS.PathJoin(dir, markName), vfs.WriteCategoryUnspecified)
	if err != nil {
		return nil, errors.Join(err, db.Close(), lock.Close())
	}
	return &Store{db: db, lock: lock, mark: mark, durable: newView(db, last)}, nil
}

// lockDirectory takes the lock ahead of Pebble, whose own refusal says only
// "resource temporarily unavailable".
func lockDirectory(files vfs.FS, dir string) (*pebble.Lock, error) {
	if err := makeDirectory(files, dir); err != nil {
		return nil, err
	}
	lock, err := pebble.LockDirectory(dir, files)
	if _, unwritable := errors.AsType[*fs.PathError](err); err != nil && !unwritable {
		return nil, fmt.Errorf("%w: stop that one first (%w)", ErrInUse, err)
	}
	return lock, err
}

// makeDirectory syncs the parent of each directory that it creates, or a power
// cut could take the directory and all that was synced inside it.
func makeDirectory(files vfs.FS, dir string) error {
	parent := files.PathDir(dir)
	if _, err := files.Stat(dir); !errors.Is(err, fs.ErrNotExist) || parent == dir {
		return err
	}
	if err := makeDirectory(files, parent); err != nil {
		return err
	}
	if err := files.MkdirAll(dir, 0o700); err != nil {
		return err
	}
	handle, err := files.OpenDir(parent)
	if err != nil {
		return err
	}
	return errors.Join(handle.Sync(), handle.Close())
}

// Close waits for calls in progress and frees the directory. Closing twice is harmless.
func (s *Store) Close() error {
	s.open.Lock()
	defer s.open.Unlock()
	if s.closed {
		return nil
	}
	s.closed = true
	s.durable.release()
	return errors.Join(s.mark.Close(), s.db.Close(), s.lock.Close())
}
