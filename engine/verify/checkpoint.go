package verify

import (
	"compress/gzip"
	"context"
	"errors"
	"fmt"
	"io"
	"strconv"

	"github.com/fxamacker/cbor/v2"

	"github.com/novate-fx/novate/engine/variation"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/registrar/journal"
	"github.com/novate-fx/novate/registrar/store"
)

// A checkpoint is the open book as a sound replay left it. The file is gzip of
// CBOR: a checkpointHead, then lots of rows, then an empty lot.
const checkpointHeading = "novate checkpoint 1"

type checkpointHead struct {
	Heading  string
	Chain    journal.Chain
	UnixNano int64
}

var errCheckpoint = errors.New("the checkpoint is damaged, or novate verify did not write it; name a new file to verify from the first record")

// save writes the state's rows, which the scratch store has as the journal gave them.
func (r *replay) save(ctx context.Context, to io.Writer) error {
	file := gzip.NewWriter(to)
	encoder := cbor.NewEncoder(file)
	if err := encoder.Encode(checkpointHead{checkpointHeading, r.chain, r.state.At.UnixNano()}); err != nil {
		return err
	}
	for _, table := range book.Names() {
		for page := (store.Range{Table: table, Limit: rowsAtOnce}); book.InMemory(table); {
			rows, err := r.scratch.Scan(ctx, page)
			if err != nil {
				return err
			}
			if len(rows) == 0 {
				break
			}
			lot := make([]journal.Change, len(rows))
			for i, row := range rows {
				lot[i] = journal.Change{Table: table, Key: row.ID, Value: row.Value}
			}
			if err := encoder.Encode(lot); err != nil {
				return err
			}
			page.From = rows[len(rows)-1].ID + "\x00"
		}
	}
	return errors.Join(encoder.Encode([]journal.Change{}), file.Close())
}

// resume starts the replay from a checkpoint, if that is of this journal.
func (r *replay) resume(ctx context.Context, checkpoint io.Reader) error {
	head, err := r.load(ctx, checkpoint)
	if err != nil {
		return err
	}
	r.chain, r.hash, r.money.markedOn = head.Chain, head.Chain.Hash, variation.MarkedOn(r.state)
	r.start = start{State: r.state.Freeze()}
	r.atRest, r.whole = r.start.State, r.start.State
	counter, err := r.scratch.Get(ctx, store.Key{Table: "counter", ID: "contract"})
	if err != nil {
		return err
	}
	r.start.lastContract, _ = strconv.ParseUint(string(counter[0]), 10, 64) // With no row there has been none.

	records, err := r.from.Records(ctx, head.Chain.Number-1, 1)
	if err != nil {
		return err
	}
	var hash journal.Hash
	if len(records) == 1 {
		_, hash, _ = journal.Open(records[0]) // A damaged record has no hash.
	}
	if hash != head.Chain.Hash {
		r.journal.fail("the journal lacks the checkpoint's record %d: it has been cut short or rewritten, or the checkpoint is another house's", head.Chain.Number)
	}
	return nil
}

func (r *replay) load(ctx context.Context, checkpoint io.Reader) (head checkpointHead, _ error) {
	file, err := gzip.NewReader(checkpoint)
	if err != nil {
		return head, errCheckpoint
	}
	mode, _ := cbor.DecOptions{UTF8: cbor.UTF8DecodeInvalid}.DecMode() // A key may be a sender's text.
	decoder := mode.NewDecoder(file)
	if decoder.Decode(&head) != nil || head.Heading != checkpointHeading || head.Chain.Number == 0 {
		return head, errCheckpoint
	}
	for {
		lot := journal.Record{Number: head.Chain.Number, UnixNano: head.UnixNano}
		if decoder.Decode(&lot.Changes) != nil {
			return head, errCheckpoint
		}
		if _, err := r.state.Apply(lot); err != nil {
			return head, fmt.Errorf("%w (%w)", errCheckpoint, err)
		}
		if len(lot.Changes) == 0 {
			break
		}
		if err := r.keep(ctx, lot.AppendRows(nil)); err != nil {
			return head, err
		}
	}
	// Only the end of the file brings gzip's checksum.
	if _, err := io.Copy(io.Discard, file); err != nil {
		return head, errCheckpoint
	}
	return head, nil
}
