package defaults

import (
	"context"
	"slices"
	"time"

	"github.com/shopspring/decimal"

	"github.com/novate-fx/novate/engine/collateral"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/spec"
)

// Sale is what an award would do. Amounts are in USD.
type Sale struct {
	Auction   AuctionID      `json:"auction"`
	Portfolio Portfolio      `json:"portfolio"`
	Winner    spec.PartyCode `json:"winner"`
	To        spec.AccountID `json:"to"`
	// Price is what the winner pays, or is paid if it is negative.
	Price decimal.Decimal `json:"price"`
	// HedgesLeft counts the contracts booked since the opening, which stay with the defaulter.
	HedgesLeft int             `json:"hedges_left"`
	LossBefore decimal.Decimal `json:"loss_before"`
	LossAfter  decimal.Decimal `json:"loss_after"`
	Uncovered  decimal.Decimal `json:"uncovered"`
	Waterfall  []Step          `json:"waterfall"`
	// Calls are made with the award if its loss would otherwise cut gains.
	Calls []UnfundedCall `json:"calls"`
}

// UnfundedCall is what one survivor would be called for.
type UnfundedCall struct {
	Member spec.PartyCode  `json:"member"`
	USD    decimal.Decimal `json:"usd"`
	// Money is the same in the currency of its contribution.
	spec.Money
	Due time.Time `json:"due"`
}

// UnfundedCalls are what a call of unfunded contributions would do. Total is in USD.
type UnfundedCalls struct {
	// FundFall is the percentage of the fund that the open defaults have used.
	FundFall decimal.Decimal `json:"fund_fall"`
	Total    decimal.Decimal `json:"total"`
	Calls    []UnfundedCall  `json:"calls"`
}

// Expecting returns the desk for a caller that has seen a preview. An award to another
// winner or at another price, or unfunded calls of another total, are then refused. Either may be absent.
func (k Desk) Expecting(winner spec.PartyCode, usd *decimal.Decimal) Desk {
	k.winner, k.usd = winner, usd
	return k
}

func (k Desk) checkWinner(a *Auction) error {
	if k.winner != "" && k.winner != a.Winner || k.usd != nil && !k.usd.Equal(*a.Price) {
		return spec.Conflict.Because("the best bid in auction %s is that of %s, at %s, which is not the winner and price that were given", a.ID, a.Winner, spec.Dollars(*a.Price))
	}
	return nil
}

// PreviewAward makes an award on a copy of a view, and refuses as Award would.
func (k Desk) PreviewAward(ctx context.Context, view *book.State, id AuctionID) (sale Sale, _ error) {
	listed, err := findUndecided(view, id)
	if err != nil {
		return sale, err
	}
	s, err := surveyOf(view, k.House.Now(), listed.Defaulter)
	if err != nil {
		return sale, err
	}
	forSale, hedges := s.lot(listed)
	err = k.preview(ctx, view, listed.Defaulter, func(tx *trial, d *Default) error {
		before := d.Loss
		a, err := k.award(tx, d, id, forSale)
		if err != nil {
			return err
		}
		sale = Sale{
			Auction: id, Portfolio: a.Portfolio, Winner: a.Winner, To: spec.HouseAccountOf(a.Winner), Price: *a.Price, HedgesLeft: len(hedges),
			LossBefore: before, LossAfter: d.Loss, Uncovered: d.Uncovered, Waterfall: d.steps(),
		}
		sale.Calls, _ = tx.unfundedCalls()
		return nil
	})
	return sale, err
}

// PreviewUnfunded calls unfunded contributions on a copy of a view, and refuses as CallUnfunded would.
func (k Desk) PreviewUnfunded(ctx context.Context, view *book.State, member spec.PartyCode) (preview UnfundedCalls, _ error) {
	err := k.preview(ctx, view, member, func(tx *trial, d *Default) error {
		preview.FundFall = fall(tx.State).Shift(2).Truncate(2)
		err := k.callUnfunded(tx, d)
		preview.Calls, preview.Total = tx.unfundedCalls()
		return err
	})
	return preview, err
}

func (k Desk) preview(ctx context.Context, view *book.State, member spec.PartyCode, take step) error {
	_, err := try(ctx, view, k.House.Now(), k.House.Archives(), take.on(member))
	return err
}

// unfundedCalls returns the calls that a step has made so far, and their sum in USD.
func (t *trial) unfundedCalls() (calls []UnfundedCall, total decimal.Decimal) {
	calls = []UnfundedCall{}
	for _, call := range collateral.Levies(t.State, "") {
		if slices.Contains(t.calls, call.ID) {
			calls, total = append(calls, UnfundedCall{call.Account.Member, call.Levy.USD, call.Money, call.Due}), total.Add(call.Levy.USD)
		}
	}
	return calls, total
}
