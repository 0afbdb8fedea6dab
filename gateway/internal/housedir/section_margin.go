package housedir

import (
	"cmp"
	"fmt"
	"maps"
	"slices"

	"github.com/novate-fx/novate/engine/margin"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/spec"
)

// marginSection has the fields of margin.Settings, so that a new one cannot be forgotten here.
type marginSection struct {
	Scenarios                    int                       `toml:"scenarios"`
	Tail                         int                       `toml:"tail"`
	HoldingDays                  int                       `toml:"holding_days"`
	ClientHoldingDays            int                       `toml:"client_holding_days"`
	Decay                        float64                   `toml:"decay"`
	RateProxy                    float64                   `toml:"rate_proxy"`
	EmergingRateProxy            float64                   `toml:"emerging_rate_proxy"`
	VolatilityProxy              float64                   `toml:"volatility_proxy"`
	CreditMultipliers            map[string]float64        `toml:"credit_multipliers"`
	LiquidityDays                [2]int                    `toml:"liquidity_days"`
	LiquidityBasisPoints         [3]float64                `toml:"liquidity_basis_points"`
	EmergingLiquidityBasisPoints [3]float64                `toml:"emerging_liquidity_basis_points"`
	LiquidityThreshold           float64                   `toml:"liquidity_threshold"`
	EmergingLiquidityThreshold   float64                   `toml:"emerging_liquidity_threshold"`
	LiquidityThresholds          map[spec.Currency]float64 `toml:"liquidity_thresholds"`
	Recovery                     float64                   `toml:"recovery"`
	SpreadProxy                  float64                   `toml:"spread_proxy"`
	RegimeChange                 float64                   `toml:"regime_change"`
	Depreciation                 float64                   `toml:"depreciation"`
	Appreciation                 float64                   `toml:"appreciation"`
	DebtToReserves               map[spec.Currency]float64 `toml:"debt_to_reserves"`
	DebtToReservesProxy          float64                   `toml:"debt_to_reserves_proxy"`
	FundingBasisPoints           float64                   `toml:"funding_basis_points"`
	FundShare                    float64                   `toml:"fund_share"`
}

var filedMargin = book.NewCell[*margin.Settings]("filed_margin")

func (m *marginSection) load(from *book.State) { *m = marginSection(margin.SettingsOf(from)) }

func (*marginSection) template() string {
	return `# How many of the latest days each give a scenario.
scenarios = {{.Scenarios}}
# How many of the worst scenarios are averaged.
tail = {{.Tail}}
# The length of a scenario's move, and the length to which a client account's is scaled.
holding_days = {{.HoldingDays}}
client_holding_days = {{.ClientHoldingDays}}
# The weight of yesterday's variance in today's.
decay = {{.Decay}}
# How far a zero rate, and the log of a volatility, move in a scenario for which they have no history.
rate_proxy = {{.RateProxy}}
emerging_rate_proxy = {{.EmergingRateProxy}}
volatility_proxy = {{.VolatilityProxy}}
# Credit add-on: the grades that a member may be given, and each one's multiplier on core margin.
credit_multipliers = ` + inlineTable(".CreditMultipliers") + `
# Liquidity add-on: the last days of the first two tenor buckets, and the charge in each of the three.
liquidity_days = ` + inlineList(".LiquidityDays") + `
liquidity_basis_points = ` + inlineList(".LiquidityBasisPoints") + `
emerging_liquidity_basis_points = ` + inlineList(".EmergingLiquidityBasisPoints") + `
# The net delta in USD that each bucket holds free, and other amounts for single currencies.
liquidity_threshold = {{printf "%.0f" .LiquidityThreshold}}
emerging_liquidity_threshold = {{printf "%.0f" .EmergingLiquidityThreshold}}
liquidity_thresholds = ` + inlineTable(".LiquidityThresholds") + `
# Sovereign add-on: the recovery in a default, and the five-year spread where none is quoted.
recovery = {{.Recovery}}
spread_proxy = {{.SpreadProxy}}
# The chance of a new currency regime in three months, and the shocks to the currency.
regime_change = {{.RegimeChange}}
depreciation = {{.Depreciation}}
appreciation = {{.Appreciation}}
# External debt over reserves. These defaults are invented: set real ones.
debt_to_reserves = ` + inlineTable(".DebtToReserves") + `
debt_to_reserves_proxy = {{.DebtToReservesProxy}}
# Settlement management add-on: the cost of funding the largest day's payment in each currency.
funding_basis_points = {{.FundingBasisPoints}}
# A member's uncovered stress loss above this part of the default fund is charged as margin.
fund_share = {{.FundShare}}
`
}

// inlineTable and inlineList return the template that writes a field in TOML.
func inlineTable(field string) string {
	return `{ {{- $comma := ""}}{{range $key, $value := ` + field + `}}{{$comma}} "{{$key}}" = {{$value}}{{$comma = ","}}{{end}} }`
}

func inlineList(field string) string {
	return `[{{range $i, $value := ` + field + `}}{{if $i}}, {{end}}{{$value}}{{end}}]`
}

func (m *marginSection) adopt(a *adoption) error {
	live := margin.SettingsOf(a.State)
	// A file may name any currency, as it always could.
	if a.announced {
		if err := cmp.Or(
			checkListed("liquidity_thresholds", m.LiquidityThresholds, live.LiquidityThresholds, a.catalogue),
			checkListed("debt_to_reserves", m.DebtToReserves, live.DebtToReserves, a.catalogue),
		); err != nil {
			return err
		}
	}
	return adoptChanges(a, filedMargin, live, margin.Settings(*m), margin.SetSettings)
}

// checkListed refuses a new entry for a currency that is not cleared, since it is most likely a slip and would change nothing.
func checkListed(name string, table, live map[spec.Currency]float64, catalogue spec.Catalogue) error {
	for _, currency := range slices.Sorted(maps.Keys(table)) {
		_, inForce := live[currency]
		_, deliverable := catalogue.Centres[currency]
		if _, listed := catalogue.Listing(spec.MarketPair(spec.USD, currency)); !inForce && !deliverable && !listed {
			return fmt.Errorf("%s.%.40s must name a currency that the house clears", name, currency)
		}
	}
	return nil
}
