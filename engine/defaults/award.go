package defaults

import (
	"cmp"
	"context"

	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/registrar/journal"
	"github.com/novate-fx/novate/spec"
)

// Award sells the portfolio to the best bid that has not been refused, or the
// earlier of two that tie. The winner's cover is not checked; its next margin
// run calls for what the contracts need. A repeat changes nothing.
func (k Desk) Award(ctx context.Context, by spec.PartyCode, id AuctionID) error {
	listed, err := findAuction(k.House.View(), id)
	if err != nil {
		return err
	}
	if listed.Status == Awarded {
		return cmp.Or(k.checkWinner(listed), k.Scheduler.CatchUp(ctx)) // The first release may have left contracts to move.
	}
	cause := journal.Cause{By: by, Action: "award auction", Note: string(id)}
	return k.withPositions(ctx, cause, listed.Defaulter, func(s *survey) (step, error) {
		forSale, _ := s.lot(listed)
		return func(tx *trial, d *Default) error {
			_, err := k.award(tx, d, id, forSale)
			return err
		}, nil
	})
}

func (k Desk) award(tx *trial, d *Default, id AuctionID, forSale []*spec.Contract) (*Auction, error) {
	a, err := findUndecided(tx.State, id)
	if err != nil {
		return nil, err
	}
	if len(forSale) == 0 {
		return nil, spec.Conflict.Because("portfolio %s has changed since auction %s opened; cancel it and open another", a.Portfolio.ID, id)
	}
	if err := a.pickWinner(tx); err != nil {
		return nil, err
	}
	if err := k.checkWinner(a); err != nil {
		return nil, err
	}
	return a, d.sell(tx, a, forSale[len(forSale)-1].ID)
}

func (a *Auction) pickWinner(tx *trial) error {
	if err := a.checkClosed(tx.Now); err != nil {
		return err
	}
	for i := range a.Bids {
		bid := &a.Bids[i]
		if err := checkTaker(tx.State, bid.Member, a.Portfolio.Products); err != nil && bid.Refused == "" {
			bid.Refused = "the member can no longer take the contracts"
		}
		if bid.Refused == "" && (a.Price == nil || bid.Price.GreaterThan(*a.Price)) {
			a.Status, a.Winner, a.Price = Awarded, bid.Member, bid.Price
		}
	}
	if a.Status != Awarded {
		return spec.Conflict.Because("auction %s has no bid that can win; cancel it and open another", a.ID)
	}
	return nil
}

func (d *Default) sell(tx *trial, a *Auction, last spec.ContractID) error {
	account, err := d.accountToSell(tx.State, a.Portfolio.Account)
	if err != nil {
		return err
	}
	account.Status = ClosingOut
	a.store(tx)
	buyer, reference := spec.HouseAccountOf(a.Winner), "auction "+string(a.ID)
	tx.moveOut(movement{From: account.ID, Portfolio: a.Portfolio.ID, Last: last, To: buyer, Reference: reference})
	tx.Post(book.Entry{Kind: "auction price", From: book.Cash(buyer), To: book.Cash(account.ID), Money: spec.Dollars(*a.Price), Reference: reference})
	if account.isHedged() {
		d.shareProceeds(tx, account, *a.Price)
	}
	announce(tx, a.event("auction awarded", "has been awarded at "+spec.Dollars(*a.Price).String()))
	won := a.event("auction won", "is yours. Its contracts go to "+buyer.String())
	won.Account, won.Money, won.Date = buyer, new(spec.Dollars(a.Price.Neg())), tx.Today()
	tx.Tell(a.Winner, won)
	d.trueUp(tx)
	return nil
}
