package signin

import (
	"maps"
	"sync"
	"time"
)

// rate allows a burst, and then one in each interval.
type rate struct {
	burst    int
	interval time.Duration
}

// allowances are counted by name. One is taken before an attempt and given back if that
// succeeds, so attempts that are made all at once get no more than those made in turn.
type allowances struct {
	mutex sync.Mutex
	// fullAt is when each will be whole again. A name that is absent has all of its own.
	fullAt map[string]time.Time
	// kept is how many the last sweep left.
	kept int
}

// take returns zero, or else how long it is until there is one to take.
func (a *allowances) take(name string, r rate, now time.Time) time.Duration {
	a.mutex.Lock()
	defer a.mutex.Unlock()
	owed := max(a.fullAt[name].Sub(now), 0) + r.interval
	if wait := owed - time.Duration(r.burst)*r.interval; wait > 0 {
		return wait
	}
	if a.fullAt == nil {
		a.fullAt = map[string]time.Time{}
	}
	if a.fullAt[name] = now.Add(owed); len(a.fullAt) > 2*a.kept {
		maps.DeleteFunc(a.fullAt, func(_ string, full time.Time) bool { return !full.After(now) })
		a.kept = len(a.fullAt)
	}
	return 0
}

func (a *allowances) giveBack(name string, r rate) {
	a.mutex.Lock()
	defer a.mutex.Unlock()
	if full, taken := a.fullAt[name]; taken {
		a.fullAt[name] = full.Add(-r.interval)
	}
}
