package settlement

import (
	"cmp"
	"maps"
	"time"

	"github.com/shopspring/decimal"

	"github.com/novate-fx/novate/engine/internal/repricing"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/spec"
)

// Settings are the house's choices about automatic exercise.
type Settings struct {
	// Threshold is how far in the money an option must be, in basis points of
	// its amount. Thresholds overrides it for a pair.
	Threshold  decimal.Decimal               `json:"threshold"`
	Thresholds map[spec.Pair]decimal.Decimal `json:"thresholds,omitempty"`
	// PriceWait is how long expiry waits for a reference price that is not there at the cut.
	PriceWait time.Duration `json:"price_wait"`
}

// DefaultSettings returns the settings with which a new house starts.
func DefaultSettings() Settings {
	return Settings{Threshold: decimal.NewFromInt(1), PriceWait: 15 * time.Minute}
}

var (
	settings       = book.NewCell[*Settings]("exercise_settings")
	formerSettings = repricing.NewFormer[Settings]("former_exercise_settings")
)

// SettingsOf returns the settings in force.
func SettingsOf(s *book.State) Settings { return *cmp.Or(settings.Value(s), new(DefaultSettings())) }

// SetSettings checks and replaces the settings.
func SetSettings(tx *book.Tx, next Settings) error {
	const longestWait = 4 * time.Hour
	if next.PriceWait > longestWait {
		return spec.Invalid.Because("price_wait is %s; it must be at most 4h, so that options expire before end of day", next.PriceWait)
	}
	if old := SettingsOf(tx.State); !old.Threshold.Equal(next.Threshold) || !maps.EqualFunc(old.Thresholds, next.Thresholds, decimal.Decimal.Equal) {
		formerSettings.Keep(tx, old)
	}
	settings.Set(tx, &next)
	return nil
}

// exercises reports whether an option exercises by itself at a price. Both the
// amount in the money and the threshold are in the quote currency, unrounded.
// A call need only equal the threshold; a put must exceed it.
func (s Settings) exercises(option spec.Terms, price decimal.Decimal) bool {
	basisPoints, own := s.Thresholds[option.Pair]
	if !own {
		basisPoints = s.Threshold
	}
	threshold, callGains := option.QuoteAmount.Mul(basisPoints).Shift(-4), option.BaseAmount.Mul(price).Sub(option.QuoteAmount)
	if option.Option.Right == spec.Call {
		return callGains.GreaterThanOrEqual(threshold)
	}
	return callGains.Neg().GreaterThan(threshold)
}
