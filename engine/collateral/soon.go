package collateral

import (
	"strings"

	"github.com/novate-fx/novate/engine/internal/correction"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/spec"
)

// CorrectionTimer is the kind of timer that CallCorrected handles. It sorts after a margin run of the same instant.
const CorrectionTimer = "unpaid correction"

// CallSoon has an account called for whatever a correction leaves it short, as soon as banks can pay. It is for the engine's own bulk work.
func CallSoon(tx *book.Tx, c correction.Correction, account spec.AccountID) {
	tx.SetTimer(book.Timer{At: nextCallHours(tx.Now), Kind: CorrectionTimer, Subject: c.ID + " " + account.String()})
}

// CallCorrected makes the calls that CallSoon has asked for.
func (r Risk) CallCorrected(tx *book.Tx, timer book.Timer) error {
	id, name, _ := strings.Cut(timer.Subject, " ")
	account, err := spec.ParseAccountID(name)
	if err == nil {
		r.CallAfter(tx, correction.Correction{ID: id}, account)
	}
	return err
}
