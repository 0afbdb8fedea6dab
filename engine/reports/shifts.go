package reports

import (
	"cmp"
	"encoding/binary"
	"errors"
	"maps"
	"math"
	"slices"
	"strconv"

	"github.com/shopspring/decimal"

	"github.com/novate-fx/novate/engine/margin"
	"github.com/novate-fx/novate/engine/market"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/spec"
)

const shiftDecimals = 8

// shiftSet is a day's scenarios. As rows they would outweigh most books, so
// they are kept as packed numbers, once for all members, and only for what is held.
type shiftSet struct {
	// Dates holds the days from each scenario's date to the next, starting from zero.
	Dates   series   `json:"dates"`
	Factors []factor `json:"factors"`
}

type factor struct {
	// Subject is a currency or a pair, and Holders are the members with contracts in it.
	Subject string           `json:"subject"`
	Holders []spec.PartyCode `json:"holders"`
	Kind    string           `json:"kind"`
	Tenor   market.Tenor     `json:"tenor,omitempty"`
	// Shifts are in units of their last decimal.
	Shifts series `json:"shifts"`
}

var keptShifts = book.NewArchive[shiftSet]("report_shifts")

var scenarioShifts = Report{
	Name: "scenario-shifts", Title: "Scenario shifts", Summary: "Each margin scenario's move in the spot rates, curves and volatilities of the open contracts",
	Columns: columns(Text.named("subject kind tenor"), Number.named("scenario"), Date.named("scenario_date"), Number.named("shift")),
	common:  true,
	rows: func(d *day, _ spec.PartyCode, emit emit) error {
		set, err := d.readShifts()
		for _, f := range set.Factors {
			if err == nil && (d.only == "" || slices.Contains(f.Holders, d.only)) {
				err = f.rows(set.Dates, emit)
			}
		}
		return err
	},
}

func (d *day) readShifts() (shiftSet, error) {
	if d.view != nil {
		return d.shiftsInUse(), nil
	}
	set, found, err := keptShifts.Read(d.ctx, d.archives, d.Date.String())
	if !found {
		return set, cmp.Or(err, missing("the scenario shifts of "+d.Date.String()))
	}
	return set, nil
}

func (f factor) rows(dates series, emit emit) error {
	steps, datesErr := dates.numbers()
	shifts, err := f.Shifts.numbers()
	if err != nil || datesErr != nil || len(steps) != len(shifts) {
		return errors.Join(errDamaged, err, datesErr)
	}
	var date spec.Date
	for i, shift := range shifts {
		date = date.AddDays(int(steps[i]))
		err := emit(Row{f.Subject, f.Kind, string(f.Tenor), strconv.Itoa(i + 1), date.String(), decimal.New(shift, -shiftDecimals).StringFixed(shiftDecimals)})
		if err != nil {
			return err
		}
	}
	return nil
}

func (d *day) shiftsInUse() (set shiftSet) {
	currencies, pairs := holdersOf(d.view)
	if len(currencies) == 0 {
		return set
	}
	scenarios, usable := margin.ScenariosOf(d.view)
	if !usable {
		return set
	}
	var steps []int64
	var last spec.Date
	for _, date := range scenarios.Dates() {
		steps, last = append(steps, int64(date-last)), date
	}
	set.Dates = pack(steps)
	for _, currency := range slices.Sorted(maps.Keys(currencies)) {
		set.add(string(currency), currencies[currency], scenarios.OfCurrency(currency))
	}
	for _, pair := range slices.SortedFunc(maps.Keys(pairs), func(a, b spec.Pair) int { return cmp.Compare(a.String(), b.String()) }) {
		set.add(pair.String(), pairs[pair], scenarios.OfPair(pair))
	}
	return set
}

func (s *shiftSet) add(subject string, holders []spec.PartyCode, moves []margin.Shifts) {
	for _, shifts := range moves {
		units := make([]int64, len(shifts.Values))
		for i, value := range shifts.Values {
			units[i] = int64(math.Round(value * math.Pow10(shiftDecimals)))
		}
		s.Factors = append(s.Factors, factor{subject, holders, shifts.Kind, shifts.Tenor, pack(units)})
	}
}

// holdersOf returns the members that hold each currency, and options on each pair.
func holdersOf(view *book.State) (currencies map[spec.Currency][]spec.PartyCode, pairs map[spec.Pair][]spec.PartyCode) {
	currencies, pairs = map[spec.Currency][]spec.PartyCode{}, map[spec.Pair][]spec.PartyCode{}
	for _, c := range book.Contracts.All(view) {
		member, terms := c.Account.Member, &c.Terms
		hold(currencies, terms.Pair.Base, member)
		hold(currencies, terms.Pair.Quote, member)
		if terms.Option != nil {
			hold(pairs, terms.Pair, member)
		}
		if c.OwesPremium() {
			hold(currencies, terms.Option.Premium.Currency, member)
		}
	}
	return currencies, pairs
}

func hold[Subject comparable](holders map[Subject][]spec.PartyCode, subject Subject, member spec.PartyCode) {
	if at, holds := slices.BinarySearch(holders[subject], member); !holds {
		holders[subject] = slices.Insert(holders[subject], at, member)
	}
}

// series is whole numbers as varints, compressed.
type series []byte

func pack(numbers []int64) series {
	data := make([]byte, 0, 4*len(numbers))
	for _, number := range numbers {
		data = binary.AppendVarint(data, number)
	}
	return packer.EncodeAll(data, nil)
}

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
