package defaults

import (
	"cmp"
	"context"
	"slices"
	"time"

	"github.com/shopspring/decimal"

	"github.com/novate-fx/novate/engine/internal/slip"
	"github.com/novate-fx/novate/engine/market"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/registrar/journal"
	"github.com/novate-fx/novate/spec"
)

// Bid is a member's offer for a whole portfolio.
type Bid struct {
	// Member takes the contracts if it wins. By placed the bid: the member, or its affiliate.
	Member spec.PartyCode `json:"member"`
	By     spec.PartyCode `json:"by"`
	At     time.Time      `json:"at"`
	// Price is what the member pays for the contracts at their last marks, or is
	// paid if it is negative. It is absent while the bid is sealed.
	Price *decimal.Decimal `json:"price,omitempty"`
	// Refused is the house's reason. A refused bid counts as none.
	Refused string `json:"refused,omitempty"`
}

// largestPrice catches a slip of the finger that no portfolio could explain.
var largestPrice = decimal.New(1, 12)

// NameAgent gives notice that an affiliate may bid for a member in a default's auctions. With no agent it withdraws the notice.
func (k Desk) NameAgent(ctx context.Context, member, defaulter, agent spec.PartyCode) error {
	cause := journal.Cause{By: member, Action: "name bidding affiliate", Note: string(agent)}
	return k.change(ctx, cause, defaulter, func(tx *trial, d *Default) error {
		at := slices.IndexFunc(d.Stakes, func(s Stake) bool { return s.Member == member })
		switch {
		case at < 0 || !isSurvivor(tx.Party(member)):
			return spec.Forbidden.Because("%s is not a survivor of the default of %s", member, defaulter)
		case agent != "" && (agent == member || !isSurvivor(tx.Party(agent))):
			return spec.Invalid.Because("the affiliate is %.40q; it must be another member that is not in default", agent)
		case agent != "" && agent != d.Stakes[at].Agent:
			tx.Tell(agent, d.event("bidding notice", "%s has given notice that you may bid for it in the default of %s.", member, defaulter))
		}
		d.Stakes[at].Agent = agent
		return nil
	})
}

// PlaceBid replaces a member's bid. The journal's note leaves the price out, since operators can read it.
func (k Desk) PlaceBid(ctx context.Context, by spec.PartyCode, id AuctionID, member spec.PartyCode, price decimal.Decimal) error {
	member = cmp.Or(member, by)
	changed := k.lotHasChanged(ctx, id)
	return k.changeAuction(ctx, journal.Cause{By: by, Action: "bid", Note: string(id)}, id, func(tx *trial, a *Auction) error {
		d, err := find(tx.State, a.Defaulter)
		if err != nil {
			return err
		}
		switch isAgent := slices.ContainsFunc(d.Stakes, func(s Stake) bool { return s.Member == member && s.Agent == by }); {
		case !isSurvivor(tx.Party(by)):
			return spec.MemberInDefault.Because("%s is in default, and cannot bid", by)
		case member != by && !isAgent:
			return spec.Forbidden.Because("%.40q has given no notice that %s may bid for it", member, by)
		case !tx.Now.Before(a.ClosesAt):
			return spec.Conflict.Because("auction %s closed at %s", id, instant(a.ClosesAt))
		case changed:
			return spec.Conflict.Because("the contracts of auction %s have changed since it opened, so no bid can win; the house must cancel it and open another", id)
		case !spec.USD.Round(price).Equal(price) || price.Abs().GreaterThan(largestPrice):
			return spec.Invalid.Because("the price is %s; it must be in whole cents, and at most %s either way", price, spec.Dollars(largestPrice))
		}
		if err := cmp.Or(checkTaker(tx.State, member, a.Portfolio.Products), a.Portfolio.checkBid(market.Judge(tx.Tx, k.confirmed), price)); err != nil {
			return err
		}
		a.Bids = slices.DeleteFunc(a.Bids, func(b Bid) bool { return b.Member == member })
		a.Bids = append(a.Bids, Bid{Member: member, By: by, At: tx.Now, Price: &price})
		if member != by {
			tx.Tell(member, a.event("affiliate bid", "has a bid for you from "+string(by)))
		}
		return nil
	})
}

// checkBid catches a bid of the wrong scale. A fair one is a few times the
// portfolio's margin at most, and a hedged portfolio may have next to none.
func (p Portfolio) checkBid(j *slip.Judge, price decimal.Decimal) error {
	const timesMargin, shareOfNotional = 10, 0.1
	reach, width := shareOfNotional*p.Notional.InexactFloat64(), "a tenth of the notional"
	if p.Margin != nil && timesMargin*p.Margin.InexactFloat64() > reach {
		reach, width = timesMargin*p.Margin.InexactFloat64(), "ten times the margin"
	}
	unmarked := slip.Reference{Name: "the portfolio's change in value since the last close", Value: p.Unmarked.InexactFloat64()}
	bid := slip.Price{Kind: slip.Signed, Value: price.InexactFloat64(), Bands: []slip.Band{j.IfGuarded(slip.Within(reach, unmarked, width))}}
	if err := j.Check(bid); err != nil {
		return spec.Invalid.Because("the price %v", err)
	}
	return nil
}

// RefuseBid strikes out a member's bid once bidding has ended.
func (k Desk) RefuseBid(ctx context.Context, by spec.PartyCode, id AuctionID, member spec.PartyCode, reason string) error {
	cause := journal.Cause{By: by, Action: "refuse bid", Note: string(id) + " " + string(member) + ": " + reason}
	return k.changeAuction(ctx, cause, id, func(tx *trial, a *Auction) error {
		if err := cmp.Or(checkReason(reason), a.checkClosed(tx.Now)); err != nil {
			return err
		}
		at := slices.IndexFunc(a.Bids, func(b Bid) bool { return b.Member == member })
		if at < 0 {
			return spec.NotFound.Because("%.40q has made no bid in auction %s", member, id)
		}
		a.Bids[at].Refused = reason
		tx.Tell(member, a.event("bid refused", "goes on without your bid: "+reason))
		return nil
	})
}

func (a *Auction) checkClosed(now time.Time) error {
	if now.Before(a.ClosesAt) {
		return spec.Conflict.Because("the bids in auction %s are sealed until %s", a.ID, instant(a.ClosesAt))
	}
	return nil
}

// ranks places each survivor by the auctions that have been awarded. One that has
// made no bid at all, or none where it was expected to, is a non-bidder.
func (d *Default) ranks(s *book.State) map[spec.PartyCode]Rank {
	ranks, awarded := map[spec.PartyCode]Rank{}, d.auctions(s, Awarded)
	for _, stake := range d.Stakes {
		ranks[stake.Member] = rankOf(stake.Member, awarded)
	}
	return ranks
}

func rankOf(member spec.PartyCode, awarded []Auction) Rank {
	rank, won := Rank{Conduct: NonBidder}, false
	for _, a := range awarded {
		at := slices.IndexFunc(a.Bids, func(b Bid) bool { return b.Member == member && b.Refused == "" })
		switch {
		case at >= 0:
			rank, won = Rank{Bidder, rank.Distance.Add(a.Price.Sub(*a.Bids[at].Price))}, won || a.Winner == member
		case slices.Contains(a.Expected, member):
			return Rank{Conduct: NonBidder}
		}
	}
	if won {
		return Rank{Conduct: Winner}
	}
	return rank
}
