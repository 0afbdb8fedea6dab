package transfer

import (
	"cmp"
	"time"

	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/spec"
)

// Settings are the house's own choices.
type Settings struct {
	// TimeLimit is how long a transfer waits for its answers.
	TimeLimit time.Duration `json:"time_limit"`
	// ObjectionPeriod is how long the carrier has to object to a transfer that it did not ask for.
	ObjectionPeriod time.Duration `json:"objection_period"`
}

// DefaultSettings returns those with which a house starts.
func DefaultSettings() Settings {
	return Settings{TimeLimit: 24 * time.Hour, ObjectionPeriod: 2 * time.Hour}
}

var settings = book.NewCell[Settings]("transfer_settings")

// SettingsOf returns the settings in force.
func SettingsOf(s *book.State) Settings { return cmp.Or(settings.Value(s), DefaultSettings()) }

// SetSettings replaces the settings, for transfers asked for from now on.
func SetSettings(tx *book.Tx, next Settings) error {
	if next.ObjectionPeriod <= 0 || next.ObjectionPeriod >= next.TimeLimit {
		return spec.Invalid.Because("objection_period is %s; it must be above zero and shorter than time_limit, %s", next.ObjectionPeriod, next.TimeLimit)
	}
	if next != settings.Value(tx.State) {
		settings.Set(tx, next)
	}
	return nil
}
