package reports

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"sync"

	"github.com/novate-fx/novate/engine/internal/parallel"
	"github.com/novate-fx/novate/engine/internal/pnl"
	"github.com/novate-fx/novate/engine/schedule"
	"github.com/novate-fx/novate/registrar"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/registrar/journal"
	"github.com/novate-fx/novate/registrar/store"
	"github.com/novate-fx/novate/spec"
)

// ClosingStep is the step of the end of day that makes its reports final.
const ClosingStep = "eod 9 reports"

// commandBytes keeps the storing of pages too short for a registration to notice.
const commandBytes = 256 << 10

// closedDay is the record of a close. Pages count only once it is stored.
type closedDay struct {
	bounds
	// Pages counts the pages of each section that has any.
	Pages map[string]uint64 `json:"pages"`
	// Columns are those of each kept report, so that a later release may change its own.
	Columns map[string][]Column `json:"columns"`
	// PnL is nil if the day closed before the house made that report.
	PnL *pnl.Close `json:"pnl,omitempty"`
}

// progress says which days have closed: every business day from First to Last.
type progress struct {
	First   spec.Date `json:"first"`
	Last    spec.Date `json:"last"`
	Reached extent    `json:"reached"`
}

var (
	closedDays = book.NewArchive[closedDay]("report_day")
	closed     = book.NewCell[progress]("report_progress")
)

func readClose(ctx context.Context, archives store.Reader, date spec.Date) (closedDay, error) {
	kept, found, err := closedDays.Read(ctx, archives, date.String())
	if err == nil && !found {
		err = missing("the close of " + date.String())
	}
	return kept, err
}

// Close makes a day's reports final. Only its last command has any effect that
// a reader can see, so a close that is cut short is simply made again.
func Close(ctx context.Context, house *registrar.Registrar, turn schedule.Turn) error {
	c := closing{day: openDay(ctx, closingView(house, turn), house.Archives(), turn.Date, ""), house: house, holders: newHolders(), counts: map[string]uint64{}}
	if err := c.rewind(); err != nil {
		return err
	}
	// The ladder reads the whole book too, so it is made beside the pages.
	if err := parallel.Do(c.keepAll, func() error {
		c.ladder()
		return nil
	}); err != nil {
		return err
	}
	shifts := c.shiftsFor(c.holders)
	layouts := map[string][]Column{}
	for _, r := range catalogue {
		if r.kept {
			layouts[r.Name] = r.Columns
		}
	}
	return c.store(func(tx *book.Tx) {
		keptShifts.Put(tx, c.Date.String(), shifts)
		closedDays.Put(tx, c.Date.String(), closedDay{c.bounds, c.counts, layouts, c.carried})
		closed.Set(tx, progress{cmp.Or(closed.Value(tx.State).First, c.Date), c.Date, c.After})
		turn.Done(tx)
	})
}

// closingView returns the book as the day left it. The day before may have closed only since.
func closingView(house *registrar.Registrar, turn schedule.Turn) *book.State {
	view := cmp.Or(turn.View, house.View())
	tx := book.Begin(view.Fork(), view.At, nil)
	closed.Set(tx, closed.Value(house.View()))
	return tx.Freeze()
}

// closing is a close in progress.
type closing struct {
	*day
	house *registrar.Registrar
	// whole is the view before it was rewound.
	whole *book.State
	// carried is what the day's P&L leaves for the next.
	carried *pnl.Close
	// held has the open contracts by member.
	held    map[spec.PartyCode][]*spec.Contract
	holders holders
	counts  map[string]uint64
	// waiting are the pages that the next command will store.
	waiting      []keyedPage
	waitingBytes int
}

type keyedPage struct {
	key string
	page
}

// rewind takes out of the view the registrations and cancellations that have
// come since the day ended, and sorts its contracts by member.
func (c *closing) rewind() error {
	tx := book.Begin(c.view.Fork(), c.view.At, nil)
	for _, member := range c.Members {
		if err := c.reinstate(tx, member); err != nil {
			return err
		}
	}
	c.held = map[spec.PartyCode][]*spec.Contract{}
	for id, contract := range book.Contracts.All(tx.Freeze()) {
		if member := contract.Account.Member; contract.Since > c.Date {
			book.Contracts.Delete(tx, id)
		} else {
			c.held[member] = append(c.held[member], contract)
		}
	}
	c.whole, c.view = c.view, tx.Freeze()
	return nil
}

// reinstate puts back a member's contracts that were cancelled after the day ended.
func (c *closing) reinstate(tx *book.Tx, member spec.PartyCode) error {
	first, err := c.firstNoticeFrom(member, c.Date)
	if err != nil {
		return err
	}
	return c.notices(member, first, func(n *spec.Notice) error {
		if !isDecision(n) || !endsEarly(n.Status) {
			return nil
		}
		last, err := c.endedBy(n)
		if err == nil && last.ID != "" {
			last.Status = spec.Novated
			book.Contracts.Put(tx, string(last.ID), last)
		}
		return err
	})
}

func (c *closing) keepAll() (err error) {
	if err := c.keepContracts(); err != nil {
		return fmt.Errorf("the reports of open contracts: %w", err)
	}
	if c.carried, err = c.keepPnL(); err != nil {
		return fmt.Errorf("report %s: %w", dailyPnL.Name, err)
	}
	for _, r := range catalogue {
		if !r.kept || r.ofContract != nil || r.isPnL {
			continue
		}
		for _, member := range c.owners(r) {
			if err := c.keep(r, member, r.rows); err != nil {
				return fmt.Errorf("report %s: %w", section(r, member), err)
			}
		}
	}
	return nil
}

// contractPages are one page of each report of open contracts, for some of one member's.
type contractPages struct {
	member spec.PartyCode
	pages  []page
	subjects
}

// keepContracts works on every processor. It makes all the pages of a run of contracts together, while those are in the cache.
func (c *closing) keepContracts() error {
	reports := slices.DeleteFunc(All(), func(r Report) bool { return r.ofContract == nil })
	writers := sync.Pool{New: func() any { return c.newWriter() }}
	var runs [][]*spec.Contract
	for _, member := range c.Members {
		runs = slices.AppendSeq(runs, slices.Chunk(c.held[member], pageRows))
	}
	return parallel.InOrder(runs, func(contracts []*spec.Contract) (contractPages, error) {
		w := writers.Get().(*rowWriter)
		made := contractPages{member: contracts[0].Account.Member, subjects: subjectsOf(slices.Values(contracts))}
		for _, r := range reports {
			for _, contract := range contracts {
				r.ofContract(c.day, w, contract)
			}
			made.pages = append(made.pages, w.takePage())
		}
		writers.Put(w)
		return made, nil
	}, func(made contractPages) error {
		c.holders.add(made.member, made.subjects)
		for i, r := range reports {
			if err := c.addPage(section(r, made.member), made.pages[i]); err != nil {
				return err
			}
		}
		return nil
	})
}

// keep turns a member's rows into pages.
func (c *closing) keep(r Report, member spec.PartyCode, source func(*day, spec.PartyCode, emit) error) error {
	var w rowWriter
	rows, name := 0, section(r, member)
	err := source(c.day, member, func(row Row) error {
		if len(row) != len(r.Columns) {
			return fmt.Errorf("a row has %d cells for %d columns", len(row), len(r.Columns))
		}
		w.text(row...)
		if rows++; rows%pageRows != 0 {
			return nil
		}
		return c.addPage(name, w.takePage())
	})
	if err != nil {
		return err
	}
	return c.addPage(name, w.takePage())
}

func (c *closing) addPage(section string, full page) error {
	if full.Packed == nil {
		return nil
	}
	p := keyedPage{pageKey(c.Date, section, c.counts[section]), full}
	c.counts[section]++
	if c.waiting, c.waitingBytes = append(c.waiting, p), c.waitingBytes+len(p.Packed); c.waitingBytes < commandBytes {
		return nil
	}
	return c.store(func(*book.Tx) {})
}

// store makes one command of the waiting pages and a further step.
func (c *closing) store(then func(*book.Tx)) error {
	waiting := c.waiting
	c.waiting, c.waitingBytes = nil, 0
	return c.house.Do(c.ctx, registrar.Command{Cause: journal.Cause{Action: ClosingStep, Note: c.Date.String()}, Alongside: true, Decide: func(tx *book.Tx) error {
		for _, p := range waiting {
			pages.Put(tx, p.key, p.page)
		}
		then(tx)
		return nil
	}})
}
