package novation

import (
	"slices"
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
		timeOutConsent(tx, together(tx, findRegistration(tx, spec.ClearingID(timer.Subject))))
	case PackageTimer:
		timeOutPackage(tx, timer.Subject)
	}
	return nil
}

func (r *registration) consentTimer() book.Timer {
	return book.Timer{At: r.CutOff, Kind: ConsentTimer, Subject: string(r.ID)}
}

func (r *registration) stopWaiting(tx *book.Tx) {
	if !r.CutOff.IsZero() {
		tx.ClearTimer(r.consentTimer())
		pending.Delete(tx, string(r.ID))
		r.CutOff = time.Time{}
	}
}

// together returns a waiting trade with the others that share its fate.
func together(tx *book.Tx, r *registration) []*registration {
	parts := findParts(tx, r.Together, r.LastPart)
	if len(parts) == 0 {
		return []*registration{r}
	}
	parts[slices.IndexFunc(parts, func(part *registration) bool { return part.ID == r.ID })] = r
	return parts
}
