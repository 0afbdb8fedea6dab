package defaults

import (
	"context"
	"time"

	"github.com/novate-fx/novate/engine/settlement/transfer"
	"github.com/novate-fx/novate/registrar"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/registrar/journal"
	"github.com/novate-fx/novate/spec"
)

// consignment is an order to move contracts out of a defaulter's account. They
// move a few to a command, so that registration goes on, and under a timer, so
// that after a crash the rest follow before anything else falls due.
type consignment struct {
	From spec.AccountID `json:"from"`
	// Portfolio or Pair, if one is set, narrows the contracts.
	Portfolio PortfolioID    `json:"portfolio,omitempty"`
	Pair      spec.Pair      `json:"pair,omitzero"`
	To        spec.AccountID `json:"to"`
	// SubAccounts gives the new name of each old one. Any other's contracts get none.
	SubAccounts map[string]string `json:"sub_accounts,omitempty"`
	Reference   string            `json:"reference"`
}

const consignmentTimer = "default consignment"

var consignments = book.NewTable[consignment]("default_consignment")

// consign takes the instant of the survey, by which every other timer has fired.
func consign(tx *book.Tx, at time.Time, c consignment) {
	key := book.Serial(tx.Next("default consignment"))
	consignments.Put(tx, key, c)
	tx.SetTimer(book.Timer{At: at, Kind: consignmentTimer, Subject: key})
}

func (c consignment) takes(s *book.State, contract *spec.Contract) bool {
	return contract.Account == c.From && (c.Pair == spec.Pair{} || c.Pair == contract.Terms.Pair) &&
		(c.Portfolio == "" || c.Portfolio == portfolioOf(s, contract))
}

func (k Desk) carry(ctx context.Context, timer book.Timer) error {
	c, _ := consignments.Get(k.House.View(), timer.Subject)
	cause := journal.Cause{Action: consignmentTimer, Note: c.Reference}
	err := k.Scheduler.EachContract(ctx, cause, c.takes, func(tx *book.Tx, contract *spec.Contract) error {
		to := spec.Booking{Account: c.To, SubAccount: c.SubAccounts[contract.SubAccount]}
		transfer.Carry(tx, []transfer.Move{transfer.Whole(tx.State, contract, to)}, c.Reference)
		return nil
	})
	if err != nil {
		return err
	}
	return k.House.Do(ctx, registrar.Command{Cause: cause, Decide: func(tx *book.Tx) error {
		consignments.Delete(tx, timer.Subject)
		tx.ClearTimer(timer)
		return nil
	}})
}
