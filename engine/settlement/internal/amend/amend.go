// Package amend is bulk work that takes one step for each contract that is due.
package amend

import (
	"context"
	"maps"
	"slices"

	"github.com/novate-fx/novate/engine/internal/bulk"
	"github.com/novate-fx/novate/registrar"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/registrar/journal"
	"github.com/novate-fx/novate/spec"
)

// Kind is one sort of amendment. Its Order is stored as JSON, and must be all that its functions need besides the state.
type Kind[Order any] struct {
	work bulk.Kind[Order, spec.ContractID]
	due  func(Order, *book.State, *spec.Contract) bool
}

// NewKind declares a kind. The step must leave its contract no longer due, so that
// a job may do the work again after a crash. Call it only to set a package-level variable.
func NewKind[Order any](name string, due func(Order, *book.State, *spec.Contract) bool, step func(Order, *book.Tx, spec.Contract)) Kind[Order] {
	return Kind[Order]{due: due, work: bulk.NewKind(name, bulk.Each(func(tx *book.Tx, order *Order, id spec.ContractID) error {
		// Work that a fault has stopped is finished later, when a contract may have been cancelled.
		if contract, open := book.Contracts.Get(tx.State, string(id)); open && due(*order, tx.State, contract) {
			step(*order, tx, *contract)
		}
		return nil
	}), nil)}
}

// Candidates returns, in order of ID, contracts among which are all that are due.
type Candidates func(*book.State) []*spec.Contract

// DatedBy are the contracts that fix, expire or pay on or before a date.
func DatedBy(date spec.Date) Candidates {
	return func(s *book.State) []*spec.Contract { return s.ContractsDated(0, date) }
}

// Do amends all the contracts that are due, or none.
func (k Kind[Order]) Do(ctx context.Context, house *registrar.Registrar, cause journal.Cause, order Order, among Candidates) error {
	_, err := k.work.Do(ctx, Runner(house), cause, func(ctx context.Context, view *book.State) (bulk.Plan[Order, spec.ContractID], error) {
		plan, members := bulk.Plan[Order, spec.ContractID]{Order: order}, map[spec.PartyCode]bool{}
		for _, contract := range among(view) {
			if k.due(order, view, contract) {
				plan.Items, members[contract.Account.Member] = append(plan.Items, contract.ID), true
			}
		}
		if plan.Members = slices.Sorted(maps.Keys(members)); len(plan.Items) > bulk.BatchSize {
			house.HoldOnly(ctx, accountsOf(view, plan.Members)...)
		}
		return plan, nil
	})
	return err
}

// accountsOf returns all the members' accounts, since a step may change what a member owes as a whole.
func accountsOf(s *book.State, members []spec.PartyCode) (accounts []spec.AccountID) {
	for _, member := range members {
		for _, account := range book.Accounts.Under(s, string(member)+"/") {
			accounts = append(accounts, account.ID)
		}
	}
	return accounts
}

// Runner returns a runner for work that leaves risk to follow it batch by batch, as all of settlement's does.
func Runner(house *registrar.Registrar) *bulk.Runner { return &bulk.Runner{House: house} }
