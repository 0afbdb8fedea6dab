package compression

import (
	"cmp"
	"fmt"

	"github.com/shopspring/decimal"

	"github.com/novate-fx/novate/engine/internal/bulk"
	"github.com/novate-fx/novate/engine/internal/lineage"
	"github.com/novate-fx/novate/engine/internal/overnight"
	"github.com/novate-fx/novate/engine/market"
	"github.com/novate-fx/novate/engine/variation"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/spec"
)

// session is one date's compression, and how far it has got.
type session struct {
	Date spec.Date `json:"date"`
	// Overnight holds the rates of the close.
	Overnight map[spec.Currency]float64 `json:"overnight,omitempty"`
	// Number is that of the lot in hand, and Ended counts its contracts so far. Both are zero between lots.
	Number uint64 `json:"number,omitempty"`
	Ended  int    `json:"ended,omitempty"`
}

func newSession(date spec.Date, closing *market.Snapshot) session {
	return session{Date: date, Overnight: cmp.Or(closing, new(market.Snapshot)).Overnight}
}

// item ends a contract, or else an account's day. An empty one does nothing.
type item struct {
	Ends spec.ContractID `json:"ends,omitempty"`
	// Closes comes with a lot's last contract.
	Closes    *netting `json:"closes,omitempty"`
	Concludes *tally   `json:"concludes,omitempty"`
}

// netting is what a lot comes to. Its result has no number yet, and those that are to be born have no IDs.
type netting struct {
	row
	// Alignment and Returns are set if it comes to nothing. Returns has each
	// contract's mark, unless the lot is too large to be ended in one command.
	Alignment decimal.Decimal   `json:"alignment,omitzero"`
	Returns   []decimal.Decimal `json:"returns,omitempty"`
}

// Compress nets what still stands of a lot, ahead of a date's margin run, in
// one command. Closing is the market that the run will use.
//
// Deprecated: a large lot stalls the writer, or is over its budget. Use Request, and the end of day does the rest.
func Compress(tx *book.Tx, found Lot, date spec.Date, closing *market.Snapshot) {
	var lot Lot
	for _, contract := range found {
		// A row is never changed in place, so the same address is the same contract.
		if now, _ := book.Contracts.Get(tx.State, string(contract.ID)); now == contract && mayChange(tx.State, contract, date) {
			lot = append(lot, contract)
		}
	}
	day := newSession(date, closing)
	if n := day.net(tx.State, lot); n != nil {
		_ = apply(tx, &day, lot.appendItems(nil, n)) // Each contract has just been found open.
	}
}

// net returns what a lot comes to, or nil if that is no fewer contracts.
func (day *session) net(s *book.State, l Lot) *netting {
	netted, fewer := l.net()
	if !fewer {
		return nil
	}
	id := identify(l[0])
	n := &netting{row: row{Unlisted: max(0, len(l)-mostListed), Result: Result{
		Date: day.Date, Booking: id.Booking, Product: id.product, Pair: id.pair, Mark: spec.Money{Currency: id.pair.MarginCurrency()},
	}}}
	rate, _ := day.closing().OvernightRate(n.Mark.Currency)
	rateDays, year := rate.Mul(day.nights(s)), decimal.NewFromInt(360)
	for _, contract := range l {
		if len(n.Ended) < mostListed {
			n.Ended = append(n.Ended, contract.ID)
		}
		held := variation.Mark(s, contract).Amount
		if n.Mark.Amount = n.Mark.Amount.Add(held); len(netted) > 0 {
			continue
		}
		n.Alignment = n.Alignment.Sub(held.Mul(rateDays).DivRound(year, n.Mark.Currency.Decimals()))
		if len(l) <= bulk.BatchSize {
			n.Returns = append(n.Returns, held)
		}
	}
	for _, amounts := range netted {
		n.Born = append(n.Born, new(l.successor(amounts)))
	}
	if len(n.Born) > 0 {
		n.Born[0].Carried = n.Mark.Amount
	}
	return n
}

func (day *session) closing() *market.Snapshot { return &market.Snapshot{Overnight: day.Overnight} }

// nights returns the calendar days since the last end of day.
func (day *session) nights(s *book.State) decimal.Decimal {
	return decimal.NewFromInt(int64(day.Date - cmp.Or(variation.MarkedOn(s), day.Date)))
}

func (l Lot) appendItems(items []item, n *netting) []item {
	for _, contract := range l {
		items = append(items, item{Ends: contract.ID})
	}
	items[len(items)-1].Closes = n
	return items
}

func apply(tx *book.Tx, day *session, items []item) error {
	var unlisted []spec.ContractID
	storePage := func() {
		if len(unlisted) > 0 {
			pages.Put(tx, pagePrefix(day.Number)+string(unlisted[0]), unlisted)
			unlisted = nil
		}
	}
	for _, next := range items {
		if next.Ends != "" {
			if err := day.end(tx, next.Ends); err != nil {
				return err
			}
			if day.Ended > mostListed {
				unlisted = append(unlisted, next.Ends)
			}
		}
		if next.Closes != nil {
			storePage()
			day.close(tx, *next.Closes)
		}
		if next.Concludes != nil {
			next.Concludes.conclude(tx, day.Date)
		}
	}
	storePage()
	return nil
}

func (day *session) end(tx *book.Tx, id spec.ContractID) error {
	contract, open := book.Contracts.Get(tx.State, string(id))
	if !open {
		return fmt.Errorf("contract %s has ended before its compression", id)
	}
	if day.Ended++; day.Number == 0 {
		day.Number = tx.Next("compression")
	}
	tx.ConcludeContract(*contract, spec.Compressed, day.event("compressed", "Contract %s has ended in compression %d.", id, day.Number))
	lineage.Compressed(tx, id, day.Number)
	return nil
}

// close opens what replaces the lot in hand, and records it.
func (day *session) close(tx *book.Tx, n netting) {
	r := n.row
	r.Number, r.Born = day.Number, []*spec.Contract{}
	if len(n.Born) == 0 {
		day.handBack(tx, n)
	}
	for _, planned := range n.Born {
		next := *planned
		next.Replaces = r.Ended
		r.Born = append(r.Born, tx.BegetContract(next, day.event("born of compression", "This contract comes of the %d that ended in compression %d.", day.Ended, day.Number)))
	}
	results.Put(tx, dayKey(r.Account.Member, day.Date)+book.Serial(r.Number), r)
	lineage.Netted(tx, day.Number, day.Date, day.Ended, r.Born)
	day.Number, day.Ended = 0, 0
}

func (day *session) event(name, format string, args ...any) spec.Event {
	return spec.Event{Name: name, Date: day.Date, Text: fmt.Sprintf(format, args...)}
}

// handBack makes the payments that tonight's run would have made on a lot that
// nets to nothing: its marks fall to zero, and bear a last price alignment.
// The run pays the other members their side of both, which squares the house.
func (day *session) handBack(tx *book.Tx, n netting) {
	cash, reference := book.Cash(n.Account), fmt.Sprint("compression ", day.Number)
	nights := overnight.Nights{Account: n.Account, Currency: n.Mark.Currency, Balance: n.Mark.Amount.Mul(day.nights(tx.State))}
	if _, loaded := day.closing().OvernightRate(n.Mark.Currency); loaded {
		overnight.PriceAlignment.Remember(tx, day.Date, day.closing(), nights)
	} else {
		overnight.PriceAlignment.Keep(tx, day.Date, nights)
	}
	post := func(kind string, from, to book.Purse, amount decimal.Decimal, reference string) {
		tx.Post(book.Entry{Kind: kind, Date: day.Date, From: from, To: to, Money: spec.Money{Currency: n.Mark.Currency, Amount: amount}, Reference: reference})
	}
	const returned = "variation returned"
	for i, held := range n.Returns {
		post(returned, cash, book.Variation(n.Account), held, string(n.Ended[i]))
	}
	if len(n.Returns) == 0 {
		// Part of the sum would misstate the account's cover to the trades that come between two batches.
		post(returned, cash, book.Variation(n.Account), n.Mark.Amount, reference)
	}
	post("price alignment", book.Clearing, cash, n.Alignment, reference)
	post("rounding", variation.Residue, book.Rounding, n.Mark.Amount, reference)
}
