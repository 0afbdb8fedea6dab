package defaults

import (
	"context"

	"github.com/novate-fx/novate/engine/collateral"
	"github.com/novate-fx/novate/engine/fund"
	"github.com/novate-fx/novate/engine/internal/bulk"
	"github.com/novate-fx/novate/engine/settlement/delivery"
	"github.com/novate-fx/novate/engine/settlement/transfer"
	"github.com/novate-fx/novate/engine/variation"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/registrar/journal"
	"github.com/novate-fx/novate/registrar/novation"
	"github.com/novate-fx/novate/spec"
)

const callsCancelled = "what it owes is now part of its default"

// Declare puts a member in default. It waits for no margin run, so that the
// member's business stops at once. A repeat changes nothing.
func (k Desk) Declare(ctx context.Context, by, member spec.PartyCode, reason string) error {
	if err := checkReason(reason); err != nil {
		return err
	}
	cause := journal.Cause{By: by, Action: "declare default", Note: string(member) + ": " + reason}
	return k.do(ctx, cause, func(tx *trial) error {
		unmet, err := unmetPayments(ctx, tx.State, k.House.Archives(), member)
		if err != nil {
			return err
		}
		return declare(tx, &Default{Member: member, Reason: reason, DeclaredBy: by, DeclaredAt: tx.Now}, unmet)
	})
}

func declare(tx *trial, d *Default, unmet []variation.Payment) error {
	switch party := tx.Party(d.Member); {
	case party == nil || party.Role != spec.RoleMember:
		return spec.NotFound.Because("%.40q is not a member; only a member can be declared in default", d.Member)
	case party.Defaulter:
		return nil
	}
	for _, share := range fund.Shares(tx.State) {
		if !tx.Party(share.Member).Defaulter {
			d.Stakes = append(d.Stakes, Stake{Member: share.Member, Contribution: share.Required})
		}
	}
	own := map[spec.AccountID][]variation.Payment{}
	for _, p := range unmet {
		own[p.Account] = append(own[p.Account], p)
	}
	for _, account := range book.Accounts.Under(tx.State, string(d.Member)+"/") {
		d.Accounts = append(d.Accounts, Account{ID: account.ID, Status: Held, Collateral: collateralOf(tx.State, account.ID, own[account.ID])})
	}
	d.countGains(tx.State, unmet)
	lastTasks := d.stopBusiness(tx)
	fund.Pause(tx.Tx)
	event := d.event("default declared", "%s has been declared in default. The house now manages its contracts.", d.Member)
	announce(tx, event)
	tx.Tell(d.Member, event)
	d.store(tx)
	trueUpAll(tx)
	for _, last := range lastTasks {
		tx.leave(last)
	}
	return nil
}

// stopBusiness ends all that waits on the defaulter. It returns the tasks that are best left until the default stands.
func (d *Default) stopBusiness(tx *trial) (lastTasks []task) {
	defaulter := *tx.Party(d.Member)
	defaulter.Defaulter = true
	book.Parties.Put(tx.Tx, string(d.Member), &defaulter)
	// Many trades are rejected in batches. None can novate meanwhile, since every check runs again after a wait.
	all := task{RejectTrades: d.Member}
	if waiting := novation.Pending(tx.State); len(waiting) > bulk.BatchSize {
		for _, trade := range waiting {
			lastTasks = append(lastTasks, task{RejectTrade: &rejection{trade.ID, d.Member}})
		}
		all.FirstTrade = waiting[len(waiting)-1].ID
		lastTasks = append(lastTasks, all) // For those that come before the switch.
	} else {
		tx.leave(all)
	}
	transfer.RejectWaiting(tx.Tx, d.Member)
	dropPortsTo(tx, d.Member)
	delivery.StepIn(tx.Tx)
	fund.CancelCalls(tx.Tx, d.Member, callsCancelled)
	var last spec.AccountID
	for _, call := range collateral.Outstanding(tx.State, string(d.Member)+"/") {
		if call.Account != last {
			last = call.Account
			tx.leave(task{CancelCalls: &cancellation{last.String() + " ", d.DeclaredBy}})
		}
	}
	// A trade may draw another call before the switch.
	tx.leave(task{CancelCalls: &cancellation{string(d.Member) + "/", d.DeclaredBy}})
	return lastTasks
}
