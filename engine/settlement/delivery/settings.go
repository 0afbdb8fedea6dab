package delivery

import (
	"cmp"
	"time"

	"github.com/shopspring/decimal"

	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/spec"
)

// Settings are the house's choices about settlement.
type Settings struct {
	// PositionLimit and SwapLimit are percentages of a member's exposure limit.
	// They hold wherever the house has set no amount.
	PositionLimit decimal.Decimal `json:"position_limit"`
	SwapLimit     decimal.Decimal `json:"swap_limit"`
	// EventFee is in basis points of the excess that is left when a settlement event closes.
	EventFee decimal.Decimal `json:"event_fee"`
	// ReduceAfter is how long a member has to reduce its own excess before the reduction service does.
	ReduceAfter time.Duration `json:"reduce_after"`
	// LeastNotice is the shortest time from final funding to the cut-off, which matters after downtime.
	LeastNotice time.Duration `json:"least_notice"`
}

// DefaultSettings returns the settings with which a new house starts.
func DefaultSettings() Settings {
	return Settings{
		PositionLimit: decimal.NewFromInt(100), SwapLimit: decimal.NewFromInt(50), EventFee: decimal.NewFromInt(1),
		ReduceAfter: 4 * time.Hour, LeastNotice: time.Hour,
	}
}

var (
	settings = book.NewCell[*Settings]("delivery_settings")
	defaults = DefaultSettings()
)

// SettingsOf returns the settings in force.
func SettingsOf(s *book.State) Settings { return *cmp.Or(settings.Value(s), &defaults) }

// SetSettings replaces the settings.
func SetSettings(tx *book.Tx, next Settings) error {
	const event, funding = (closingHour - comparisonHour) * time.Hour, (cutOffHour - finalHour) * time.Hour
	switch {
	case next.ReduceAfter <= 0 || next.ReduceAfter >= event:
		return spec.Invalid.Because("reduce_after is %s; it must be above zero and less than %s", next.ReduceAfter, event)
	case next.LeastNotice <= 0 || next.LeastNotice > funding:
		return spec.Invalid.Because("least_notice is %s; it must be above zero and at most %s", next.LeastNotice, funding)
	}
	err := cmp.Or(checkUpTo100("position_limit", next.PositionLimit), checkUpTo100("swap_limit", next.SwapLimit), checkUpTo100("event_fee", next.EventFee))
	if err == nil {
		settings.Set(tx, &next)
	}
	return err
}

func checkUpTo100(name string, value decimal.Decimal) error {
	if value.IsNegative() || value.GreaterThan(decimal.NewFromInt(100)) {
		return spec.Invalid.Because("%s is %s; it must be from 0 to 100", name, value)
	}
	return nil
}
