package published

import (
	"cmp"
	"context"
	"crypto/sha256"
	"encoding/binary"
	"encoding/hex"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/klauspost/compress/zstd"
	"github.com/shopspring/decimal"

	"github.com/novate-fx/novate/engine/margin"
	"github.com/novate-fx/novate/engine/market"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/registrar/store"
	"github.com/novate-fx/novate/spec"
)

// Decimals is the number of them to which a shift is kept.
const Decimals = 8

// Shifts are a market's scenarios. As rows they would outweigh most books, so
// they are kept as packed numbers, once for all members, and only for what is held.
type Shifts struct {
	// Dates holds the days from each scenario's date to the next, starting from zero.
	Dates   series   `json:"dates"`
	Factors []Factor `json:"factors"`
}

// Factor is the moves of one spot rate, zero rate or volatility.
type Factor struct {
	// Subject is a currency or a pair, and Holders are the members with contracts in it.
	Subject string           `json:"subject"`
	Holders []spec.PartyCode `json:"holders"`
	Kind    string           `json:"kind"`
	Tenor   market.Tenor     `json:"tenor,omitempty"`
	// Shifts are in units of their last decimal. They are absent if In is the key under which a run has stored them.
	Shifts series `json:"shifts,omitempty"`
	In     string `json:"in,omitempty"`

	digest string
}

// Each calls a function with every shift of the factors that a member holds or, with no member, of all. Scenarios count from 1.
func (s Shifts) Each(ctx context.Context, archives store.Reader, member spec.PartyCode, do func(f *Factor, scenario int, date spec.Date, shift decimal.Decimal) error) error {
	for _, f := range s.Factors {
		if member != "" && !slices.Contains(f.Holders, member) {
			continue
		}
		if f.In != "" {
			row, found, err := allSeries.Read(ctx, archives, f.In)
			if !found {
				return cmp.Or(err, fmt.Errorf("the scenario shifts %s are missing from the store", f.In))
			}
			f.Shifts = row.Packed
		}
		steps, datesErr := s.Dates.numbers()
		shifts, err := f.Shifts.numbers()
		if err != nil || datesErr != nil || len(steps) != len(shifts) {
			return errors.Join(errDamaged, err, datesErr)
		}
		var date spec.Date
		for i, shift := range shifts {
			date = date.AddDays(int(steps[i]))
			if err := do(&f, i+1, date, decimal.New(shift, -Decimals)); err != nil {
				return err
			}
		}
	}
	return nil
}

func (s *Shifts) add(subject string, holders []spec.PartyCode, moves []margin.Shifts, known map[string]string) {
	for _, shifts := range moves {
		units := make([]byte, 0, 4*len(shifts.Values))
		for _, value := range shifts.Values {
			units = binary.AppendVarint(units, int64(math.Round(value*math.Pow10(Decimals))))
		}
		sum := sha256.Sum256(units)
		f := Factor{Subject: subject, Holders: holders, Kind: shifts.Kind, Tenor: shifts.Tenor, digest: hex.EncodeToString(sum[:8])}
		if f.In = known[f.digest]; f.In == "" {
			f.Shifts = packer.EncodeAll(units, nil)
		}
		s.Factors = append(s.Factors, f)
	}
}

// Holders are the members that hold each currency, and options on each pair.
type Holders struct {
	currencies map[spec.Currency][]spec.PartyCode
	pairs      map[spec.Pair][]spec.PartyCode
}

// NewHolders returns those of an empty book.
func NewHolders() Holders {
	return Holders{map[spec.Currency][]spec.PartyCode{}, map[spec.Pair][]spec.PartyCode{}}
}

// AddCurrency notes that a member holds some currencies.
func (h Holders) AddCurrency(member spec.PartyCode, currencies ...spec.Currency) {
	for _, currency := range currencies {
		hold(h.currencies, currency, member)
	}
}

// AddOptions notes that a member holds options on a pair.
func (h Holders) AddOptions(member spec.PartyCode, pair spec.Pair) {
	h.AddCurrency(member, pair.Base, pair.Quote)
	hold(h.pairs, pair, member)
}

func hold[Subject comparable](holders map[Subject][]spec.PartyCode, subject Subject, member spec.PartyCode) {
	if at, holds := slices.BinarySearch(holders[subject], member); !holds {
		holders[subject] = slices.Insert(holders[subject], at, member)
	}
}

// Shifts returns the scenarios of what is held. It asks for them only if anything is.
func (h Holders) Shifts(s *book.State, scenariosOf func() (_ margin.Scenarios, usable bool)) (set Shifts) {
	if len(h.currencies) == 0 {
		return set
	}
	scenarios, usable := scenariosOf()
	if !usable {
		return set
	}
	var steps []byte
	var last spec.Date
	for _, date := range scenarios.Dates() {
		steps, last = binary.AppendVarint(steps, int64(date-last)), date
	}
	set.Dates = packer.EncodeAll(steps, nil)
	for _, currency := range slices.Sorted(maps.Keys(h.currencies)) {
		set.add(string(currency), h.currencies[currency], scenarios.OfCurrency(currency), stored.Value(s))
	}
	for _, pair := range slices.SortedFunc(maps.Keys(h.pairs), func(a, b spec.Pair) int { return cmp.Compare(a.String(), b.String()) }) {
		set.add(pair.String(), h.pairs[pair], scenarios.OfPair(pair), stored.Value(s))
	}
	return set
}

// series is whole numbers as varints, compressed.
type series []byte

// Neither can fail with these options.
var (
	packer, _   = zstd.NewWriter(nil, zstd.WithEncoderLevel(zstd.SpeedFastest), zstd.WithEncoderConcurrency(1), zstd.WithWindowSize(1<<17))
	unpacker, _ = zstd.NewReader(nil)
)

var errDamaged = errors.New("the stored market of a run is damaged")

func (s series) numbers() (numbers []int64, _ error) {
	data, err := unpacker.DecodeAll(s, nil)
	for err == nil && len(data) > 0 {
		number, used := binary.Varint(data)
		if used <= 0 {
			return nil, errDamaged
		}
		numbers, data = append(numbers, number), data[used:]
	}
	return numbers, err
}
