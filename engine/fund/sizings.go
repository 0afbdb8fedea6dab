package fund

import (
	"context"

	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/registrar/store"
	"github.com/novate-fx/novate/spec"
)

// grounds are what a sizing went by, besides its own figures.
type grounds struct {
	// Peaks has the test that gave each member its largest loss.
	Peaks map[spec.PartyCode]peak `json:"peaks,omitempty"`
	// New are the members that had no share in it.
	New []spec.PartyCode `json:"new,omitempty"`
}

// peak has no scenario if the first release made the test.
type peak struct {
	Date     spec.Date `json:"date"`
	Scenario string    `json:"scenario,omitempty"`
}

// joining is what a new member was asked for from a date on.
type joining struct {
	Date spec.Date `json:"date"`
	Allotment
}

var (
	// sizings has the latest sizing under each business date on which that changed.
	sizings = book.NewLog[sizing]("fund_sizing")
	// joinings is keyed by member and date.
	joinings = book.NewLog[joining]("fund_joining")
)

// changeSize has a change of the latest sizing kept under a date.
func changeSize(tx *book.Tx, date spec.Date, change func()) {
	was := latest(tx.State)
	if change(); was.Grounds == latest(tx.State).Grounds && was.SetOn == latest(tx.State).SetOn {
		return
	}
	// The first release kept only the sizings that still counted.
	if was.SetOn != 0 && was.Grounds == nil {
		sizings.Put(tx, was.SetOn.String(), was)
	}
	sizings.Put(tx, date.String(), latest(tx.State))
}

// sizingOn returns the fund as it had last been set by the end of a date. It is zero if none is known.
func sizingOn(ctx context.Context, s *book.State, archives store.Reader, date spec.Date) (sizing, error) {
	for kept, err := range sizings.Scan(ctx, archives, book.Span{To: date.AddDays(1).String(), Reverse: true}) {
		return kept, err
	}
	var known sizing
	for _, size := range append([]sizing{inForce.Value(s)}, pendingSizes(s)...) {
		if size.SetOn <= date {
			known = size
		}
	}
	return known, nil
}

func joiningOn(ctx context.Context, archives store.Reader, member spec.PartyCode, date spec.Date) (joining, error) {
	prefix := string(member) + "/"
	for kept, err := range joinings.Scan(ctx, archives, book.Span{From: prefix, To: prefix + date.AddDays(1).String(), Reverse: true}) {
		return kept, err
	}
	return joining{}, nil
}
