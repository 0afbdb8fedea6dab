package api

import (
	"cmp"
	"fmt"
	"iter"
	"regexp"
	"slices"

	"github.com/novate-fx/novate/gateway/internal/lookup"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/spec"
)

// candidates yields, newest first, whole trades of the call's scope, among which are all that the request selects.
// It goes by the narrowest list that there is.
func (c *call) candidates(in TradesRequest) (iter.Seq2[*spec.Trade, error], error) {
	before, err := c.endOfSearch(in)
	if err != nil {
		return nil, err
	}
	var ids iter.Seq2[string, error]
	switch party := cmp.Or(c.scope.member(), capitals(in.Member), capitals(in.Source)); {
	case in.TradeID != "":
		presented, err := c.presentedAs(in.TradeID)
		return c.readTrades(merged(presented, before, nil), in.Limit), err
	case in.ID != "":
		ids, err = c.tradesNamed(in.ID, before)
	case party != "":
		ids = c.tradesOf(party, before)
	default:
		return book.Trades.Scan(c.ctx, c.house.Archives(), book.Span{To: before, Reverse: true}), nil
	}
	return c.readTrades(ids, in.Limit), err
}

// endOfSearch returns the clearing ID below which to look, or nothing to start from the newest.
func (c *call) endOfSearch(in TradesRequest) (string, error) {
	if in.To == 0 || in.ID != "" || in.TradeID != "" {
		return string(in.Before), nil
	}
	return endOfDate(c, book.Trades.Key("T"), string(in.Before), in.To, func(trade spec.Trade) spec.Date { return trade.SubmissionDate })
}

func (c *call) tradesOf(party spec.PartyCode, before string) iter.Seq2[string, error] {
	span := book.Prefix(string(party) + "/")
	if span.Reverse = true; before != "" {
		span.To = span.From + before
	}
	return func(yield func(string, error) bool) {
		for id, err := range book.PartyTrades.Scan(c.ctx, c.house.Archives(), span) {
			if !yield(string(id), err) {
				return
			}
		}
	}
}

// presentedAs returns the clearing ID of each trade that any party has sent under a trade ID.
func (c *call) presentedAs(tradeID string) (ids []string, _ error) {
	var keys []string
	for _, party := range book.Parties.All(c.view) {
		// A party that has no right to present a trade is told so, and its trade is kept as rejected.
		if party.Presents() || len(party.Clearers) == 0 || c.view.LastNotice(party.Code) > 0 {
			keys = append(keys, book.TradeKey(party.Code, tradeID))
		}
	}
	const atOnce = 256
	for some := range slices.Chunk(keys, atOnce) {
		found, err := book.TradeIDs.ReadAll(c.ctx, c.house.Archives(), some)
		if err != nil {
			return nil, err
		}
		for _, id := range found {
			if id != "" {
				ids = append(ids, string(id))
			}
		}
	}
	return ids, nil
}

// The house's own IDs. A contract's UTI is an LEI and the contract's ID.
var (
	clearingIDPattern = regexp.MustCompile(`^T[0-9]{12,}$`)
	contractPattern   = regexp.MustCompile(`^(?:[A-Z0-9]{20})?(C[0-9]{12,})$`)
)

// tradesNamed yields the clearing ID of each trade that may have an ID of any kind.
func (c *call) tradesNamed(id, before string) (iter.Seq2[string, error], error) {
	known, err := c.presentedAs(id)
	if err != nil {
		return nil, err
	}
	own, err := c.tradeWithHouseID(capitals(id))
	if own != "" {
		known = append(known, own)
	}
	return merged(known, before, lookup.Trades.With(&c.house.RecentTrades).Find(c.ctx, c.view, c.house.Archives(), id, before)), err
}

// tradeWithHouseID returns the clearing ID of the trade that has a clearing ID, a contract or its UTI, if there is one.
func (c *call) tradeWithHouseID(id string) (string, error) {
	key := id
	if !clearingIDPattern.MatchString(id) {
		contract, err := c.contract(id)
		if err != nil || contract == nil || contract.Trade == "" {
			return "", err
		}
		key = string(contract.Trade)
	}
	if _, found, err := book.Trades.Read(c.ctx, c.house.Archives(), key); err != nil || !found {
		return "", err
	}
	return key, nil
}

// merged yields, newest first and once each, some known IDs and those of a list in that order, which may be nil.
func merged(known []string, before string, list iter.Seq2[string, error]) iter.Seq2[string, error] {
	known = slices.DeleteFunc(slices.Compact(slices.Sorted(slices.Values(known))), func(id string) bool { return before != "" && id >= before })
	return func(yield func(string, error) bool) {
		left := len(known)
		knownFrom := func(id string) (more bool) {
			for ; left > 0 && known[left-1] >= id; left-- {
				if known[left-1] != id && !yield(known[left-1], nil) {
					return false
				}
			}
			return true
		}
		if list != nil {
			for id, err := range list {
				if !knownFrom(id) || !yield(id, err) {
					return
				}
			}
		}
		knownFrom("")
	}
}

// readTrades reads in batches, since one read of many trades costs little more than one read of one.
// The first is no longer than a page needs, because old trades may have to come from the archive.
func (c *call) readTrades(ids iter.Seq2[string, error], limit int) iter.Seq2[*spec.Trade, error] {
	const largestBatch = 128
	return func(yield func(*spec.Trade, error) bool) {
		var batch []string
		size := min(limit+1, largestBatch)
		for id, err := range ids {
			if err != nil {
				_ = c.yieldTrades(batch, yield) && yield(nil, err)
				return
			}
			if batch = append(batch, id); len(batch) == size {
				if !c.yieldTrades(batch, yield) {
					return
				}
				batch, size = batch[:0], min(2*size, largestBatch)
			}
		}
		c.yieldTrades(batch, yield)
	}
}

func (c *call) yieldTrades(ids []string, yield func(*spec.Trade, error) bool) (more bool) {
	trades, err := book.Trades.ReadAll(c.ctx, c.house.Archives(), ids)
	if at := slices.Index(trades, nil); at >= 0 {
		err = fmt.Errorf("trade %s is missing from the store", ids[at])
	}
	if err != nil {
		yield(nil, err)
		return false
	}
	for _, trade := range trades {
		// A search finds others' trades too, and a trade stays listed for a member whose client moved while it waited.
		if c.scope.hasTrade(trade) && !yield(trade, nil) {
			return false
		}
	}
	return true
}
