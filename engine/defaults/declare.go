package defaults

import (
	"context"
	"errors"

	"github.com/novate-fx/novate/engine/collateral"
	"github.com/novate-fx/novate/engine/fund"
	"github.com/novate-fx/novate/engine/settlement/delivery"
	"github.com/novate-fx/novate/engine/settlement/transfer"
	"github.com/novate-fx/novate/engine/variation"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/registrar/journal"
	"github.com/novate-fx/novate/registrar/novation"
	"github.com/novate-fx/novate/spec"
)

var errOvertaken = errors.New("an end of day has come between")

// Declare puts a member in default. It waits for no margin run, so that the
// member's business stops at once. A repeat changes nothing.
func (k Desk) Declare(ctx context.Context, by, member spec.PartyCode, reason string) error {
	if err := checkReason(reason); err != nil {
		return err
	}
	cause := journal.Cause{By: by, Action: "declare default", Note: string(member) + ": " + reason}
	for {
		view := k.House.View()
		unmet, err := unmetPayments(ctx, view, k.House.Archives(), member)
		if err != nil {
			return err
		}
		err = k.do(ctx, cause, func(tx *book.Tx) error {
			if variation.MarkedOn(tx.State) != variation.MarkedOn(view) {
				return errOvertaken
			}
			return declare(tx, &Default{Member: member, Reason: reason, DeclaredBy: by, DeclaredAt: tx.Now}, unmet)
		})
		if !errors.Is(err, errOvertaken) {
			return err
		}
	}
}

func declare(tx *book.Tx, d *Default, unmet []variation.Payment) error {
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
	for _, account := range book.Accounts.Under(tx.State, string(d.Member)+"/") {
		d.Accounts = append(d.Accounts, Account{ID: account.ID, Status: Held, Collateral: collateralOf(tx.State, account.ID, unmet)})
	}
	d.countGains(tx.State, unmet)
	if err := d.stopBusiness(tx); err != nil {
		return err
	}
	fund.Pause(tx)
	event := d.event("default declared", "%s has been declared in default. The house now manages its contracts.", d.Member)
	announce(tx, event)
	tx.Tell(d.Member, event)
	d.store(tx)
	trueUpAll(tx)
	return nil
}

// stopBusiness ends all that waits on the defaulter.
func (d *Default) stopBusiness(tx *book.Tx) error {
	defaulter := *tx.Party(d.Member)
	defaulter.Defaulter = true
	book.Parties.Put(tx, string(d.Member), &defaulter)
	novation.RejectWaiting(tx, d.Member)
	transfer.RejectWaiting(tx, d.Member)
	dropPortsTo(tx, d.Member)
	delivery.StepIn(tx)
	const reason = "what it owes is now part of its default"
	fund.CancelCalls(tx, d.Member, reason)
	for _, call := range collateral.Outstanding(tx.State, string(d.Member)+"/") {
		if _, err := collateral.Cancel(tx, call.ID, d.DeclaredBy, reason); err != nil {
			return err
		}
	}
	return nil
}
