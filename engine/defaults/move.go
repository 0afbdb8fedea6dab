package defaults

import (
	"context"
	"fmt"

	"github.com/novate-fx/novate/engine/internal/handover"
	"github.com/novate-fx/novate/engine/settlement/transfer"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/registrar/journal"
	"github.com/novate-fx/novate/spec"
)

// movement says which contracts leave a defaulter's account, and where they go.
type movement struct {
	From spec.AccountID `json:"from"`
	// Portfolio or Pair, if one is set, narrows the contracts.
	Portfolio PortfolioID    `json:"portfolio,omitempty"`
	Pair      spec.Pair      `json:"pair,omitzero"`
	To        spec.AccountID `json:"to"`
	// Last, if it is set, leaves behind any later contract.
	Last spec.ContractID `json:"last,omitempty"`
	// SubAccounts gives the new name of each old one. Any other's contracts get none.
	SubAccounts map[string]string `json:"sub_accounts,omitempty"`
	Reference   string            `json:"reference"`
}

func (m movement) takes(s *book.State, contract *spec.Contract) bool {
	if m.Last != "" && contract.ID > m.Last {
		return false
	}
	return (m.Pair == spec.Pair{} || m.Pair == contract.Terms.Pair) && (m.Portfolio == "" || m.Portfolio == portfolioOf(s, contract))
}

// move is one contract's.
type move struct {
	Contract  spec.ContractID `json:"contract"`
	To        spec.Booking    `json:"to"`
	Reference string          `json:"reference"`
}

func (m *move) of(s *book.State, contract *spec.Contract) *spec.Contract {
	return transfer.Whole(s, contract, m.To).Moved
}

func (m *move) do(tx *book.Tx) error {
	contract, open := book.Contracts.Get(tx.State, string(m.Contract))
	if !open {
		return fmt.Errorf("contract %s has ended before it could move", m.Contract)
	}
	handover.Contract(tx, contract, m.of(tx.State, contract), nil, m.Reference)
	return nil
}

// The first release stored each movement, with a timer, until all its contracts had moved.
const unfinishedTimer = "default consignment"

var unfinished = book.NewTable[movement]("default_consignment")

// finishMovement moves what the first release had not when it was stopped.
func (k Desk) finishMovement(ctx context.Context, timer book.Timer) error {
	m, _ := unfinished.Get(k.House.View(), timer.Subject)
	return k.do(ctx, journal.Cause{Action: unfinishedTimer, Note: m.Reference}, func(tx *trial) error {
		unfinished.Delete(tx.Tx, timer.Subject)
		tx.ClearTimer(timer)
		tx.moveOut(m)
		return nil
	})
}
