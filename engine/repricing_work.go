package engine

import (
	"fmt"
	"slices"
	"time"

	"github.com/shopspring/decimal"

	"github.com/novate-fx/novate/engine/collateral"
	"github.com/novate-fx/novate/engine/internal/bulk"
	"github.com/novate-fx/novate/engine/internal/correction"
	"github.com/novate-fx/novate/engine/internal/repricing"
	"github.com/novate-fx/novate/engine/letters"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/spec"
)

// repricingOrder is what every batch of a correction needs.
type repricingOrder struct {
	// Correction is set at the switch.
	Correction correction.Correction `json:"correction"`
	Entry      string                `json:"entry"`
	Event      string                `json:"event"`
	Price      decimal.Decimal       `json:"price"`
	Currency   spec.Currency         `json:"currency"`
}

// repricingItem has one of its fields. It carries its contract, so that no batch needs the archive.
type repricingItem struct {
	Change     *repricing.Change     `json:"change,omitempty"`
	Difference *repricing.Difference `json:"difference,omitempty"`
	Rounding   decimal.Decimal       `json:"rounding,omitzero"`
}

type repricingPlan = bulk.Plan[repricingOrder, repricingItem]

var repricingWork = bulk.NewKind("correction of a price", applyRepricing, nil)

func workOf(p *repricing.Plan, by spec.PartyCode, reason string, now time.Time) (work repricingPlan) {
	if p.IsEmpty() {
		return work
	}
	work.Order = repricingOrder{Entry: p.Entry, Event: p.Event, Price: p.Now, Currency: p.Currency}
	for i := range p.Changes {
		work.Items = append(work.Items, repricingItem{Change: &p.Changes[i]})
	}
	for i := range p.Differences {
		work.Items = append(work.Items, repricingItem{Difference: &p.Differences[i]})
	}
	work.Items = append(work.Items, repricingItem{Rounding: p.Rounding})
	work.Switch = func(tx *book.Tx, order *repricingOrder) (err error) {
		order.Correction, err = correction.Open(tx, correction.Correction{Kind: p.Kind, Cites: p.Cites, Summary: p.Summary(), Reason: reason, By: by})
		if err != nil {
			return err
		}
		p.Record(tx, order.Correction, now)
		if len(work.Items) > bulk.BatchSize { // A single batch is in this same command, and writes its letters.
			letters.OnCalls(tx)
		}
		return nil
	}
	return work
}

func applyRepricing(tx *book.Tx, order *repricingOrder, items []repricingItem) error {
	for _, item := range items {
		switch {
		case item.Change != nil:
			order.amend(tx, item.Change)
		case item.Difference != nil:
			order.pay(tx, item.Difference)
		default:
			order.Correction.Post(tx, book.Entry{Kind: "rounding", From: book.Clearing, To: book.Rounding, Money: order.money(item.Rounding)})
		}
	}
	letters.OnCalls(tx)
	return nil
}

func (o *repricingOrder) money(amount decimal.Decimal) spec.Money {
	return spec.Money{Currency: o.Currency, Amount: amount}
}

func (o *repricingOrder) amend(tx *book.Tx, change *repricing.Change) {
	made, difference := o.Correction, o.money(change.Amount)
	all := append(slices.Clip(change.Earlier), repricing.Amendment{Correction: made.ID, Price: o.Price, Difference: difference})
	c := all.Applied(*change.Contract)
	repricing.Amended.Put(tx, string(c.ID), all)
	outcome := fmt.Sprintf("The option is not undone, and its compensation is %s in all.", o.money(all.Paid()))
	if c.SettlementAmount != nil {
		outcome = fmt.Sprintf("The contract settled at %s, and its settlement amount is now %s.", o.money(*change.Contract.SettlementAmount), o.money(*c.SettlementAmount))
	}
	tx.Notify(spec.Notice{
		Party: c.Account.Member, Kind: spec.ContractNotice, Status: c.Status, ClearingID: c.Trade, Side: c.Side, Contract: c,
		Event: &spec.Event{
			Name: o.Event, Account: c.Account, Money: &difference, Date: made.Date, Reference: made.ID,
			Text: fmt.Sprintf("%s %s This correction pays %s.", made.Summary, outcome, difference),
		},
	})
}

// pay makes one entry for all of an account's contracts, so that no trade is checked against a part of their sum.
func (o *repricingOrder) pay(tx *book.Tx, d *repricing.Difference) {
	money := o.money(d.Amount)
	o.Correction.Post(tx, book.Entry{Kind: o.Entry, From: book.Clearing, To: book.Cash(d.Account), Money: money})
	outcome := fmt.Sprintf("On contracts that have ended, %s is posted to the cash of %s.", money, d.Account)
	if d.OpenContracts > 0 {
		outcome += fmt.Sprintf(" The settlement amounts of its open contracts change by %s.", o.money(d.AtSettlement))
	}
	o.Correction.Tell(tx, d.Account, money, outcome)
	if d.Amount.IsNegative() {
		collateral.CallSoon(tx, o.Correction, d.Account)
	}
}
