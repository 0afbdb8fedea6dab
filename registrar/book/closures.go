package book

import (
	"time"

	"github.com/novate-fx/novate/spec"
)

// Closure is a time for which the house has closed the service: from From, up to but not including To.
type Closure struct {
	ID     string    `json:"id"`
	From   time.Time `json:"from"`
	To     time.Time `json:"to"`
	Reason string    `json:"reason"`
}

// Closures holds those that are under way or to come, by ID.
var Closures = NewTable[Closure]("closure")

// CheckClosures returns the refusal of a request that comes during a closure, or nil.
func (s *State) CheckClosures(now time.Time) *spec.Reason {
	if Closures.Len(s) == 0 {
		return nil
	}
	return s.checkEachClosure(now)
}

func (s *State) checkEachClosure(now time.Time) *spec.Reason {
	for _, c := range Closures.All(s) {
		s.Allow(1) // They are few, and must not fail a package that would otherwise fit.
		if !now.Before(c.From) && now.Before(c.To) {
			return spec.ServiceClosed.Because("the house has closed the service until %s in London: %s",
				c.To.In(spec.London).Format("Monday "+time.DateTime), c.Reason)
		}
	}
	return nil
}
