package lookup

import (
	"context"
	"encoding/binary"
	"time"

	"github.com/rs/zerolog"

	"github.com/novate-fx/novate/registrar"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/registrar/journal"
	"github.com/novate-fx/novate/registrar/store"
	"github.com/novate-fx/novate/spec"
)

// Action is what the journal calls the writing of an index.
const Action = "index"

// A block waits until it is full, since each costs up to 256 rows. Once a day it
// may be short, so that a quiet house's searches do not read old rows.
const (
	fullBlock  = 8192
	shortBlock = 256
)

// Run keeps the indexes up to date until ctx ends. It is for the leader, and trades is the Recent that its searches use.
func Run(ctx context.Context, house *registrar.Registrar, trades *Recent, log zerolog.Logger) {
	const usualPause, pauseAfterFault = 500 * time.Millisecond, time.Minute
	var seenRecord uint64
	var seenDate spec.Date
	for pause := usualPause; ; {
		select {
		case <-time.After(pause):
		case <-ctx.Done():
			return
		}
		record, today := house.View().Record, spec.BusinessDate(house.Now())
		if pause = usualPause; record == seenRecord || !house.Ready() {
			continue
		}
		err := addBlocks(ctx, house, trades)
		if err == nil && today != seenDate {
			err = listOlderMovements(ctx, house)
		}
		if err == nil {
			seenRecord, seenDate = record, today
		} else if pause = pauseAfterFault; ctx.Err() == nil {
			log.Warn().Err(err).Msg("cannot bring the indexes up to date; searches stay right, and get slower")
		}
	}
}

// addBlocks writes every block that is due.
func addBlocks(ctx context.Context, house *registrar.Registrar, trades *Recent) (err error) {
	for _, x := range []Index{Trades.With(trades), Calls} {
		for due := true; due && err == nil; {
			if due, err = x.isDue(ctx, house); due {
				err = x.addBlock(ctx, house)
			}
		}
	}
	if err == nil {
		// What is read now, no search has to wait for.
		done, _ := indexed.Get(house.View(), Trades.table)
		_, err = Trades.With(trades).readTail(ctx, house.Archives(), done.Last)
	}
	return err
}

func (x Index) isDue(ctx context.Context, house *registrar.Registrar) (bool, error) {
	done, _ := indexed.Get(house.View(), x.table)
	least := uint64(fullBlock)
	if done.On < spec.BusinessDate(house.Now()) {
		least = shortBlock
	}
	rows, err := house.Archives().Scan(ctx, store.Range{Table: x.table, From: x.key(done.Last + least), Reverse: true, Limit: 1})
	return err == nil && len(rows) > 0, err
}

func (x Index) addBlock(ctx context.Context, house *registrar.Registrar) error {
	done, _ := indexed.Get(house.View(), x.table)
	known, err := x.readTail(ctx, house.Archives(), done.Last)
	if err != nil {
		return err
	}
	first := done.Last + 1
	var entries [256][]byte
	for _, row := range known.rows[:min(len(known.rows), fullBlock)] {
		done.Last = row.number
		for _, term := range row.terms {
			entries[term.bucket] = binary.AppendUvarint(binary.BigEndian.AppendUint32(entries[term.bucket], term.hash), row.number-first)
		}
	}
	cause := journal.Cause{Action: Action, Note: x.key(first) + " to " + x.key(done.Last)}
	return house.Do(ctx, registrar.Command{Cause: cause, Alongside: true, Decide: func(tx *book.Tx) error {
		for bucket, row := range entries {
			if row != nil {
				buckets.Put(tx, x.bucketPrefix(uint8(bucket))+x.key(first), row)
			}
		}
		indexed.Put(tx, x.table, progress{done.Last, tx.Today()})
		return nil
	}})
}
