package schedule

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/fxamacker/cbor/v2"
	"github.com/klauspost/compress/zstd"

	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/registrar/journal"
	"github.com/novate-fx/novate/registrar/store"
)

// snapshot is a copy of the open book's rows, from which a past book can be rebuilt without the journal before it.
// They were read from the store while the house ran, so each is as some record from After to Through left it.
// A record holds whole rows, so to replay those after After gives the exact book at Through, and from then on.
type snapshot struct {
	After   uint64 `json:"after"`
	Through uint64 `json:"through"`
	Pages   uint64 `json:"pages"`
}

var (
	lastSnapshot = book.NewCell[snapshot]("schedule_snapshot")
	// snapshotPages are compressed lists of rows.
	snapshotPages = book.NewLog[[]byte]("schedule_snapshot_page")
)

const (
	// SnapshotAction is the journal's word for the commands that store a snapshot.
	SnapshotAction = "snapshot the book"
	// leastRecords is a run of the journal that replays in a second or two.
	leastRecords = 20_000
	// pageBytes keeps the storing of a page too short for a registration to notice.
	pageBytes = 512 << 10
)

// Neither can fail with these options.
var (
	packer, _   = zstd.NewWriter(nil, zstd.WithEncoderLevel(zstd.SpeedFastest), zstd.WithEncoderConcurrency(1), zstd.WithWindowSize(pageBytes))
	unpacker, _ = zstd.NewReader(nil, zstd.WithDecoderConcurrency(1))
	// A row's key may have any bytes.
	pageDecoder, _ = cbor.DecOptions{UTF8: cbor.UTF8DecodeInvalid}.DecMode()
)

func (p snapshot) prefix() string { return book.Serial(p.After) + "/" }

// keepsABook reports whether some step still needs a past book, and so the snapshot from before that.
func keepsABook(s *book.State) bool { return closeRecords.Len(s)+lateRecords.Len(s) > 0 }

// snapshotIfDue goes by the size of the book, so that both a replay and the cost of snapshots for each record are bounded.
func (s *Scheduler) snapshotIfDue(ctx context.Context) error {
	view := s.house.View()
	if keepsABook(view) || view.Record-lastSnapshot.Value(view).Through < s.snapshotAfter+2*uint64(book.Contracts.Len(view)) {
		return nil
	}
	next := snapshot{After: view.Record}
	if err := s.storePages(ctx, &next); err != nil {
		return err
	}
	return errors.Join(s.record(ctx, journal.Cause{Action: SnapshotAction}, func(tx *book.Tx) {
		if !keepsABook(tx.State) {
			next.Through = tx.Record
			lastSnapshot.Set(tx, next)
		}
	}), s.dropOtherPages(ctx))
}

func (s *Scheduler) storePages(ctx context.Context, next *snapshot) error {
	var rows []journal.Change
	size := 0
	flush := func() error {
		encoded, err := cbor.Marshal(rows)
		if err != nil {
			return err
		}
		key, page := next.prefix()+book.Serial(next.Pages), packer.EncodeAll(encoded, nil)
		rows, size, next.Pages = rows[:0], 0, next.Pages+1
		return s.record(ctx, journal.Cause{Action: SnapshotAction}, func(tx *book.Tx) { snapshotPages.Put(tx, key, page) })
	}
	for _, table := range book.Names() {
		if !book.InMemory(table) {
			continue
		}
		for row, err := range book.Rows(ctx, s.house.Archives(), table, book.Span{}) {
			if err == nil && size >= pageBytes {
				err = flush()
			}
			if err != nil {
				return err
			}
			rows, size = append(rows, journal.Change{Table: table, Key: row.ID, Value: row.Value}), size+len(table)+len(row.ID)+len(row.Value)
		}
	}
	return flush()
}

// dropOtherPages deletes the snapshot before, and any that was cut short.
func (s *Scheduler) dropOtherPages(ctx context.Context) error {
	inUse := book.Prefix(lastSnapshot.Value(s.house.View()).prefix())
	for _, span := range []book.Span{{To: inUse.From}, {From: inUse.To}} {
		for row, err := range book.Rows(ctx, s.house.Archives(), snapshotPages.Key("").Table, span) {
			if err == nil {
				err = s.record(ctx, journal.Cause{Action: SnapshotAction}, func(tx *book.Tx) { snapshotPages.Delete(tx, row.ID) })
			}
			if err != nil {
				return err
			}
		}
	}
	return nil
}

// load returns rows that are a book only once the records up to Through have been applied.
func (p snapshot) load(ctx context.Context, from store.Reader) (*book.State, error) {
	state := book.NewState()
	for number := range p.Pages {
		page, found, err := snapshotPages.Read(ctx, from, p.prefix()+book.Serial(number))
		if err == nil && !found {
			err = errors.New("it is missing")
		}
		if err == nil {
			err = applyPage(state, page)
		}
		if err != nil {
			return nil, fmt.Errorf("page %d of the snapshot: %w", number, err)
		}
	}
	state.Record, state.At = p.After, time.Time{}
	return state.Freeze(), nil
}

func applyPage(to *book.State, page []byte) error {
	encoded, err := unpacker.DecodeAll(page, nil)
	if err != nil {
		return err
	}
	var record journal.Record
	if err := pageDecoder.Unmarshal(encoded, &record.Changes); err != nil {
		return err
	}
	_, err = to.Apply(record)
	return err
}

// rebuild returns the book at a record, from the nearest that is in memory or else from the snapshot.
func (s *Scheduler) rebuild(ctx context.Context, held *closeViews, record uint64) (*book.State, error) {
	earlier := held.nearest(record)
	if last := lastSnapshot.Value(s.house.View()); earlier.Record < last.After && last.Through <= record {
		if rows, err := last.load(ctx, s.house.Archives()); err == nil {
			earlier = rows
		} else if ctx.Err() == nil {
			s.log.Warn().Err(err).Msg("cannot read the book's snapshot, so more of the journal is replayed")
		}
	}
	state, err := replayTo(ctx, s.house.Archives(), earlier, record)
	if err != nil {
		return nil, fmt.Errorf("cannot rebuild the book of that day: %w", err)
	}
	held.add(state)
	return state, nil
}
