package engine

import (
	"cmp"
	"context"
	"iter"
	"slices"

	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/spec"
)

// tradesPage is how many trades a query holds in memory at once.
const tradesPage = 256

// presentStatus returns where a trade stands now or, for a member's side, its
// contract: that may have been compressed, or assigned though its buyer's expired.
func presentStatus(trade *spec.Trade, side spec.Side) spec.Status {
	if side == "" {
		return trade.Status
	}
	return cmp.Or(trade.Clearing(side).Status, trade.Status)
}

// Find returns a status notice for each of the party's trades that a query
// selects, in order of arrival. It reads the store and never troubles the
// writer. It reads twice, so that the count comes first and only IDs are held.
func (e *Engine) Find(ctx context.Context, party spec.PartyCode, query spec.Query) (spec.Findings, error) {
	ids, err := e.candidates(ctx, party, query)
	if err != nil {
		return spec.Findings{}, err
	}
	var selected []string
	count := 0
	for trade, err := range e.trades(ctx, ids) {
		if err != nil {
			return spec.Findings{}, err
		}
		if trade != nil && trade.Involves(party) && trade.Terms.BaseAmount.IsPositive() &&
			query.Traded.Has(trade.Terms.TradeDate) && query.Submitted.Has(trade.SubmissionDate) {
			selected, count = append(selected, string(trade.ID)), count+len(sidesReported(trade, party))
		}
	}
	return spec.Findings{Count: count, Reports: e.reports(ctx, party, selected)}, nil
}

func (e *Engine) candidates(ctx context.Context, party spec.PartyCode, query spec.Query) (ids []string, err error) {
	span := book.Prefix(string(party) + "/")
	if query.ClearingID != "" {
		span.From += string(query.ClearingID)
		span.To = span.From + "\x00"
	}
	for id, err := range book.PartyTrades.Scan(ctx, e.Archives(), span) {
		if err != nil {
			return nil, err
		}
		ids = append(ids, string(id))
	}
	return ids, nil
}

func (e *Engine) trades(ctx context.Context, ids []string) iter.Seq2[*spec.Trade, error] {
	return func(yield func(*spec.Trade, error) bool) {
		for page := range slices.Chunk(ids, tradesPage) {
			trades, err := book.Trades.ReadAll(ctx, e.Archives(), page)
			if err != nil {
				yield(nil, err)
				return
			}
			for _, trade := range trades {
				if !yield(trade, nil) {
					return
				}
			}
		}
	}
}

func (e *Engine) reports(ctx context.Context, party spec.PartyCode, ids []string) iter.Seq2[spec.Notice, error] {
	return func(yield func(spec.Notice, error) bool) {
		for trade, err := range e.trades(ctx, ids) {
			if err != nil {
				yield(spec.Notice{}, err)
				return
			}
			for _, side := range sidesReported(trade, party) {
				if !yield(spec.Notice{
					Party: party, At: e.Now(), Kind: spec.StatusNotice, Status: presentStatus(trade, side), Reason: trade.Reason,
					ClearingID: trade.ID, TradeID: trade.TradeID, Side: side, Trade: trade.SeenBy(party),
				}, nil) {
					return
				}
			}
		}
	}
}

// sidesReported returns each side that a member clears, or one empty side for a source or venue.
func sidesReported(trade *spec.Trade, party spec.PartyCode) (sides []spec.Side) {
	for _, side := range spec.Sides() {
		if trade.Clearing(side).Account.Member == party {
			sides = append(sides, side)
		}
	}
	if sides == nil {
		return []spec.Side{""}
	}
	return sides
}
