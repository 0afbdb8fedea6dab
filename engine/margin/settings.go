package margin

import (
	"fmt"
	"math"

	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/spec"
)

// Settings are the margin model's numbers.
type Settings struct {
	// Scenarios is how many of the latest days each give a scenario.
	Scenarios int `json:"scenarios"`
	// Tail is how many of the worst scenarios are averaged.
	Tail int `json:"tail"`
	// HoldingDays is the length of a scenario's move. A client account's margin
	// is scaled up to ClientHoldingDays by the square root of time.
	HoldingDays       int `json:"holding_days"`
	ClientHoldingDays int `json:"client_holding_days"`
	// Decay is the weight of yesterday's variance in today's.
	Decay float64 `json:"decay"`
}

// DefaultSettings returns the settings of a house that has set none.
func DefaultSettings() Settings {
	return Settings{Scenarios: 2500, Tail: 7, HoldingDays: 5, ClientHoldingDays: 7, Decay: 0.97}
}

var settingsCell = book.NewCell[*Settings]("margin_settings")

// SettingsOf returns the settings in force.
func SettingsOf(s *book.State) Settings {
	if set := settingsCell.Value(s); set != nil {
		return *set
	}
	return DefaultSettings()
}

// SetSettings replaces the settings, and so every account's margin.
func SetSettings(tx *book.Tx, settings Settings) error {
	if err := settings.check(); err != nil {
		return spec.Invalid.Because("%v", err)
	}
	settingsCell.Set(tx, &settings)
	return nil
}

func (s Settings) check() error {
	const mostScenarios, longestHolding = 10_000, 60
	switch {
	case s.Scenarios < 1 || s.Scenarios > mostScenarios:
		return fmt.Errorf("scenarios is %d; it must be from 1 to %d", s.Scenarios, mostScenarios)
	case s.Tail < 1 || s.Tail > s.Scenarios/10:
		return fmt.Errorf("tail is %d; it must be from 1 to a tenth of the %d scenarios", s.Tail, s.Scenarios)
	case s.HoldingDays < 1 || s.HoldingDays > longestHolding:
		return fmt.Errorf("holding_days is %d; it must be from 1 to %d", s.HoldingDays, longestHolding)
	case s.ClientHoldingDays < s.HoldingDays || s.ClientHoldingDays > longestHolding:
		return fmt.Errorf("client_holding_days is %d; it must be from holding_days, %d, to %d", s.ClientHoldingDays, s.HoldingDays, longestHolding)
	case math.IsNaN(s.Decay) || s.Decay < 0.8 || s.Decay > 1:
		return fmt.Errorf("decay is %g; it must be from 0.8 to 1", s.Decay)
	}
	return nil
}

// rows returns how many rows of history the scenarios need.
func (s Settings) rows() int { return s.Scenarios + s.HoldingDays }

func (s Settings) multiplier(kind spec.AccountKind) float64 {
	if kind.IsClient() {
		return math.Sqrt(float64(s.ClientHoldingDays) / float64(s.HoldingDays))
	}
	return 1
}
