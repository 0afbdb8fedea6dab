package fixing

import (
	"context"
	"fmt"
	"iter"
	"maps"
	"slices"

	"github.com/shopspring/decimal"

	"github.com/novate-fx/novate/engine/schedule"
	"github.com/novate-fx/novate/engine/settlement/internal/amend"
	"github.com/novate-fx/novate/engine/variation"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/registrar/journal"
	"github.com/novate-fx/novate/spec"
)

// Settlement is what a fixed contract comes to. Its amounts are in USD, and positive if the member receives.
type Settlement struct {
	Contract   spec.ContractID `json:"contract_id"`
	ClearingID spec.ClearingID `json:"clearing_id,omitempty"`
	Account    spec.AccountID  `json:"account"`
	Pair       spec.Pair       `json:"pair"`
	Fixing     spec.Fixing     `json:"fixing"`
	Date       spec.Date       `json:"settlement_date"`
	Amount     decimal.Decimal `json:"settlement_amount"`
	// Variation is all the variation margin received so far, and Net is Amount
	// less that. Both are final after the last end of day before settlement.
	Variation decimal.Decimal `json:"variation"`
	Net       decimal.Decimal `json:"net_settlement_amount"`
}

func settlementOf(s *book.State, c *spec.Contract) Settlement {
	amount, mark := *c.SettlementAmount, variation.Mark(s, c).Amount
	return Settlement{c.ID, c.Trade, c.Account, c.Terms.Pair, *c.Fixing, c.Terms.SettlementDate, amount, mark, amount.Sub(mark)}
}

// Settlements returns the contracts that are fixed and have yet to settle, for one member or, if that is empty, for all.
func Settlements(s *book.State, member spec.PartyCode) []Settlement {
	return slices.AppendSeq([]Settlement{}, SettlementsAfter(s, member, ""))
}

// SettlementsAfter yields those of Settlements whose contracts come after one, in order of ID.
func SettlementsAfter(s *book.State, member spec.PartyCode, after spec.ContractID) iter.Seq[Settlement] {
	return func(yield func(Settlement) bool) {
		for _, c := range fixedContracts(s) {
			if c.ID > after && (member == "" || c.Account.Member == member) && !yield(settlementOf(s, c)) {
				return
			}
		}
	}
}

// fixedContracts looks only at those whose valuation date has come.
func fixedContracts(s *book.State) []*spec.Contract {
	return slices.DeleteFunc(s.ContractsDated(0, spec.BusinessDate(s.At)), func(c *spec.Contract) bool { return c.Fixing == nil })
}

// settlesOn reports whether what is due on one date is paid by another. Dollars move only while New York is open.
func settlesOn(s *book.State, due, date spec.Date) bool {
	return due <= date && spec.Calendars(s.Calendar).CheckBusinessDay("the date", date, spec.CentreNewYork) == nil
}

func settlementsOn(s *book.State, date spec.Date) []Settlement {
	return slices.DeleteFunc(Settlements(s, ""), func(due Settlement) bool { return !settlesOn(s, due.Date, date) })
}

func (a Agent) adviseOnEve(ctx context.Context, turn schedule.Turn) error {
	tomorrow := turn.Date.AddHouseDays(1)
	cause := journal.Cause{Action: adviceTimer, Note: turn.Date.String()}
	if !turn.Late {
		return a.finish(ctx, cause, turn.Done, func(tx *book.Tx) { advise(tx, settlementsOn(tx.State, tomorrow), tomorrow) })
	}
	due := settlementsOn(turn.View, tomorrow)
	if err := a.takeInCorrections(ctx, due); err != nil {
		return err
	}
	return a.finish(ctx, cause, turn.Done, func(tx *book.Tx) { advise(tx, due, tomorrow) })
}

// takeInCorrections keeps a late advice from giving amounts that a corrected rate has replaced.
func (a Agent) takeInCorrections(ctx context.Context, due []Settlement) (err error) {
	view := a.House.View()
	for i := range due {
		c, found := book.Contracts.Get(view, string(due[i].Contract))
		if !found {
			if c, found, err = book.EndedContracts.Read(ctx, a.House.Archives(), string(due[i].Contract)); err != nil {
				return err
			}
		}
		if found && c.SettlementAmount != nil {
			due[i].Amount = *c.SettlementAmount
		}
	}
	return nil
}

// restatedBy returns today's settlements of each account whose advice a correction in a currency may have overtaken.
func restatedBy(s *book.State, currency spec.Currency, today spec.Date) []Settlement {
	due, touched := settlementsOn(s, today), map[spec.AccountID]bool{}
	for _, settlement := range due {
		touched[settlement.Account] = touched[settlement.Account] || settlement.Pair.Has(currency)
	}
	return slices.DeleteFunc(due, func(settlement Settlement) bool { return !touched[settlement.Account] })
}

// advise tells each account the sum of its net settlement amounts for a date.
func advise(tx *book.Tx, due []Settlement, date spec.Date) {
	sums := map[spec.AccountID]Settlement{}
	for _, settlement := range due {
		sum := sums[settlement.Account]
		sums[settlement.Account] = Settlement{Amount: sum.Amount.Add(settlement.Amount), Variation: sum.Variation.Add(settlement.Variation)}
	}
	for _, account := range slices.SortedFunc(maps.Keys(sums), compareAccounts) {
		sum := sums[account]
		net := spec.Dollars(sum.Amount.Sub(sum.Variation))
		tx.Tell(account.Member, spec.Event{
			Name: "net settlement amount", Account: account, Money: &net, Date: date,
			Text: fmt.Sprintf("The non-deliverables of %s that settle on %s net to %s: settlement amounts of %s, less variation margin of %s.",
				account, date, net, spec.Dollars(sum.Amount), spec.Dollars(sum.Variation)),
		})
	}
}

var settlementWork = amend.NewKind("settlement of non-deliverables", isToSettle, settle)

func isToSettle(date spec.Date, s *book.State, c *spec.Contract) bool {
	return c.Fixing != nil && settlesOn(s, c.Terms.SettlementDate, date)
}

func (a Agent) settleDay(ctx context.Context, turn schedule.Turn) error {
	cause := journal.Cause{Action: settleTimer, Note: turn.Date.String()}
	if err := settlementWork.Do(ctx, a.House, cause, turn.Date, amend.DatedBy(turn.Date)); err != nil {
		return err
	}
	return amend.Runner(a.House).OffWriter(ctx, cause, turn.Done, func(_ context.Context, tx *book.Tx) error {
		spare := spareResidue(tx.State)
		if err := variation.CheckSettled(tx.State, "the settlement amounts of "+turn.Date.String(), 0, spare); err != nil {
			return err
		}
		tx.SweepClearing(turn.Date, "settlement")
		tx.Post(book.Entry{Kind: "rounding", Date: turn.Date, From: variation.Residue, To: book.Rounding, Money: spare, Reference: "settlement"})
		return nil
	})
}

// The events with which a contract settles. A correction finds it by them, so they must not change.
const settledEvent, expiredEvent = "settled", "expired"

func settle(date spec.Date, tx *book.Tx, c spec.Contract) {
	if c.OwesPremium() {
		c = payPremium(tx, c, date)
	}
	due, cash := settlementOf(tx.State, &c), book.Cash(c.Account)
	tx.Post(book.Entry{Kind: "settlement amount", Date: date, From: book.Clearing, To: cash, Money: spec.Dollars(due.Amount), Reference: string(c.ID)})
	variation.Return(tx, &c, cash, date)
	status, name, net := spec.Settled, settledEvent, spec.Dollars(due.Net)
	if c.Terms.Option != nil && due.Amount.IsZero() {
		status, name = spec.Expired, expiredEvent
	}
	tx.ConcludeContract(c, status, spec.Event{
		Name: name, Money: &net, Date: date,
		Text: fmt.Sprintf("The net settlement amount is %s: the settlement amount of %s, less variation margin of %s.", net, spec.Dollars(due.Amount), spec.Dollars(due.Variation)),
	})
}

// spareResidue returns the cents that the house bore on marks which have now been returned.
func spareResidue(s *book.State) spec.Money {
	spare := s.Balance(variation.Residue, spec.USD)
	for _, account := range book.Accounts.All(s) {
		spare = spare.Add(s.Balance(book.Variation(account.ID), spec.USD))
	}
	return spec.Dollars(spare)
}
