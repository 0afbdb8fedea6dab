package book

import (
	"iter"
	"math"
	"strconv"
)

const tradeSeries, contractSeries, entrySeries = "trade", "contract", "entry"

// floor is what every new number must be above. It is zero until the house
// goes on from a store that may have lost records, and with them numbers.
type floor struct {
	IDs      uint64 `json:"ids"`
	Outboxes uint64 `json:"outboxes"`
}

// gap is a run of numbers that a series has passed over, both ends included.
type gap struct {
	First uint64 `json:"first"`
	Last  uint64 `json:"last"`
}

var (
	counters = NewTable[uint64]("counter")
	floors   = NewCell[floor]("number_floor")
	// gaps is keyed by series and first number.
	gaps = NewTable[gap]("number_gap")
)

func gapPrefix(series string) string { return series + "#" }

// Next returns the next number of a named series. Numbers start from 1 and
// always rise, by one unless SkipNumbers has been called.
func (tx *Tx) Next(series string) uint64 {
	number, _ := tx.nextAbove(series, floors.Value(tx.State).IDs)
	return number
}

func (tx *Tx) nextAbove(series string, floor uint64) (number, skipped uint64) {
	last, _ := counters.Get(tx.State, series)
	if last < floor {
		gaps.Put(tx, gapPrefix(series)+Serial(last+1), gap{last + 1, floor})
		last, skipped = floor, floor-last
	}
	counters.Put(tx, series, last+1)
	return last + 1, skipped
}

// SkipNumbers has every series go on from above a number, so that none that a
// lost record held is used again. Outboxes do so only if they are included.
func (tx *Tx) SkipNumbers(above uint64, outboxesToo bool) {
	raised := floors.Value(tx.State)
	if raised.IDs = max(raised.IDs, above); outboxesToo {
		raised.Outboxes = max(raised.Outboxes, above)
	}
	floors.Set(tx, raised)
}

// HighestID returns a number above which no clearing ID or UTI has been issued.
func (s *State) HighestID() uint64 {
	trades, _ := counters.Get(s, tradeSeries)
	contracts, _ := counters.Get(s, contractSeries)
	return max(trades, contracts, floors.Value(s).IDs)
}

// EntryCount returns how many entries the balances include.
func (s *State) EntryCount() uint64 { return s.countAfter(entrySeries, 0) }

// EntriesAfter yields the number of each later entry that the balances include.
func (s *State) EntriesAfter(number uint64) iter.Seq[uint64] {
	return s.numbersAfter(entrySeries, number)
}

// runsAfter yields the first and last of each unbroken run of numbers that a series has issued above a number.
func (s *State) runsAfter(series string, after uint64) iter.Seq2[uint64, uint64] {
	return func(yield func(first, last uint64) bool) {
		done := min(after, math.MaxUint64-1)
		for _, g := range gaps.Under(s, gapPrefix(series)) {
			if done+1 < g.First && !yield(done+1, g.First-1) {
				return
			}
			done = max(done, g.Last)
		}
		if last, _ := counters.Get(s, series); done < last {
			yield(done+1, last)
		}
	}
}

// numbersAfter yields each number that a series has issued above a number.
func (s *State) numbersAfter(series string, after uint64) iter.Seq[uint64] {
	return func(yield func(uint64) bool) {
		for first, last := range s.runsAfter(series, after) {
			for number := first; number <= last; number++ {
				if !yield(number) {
					return
				}
			}
		}
	}
}

func (s *State) countAfter(series string, after uint64) (count uint64) {
	for first, last := range s.runsAfter(series, after) {
		count += last - first + 1
	}
	return count
}

// Serial writes a number with leading zeros, so that keys sort in number order.
func Serial(number uint64) string {
	const width = 12
	text := strconv.AppendUint(append(make([]byte, 0, 32), "000000000000"...), number, 10)
	return string(text[min(width, len(text)-width):])
}
