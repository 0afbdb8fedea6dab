package defaults

import (
	"cmp"

	"github.com/shopspring/decimal"

	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/spec"
)

// Settings are the house's choices about defaults.
type Settings struct {
	// Capital is the most of its own that the house puts towards one default.
	Capital decimal.Decimal `json:"capital"`
}

// DefaultSettings returns the settings with which a new house starts.
func DefaultSettings() Settings { return Settings{Capital: decimal.NewFromInt(10_000_000)} }

var settings = book.NewCell[*Settings]("default_settings")

// SettingsOf returns the settings in force.
func SettingsOf(s *book.State) Settings { return *cmp.Or(settings.Value(s), new(DefaultSettings())) }

// SetSettings replaces the settings. An open default follows them at its next true-up.
func SetSettings(tx *book.Tx, next Settings) error {
	if next.Capital.IsNegative() || !spec.USD.Round(next.Capital).Equal(next.Capital) {
		return spec.Invalid.Because("capital is %s; it must be zero or more, in whole cents", next.Capital)
	}
	settings.Set(tx, &next)
	return nil
}
