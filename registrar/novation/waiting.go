package novation

import (
	"time"

	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/spec"
)

// The kinds of timer that the desk sets. Desk.Expire handles both.
const (
	ConsentTimer = "consent cut-off"
	PackageTimer = "package time-out"
)

// Expire rejects the trades whose timer has fallen due.
func (d Desk) Expire(tx *book.Tx, timer book.Timer) error {
	switch timer.Kind {
	case ConsentTimer:
		timeOutConsent(tx, together(tx, findFiling(tx, spec.ClearingID(timer.Subject))))
	case PackageTimer:
		timeOutPackage(tx, timer.Subject)
	}
	return nil
}

func (f *filing) consentTimer() book.Timer {
	return book.Timer{At: f.CutOff, Kind: ConsentTimer, Subject: string(f.ID)}
}

func (f *filing) stopWaiting(tx *book.Tx) {
	if !f.CutOff.IsZero() {
		tx.ClearTimer(f.consentTimer())
		pending.Delete(tx, string(f.ID))
		f.CutOff = time.Time{}
	}
}

// together returns a waiting trade with the others that share its fate.
func together(tx *book.Tx, f *filing) []*filing {
	if len(f.Together) == 0 {
		return []*filing{f}
	}
	filings := make([]*filing, len(f.Together))
	for i, id := range f.Together {
		if filings[i] = f; id != f.ID {
			filings[i] = findFiling(tx, id)
		}
	}
	return filings
}
