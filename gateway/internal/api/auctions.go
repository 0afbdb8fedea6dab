package api

import (
	"net/http"
	"time"

	"github.com/shopspring/decimal"

	"github.com/novate-fx/novate/engine/defaults"
	"github.com/novate-fx/novate/gateway/internal/people"
	"github.com/novate-fx/novate/spec"
)

// The routes of auctions.
var (
	GetAuctions = declare(http.MethodGet, "/v1/auctions", membersAndOperators.on(narrowed).with(people.View),
		"List auctions, newest first", getAuctions, versioned(bidsRecord))
	PostAuction = declare(http.MethodPost, "/v1/auctions", operators.with(people.Risk),
		"Put a defaulter's portfolio up for sale", postAuction, needsApproval)
	GetAuction = declare(http.MethodGet, "/v1/auctions/{id}", membersAndOperators.on(narrowed).with(people.View),
		"Show one auction and the contracts for sale", getAuction, pagesThrough("positions"), versioned(bidsRecord))
	PostBid = declare(http.MethodPost, "/v1/auctions/{id}/bids", members.on(byRule("The caller's, or that of an affiliate that has given notice")).with(people.Trade),
		"Make or replace a sealed bid", postBid, versioned(bidsRecord))
	PostBidRefusal = declare(http.MethodPost, "/v1/auctions/{id}/bids/{member}/refuse", operators.with(people.Risk),
		"Strike out a bid once bidding has ended", postBidRefusal, needsApproval, versioned(bidsRecord))
	GetAward = declare(http.MethodGet, "/v1/auctions/{id}/award", operators.with(people.View),
		"Name the winner and the amounts of an award, changing nothing", getAward, versioned(bidsRecord))
	PostAward = declare(http.MethodPost, "/v1/auctions/{id}/award", operators.with(people.Risk),
		"Sell the portfolio to the best bid", postAward, needsApproval, versioned(bidsRecord))
	PostAuctionCancel = declare(http.MethodPost, "/v1/auctions/{id}/cancel", operators.with(people.Risk),
		"End an auction with no sale", postAuctionCancel, needsApproval)
	PostAffiliate = declare(http.MethodPost, "/v1/defaults/{code}/affiliate", members.on(caller).with(people.Trade),
		"Give or withdraw notice that an affiliate may bid for the caller", postAffiliate, versioned(affiliateRecord))
)

// Auctions are as the caller may see them.
type Auctions struct {
	Auctions []Auction `json:"auctions"`
	// Next is the value of after with which to read on. It is absent on the last page.
	Next string `json:"next,omitempty"`
}

func getAuctions(c *call, in Paging) (Auctions, error) {
	page, next, err := pageOfList(in, defaults.Auctions(c.view, c.house.Now(), c.party), func(a defaults.Auction) string { return string(a.ID) })
	return Auctions{each(page, func(row defaults.Auction) Auction { return Auction(row) }), next}, err
}

// Lot is an auction with the contracts that are for sale. It has none once it is decided, or if they have changed.
type Lot struct {
	Auction
	Positions []defaults.Position `json:"positions"`
	Page
}

func getAuction(c *call, in PagingByID[defaults.AuctionID]) (Lot, error) {
	auction, forSale, err := defaults.ForSale(c.view, c.house.Now(), c.party, capitals(in.ID))
	positions, page := pageOrAll(in.Paging, "positions", numbered(in.After, forSale.Len(), forSale.At))
	return Lot{Auction(auction), positions, page}, err
}

// auctionAfter answers an action with the auction as it then stands.
func (c *call) auctionAfter(id defaults.AuctionID, err error) (Auction, error) {
	if err := c.after(err); err != nil {
		return Auction{}, err
	}
	auction, err := defaults.AuctionOf(c.view, c.house.Now(), c.party, id)
	return Auction(auction), err
}

// NewAuction names the portfolio to sell.
type NewAuction struct {
	Defaulter spec.PartyCode       `json:"defaulter" required:"true"`
	Portfolio defaults.PortfolioID `json:"portfolio" required:"true"`
	// ClosesAt is an hour ahead unless it is given, or a minute before the end of day if that is sooner.
	ClosesAt time.Time `json:"closes_at,omitzero"`
}

func (a NewAuction) closing(now time.Time) time.Time {
	if !a.ClosesAt.IsZero() {
		return a.ClosesAt
	}
	usual, latest := now.Add(time.Hour).Truncate(time.Second), spec.BusinessDate(now).EndOfDay().Add(-time.Minute)
	if latest.Before(usual) {
		return latest
	}
	return usual
}

func postAuction(c *call, in With[NewAuction]) (Auction, error) {
	a := in.Body
	return c.auctionAfter(c.house.Defaults.OpenAuction(c.ctx, c.party.Code, capitals(a.Defaulter), capitals(a.Portfolio), a.closing(c.house.Now())))
}

// NewBid is what a member would pay for a whole portfolio, in USD. A negative price asks to be paid.
type NewBid struct {
	Price decimal.Decimal `json:"price" required:"true"`
	// Member is an affiliate that has given notice. With none, the bid is the caller's own.
	Member spec.PartyCode `json:"member,omitempty"`
	// Confirm takes a price that looks like a slip, or is unusual.
	Confirm bool `json:"confirm,omitempty"`
}

func postBid(c *call, in ByIDWith[defaults.AuctionID, NewBid]) (Auction, error) {
	return c.auctionAfter(capitals(in.ID), c.house.Defaults.Confirming(in.Body.Confirm).PlaceBid(c.ctx, c.party.Code, capitals(in.ID), capitals(in.Body.Member), in.Body.Price))
}

// BidRefusalRequest names a member's bid, and why it is refused.
type BidRefusalRequest struct {
	ID     defaults.AuctionID `path:"id"`
	Member spec.PartyCode     `path:"member"`
	Body   ManualAction
}

func postBidRefusal(c *call, in BidRefusalRequest) (Auction, error) {
	return c.auctionAfter(capitals(in.ID), c.house.Defaults.RefuseBid(c.ctx, c.party.Code, capitals(in.ID), capitals(in.Member), in.Body.Reason))
}

func getAward(c *call, in ByID[defaults.AuctionID]) (defaults.Sale, error) {
	return c.house.Defaults.PreviewAward(c.ctx, c.view, capitals(in.ID))
}

// AwardRequest may hold an award to what its preview showed. A second person then reads those terms too.
type AwardRequest struct {
	ID     defaults.AuctionID `path:"id"`
	Winner spec.PartyCode     `query:"winner" help:"refuse unless this MEMBER wins"`
	Price  string             `query:"price" help:"refuse unless the price is this many USD"`
}

func postAward(c *call, in AwardRequest) (Auction, error) {
	price, err := optionalAmount("price", in.Price)
	if err != nil {
		return Auction{}, err
	}
	return c.auctionAfter(capitals(in.ID), c.house.Defaults.Expecting(capitals(in.Winner), price).Award(c.ctx, c.party.Code, capitals(in.ID)))
}

// optionalAmount reads a parameter for which zero is not the same as none.
func optionalAmount(name, text string) (amount *decimal.Decimal, err error) {
	if text != "" {
		amount = new(decimal.Decimal)
		if *amount, err = spec.ParseDecimal(text); err != nil {
			return nil, spec.Invalid.Because("the parameter %s: %v", name, err)
		}
	}
	return amount, nil
}

func postAuctionCancel(c *call, in ByIDWith[defaults.AuctionID, ManualAction]) (Auction, error) {
	return c.auctionAfter(capitals(in.ID), c.house.Defaults.CancelAuction(c.ctx, c.party.Code, capitals(in.ID), in.Body.Reason))
}

// BiddingNotice names the member that may bid for the caller. An empty name withdraws the notice.
type BiddingNotice struct {
	Affiliate spec.PartyCode `json:"affiliate" required:"true"`
}

func postAffiliate(c *call, in ByCodeWith[BiddingNotice]) (defaults.Statement, error) {
	return c.statementAfter(in.Code, c.house.Defaults.NameAgent(c.ctx, c.party.Code, capitals(in.Code), capitals(in.Body.Affiliate)))
}
