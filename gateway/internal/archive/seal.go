package archive

import (
	"bytes"
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/registrar/store"
	"github.com/novate-fx/novate/spec"
)

// A segment is noted, written, read back, catalogued, indexed and trimmed, in that order.
// A crash before the catalogue may leave a file, which adoptUpload takes up, and one after
// it leaves rows in both places, which resume trims.

// firstDayKept goes by the timetable as well as the clock, so that work which is late still has its rows at hand.
func (k *Keeper) firstDayKept() spec.Date {
	now := k.House.Now()
	if timer, set := k.House.View().NextTimer(); set && !timer.At.After(now) {
		now = timer.At.Add(-time.Nanosecond)
	}
	return spec.BusinessDate(now).AddHouseDays(-k.KeepDays)
}

// sealBefore seals all that is dated before a day.
func (k *Keeper) sealBefore(ctx context.Context, day spec.Date) error {
	last, err := k.Archive.Newest(ctx)
	if err != nil {
		return err
	}
	k.sealed.Store(&last)
	// This keeps a folder whose disk is not mounted from being made afresh.
	if err := k.Archive.findHouse(ctx, last); err != nil {
		return err
	}
	if err := k.noteAddress(ctx, last); err != nil {
		return err
	}
	if !k.resumed {
		if err := k.resume(ctx, last); err != nil {
			return err
		}
	}
	if last, err = k.adoptUpload(ctx, last); err != nil {
		return err
	}
	if err := k.sealAfter(ctx, last, day); err != nil || k.sealed.Load().Number > 0 {
		return err
	}
	return k.Archive.probe(ctx)
}

// noteAddress journals that the archive has moved, so that a start no longer needs it to answer.
func (k *Keeper) noteAddress(ctx context.Context, last Segment) error {
	url := k.Archive.options.Address.String()
	if last.Number == 0 || last.URL == url {
		return nil
	}
	// After a restore that went on without some segments, the next to be sealed has the new address.
	if stored, _, err := newest.Read(ctx, k.Archive.store, newestKey); err != nil || stored.Number != last.Number {
		return err
	}
	last.URL = url
	return k.journal(ctx, "move archive", url, func(tx *book.Tx) { newest.Put(tx, newestKey, last) })
}

func (k *Keeper) sealAfter(ctx context.Context, last Segment, day spec.Date) error {
	view := k.House.View()
	var stay *needed
	for {
		k.resumed = true
		d, err := k.Archive.gather(ctx, last, day, view.Record)
		if err != nil || len(d.records) == 0 {
			return err
		}
		if stay == nil {
			if stay, err = findNeeded(ctx, view, k.Archive.store, day); err != nil {
				return err
			}
		}
		all, err := d.entries(ctx, k.Archive.store, stay)
		if err != nil {
			return err
		}
		k.resumed = false
		if last, err = k.seal(ctx, d, all); err != nil {
			return err
		}
	}
}

func (k *Keeper) seal(ctx context.Context, d *draft, all block) (Segment, error) {
	s, file := d.segment(all, k.Archive.options.Address.String())
	if err := k.noteUpload(ctx, s); err != nil {
		return s, err
	}
	if err := k.Archive.upload(ctx, s, file, all); err != nil {
		return s, err
	}
	return k.catalogue(ctx, s, all)
}

// catalogue takes a segment that has been read back through the remaining steps.
func (k *Keeper) catalogue(ctx context.Context, s Segment, all block) (Segment, error) {
	err := k.journal(ctx, "seal segment", fmt.Sprintf("%s holds records %d to %d", s.Name, s.First, s.Last), func(tx *book.Tx) {
		s.SealedIn = tx.Number()
		segments.Put(tx, book.Serial(s.Number), s)
		newest.Put(tx, newestKey, s)
	})
	if err != nil {
		return Segment{}, err
	}
	k.sealed.Store(&s)
	rows := all.rows()
	if err := k.index(ctx, s, rows); err != nil {
		return s, err
	}
	k.Archive.options.Log.Debug().Str("segment", s.Name).Uint64("records", s.Last-s.First+1).Int("rows", len(rows)).Msg("sealed a segment")
	return s, k.trim(ctx, s, rows)
}

// upload returns nil only once the archive has given back all that went into the file.
func (a *Archive) upload(ctx context.Context, s Segment, file []byte, all block) error {
	_, err := a.transfer(ctx, filePatience, func(ctx context.Context) ([]byte, error) { return nil, a.bucket.put(ctx, s.Name, file) })
	if err != nil {
		return &segmentError{s.Name, unwritable, err}
	}
	back, err := a.readWhole(ctx, s)
	if err == nil && !slices.EqualFunc(back, all, func(a, b entry) bool { return a.key == b.key && bytes.Equal(a.value, b.value) }) {
		return a.fail(s, damaged, errMalformed)
	}
	return err
}

func (k *Keeper) index(ctx context.Context, s Segment, rows []store.Row) error {
	for len(rows) > 0 {
		writes, left, err := k.Archive.planIndex(ctx, rows, s.Number)
		if err != nil {
			return err
		}
		err = k.journal(ctx, "index segment", s.Name, func(tx *book.Tx) {
			for _, write := range writes {
				indexPages.Put(tx, write.key, write.storedPage)
			}
		})
		if err != nil {
			return err
		}
		rows = left
	}
	return nil
}

// trim drops a segment's records, and those of its rows that the stored index places in it.
func (k *Keeper) trim(ctx context.Context, s Segment, rows []store.Row) error {
	const atOnce = 256
	for some := range slices.Chunk(rows, atOnce) {
		keys := make([]store.Key, len(some))
		for i, row := range some {
			keys[i] = row.Key
		}
		numbers, err := k.Archive.locate(ctx, keys)
		if err != nil {
			return err
		}
		var placed []store.Row
		for i, row := range some {
			if numbers[i] == s.Number {
				placed = append(placed, row)
			}
		}
		if err := k.Trimmer.TrimRows(ctx, placed); err != nil {
			return err
		}
	}
	return k.Trimmer.TrimRecords(ctx, s.Last)
}

// resume finishes the last segment, and trims again whatever a crash or a failover has brought back.
func (k *Keeper) resume(ctx context.Context, last Segment) error {
	numbers, err := k.Archive.untrimmed(ctx)
	if err != nil {
		return err
	}
	for _, number := range slices.Backward(numbers) {
		s, err := k.Archive.segment(ctx, number)
		if err != nil {
			return err
		}
		all, err := k.Archive.readWhole(ctx, s)
		if err == nil && number == last.Number {
			err = k.index(ctx, s, all.rows())
		}
		if err == nil {
			err = k.trim(ctx, s, all.rows())
		}
		if err != nil {
			return err
		}
	}
	return k.Trimmer.TrimRecords(ctx, last.Last)
}

// untrimmed returns the numbers of the latest segments whose rows may still be in the store, newest first.
func (a *Archive) untrimmed(ctx context.Context) (numbers []uint64, _ error) {
	for s, err := range a.newestFirst(ctx) {
		if err != nil {
			return nil, err
		}
		if s.LastRow != (store.Key{}) {
			held, err := a.store.Get(ctx, s.LastRow)
			if err != nil || held[0] == nil {
				return numbers, err
			}
		}
		numbers = append(numbers, s.Number)
	}
	return numbers, nil
}
