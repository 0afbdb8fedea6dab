package house

import (
	"context"
	"slices"
	"time"

	"github.com/novate-fx/novate/gateway/internal/people"
	"github.com/novate-fx/novate/registrar"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/registrar/journal"
)

const (
	// useInterval is how often the uses of tokens are looked at, and useGrain how seldom one token's is stored.
	useInterval, useGrain = time.Minute, 10 * time.Minute
	mostUsesAtOnce        = 1000
)

func (h *House) keepTokenUses() {
	for {
		select {
		case now := <-time.After(useInterval):
			h.storeTokenUses(h.working, now.Add(-useGrain))
		case <-h.working.Done():
			return
		}
	}
}

// storeTokenUses stores those whose stored use is before a time. What it cannot store stays for the next call.
func (h *House) storeTokenUses(ctx context.Context, before time.Time) {
	ctx, cancel := context.WithTimeout(ctx, probePatience)
	defer cancel()
	for uses := range slices.Chunk(h.TokenUses.Due(h.View(), before), mostUsesAtOnce) {
		command := registrar.Command{Cause: journal.Cause{Action: "note token use"}, Alongside: true, Decide: func(tx *book.Tx) error {
			people.StoreUses(tx, uses)
			return nil
		}}
		if !h.Leads() || !h.wasReady() || h.Do(ctx, command) != nil {
			return
		}
	}
}
