// Package published keeps the prices and scenario shifts of every margin run.
//
// Shifts change only with the history or the settings, so about once a day. Each
// series is therefore stored once, and the runs and the day's report refer to it.
package published

import (
	"context"
	"encoding/json"
	"errors"
	"maps"
	"slices"
	"time"

	"github.com/novate-fx/novate/engine/margin"
	"github.com/novate-fx/novate/engine/market"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/registrar/store"
	"github.com/novate-fx/novate/spec"
)

// Market is what one run valued and margined the book on.
type Market struct {
	At        time.Time       `json:"at"`
	Synthetic bool            `json:"synthetic,omitempty"`
	Prices    []market.Listed `json:"prices"`
	Shifts    Shifts          `json:"shifts"`
}

// packed is a row that is stored compressed.
type packed struct {
	Packed []byte `json:"packed"`
}

var (
	// markets is keyed by the run's number, and allSeries by the date on which a series was first used and its digest.
	markets   = book.NewLog[packed]("run_market")
	allSeries = book.NewLog[packed]("shift_series")
	// stored has the key of each series of the last run that brought a new one, by digest.
	stored = book.NewCell[map[string]string]("shift_series_stored")
)

// Draft is a run's Market on its way to the store.
type Draft struct {
	row packed
	// Staging are the commands that store its new series. Nothing refers to those until Keep, so a run may fail after them.
	Staging []func(*book.Tx)
}

// Prepare is given a state that has the run's market, and the risk that the run has worked out on it.
func Prepare(s *book.State, risk *margin.Book) (d Draft, _ error) {
	const seriesInCommand = 16
	basis, holders := market.Basis.Value(s), NewHolders()
	if basis == nil {
		basis = new(market.Snapshot)
	}
	for member, instrument := range risk.Instruments() {
		if holders.AddCurrency(member, spec.USD, instrument.Currency); instrument.IsOption() {
			holders.AddOptions(member, spec.Pair{Base: instrument.Currency, Quote: instrument.Against})
		}
	}
	m := Market{At: basis.At, Synthetic: basis.Synthetic, Prices: basis.List(), Shifts: holders.Shifts(s, risk.Scenarios)}
	keys, fresh := map[string]string{}, map[string]packed{}
	for i := range m.Shifts.Factors {
		f := &m.Shifts.Factors[i]
		if f.In == "" {
			f.In = basis.AsOf.String() + "/" + f.digest
			fresh[f.In], f.Shifts = packed{f.Shifts}, nil
		}
		keys[f.digest] = f.In
	}
	for some := range slices.Chunk(slices.Sorted(maps.Keys(fresh)), seriesInCommand) {
		isLast := len(d.Staging) == (len(fresh)-1)/seriesInCommand
		d.Staging = append(d.Staging, func(tx *book.Tx) {
			for _, key := range some {
				allSeries.Put(tx, key, fresh[key])
			}
			if isLast {
				stored.Set(tx, keys)
			}
		})
	}
	data, err := json.Marshal(m)
	d.row.Packed = packer.EncodeAll(data, nil)
	return d, err
}

// Keep publishes the draft as a run's.
func (d Draft) Keep(tx *book.Tx, run uint64) { markets.Put(tx, book.Serial(run), d.row) }

// Read returns a run's Market. The first release kept none.
func Read(ctx context.Context, archives store.Reader, run uint64) (m Market, found bool, _ error) {
	row, found, err := markets.Read(ctx, archives, book.Serial(run))
	if !found {
		return m, false, err
	}
	data, err := unpacker.DecodeAll(row.Packed, nil)
	if err == nil {
		err = json.Unmarshal(data, &m)
	}
	if err != nil {
		return m, false, errors.Join(errDamaged, err)
	}
	return m, true, nil
}
