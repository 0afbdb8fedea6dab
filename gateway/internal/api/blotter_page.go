package api

import (
	"cmp"
	"slices"
	"strings"

	"github.com/novate-fx/novate/spec"
)

const (
	// mostExamined bounds the work of one page, however little the filter matches.
	mostExamined = 10_000
	// examinedBesideWhole is fewer, so that the search for parts does not keep a whole ID's trade waiting.
	examinedBesideWhole = 100
)

// stretch is what a run of trades has given, as the caller sees it.
type stretch struct {
	trades []*spec.Trade
	// last is the oldest trade that has been examined, and more says that there are older ones.
	last spec.ClearingID
	more bool
}

// sieve says how to go through a request's candidates.
type sieve struct {
	most int
	// counts, if set, drops what an index has wrongly offered. That may be a trade
	// with the other member's reference, of which not even the cursor may tell.
	counts  func(seen *spec.Trade) bool
	selects func(seen *spec.Trade) bool
}

func (c *call) sift(in TradesRequest, by sieve) (found stretch, _ error) {
	candidates, err := c.candidates(in)
	if err != nil {
		return stretch{}, err
	}
	examined := 0
	for trade, err := range candidates {
		if err != nil {
			return stretch{}, err
		}
		// Business time never goes back, so no earlier trade has a later date.
		if trade.SubmissionDate < in.From {
			break
		}
		seen := c.scope.see(trade)
		if by.counts != nil && !by.counts(seen) {
			continue
		}
		if found.more = len(found.trades) == in.Limit || examined == by.most; found.more {
			break
		}
		if examined, found.last = examined+1, trade.ID; by.selects(seen) {
			found.trades = append(found.trades, seen)
		}
	}
	return found, nil
}

// pageOfTrades returns the trades that a request selects, and its cursor. Named is the caller's contract with the ID that is sought, or nil.
func (c *call) pageOfTrades(in TradesRequest, named *spec.Contract) (_ []*spec.Trade, next spec.ClearingID, _ error) {
	// A contract that is born of exercise leads to its option's trade, which does not list it.
	isNamed := func(seen *spec.Trade) bool { return named != nil && named.Trade == seen.ID }
	if in.ID == "" && capitals(in.Search) != "" {
		return c.searchTrades(in, named != nil, func(seen *spec.Trade) bool {
			id := strings.TrimSpace(in.Search)
			return isNamed(seen) || hasID(seen, id) || strings.EqualFold(seen.TradeID, id)
		})
	}
	by := sieve{most: mostExamined, selects: in.matches}
	if in.ID != "" {
		by.counts = func(seen *spec.Trade) bool { return isNamed(seen) || hasID(seen, in.ID) }
	}
	found, err := c.sift(in, by)
	if found.more {
		next = found.last
	}
	return found.trades, next, err
}

// searchTrades gives the trades that have the text as a whole ID before any that has it as a part, however old they are.
// While those two lists stand at different places the cursor has both, with a comma between.
func (c *call) searchTrades(in TradesRequest, foundContract bool, isWhole func(*spec.Trade) bool) (_ []*spec.Trade, next spec.ClearingID, _ error) {
	partsAt, wholeAt, areApart := strings.Cut(string(in.Before), ",")
	if !areApart {
		wholeAt = partsAt
	}
	byID := in
	byID.ID, byID.Search, byID.Before = strings.TrimSpace(in.Search), "", spec.ClearingID(wholeAt)
	whole, err := c.sift(byID, sieve{mostExamined, isWhole, byID.matches})
	if err != nil {
		return nil, "", err
	}
	parts := stretch{more: true}
	if in.Before, in.Limit = spec.ClearingID(partsAt), in.Limit-len(whole.trades); !whole.more {
		by := sieve{most: mostExamined, selects: func(seen *spec.Trade) bool { return !isWhole(seen) && in.matches(seen) }}
		if len(whole.trades) > 0 || foundContract {
			by.most = examinedBesideWhole
		}
		if parts, err = c.sift(in, by); err != nil {
			return nil, "", err
		}
	}
	partsAt, wholeAt = cmp.Or(string(parts.last), partsAt), cmp.Or(string(whole.last), wholeAt)
	switch {
	case !parts.more:
	case whole.more || wholeAt != "" && (partsAt == "" || wholeAt < partsAt):
		next = spec.ClearingID(partsAt + "," + wholeAt)
	default:
		next = spec.ClearingID(partsAt)
	}
	found := slices.Concat(whole.trades, parts.trades)
	slices.SortFunc(found, func(a, b *spec.Trade) int { return cmp.Compare(b.ID, a.ID) })
	return found, next, nil
}
