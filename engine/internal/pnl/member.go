package pnl

import (
	"cmp"
	"context"
	"fmt"
	"iter"
	"maps"
	"slices"

	"github.com/shopspring/decimal"

	"github.com/novate-fx/novate/engine/internal/minor"
	"github.com/novate-fx/novate/engine/internal/parallel"
	"github.com/novate-fx/novate/engine/settlement/compression"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/spec"
)

// Records are what the house has of one member's day.
type Records struct {
	Member spec.PartyCode
	// Open are the contracts that were open as the day ended, in order of ID. One that has been cancelled since has its EndedAt.
	Open []*spec.Contract
	// Opening has, in order of ID, the contracts that the day before left open or with a mark.
	Opening []Opening
	// Entries are those of the day's cash statement, and Later those made so far for later days.
	Entries, Later iter.Seq2[book.Entry, error]
	// Corrected is what the day's corrections of prices paid on each contract.
	Corrected []Payment
	// Fee is what the day adds to the month's invoice, and FeeRates are by product, for each dollar of notional.
	Fee      decimal.Decimal
	FeeRates map[spec.Product]float64
	// Aligned returns the marks on which an earlier date's price alignment ran.
	Aligned func(spec.Date) ([]Payment, error)
}

// Opening is a contract as the day before left it.
type Opening struct {
	Contract spec.ContractID
	Mark     minor.Amount
	// An Ended contract still has a mark if the entry that returns it is for a later date.
	Fixed, Ended bool
}

// Payment is an amount on one contract.
type Payment struct {
	Contract spec.ContractID
	spec.Money
}

// line is all that is known of a contract's day. It is small, since there may be a million.
type line struct {
	contract *spec.Contract
	// opening is nil for a contract that was born today, or had ended and left no mark.
	opening *Opening
	fee     minor.Amount
	// past says that the contract had ended before today.
	past bool
	*happenings
}

// happenings are what few contracts have on any one day.
type happenings struct {
	payments []payment
	// lapsed says that compression ended the contract and left no successor.
	lapsed bool
	// newParts are today's trades among the contracts of which compression made this one, and onlyNew says that it had no others.
	newParts []*spec.Contract
	onlyNew  bool
	// lastMark is what a cancellation after the day's end returned.
	lastMark minor.Amount
}

type payment struct {
	column   Column
	currency spec.Currency
	amount   minor.Amount
}

func (l *line) happened() *happenings {
	if l.happenings == nil {
		l.happenings = new(happenings)
	}
	return l.happenings
}

func (l *line) pay(column Column, money spec.Money) {
	l.happened().payments = append(l.happened().payments, payment{column, money.Currency, minor.Of(money.Currency, money.Amount)})
}

// member is one member's day in the making.
type member struct {
	*Day
	Records
	// lines has the open contracts until the ended ones join them.
	lines []line
	ended map[spec.ContractID]*line
	// ledger is what the rows must add up to.
	ledger totals
}

func (m *member) find(id spec.ContractID) *line {
	if at, found := slices.BinarySearchFunc(m.lines, id, func(l line, id spec.ContractID) int { return cmp.Compare(l.contract.ID, id) }); found {
		return &m.lines[at]
	}
	return m.endedLine(id)
}

func (m *member) endedLine(id spec.ContractID) *line {
	if m.ended[id] == nil {
		m.ended[id] = &line{past: true}
	}
	return m.ended[id]
}

// Make works out a member's rows, in order of contract and then of account, and returns their totals.
// It calls write on runs of up to size rows, several at once, and take on the results in order.
func Make[Page any](ctx context.Context, d *Day, r Records, size int, write func([]Row) Page, take func(Page) error) ([]Row, error) {
	m := &member{Day: d, Records: r, ended: map[spec.ContractID]*line{}, ledger: totals{}}
	if err := m.gather(ctx); err != nil {
		return nil, err
	}
	type made struct {
		page Page
		sums totals
	}
	sums := totals{}
	err := parallel.InOrder(slices.Collect(slices.Chunk(m.lines, size)), func(lines []line) (made, error) {
		w, part := d.workers.Get().(*worker), totals{}
		defer d.workers.Put(w)
		w.rows = slices.Grow(w.rows[:0], len(lines))[:len(lines)]
		for i := range lines {
			w.fill(&w.rows[i], &lines[i])
			part.count(&w.rows[i])
		}
		return made{write(w.rows), part}, ctx.Err()
	}, func(next made) error {
		sums.merge(next.sums)
		return take(next.page)
	})
	remainders := m.remainders(sums)
	for i := range remainders {
		sums.count(&remainders[i])
	}
	for rows := range slices.Chunk(slices.DeleteFunc(remainders, func(r Row) bool { return r.Note == "" }), size) {
		if err == nil {
			err = take(write(rows))
		}
	}
	d.noteNights(sums)
	return sums.rows(), err
}

func (m *member) gather(ctx context.Context) error {
	m.listContracts()
	for _, corrected := range m.Corrected {
		m.find(corrected.Contract).pay(Correction, corrected.Money)
	}
	if err := m.readLedger(); err != nil {
		return err
	}
	owed, err := m.payArrears()
	if err == nil {
		err = m.readEnded(ctx)
	}
	if err == nil {
		err = m.readCompression(ctx)
	}
	if err == nil {
		m.shareFee()
		m.shareRounding(owed)
		m.lines = slices.DeleteFunc(m.lines, line.isIdle)
	}
	return err
}

// isIdle reports whether a contract that had ended was paid nothing after all, as by a correction that made it no difference.
func (l line) isIdle() bool {
	if !l.past || l.opening != nil {
		return false
	}
	var paid Amounts
	paid.take(l.contract, l.happened().payments)
	return paid.isZero()
}

func (m *member) listContracts() {
	m.lines = make([]line, len(m.Open))
	for i, c := range m.Open {
		m.lines[i].contract = c
	}
	at := 0
	for i := range m.Opening {
		opening := &m.Opening[i]
		for at < len(m.Open) && m.Open[at].ID < opening.Contract {
			at++
		}
		if at < len(m.Open) && m.Open[at].ID == opening.Contract {
			m.lines[at].opening = opening
		} else {
			m.ended[opening.Contract] = &line{opening: opening, past: opening.Ended}
		}
	}
	for _, c := range m.brief[m.Member] {
		if l := m.find(c.ID); l.contract == nil && l.opening == nil {
			l.contract, l.past = c, false
		}
	}
}

// readEnded gives the ended contracts their lines among the rest.
func (m *member) readEnded(ctx context.Context) error {
	const atOnce = 1000
	var unread []string
	for id, l := range m.ended {
		if l.contract == nil {
			unread = append(unread, string(id))
		}
	}
	slices.Sort(unread)
	for ids := range slices.Chunk(unread, atOnce) {
		contracts, err := book.EndedContracts.ReadAll(ctx, m.archives, ids)
		if err != nil {
			return err
		}
		for i, c := range contracts {
			switch id := spec.ContractID(ids[i]); {
			case c != nil && c.Account.Member == m.Member:
				m.ended[id].contract = c
			case m.ended[id].opening != nil:
				return fmt.Errorf("contract %s is missing from the store", id)
			default:
				delete(m.ended, id) // Its entry stays on the account's row.
			}
		}
	}
	if len(m.ended) > 0 {
		for l := range maps.Values(m.ended) {
			m.lines = append(m.lines, *l)
		}
		slices.SortFunc(m.lines, func(a, b line) int { return cmp.Compare(a.contract.ID, b.contract.ID) })
		clear(m.ended)
	}
	return nil
}

func (m *member) readCompression(ctx context.Context) error {
	if !m.final {
		return nil
	}
	results, err := compression.Read(ctx, m.archives, m.Member, m.date)
	for _, result := range results {
		var fresh []*spec.Contract
		for _, id := range result.Ended {
			if l := m.find(id); len(result.Born) == 0 {
				l.happened().lapsed = true
			} else if l.contract != nil && m.isNew(l) {
				fresh = append(fresh, l.contract)
			}
		}
		for i, born := range result.Born {
			h := m.find(born.ID).happened()
			if h.onlyNew = len(fresh) == len(result.Ended); i == 0 {
				h.newParts = fresh
			}
		}
	}
	return err
}

// isNew reports whether this is the first day of the trade behind a contract.
func (d *Day) isNew(l *line) bool {
	switch origin := l.contract.Origin; {
	case l.opening != nil || l.past:
		return false
	case origin == spec.FromCompression:
		return l.happenings != nil && l.onlyNew
	default:
		return origin == spec.FromRegistration || l.contract.Since > d.before.MarkedOn
	}
}
