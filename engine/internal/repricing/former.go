package repricing

import (
	"time"

	"github.com/novate-fx/novate/registrar/book"
)

// Former keeps the settings that a change has replaced, since a correction must judge by those of its price's own day.
type Former[Settings any] struct{ rows *book.Table[Settings] }

// NewFormer declares its table. Call it only to set a package-level variable.
func NewFormer[Settings any](name string) Former[Settings] {
	return Former[Settings]{book.NewTable[Settings](name)}
}

func instantKey(at time.Time) string { return at.UTC().Format("2006-01-02T15:04:05.000000000Z") }

// Keep records what has been in force until now.
func (f Former[Settings]) Keep(tx *book.Tx, old Settings) {
	if _, kept := f.rows.Get(tx.State, instantKey(tx.Now)); !kept {
		f.rows.Put(tx, instantKey(tx.Now), old)
	}
}

// At returns what was in force as an instant came.
func (f Former[Settings]) At(s *book.State, at time.Time, present Settings) Settings {
	for _, old := range f.rows.From(s, instantKey(at)) {
		return old
	}
	return present
}
