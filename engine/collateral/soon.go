package collateral

import (
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/spec"
)

// CallSoon has an account called for whatever it is short of, as soon as banks can pay. It is for the engine's own bulk work.
func CallSoon(tx *book.Tx, account spec.AccountID) {
	tx.SetTimer(book.Timer{At: nextCallHours(tx.Now), Kind: ShortfallTimer, Subject: account.String()})
}
