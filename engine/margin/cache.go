package margin

import (
	"container/list"

	"github.com/novate-fx/novate/engine/pricing"
)

// cachedVectors is enough for every option of the largest usual package to be
// revalued once between its check and its booking.
const cachedVectors = 512

// cache keeps the unit vectors used last, in memory that it allocates once.
type cache struct {
	byInstrument map[pricing.Instrument]*list.Element
	// recent holds every *slot, the latest used first.
	recent list.List
}

type slot struct {
	instrument pricing.Instrument
	vector     vector
}

func newCache(scenarios int) *cache {
	c := &cache{byInstrument: make(map[pricing.Instrument]*list.Element, cachedVectors)}
	memory := make(vector, cachedVectors*scenarios)
	for i := range cachedVectors {
		c.recent.PushBack(&slot{vector: memory[i*scenarios:][:scenarios]})
	}
	return c
}

// take returns an instrument's vector, which the caller must fill in unless it
// was found. It is good until the next call.
func (c *cache) take(instrument pricing.Instrument) (v vector, found bool) {
	element, found := c.byInstrument[instrument]
	if !found {
		element = c.recent.Back()
		oldest := element.Value.(*slot)
		delete(c.byInstrument, oldest.instrument)
		oldest.instrument, c.byInstrument[instrument] = instrument, element
	}
	c.recent.MoveToFront(element)
	return element.Value.(*slot).vector, found
}
