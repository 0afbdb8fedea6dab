package fixing

import (
	"cmp"

	"github.com/shopspring/decimal"

	"github.com/novate-fx/novate/engine/internal/repricing"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/spec"
)

// Settings are the house's own choices.
type Settings struct {
	// RateTolerance is how far from spot, in per cent, a rate may be without confirmation.
	RateTolerance decimal.Decimal `json:"rate_tolerance"`
	// NDOThreshold is the least in-the-money amount at which an NDO exercises, in basis points of its USD amount.
	NDOThreshold decimal.Decimal `json:"ndo_threshold"`
}

// DefaultSettings returns the settings with which a new house starts.
func DefaultSettings() Settings { return Settings{RateTolerance: decimal.NewFromInt(20)} }

var (
	settings       = book.NewCell[*Settings]("fixing_settings")
	formerSettings = repricing.NewFormer[Settings]("former_fixing_settings")
)

// SettingsOf returns the settings in force.
func SettingsOf(s *book.State) Settings {
	fallback := DefaultSettings()
	return *cmp.Or(settings.Value(s), &fallback)
}

// SetSettings replaces the settings.
func SetSettings(tx *book.Tx, s Settings) error {
	const whole = 10_000
	switch {
	case !s.RateTolerance.IsPositive():
		return spec.Invalid.Because("rate_tolerance is %s; it must be a percentage above zero", s.RateTolerance)
	case s.NDOThreshold.IsNegative() || s.NDOThreshold.GreaterThan(decimal.NewFromInt(whole)):
		return spec.Invalid.Because("ndo_threshold is %s; it must be from 0 to %d basis points", s.NDOThreshold, whole)
	}
	if old := SettingsOf(tx.State); !old.NDOThreshold.Equal(s.NDOThreshold) {
		formerSettings.Keep(tx, old)
	}
	settings.Set(tx, &s)
	return nil
}
