package housedir

import (
	"github.com/novate-fx/novate/engine/settlement/fixing"
	"github.com/novate-fx/novate/registrar/book"
)

// fixingSection reads its numbers as dollars are read: plain decimals, zero or more.
type fixingSection struct {
	RateTolerance dollars `toml:"rate_tolerance"`
	NDOThreshold  dollars `toml:"ndo_threshold"`
}

var filedFixing = book.NewCell[*fixing.Settings]("filed_fixing")

func (f *fixingSection) load(from *book.State) {
	d := fixing.SettingsOf(from)
	*f = fixingSection{dollars{d.RateTolerance}, dollars{d.NDOThreshold}}
}

func (*fixingSection) template() string {
	return `# These numbers are this house's own choices, not LCH's.
# Per cent by which a settlement rate may differ from spot before it needs confirming.
rate_tolerance = "{{.RateTolerance}}"
# Basis points of its USD amount by which an NDO must be in the money to exercise.
ndo_threshold = "{{.NDOThreshold}}"
`
}

func (f *fixingSection) adopt(a *adoption) error {
	now := fixing.Settings{RateTolerance: f.RateTolerance.Decimal, NDOThreshold: f.NDOThreshold.Decimal}
	return adoptChanges(a, filedFixing, fixing.SettingsOf(a.State), now, fixing.SetSettings)
}
