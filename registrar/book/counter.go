package book

import "strconv"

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
	text := strconv.AppendUint(append(make([]byte, 0, 32), "000000000000"...), number, 10)
	return string(text[min(width, len(text)-width):])
}
