package fund

import (
	"cmp"

	"github.com/shopspring/decimal"

	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/spec"
)

// Settings are the house's choices about the fund.
type Settings struct {
	// Floor is the least that the sub-fund may be, and Minimum the least that a member pays, in USD.
	Floor   decimal.Decimal `json:"floor"`
	Minimum decimal.Decimal `json:"minimum"`
	// EURBuffer is the percentage that is called on top of a contribution in EUR.
	EURBuffer decimal.Decimal `json:"eur_buffer"`
	// InterestSpread is the basis points a year below the overnight rate that a contribution earns.
	InterestSpread decimal.Decimal `json:"interest_spread"`
}

// DefaultSettings returns the settings with which a new house starts.
func DefaultSettings() Settings {
	whole := decimal.NewFromInt
	return Settings{Floor: whole(70_000_000), Minimum: whole(5_000_000), EURBuffer: whole(5), InterestSpread: whole(10)}
}

var (
	settings = book.NewCell[*Settings]("fund_settings")
	defaults = DefaultSettings()
)

// SettingsOf returns the settings in force.
func SettingsOf(s *book.State) Settings { return *cmp.Or(settings.Value(s), &defaults) }

// SetSettings replaces the settings. The floor and the minimum count from the next sizing.
func SetSettings(tx *book.Tx, next Settings) error {
	if next.EURBuffer.IsNegative() || next.EURBuffer.GreaterThan(decimal.NewFromInt(100)) {
		return spec.Invalid.Because("eur_buffer is %s; it must be a percentage from 0 to 100", next.EURBuffer)
	}
	if err := cmp.Or(checkDollars("floor", next.Floor), checkDollars("minimum", next.Minimum)); err != nil {
		return err
	}
	settings.Set(tx, &next)
	return nil
}

func checkDollars(name string, value decimal.Decimal) error {
	if value.IsNegative() || value.GreaterThan(decimal.New(1, 12)) || !spec.USD.Round(value).Equal(value) {
		return spec.Invalid.Because("%s is %s; it must be USD in whole cents, from 0 to a million million", name, value)
	}
	return nil
}
