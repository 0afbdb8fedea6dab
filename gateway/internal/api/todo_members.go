package api

import (
	"fmt"
	"slices"
	"time"

	"github.com/novate-fx/novate/engine/collateral"
	"github.com/novate-fx/novate/engine/defaults"
	"github.com/novate-fx/novate/engine/settlement"
	"github.com/novate-fx/novate/engine/settlement/delivery"
	"github.com/novate-fx/novate/engine/settlement/transfer"
	"github.com/novate-fx/novate/gateway/internal/approval"
	"github.com/novate-fx/novate/gateway/internal/people"
	"github.com/novate-fx/novate/registrar/novation"
	"github.com/novate-fx/novate/spec"
)

// toPay words a payment for its member, or for an operator, who must see that it comes.
func (f *taskFinder) toPay(member spec.PartyCode, what string) string {
	if f.scope.all {
		return fmt.Sprintf("%s is to pay %s. Confirm it once the bank has it.", member, what)
	}
	return "Pay " + what + "."
}

func (f *taskFinder) calls() {
	for _, unpaid := range collateral.Outstanding(f.view, f.scope.prefix()) {
		f.add(Task{
			Kind: "call", Reference: unpaid.ID, Member: unpaid.Account.Member, Deadline: unpaid.Due, Overdue: unpaid.Status == collateral.Overdue,
			Right: people.Treasury, Text: f.toPay(unpaid.Account.Member, fmt.Sprintf("%s for %s, through the %s bank", unpaid.Money, unpaid.Account, unpaid.Bank)),
		})
	}
}

func (f *taskFinder) payIns() error {
	for _, date := range delivery.OpenDates(f.view) {
		day, err := delivery.ReadDay(f.ctx, f.view, f.house.Archives(), date, f.scope.member())
		if err != nil {
			return err
		}
		for _, owed := range day.Funding {
			if owed.RolledTo != 0 && !delivery.IsFinal(f.view, owed.RolledTo) {
				f.rolled(date, owed)
			}
			if owed.Outstanding.IsNegative() && (owed.Status == delivery.Due || owed.Status == delivery.Missed) {
				amount := spec.Money{Currency: owed.Currency, Amount: owed.Outstanding.Neg()}
				f.add(Task{
					Kind: "pay-in", Reference: string(owed.Currency), Member: owed.Member, Date: date, Deadline: day.CutOff, Overdue: owed.Status == delivery.Missed,
					Right: people.Treasury, Text: f.toPay(owed.Member, fmt.Sprintf("%s for the deliveries of %s", amount, date)),
				})
			}
		}
	}
	return nil
}

// rolled stands for the part of a missed pay-in that swaps have put off, until the pay-in that takes it in is final.
func (f *taskFinder) rolled(missedOn spec.Date, owed delivery.Funding) {
	moved := spec.Money{Currency: owed.Currency}
	for _, share := range owed.Accounts {
		moved.Amount = moved.Amount.Add(share.Swaps)
	}
	f.add(Task{
		Kind: "pay-in", Reference: string(owed.Currency), Member: owed.Member, Date: owed.RolledTo, Deadline: delivery.CutOffOn(owed.RolledTo), Right: people.Treasury,
		Text: fmt.Sprintf("Swaps have moved %s of the pay-in that %s missed on %s into the funding of %s. Its pay-outs are withheld until that is paid.",
			moved, owed.Member, missedOn, owed.RolledTo),
	})
}

func (f *taskFinder) consents() {
	for _, trade := range novation.Pending(f.view) {
		var clients []spec.PartyCode
		for _, side := range spec.Sides() {
			if own := trade.Clearing(side); own.Consent == spec.ConsentAwaited && f.scope.has(own.Account.Member) {
				clients = append(clients, own.Party)
			}
		}
		if trade.Status == spec.PendingConsent && len(clients) > 0 {
			f.add(Task{
				Kind: "consent", Reference: string(trade.ID), Member: f.party.Code, Deadline: trade.CutOff, Right: people.Trade,
				Text: fmt.Sprintf("Grant or refuse the %s %s of %s. Silence rejects it.", trade.Terms.Pair, trade.Terms.Product, clients[0]),
			})
		}
	}
}

func (f *taskFinder) approvals() {
	for _, r := range approval.Inbox(f.view, approval.DeskOf(f.party)) {
		if r.CheckApprover(f.view, f.person) == nil {
			f.add(Task{Kind: "approval", Reference: string(r.ID), Deadline: r.LapsesAt, Right: r.Right, Text: "Approve or reject, before it lapses: " + r.Text})
		}
	}
}

func (f *taskFinder) transfers() {
	for _, t := range transfer.Awaiting(f.view, f.party) {
		deadline, text := t.Deadline, "Agree to the transfer from %s to %s, or refuse it. Silence rejects it."
		if slices.Equal(t.Awaits, []transfer.Voice{transfer.Carrier}) {
			deadline, text = t.ObjectBy, "Agree to the transfer from %s to %s, or object. Silence counts as agreement."
		}
		f.add(Task{Kind: "transfer", Reference: string(t.ID), Member: f.scope.member(), Deadline: deadline, Right: people.Trade, Text: fmt.Sprintf(text, t.From, t.To)})
	}
}

// defaults finds the ports too.
func (f *taskFinder) defaults() {
	for _, code := range defaults.Declared(f.view) {
		d, err := defaults.StatementOf(f.view, f.party, code)
		if err != nil || !d.ClosedAt.IsZero() {
			continue
		}
		text := "%s is in default. Watch for auctions, and for calls on your contribution."
		if f.scope.all {
			text = "%s is in default. Port its clients, hedge and sell the rest, and close it."
		} else if code == f.party.Code {
			text = "%s is in default. The house is closing out its contracts."
		}
		f.add(Task{Kind: "default", Reference: string(code), Right: people.Risk, Text: fmt.Sprintf(text, code)})
		for _, a := range d.Accounts {
			if a.Status == defaults.Porting && a.Backup.Member == f.party.Code {
				f.add(Task{
					Kind: "port", Reference: a.ID.String(), Member: f.party.Code, Right: people.Trade,
					Text: fmt.Sprintf("Take %s into %s, or refuse it. Its client is not hedged while it waits.", a.ID, a.Backup),
				})
			}
		}
	}
}

func (f *taskFinder) bids() {
	for _, a := range defaults.Auctions(f.view, f.now, f.party) {
		hasBid := slices.ContainsFunc(a.Bids, func(b defaults.Bid) bool { return b.Member == f.party.Code })
		if a.Status == defaults.Open && slices.Contains(a.Expected, f.party.Code) && !hasBid {
			f.add(Task{
				Kind: "bid", Reference: string(a.ID), Member: f.party.Code, Deadline: a.ClosesAt, Right: people.Trade,
				Text: fmt.Sprintf("Bid for the %s portfolio of %s. The contributions of those who do not bid are used first.", a.Portfolio.Pair, a.Defaulter),
			})
		}
	}
}

// expiries gives a task for each cut, up to the next business day's, that has bought options with no instruction.
func (f *taskFinder) expiries() {
	today := spec.BusinessDate(f.now)
	for member := range f.view.PartiesIn(spec.RoleMember) {
		if !f.scope.hasOptions(f.view, member.Code, spec.Buy) {
			continue
		}
		holder, counts, dates := optionHolder(member.Code, spec.Buy), map[time.Time]int{}, map[time.Time]spec.Date{}
		for _, option := range optionsByExpiry.Between(f.view, datedTerm(holder, today), datedTerm(holder, today.AddHouseDays(1))) {
			cut := settlement.ExpiryOf(option).At().UTC()
			if _, instructed := settlement.Elections.Get(f.view, string(option.ID)); !instructed && cut.After(f.now) {
				counts[cut]++
				dates[cut] = option.Terms.ValuationDate
			}
		}
		for cut, count := range counts {
			f.add(Task{
				Kind: "expiry", Reference: dates[cut].String(), Member: member.Code, Date: dates[cut], Deadline: cut, Right: people.Trade,
				Text: fmt.Sprintf("Exercise or abandon the bought options of %s that have no instruction: %d. Otherwise the reference price decides.", member.Code, count),
			})
		}
	}
}

func (f *taskFinder) settlementEvents() {
	for _, e := range delivery.OpenEvents(f.view) {
		if f.scope.has(e.Member) {
			f.add(Task{
				Kind: "settlement event", Reference: string(e.Currency), Member: e.Member, Date: e.SettlementDate, Deadline: e.Until, Right: people.Trade,
				Text: fmt.Sprintf("%s was to pay %s above its position limit on %s. The house moves what is left of that by mandatory swaps, for a fee.",
					e.Member, spec.Money{Currency: e.Currency, Amount: e.Excess}, e.SettlementDate),
			})
		}
	}
}
