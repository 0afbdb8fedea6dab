package compression

import (
	"context"
	"slices"

	"github.com/novate-fx/novate/engine/internal/bulk"
	"github.com/novate-fx/novate/engine/margin"
	"github.com/novate-fx/novate/engine/market"
	"github.com/novate-fx/novate/engine/schedule"
	"github.com/novate-fx/novate/engine/settlement/transfer"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/registrar/journal"
	"github.com/novate-fx/novate/registrar/store"
	"github.com/novate-fx/novate/spec"
)

var compressionWork = bulk.NewKind("compression", apply, nil)

// Run compresses every account that is due and ends the turn, all or nothing, while registration goes on.
func Run(ctx context.Context, r *bulk.Runner, cause journal.Cause, turn schedule.Turn) error {
	_, err := compressionWork.Do(ctx, r, cause, func(ctx context.Context, view *book.State) (bulk.Plan[session, item], error) {
		accounts := Due(view, turn.Date)
		r.House.HoldOnly(ctx, accounts...)
		return plan(ctx, view, r.House.Archives(), accounts, turn)
	})
	return err
}

func plan(ctx context.Context, view *book.State, archives store.Reader, accounts []spec.AccountID, turn schedule.Turn) (p bulk.Plan[session, item], _ error) {
	p.Order.Date, p.Switch = turn.Date, func(tx *book.Tx, _ *session) error {
		turn.Done(tx)
		return nil
	}
	p.Changes = func(i item) spec.ContractID { return i.Ends }
	if len(accounts) == 0 {
		return p, nil
	}
	tallies, err := talliesSoFar(ctx, archives, accounts, turn.Date)
	if err != nil {
		return p, err
	}
	lots := Lots(view, accounts, turn.Date, transfer.Reserved(view))
	if len(lots) > 0 {
		p.Order = newSession(turn.Date, market.Prepare(view, turn.Date, turn.At, true).Snapshot)
	}
	for _, lot := range lots {
		// Half a lot misstates its member's risk. A whole one leaves it as it was, so a small one starts a batch if need be.
		if room := bulk.BatchSize - len(p.Items)%bulk.BatchSize; len(lot) > bulk.BatchSize {
			p.Check = func(*book.Tx, *margin.Book) error { return nil }
		} else if len(lot) > room {
			p.Items = append(p.Items, make([]item, room)...)
		}
		n := p.Order.net(view, lot)
		p.Items, p.Members = lot.appendItems(p.Items, n), append(p.Members, n.Account.Member)
		tallies[n.Account].add(n.row)
	}
	slices.Sort(p.Members)
	p.Members = slices.Clone(slices.Compact(p.Members))
	for _, account := range accounts {
		if t := tallies[account]; t.isNews(view, turn.Date) {
			p.Items = append(p.Items, item{Concludes: t})
		}
	}
	return p, nil
}

// talliesSoFar counts the lots that the first release had done if it was stopped in the middle of this date's.
func talliesSoFar(ctx context.Context, archives store.Reader, accounts []spec.AccountID, date spec.Date) (map[spec.AccountID]*tally, error) {
	tallies, members := map[spec.AccountID]*tally{}, []spec.PartyCode(nil)
	for _, account := range accounts {
		tallies[account], members = &tally{Account: account}, append(members, account.Member)
	}
	for _, member := range slices.Compact(members) {
		for r, err := range results.Scan(ctx, archives, book.Prefix(dayKey(member, date))) {
			if err != nil {
				return nil, err
			}
			if t := tallies[r.Account]; t != nil {
				t.add(r)
			}
		}
	}
	return tallies, nil
}
