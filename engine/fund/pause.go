package fund

import (
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/spec"
)

// pause stops resizing before a date, or for good if there is none yet.
type pause struct {
	Until spec.Date `json:"until,omitzero"`
}

var paused = book.NewCell[*pause]("fund_pause")

// Pause stops resizing, as a default does, until ResumeOn names a date. A size
// that has not been called yet lapses, so the fund stays as the default found it.
func Pause(tx *book.Tx) {
	paused.Set(tx, &pause{})
	changeSize(tx, tx.Today(), func() {
		for _, size := range pendingSizes(tx.State) {
			pending.Delete(tx, size.SetOn.String())
		}
	})
}

// ResumeOn lets resizing start again on a date. A later Pause overrides it.
func ResumeOn(tx *book.Tx, date spec.Date) { paused.Set(tx, &pause{date}) }

// Paused reports whether resizing is stopped on a date.
func Paused(s *book.State, date spec.Date) bool {
	p := paused.Value(s)
	return p != nil && (p.Until == 0 || date < p.Until)
}
