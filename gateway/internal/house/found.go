package house

import (
	"context"
	"fmt"
	"maps"
	"math"
	"os"
	"slices"

	"github.com/novate-fx/novate/engine/fund"
	"github.com/novate-fx/novate/engine/letters"
	"github.com/novate-fx/novate/engine/market"
	"github.com/novate-fx/novate/gateway/internal/housedir"
	"github.com/novate-fx/novate/registrar"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/registrar/journal"
)

// openingDigests holds the digest of each file from which the house was founded.
var openingDigests = book.NewCell[map[string]string]("opening_files")

func (h *House) loadFiles(ctx context.Context, dir housedir.Dir, standing housedir.Standing) error {
	h.logFindings()
	if h.View().Rules() == nil {
		return h.found(ctx, dir, standing)
	}
	h.warnOfLateEdits(dir)
	before := h.View().Record
	err := h.Do(ctx, registrar.Command{
		Cause: journal.Cause{Action: "change settings", Note: "the house's files have changed"},
		Decide: func(tx *book.Tx) error {
			if err := h.adopt(tx, standing); err != nil {
				return err
			}
			h.tellFindings(tx)
			letters.OnCalls(tx)
			return nil
		},
	})
	if err != nil {
		return err
	}
	h.warnOfOutdatedFiles(standing)
	if h.View().Record > before {
		h.Log.Info().Uint64("record", h.View().Record).Msg("journalled the changes to settings, currencies and holidays")
	}
	return nil
}

func (h *House) warnOfOutdatedFiles(standing housedir.Standing) {
	for _, d := range standing.Outdated(h.View()) {
		h.Log.Warn().Str("setting", d.Key).Str("file", d.From).Str("in_force", d.To).
			Msg("the file's value is not the one in force; the journal is the truth, and novate changes announce changes it")
	}
}

// adopt takes over the standing files, and starts whatever recurs and is not yet on the schedule.
func (h *House) adopt(tx *book.Tx, standing housedir.Standing) error {
	tx.Allow(math.MaxInt32) // No trade is taken yet, so none waits.
	if err := standing.Adopt(tx); err != nil {
		return err
	}
	h.Schedule.Start(tx)
	return nil
}

// found makes the house in one command, so that a fault in any file leaves the store empty.
func (h *House) found(ctx context.Context, dir housedir.Dir, standing housedir.Standing) error {
	digests := dir.OpeningDigests()
	opening, err := dir.Opening()
	if err != nil {
		return err
	}
	prices, err := readMarket(dir, standing.Rules.Sandbox)
	if err != nil {
		return err
	}
	err = h.Do(ctx, registrar.Command{Cause: journal.Cause{Action: "found the house"}, Decide: func(tx *book.Tx) error {
		if err := h.adopt(tx, standing); err != nil {
			return err
		}
		if _, err := opening.Apply(tx); err != nil {
			return err
		}
		openingDigests.Set(tx, digests)
		h.tellFindings(tx)
		if standing.Rules.Sandbox {
			fund.Found(tx)
		}
		return market.Install(tx, prices)
	}})
	if err != nil {
		return fmt.Errorf("cannot found the house from the files in %s: %w", dir, err)
	}
	h.Log.Info().Int("parties", len(opening.Parties)).Msg("founded the house from its files")
	return nil
}

// readMarket lets a live house open with no market, and so refuse trades until it has one.
func readMarket(dir housedir.Dir, sandbox bool) (market.Data, error) {
	data, err := market.ReadFiles(os.DirFS(dir.Market()))
	switch {
	case err != nil:
		return data, fmt.Errorf("%s: %w", dir.Market(), err)
	case sandbox && data.Snapshot == nil:
		return data, fmt.Errorf("%s has no quotes, and a sandbox needs them; copy the folder from a directory made by novate init", dir.Market())
	case !sandbox && data.Snapshot != nil && data.Snapshot.Synthetic:
		return data, fmt.Errorf("%s holds a synthetic market, and the house is not a sandbox; remove the folder or put real data in it", dir.Market())
	}
	return data, nil
}

func (h *House) warnOfLateEdits(dir housedir.Dir) {
	founded, now := openingDigests.Value(h.View()), dir.OpeningDigests()
	for _, name := range slices.Sorted(maps.Keys(now)) {
		if now[name] != founded[name] {
			h.Log.Warn().Str("file", name).Msg("this file has changed since the house was founded, and is not read again; the journal is the truth")
		}
	}
}
