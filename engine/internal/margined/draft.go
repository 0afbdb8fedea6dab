package margined

import (
	"slices"

	"github.com/novate-fx/novate/engine/internal/parallel"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/spec"
)

// These keep the storing of pages too short for a registration to notice.
const pageContracts, commandPages, commandBytes = 4096, 512, 256 << 10

// Draft is an end of day's pages while its book can still change. A run stores the book as it
// revalues, so that while it holds every account it need store only what has changed since.
type Draft struct {
	Pages
	// ends has, for each of an account's pages, the highest ID that belongs in it.
	ends  map[spec.AccountID][]spec.ContractID
	stale map[pageID]bool
}

type pageID struct {
	account spec.AccountID
	number  int
}

type duePage struct {
	pageID
	contracts []*spec.Contract
	packed    []byte
}

// NewDraft begins with the view that Store will first be given.
func NewDraft(view *book.State, date spec.Date) *Draft {
	return &Draft{Pages{Date: date, View: view.Record}, map[spec.AccountID][]spec.ContractID{}, map[pageID]bool{}}
}

// Follow must hear every change between two calls of Store.
func (d *Draft) Follow(changes []book.Change) {
	for before, after := range book.Contracts.Changed(changes) {
		for _, c := range [...]*spec.Contract{before, after} {
			if c != nil {
				number, _ := slices.BinarySearch(d.ends[c.Account], c.ID)
				d.stale[pageID{c.Account, number}] = true
			}
		}
	}
}

// Store brings the pages up to a view. It packs them off the writer, and has do store a few to a command.
// After the last call contracts may come, but none may end or change until Close.
func (d *Draft) Store(view *book.State, do func(func(*book.Tx)) error) error {
	var all, waiting []duePage
	for _, account := range book.Accounts.All(view) {
		all = append(all, d.stalePages(view, account.ID)...)
		all = append(all, d.newPages(view, account.ID)...)
	}
	clear(d.stale)
	d.Last = lastContract(view)
	size, left := 0, len(all)
	return parallel.InOrder(all, func(p duePage) (duePage, error) {
		p.packed = pack(p.contracts)
		return p, nil
	}, func(p duePage) error {
		if waiting, size, left = append(waiting, p), size+len(p.packed), left-1; left > 0 && len(waiting) < commandPages && size < commandBytes {
			return nil
		}
		full := waiting
		waiting, size = nil, 0
		return do(func(tx *book.Tx) {
			for _, p := range full {
				pages.Put(tx, accountKey(d.Date, p.account)+book.Serial(uint64(p.number)), page{d.View, p.packed})
			}
		})
	})
}

func (d *Draft) stalePages(view *book.State, account spec.AccountID) (due []duePage) {
	for number, end := range d.ends[account] {
		p := duePage{pageID: pageID{account, number}}
		if !d.stale[p.pageID] {
			continue
		}
		for c := range view.ContractsIn(account, d.startOf(p.pageID)) {
			if c.ID > end {
				break
			}
			p.contracts = append(p.contracts, c)
		}
		due = append(due, p)
	}
	return due
}

// newPages takes the contracts that come after an account's last page.
func (d *Draft) newPages(view *book.State, account spec.AccountID) (due []duePage) {
	next := pageID{account, len(d.ends[account])}
	for contracts := range slices.Chunk(slices.Collect(view.ContractsIn(account, d.startOf(next))), pageContracts) {
		due, d.ends[account] = append(due, duePage{pageID: next, contracts: contracts}), append(d.ends[account], contracts[len(contracts)-1].ID)
		next.number++
	}
	return due
}

func (d *Draft) startOf(p pageID) spec.ContractID {
	if p.number == 0 {
		return ""
	}
	return d.ends[p.account][p.number-1] + "\x00"
}
