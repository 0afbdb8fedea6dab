package lookup

import (
	"context"
	"slices"
	"sync"

	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/registrar/store"
)

// Recent remembers the terms of the rows that are too new for a block, so that
// each is read once and not by every search. The zero one is ready for use.
type Recent struct {
	mu    sync.Mutex
	known tail
}

// tail has every row whose number is above after, as far as last. Its rows are never changed in place.
type tail struct {
	after, last uint64
	rows        []hashedRow
}

type hashedRow struct {
	number uint64
	terms  []termHash
}

// With returns an index that keeps its newest rows in a Recent, which must serve no other index or store.
func (x Index) With(recent *Recent) Index {
	x.recent = recent
	return x
}

// readTail returns the rows that follow the blocks, up to two blocks of them: an older store may have millions to index.
// It may start later than indexedTo, if another caller has seen a newer block.
func (x Index) readTail(ctx context.Context, from store.Reader, indexedTo uint64) (tail, error) {
	r := x.recent
	if r == nil {
		r = new(Recent)
	}
	r.mu.Lock()
	defer r.mu.Unlock()
	known := &r.known
	if indexedTo > known.after {
		left := slices.DeleteFunc(slices.Clone(known.rows), func(row hashedRow) bool { return row.number <= indexedTo })
		*known = tail{indexedTo, max(known.last, indexedTo), left}
	}
	for row, err := range x.rows(ctx, from, book.Span{From: x.key(known.last + 1)}) {
		var hashed hashedRow
		if err == nil {
			hashed.number, err = x.number(row.ID)
		}
		if err != nil || len(known.rows) == 2*fullBlock {
			return *known, err
		}
		for _, term := range x.terms(row.Value) {
			hashed.terms = append(hashed.terms, hashOf(term))
		}
		known.last, known.rows = hashed.number, append(known.rows, hashed)
	}
	return *known, nil
}
