package fund

import (
	"cmp"

	"github.com/shopspring/decimal"

	"github.com/novate-fx/novate/registrar/book"
)

// Settings are the house's choices about the fund. Amounts are in USD.
type Settings struct {
	// Floor is the least that the sub-fund may be, and Minimum the least that a member pays.
	Floor   decimal.Decimal `json:"floor"`
	Minimum decimal.Decimal `json:"minimum"`
}

// DefaultSettings returns the settings with which a new house starts.
func DefaultSettings() Settings {
	return Settings{Floor: decimal.NewFromInt(70_000_000), Minimum: decimal.NewFromInt(5_000_000)}
}

var (
	settings = book.NewCell[*Settings]("fund_settings")
	defaults = DefaultSettings()
)

// SettingsOf returns the settings in force.
func SettingsOf(s *book.State) Settings { return *cmp.Or(settings.Value(s), &defaults) }
