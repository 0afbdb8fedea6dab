package collateral

import "github.com/novate-fx/novate/registrar/book"

// Queue has a withdrawal wait, with none of the checks.
func Queue(tx *book.Tx, i Instruction) {
	requested.Put(tx, under(i.Account)+"queued "+i.Reference, Movement{Instruction: i, Status: Requested})
}
