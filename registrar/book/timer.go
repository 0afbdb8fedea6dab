package book

import "time"

// Timer is something that falls due at a business time. Timers are rows, so
// they survive a restart, and whoever handles one clears it in the same
// command, so that it takes effect once.
type Timer struct {
	At time.Time `json:"at"`
	// Kind picks the handler. Timers of one instant fire in order of Kind, then Subject.
	Kind    string `json:"kind"`
	Subject string `json:"subject,omitempty"`
}

// Timers holds the timers that are set, earliest first.
var Timers = NewTable[Timer]("timer")

func (t Timer) key() string {
	return t.At.UTC().Format("2006-01-02T15:04:05.000000000Z") + " " + t.Kind + " " + t.Subject
}

// SetTimer sets a timer. Setting the same one twice sets it once.
func (tx *Tx) SetTimer(timer Timer) {
	timer.At = timer.At.UTC()
	Timers.Put(tx, timer.key(), timer)
}

// ClearTimer clears a timer, and reports whether it was still set.
func (tx *Tx) ClearTimer(timer Timer) bool {
	_, set := Timers.Get(tx.State, timer.key())
	Timers.Delete(tx, timer.key())
	return set
}

// NextTimer returns the earliest timer.
func (s *State) NextTimer() (Timer, bool) {
	for _, timer := range Timers.All(s) {
		return timer, true
	}
	return Timer{}, false
}
