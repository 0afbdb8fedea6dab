package defaults

import (
	"slices"
	"time"

	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/spec"
)

// Auctions returns every auction as a party may see it, the newest first. A defaulter sees none.
func Auctions(view *book.State, now time.Time, to *spec.Party) []Auction {
	list := []Auction{}
	for _, a := range auctions.All(view) {
		if !to.Defaulter {
			list = append(list, a.seenBy(to, now))
		}
	}
	slices.Reverse(list)
	return list
}

// AuctionOf returns one auction as a party may see it, without reading the book for its contracts.
func AuctionOf(view *book.State, now time.Time, to *spec.Party, id AuctionID) (Auction, error) {
	a, err := findAuction(view, id)
	if err != nil {
		return Auction{}, err
	}
	return a.seenBy(to, now), nil
}

// seenBy seals the bids. An operator sees who has bid, and the prices once bidding
// has ended. A member sees only the bids that are its own or that it has placed.
func (a *Auction) seenBy(party *spec.Party, now time.Time) Auction {
	seen := *a
	seen.Fingerprint, seen.Bids = "", slices.Clone(a.Bids)
	sealed := a.checkClosed(now) != nil
	if a.Status == Open && !sealed {
		seen.Status = Closed
	}
	if party.Role == spec.RoleOperator {
		// The bids in an auction that was cancelled could give away those in the next.
		for i := 0; i < len(seen.Bids) && (sealed || a.Status == Void); i++ {
			seen.Bids[i].Price = nil
		}
		return seen
	}
	seen.Portfolio.ID, seen.Portfolio.Account = "", spec.AccountID{}
	seen.Bids = slices.DeleteFunc(seen.Bids, func(b Bid) bool { return b.Member != party.Code && b.By != party.Code })
	seen.Expected = slices.DeleteFunc(slices.Clone(a.Expected), func(member spec.PartyCode) bool { return member != party.Code })
	if !slices.ContainsFunc(seen.Bids, func(b Bid) bool { return b.Member == a.Winner }) {
		seen.Winner = ""
	}
	return seen
}

// Lot is an auction with the contracts that are for sale. It has none once it is decided, or if they have changed.
type Lot struct {
	Auction
	Positions []Position `json:"positions"`
}

// LotOf returns one auction as a party may see it.
func LotOf(view *book.State, now time.Time, to *spec.Party, id AuctionID) (Lot, error) {
	auction, positions, err := ForSale(view, now, to, id)
	if err != nil {
		return Lot{}, err
	}
	return Lot{auction, positions.all()}, nil
}

// ForSale is LotOf for a lot of any size.
func ForSale(view *book.State, now time.Time, to *spec.Party, id AuctionID) (Auction, Positions, error) {
	if to.Defaulter {
		return Auction{}, Positions{}, spec.MemberInDefault.Because("%s is in default, and has no part in auctions", to.Code)
	}
	a, err := findAuction(view, id)
	if err != nil {
		return Auction{}, Positions{}, err
	}
	var positions Positions
	if a.Status == Open {
		if positions.survey, err = surveyOf(view, now, a.Defaulter); err != nil {
			return Auction{}, Positions{}, err
		}
		positions.contracts, _ = positions.survey.lot(a)
	}
	return a.seenBy(to, now), positions, nil
}
