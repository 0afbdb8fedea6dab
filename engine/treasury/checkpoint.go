package treasury

import (
	"context"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/novate-fx/novate/registrar"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/registrar/journal"
	"github.com/novate-fx/novate/registrar/store"
	"github.com/novate-fx/novate/spec"
)

// checkpoint says that members' balances were stored as they stood at an entry. There is one a month.
type checkpoint struct {
	Entry uint64 `json:"entry"`
	// Latest is the last date of any entry that the balances include.
	Latest spec.Date `json:"latest"`
	// Earliest is no later than the date of any that they lack, as far as the ledger has been surveyed. An entry can be backdated.
	Earliest spec.Date `json:"earliest"`
}

// ledgerMark is a point in the ledger. Its numbers can have gaps, so it has the count too.
type ledgerMark struct {
	Entry uint64 `json:"entry"`
	Count uint64 `json:"count"`
}

var (
	// checkpoints are by month.
	checkpoints = book.NewTable[checkpoint]("ledger_checkpoint")
	surveyed    = book.NewCell[ledgerMark]("ledger_surveyed")
	// pastBalances is keyed by a checkpoint's entry, the member and a number.
	pastBalances = book.NewLog[[]book.Balance]("ledger_balance")
)

// CheckpointAction is the journal's word for the commands of Checkpoint.
const CheckpointAction = "checkpoint the ledger"

func balancesPrefix(entry uint64, member spec.PartyCode) string {
	return book.Serial(entry) + "/" + string(member) + "/"
}

// Checkpoint stores members' balances if this month has none yet, and notes how far back the
// entries since its last call are dated. Call it daily. A call that is missed costs only time.
func Checkpoint(ctx context.Context, house *registrar.Registrar) error {
	view := house.View()
	if view.LastEntry() == surveyed.Value(view).Entry {
		return nil
	}
	month := string(monthOf(spec.BusinessDate(view.At)))
	changed, err := backdatedCheckpoints(ctx, view, house.Archives())
	if _, stored := checkpoints.Get(view, month); err == nil && !stored {
		changed[month], err = storeBalances(ctx, house, view)
	}
	if err != nil {
		return err
	}
	return alongside(ctx, house, func(tx *book.Tx) {
		for _, month := range slices.Sorted(maps.Keys(changed)) {
			checkpoints.Put(tx, month, changed[month])
		}
		surveyed.Set(tx, ledgerMark{view.LastEntry(), view.EntryCount()})
	})
}

// checkpointAfter passes over the newest, since today's balances are then as near.
func checkpointAfter(view *book.State, last spec.Date) (checkpoint, bool) {
	later := checkpoints.Len(view)
	for _, c := range checkpoints.All(view) {
		if later--; last != 0 && c.Latest >= last && later > 0 {
			return c, true
		}
	}
	return checkpoint{}, false
}

func alongside(ctx context.Context, house *registrar.Registrar, write func(*book.Tx)) error {
	return house.Do(ctx, registrar.Command{Cause: journal.Cause{Action: CheckpointAction}, Alongside: true, Decide: func(tx *book.Tx) error {
		write(tx)
		return nil
	}})
}

// backdatedCheckpoints returns those whose Earliest the entries since the last survey have moved.
func backdatedCheckpoints(ctx context.Context, view *book.State, archives store.Reader) (map[string]checkpoint, error) {
	changed := map[string]checkpoint{}
	if checkpoints.Len(view) == 0 {
		return changed, nil
	}
	earliest, err := earliestUnsurveyed(ctx, view, archives)
	for month, c := range checkpoints.All(view) {
		if earliest != 0 && earliest < c.Earliest {
			c.Earliest = earliest
			changed[month] = c
		}
	}
	return changed, err
}

// earliestUnsurveyed returns the first date of the entries since the last survey, or zero if there
// are none. It knows how many there are, so it goes back through the dates only until it has met all.
func earliestUnsurveyed(ctx context.Context, view *book.State, archives store.Reader) (spec.Date, error) {
	mark := surveyed.Value(view)
	left := view.EntryCount() - mark.Count
	for span := (book.Span{Reverse: true}); left > 0; {
		before := span.To
		for row, err := range book.Rows(ctx, archives, book.Entries.Key("").Table, span) {
			if err != nil {
				return 0, err
			}
			date, serial, _ := strings.Cut(row.ID, "/")
			number, _ := strconv.ParseUint(serial, 10, 64) // A key that is no entry's is missed from the count.
			if number <= mark.Entry {
				span.To = date
				break
			}
			if number > view.LastEntry() {
				continue
			}
			if left--; left == 0 {
				return spec.ParseDate(date)
			}
		}
		if span.To == before {
			return 0, fmt.Errorf("%d entries after number %d are missing from the store", left, mark.Entry)
		}
	}
	return 0, nil
}

func storeBalances(ctx context.Context, house *registrar.Registrar, view *book.State) (checkpoint, error) {
	const mostInRow = 256
	c := checkpoint{Entry: view.LastEntry(), Latest: spec.BusinessDate(view.At)}
	for entry, err := range book.Entries.Scan(ctx, house.Archives(), book.Span{From: c.Latest.AddDays(1).String()}) {
		if err != nil {
			return c, err
		}
		c.Latest = entry.Date
	}
	c.Earliest = c.Latest
	for member := range view.PartiesIn(spec.RoleMember) {
		var held []book.Balance
		for _, balance := range book.Balances.Under(view, string(member.Code)+"/") {
			held = append(held, balance)
		}
		for number, some := range slices.Collect(slices.Chunk(held, mostInRow)) {
			key := balancesPrefix(c.Entry, member.Code) + book.Serial(uint64(number))
			if err := alongside(ctx, house, func(tx *book.Tx) { pastBalances.Put(tx, key, some) }); err != nil {
				return c, err
			}
		}
	}
	return c, nil
}
