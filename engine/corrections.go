package engine

import (
	"github.com/novate-fx/novate/engine/internal/correction"
	"github.com/novate-fx/novate/spec"
)

// Correction is one mistake that new entries have put right.
type Correction = correction.Correction

// Corrections returns the register as a member sees it, or with none as an operator does.
func (e *Engine) Corrections(member spec.PartyCode) correction.Register {
	return correction.Register{From: e.Archives(), Member: member}
}
