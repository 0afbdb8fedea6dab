package verify

import (
	"context"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/registrar/store"
	"github.com/novate-fx/novate/spec"
)

// history is all that has been written from one state to another.
type history struct {
	*book.State
	start start
	// store has the rows written since the start, and stands at the state's record throughout.
	store store.Reader
	// earlier has the rest too, and may be ahead.
	earlier store.Reader
}

func (h history) check(ctx context.Context) (checks []Check, err error) {
	for _, examine := range []func(context.Context) (Check, error){h.checkEntries, h.checkContracts, h.checkOutboxes} {
		check, err := examine(ctx)
		if err != nil {
			return nil, err
		}
		checks = append(checks, check)
	}
	return checks, nil
}

func (h history) checkEntries(ctx context.Context) (Check, error) {
	totals, corrections, count := sums{}, cited{sums{}}, 0
	for _, balance := range book.Balances.All(h.State) {
		totals.add(string(balance.Purse), balance.Money)
	}
	for _, balance := range book.Balances.All(h.start.State) {
		totals.add(string(balance.Purse), balance.Neg())
	}
	for entry, err := range book.Entries.Scan(ctx, h.store, book.Span{}) {
		if err != nil {
			return Check{}, err
		}
		count++
		corrections.takeEntry(entry)
		totals.add(string(entry.From), entry.Money)
		totals.add(string(entry.To), entry.Neg())
	}
	check := totals.check("entries", "each balance is the sum of its entries", "the balance of %s less its entries is %s")
	check.Examined = count
	if held := h.start.EntryCount() + uint64(count); held != h.EntryCount() {
		check.fail("the ledger has %d entries, and %d were made", held, h.EntryCount())
	}
	err := corrections.checkLegs(ctx, h, &check)
	return check, err
}

func (h history) checkContracts(ctx context.Context) (Check, error) {
	check := Check{Name: "contracts", Claim: "every novated trade has its two contracts, and no other"}
	for trade, err := range book.Trades.Scan(ctx, h.store, book.Span{}) {
		if err == nil && hasNovated(trade) {
			check.Examined++
			err = h.checkSides(ctx, trade, &check)
		}
		if err != nil {
			return check, err
		}
	}
	for contract, err := range h.ContractsAfter(ctx, h.store, h.start.lastContract) {
		if err != nil {
			check.fail("%v", err)
			return check, ctx.Err()
		}
		if err := h.checkParent(ctx, contract, &check); err != nil {
			return check, err
		}
	}
	return check, h.checkCarried(ctx, &check)
}

// checkCarried follows the contracts that were open at the start.
func (h history) checkCarried(ctx context.Context, check *Check) error {
	for id := range book.Contracts.All(h.start.State) {
		_, open := book.Contracts.Get(h.State, id)
		switch _, ended, err := book.EndedContracts.Read(ctx, h.store, id); {
		case err != nil:
			return err
		case open && ended:
			check.fail("contract %s is both open and ended", id)
		case !open && !ended:
			check.fail("contract %s is missing from the store", id)
		}
	}
	return nil
}

func hasNovated(trade *spec.Trade) bool {
	return slices.ContainsFunc(trade.Timeline, func(step spec.Step) bool { return step.Status == spec.Novated })
}

func (h history) checkSides(ctx context.Context, trade *spec.Trade, check *Check) error {
	for _, side := range spec.Sides() {
		clearing := trade.Clearing(side)
		contract, open := book.Contracts.Get(h.State, string(clearing.Contract))
		ended, hasEnded, err := book.EndedContracts.Read(ctx, h.store, string(clearing.Contract))
		if err == nil && !open && !hasEnded && h.start.Record > 0 {
			ended, hasEnded, err = book.EndedContracts.Read(ctx, h.earlier, string(clearing.Contract))
		}
		if err != nil {
			return err
		}
		if hasEnded {
			contract = ended
		}
		switch {
		case contract == nil:
			check.fail("trade %s has lost its %s contract %s", trade.ID, side, clearing.Contract)
		case open && hasEnded:
			check.fail("contract %s is both open and ended", contract.ID)
		case contract.Trade != trade.ID || contract.Side != side || contract.Account != clearing.Account:
			check.fail("trade %s has %s as the %s contract of %s, and that is the %s contract of %s under trade %s",
				trade.ID, contract.ID, side, clearing.Account, contract.Side, contract.Account, contract.Trade)
		}
	}
	return nil
}

// checkParent finds a contract that claims a trade which does not claim it.
func (h history) checkParent(ctx context.Context, contract *spec.Contract, check *Check) error {
	if contract.Origin != spec.FromRegistration {
		return nil
	}
	trade, found, err := book.Trades.Read(ctx, h.store, string(contract.Trade))
	if err == nil && (!found || !hasNovated(trade) || trade.Clearing(contract.Side).Contract != contract.ID) {
		check.fail("contract %s is not one of the two contracts of its trade %s", contract.ID, contract.Trade)
	}
	return err
}

// noticeTable is keyed by party and number, as in AAA/000000000007.
const noticeTable = "notice"

func (h history) checkOutboxes(ctx context.Context) (Check, error) {
	check := Check{Name: "outboxes", Claim: "no party's outbox has a gap"}
	last := map[spec.PartyCode]uint64{}
	for _, party := range book.Parties.All(h.State) {
		last[party.Code] = h.start.LastNotice(party.Code)
	}
	for row, err := range book.Rows(ctx, h.store, noticeTable, book.Span{}) {
		if err != nil {
			return check, err
		}
		check.Examined++
		code, serial, _ := strings.Cut(row.ID, "/")
		party := spec.PartyCode(code)
		number, _ := strconv.ParseUint(serial, 10, 64) // Anything else is 0, and so out of order.
		if number == 0 || number != h.NextNotice(party, last[party]) {
			check.fail("the outbox of %s goes from notice %d to %d", party, last[party], number)
		}
		last[party] = number
	}
	for _, party := range slices.Sorted(maps.Keys(last)) {
		if sent := h.LastNotice(party); last[party] != sent {
			check.fail("the outbox of %s ends at notice %d, and %d were sent", party, last[party], sent)
		}
	}
	return check, nil
}
