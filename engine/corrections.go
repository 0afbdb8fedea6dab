package engine

import (
	"github.com/novate-fx/novate/engine/internal/correction"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/spec"
)

// Correction is one mistake that new entries have put right.
type Correction = correction.Correction

// Proposal is what a reversal would take back, if it were approved.
type Proposal = correction.Proposal

// ProposedBy returns what a command that is being tried has taken back. It is empty unless the command is a reversal.
func ProposedBy(tx *book.Tx) Proposal { return correction.ProposedBy(tx) }

// DropDoubt frees whatever a proposal has kept from leaving under a key.
func DropDoubt(tx *book.Tx, key string) { correction.DropDoubt(tx, key) }

// Corrections returns the register as a member sees it, or with none as an operator does.
func (e *Engine) Corrections(member spec.PartyCode) correction.Register {
	return correction.Register{From: e.Archives(), Member: member}
}
