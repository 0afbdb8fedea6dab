package margin

import (
	"container/list"

	"github.com/novate-fx/novate/engine/pricing"
)

const (
	// cachedPayments is enough for every business day of a year in twenty currencies.
	cachedPayments = 5000
	// cachedOptions is enough for every option of the largest usual package to be
	// revalued once between its check and its booking.
	cachedOptions = 512
)

// cache keeps the units used last. Once full, it allocates no more.
type cache struct {
	room         int
	byInstrument map[pricing.Instrument]*list.Element
	// recent holds every *unit, the latest used first.
	recent list.List
}

func newCache(room int) *cache {
	return &cache{room: room, byInstrument: map[pricing.Instrument]*list.Element{}}
}

// find returns an instrument's unit, or nil.
func (c *cache) find(instrument pricing.Instrument) *unit {
	element := c.byInstrument[instrument]
	if element == nil {
		return nil
	}
	c.recent.MoveToFront(element)
	return element.Value.(*unit)
}

// add returns a unit for the caller to fill in, which may be the oldest one's memory.
func (c *cache) add(instrument pricing.Instrument, scenarios int) *unit {
	if c.recent.Len() < c.room {
		c.recent.PushFront(&unit{profits: make(vector, scenarios)})
	} else {
		delete(c.byInstrument, c.recent.Back().Value.(*unit).instrument)
		c.recent.MoveToFront(c.recent.Back())
	}
	c.byInstrument[instrument] = c.recent.Front()
	u := c.recent.Front().Value.(*unit)
	u.instrument, u.legs = instrument, u.legs[:0]
	return u
}
