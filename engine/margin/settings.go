package margin

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"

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

	// The proxies are the moves, up or down, of a zero rate and of the log of
	// a volatility in a scenario for which they have no history.
	RateProxy         float64 `json:"rate_proxy"`
	EmergingRateProxy float64 `json:"emerging_rate_proxy"`
	VolatilityProxy   float64 `json:"volatility_proxy"`

	// CreditMultipliers has each grade that a member may be given.
	CreditMultipliers map[string]float64 `json:"credit_multipliers"`

	// LiquidityDays are the last days of each tenor bucket but the longest, and
	// LiquidityBasisPoints the charge in each on net delta above the threshold.
	LiquidityDays                [buckets - 1]int `json:"liquidity_days"`
	LiquidityBasisPoints         [buckets]float64 `json:"liquidity_basis_points"`
	EmergingLiquidityBasisPoints [buckets]float64 `json:"emerging_liquidity_basis_points"`
	// The thresholds are in USD. LiquidityThresholds overrides them for single currencies.
	LiquidityThreshold         float64                   `json:"liquidity_threshold"`
	EmergingLiquidityThreshold float64                   `json:"emerging_liquidity_threshold"`
	LiquidityThresholds        map[spec.Currency]float64 `json:"liquidity_thresholds"`

	// Recovery is the part of a sovereign's debt that a default leaves, and
	// SpreadProxy the credit spread of one that has no quote.
	Recovery    float64 `json:"recovery"`
	SpreadProxy float64 `json:"spread_proxy"`
	// RegimeChange is the chance of a new currency regime within three months.
	RegimeChange float64 `json:"regime_change"`
	// Depreciation and Appreciation are the shocks to an emerging currency.
	Depreciation float64 `json:"depreciation"`
	Appreciation float64 `json:"appreciation"`
	// DebtToReserves is by currency, and DebtToReservesProxy serves for any other.
	DebtToReserves      map[spec.Currency]float64 `json:"debt_to_reserves"`
	DebtToReservesProxy float64                   `json:"debt_to_reserves_proxy"`

	// FundingBasisPoints is the cost of funding a deliverable payment.
	FundingBasisPoints float64 `json:"funding_basis_points"`
	// FundShare is the part of the default fund that one member's stress loss may take.
	FundShare float64 `json:"fund_share"`
}

// DefaultSettings returns the settings of a house that has set none. The
// ratios of debt to reserves are invented, and a real house must set its own.
func DefaultSettings() Settings {
	return Settings{
		Scenarios: 2500, Tail: 7, HoldingDays: 5, ClientHoldingDays: 7, Decay: 0.97,
		RateProxy: 0.005, EmergingRateProxy: 0.02, VolatilityProxy: 0.3,
		CreditMultipliers: map[string]float64{"AAA": 1, "AA+": 1, "AA": 1, "AA-": 1, "A+": 1, "A": 1, "A-": 1.1, "BBB+": 2, "BBB": 2.5},
		LiquidityDays:     [...]int{92, 366}, LiquidityThreshold: 500e6, EmergingLiquidityThreshold: 100e6,
		LiquidityBasisPoints: [...]float64{2, 4, 8}, EmergingLiquidityBasisPoints: [...]float64{10, 20, 40},
		Recovery: 0.4, SpreadProxy: 0.03, RegimeChange: 0.005, Depreciation: 0.25, Appreciation: 0.1,
		DebtToReserves: map[spec.Currency]float64{
			"BRL": 2, "CLP": 4, "CNY": 1, "COP": 3, "IDR": 3, "INR": 1, "KRW": 1.5, "MYR": 2.5, "PEN": 1.5, "PHP": 1, "RUB": 1, "TWD": 0.5,
		},
		DebtToReservesProxy: 4, FundingBasisPoints: 5, FundShare: 0.45,
	}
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

func (s *Settings) check() error {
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
	case s.LiquidityDays[0] < 0 || s.LiquidityDays[1] < s.LiquidityDays[0]:
		return fmt.Errorf("liquidity_days is %v; it must be two numbers of days, the shorter first", s.LiquidityDays)
	}
	const whole, mostUSD, mostRatio = 10_000, 1e15, 100
	return cmp.Or(
		within("rate_proxy", 0, 0.5, s.RateProxy), within("emerging_rate_proxy", 0, 0.5, s.EmergingRateProxy),
		within("volatility_proxy", 0, 2, s.VolatilityProxy),
		within("credit_multipliers", 1, mostRatio, slices.Sorted(maps.Values(s.CreditMultipliers))...),
		within("liquidity_basis_points", 0, whole, s.LiquidityBasisPoints[:]...),
		within("emerging_liquidity_basis_points", 0, whole, s.EmergingLiquidityBasisPoints[:]...),
		within("liquidity_threshold", 0, mostUSD, s.LiquidityThreshold),
		within("emerging_liquidity_threshold", 0, mostUSD, s.EmergingLiquidityThreshold),
		byCurrency("liquidity_thresholds", mostUSD, s.LiquidityThresholds),
		within("recovery", 0, 0.9, s.Recovery), within("spread_proxy", 0, 1, s.SpreadProxy), within("regime_change", 0, 1, s.RegimeChange),
		within("depreciation", 0, 1, s.Depreciation), within("appreciation", 0, 1, s.Appreciation),
		byCurrency("debt_to_reserves", mostRatio, s.DebtToReserves), within("debt_to_reserves_proxy", 0, mostRatio, s.DebtToReservesProxy),
		within("funding_basis_points", 0, whole, s.FundingBasisPoints), within("fund_share", 0, 1, s.FundShare),
	)
}

func within(name string, least, most float64, values ...float64) error {
	for _, value := range values {
		if math.IsNaN(value) || value < least || value > most {
			return fmt.Errorf("%s has the value %g; it must be from %g to %g", name, value, least, most)
		}
	}
	return nil
}

func byCurrency(name string, most float64, values map[spec.Currency]float64) error {
	for _, currency := range slices.Sorted(maps.Keys(values)) {
		if parsed, err := spec.ParseCurrency(string(currency)); err != nil || parsed != currency {
			return fmt.Errorf("%s has the key %.20q; it must be a currency in capitals, such as INR", name, currency)
		}
	}
	return within(name, 0, most, slices.Sorted(maps.Values(values))...)
}

// rows returns how many rows of history the scenarios need.
func (s *Settings) rows() int { return s.Scenarios + s.HoldingDays }

func (s *Settings) multiplier(kind spec.AccountKind) float64 {
	if kind.IsClient() {
		return math.Sqrt(float64(s.ClientHoldingDays) / float64(s.HoldingDays))
	}
	return 1
}

func (s *Settings) rateProxy(currency spec.Currency) float64 {
	if isEmerging(currency) {
		return s.EmergingRateProxy
	}
	return s.RateProxy
}

// isEmerging reports whether a currency is outside the G10.
func isEmerging(currency spec.Currency) bool {
	switch currency {
	case spec.USD, spec.EUR, spec.JPY, spec.GBP, spec.CHF, spec.AUD, "CAD", "NZD", "NOK", "SEK":
		return false
	default:
		return true
	}
}
