package book

import (
	"strconv"
	"strings"
)

var counters = NewTable[uint64]("counter")

// Next returns the next number of a named series, starting from 1.
func (tx *Tx) Next(series string) uint64 {
	last, _ := counters.Get(tx.State, series)
	counters.Put(tx, series, last+1)
	return last + 1
}

// Serial writes a number with leading zeros, so that keys sort in number order.
func Serial(number uint64) string {
	const width = 12
	digits := strconv.FormatUint(number, 10)
	return strings.Repeat("0", max(0, width-len(digits))) + digits
}
