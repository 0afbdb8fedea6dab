package housedir

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/shopspring/decimal"

	"github.com/novate-fx/novate/engine/collateral"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/spec"
)

// collateralSection reads its percentages as dollars are read: plain decimals, zero or more.
type collateralSection struct {
	Haircut          dollars            `toml:"haircut"`
	Haircuts         map[string]dollars `toml:"haircuts"`
	ToleranceLimit   dollars            `toml:"tolerance_limit"`
	BufferPercentile dollars            `toml:"buffer_percentile"`
	BufferDays       int                `toml:"buffer_days"`
	BufferCap        dollars            `toml:"buffer_cap"`
	BufferFloor      dollars            `toml:"buffer_floor"`
	TimeToPay        period             `toml:"time_to_pay"`
}

var filedCollateral = book.NewCell[*collateral.Settings]("filed_collateral")

func (c *collateralSection) load(from *book.State) {
	d := collateral.SettingsOf(from)
	*c = collateralSection{
		Haircut: dollars{d.Haircut}, ToleranceLimit: dollars{d.ToleranceLimit}, TimeToPay: period{d.TimeToPay},
		BufferPercentile: dollars{d.BufferPercentile}, BufferDays: d.BufferDays, BufferCap: dollars{d.BufferCap}, BufferFloor: dollars{d.BufferFloor},
		Haircuts: byName(d.Haircuts),
	}
}

func (*collateralSection) template() string {
	return `# These numbers are this house's own choices, not LCH's.
# The percentage taken off collateral that is not in USD, and added to such a debt.
haircut = "{{.Haircut}}"
# The tolerance of each member that opts in, in USD.
tolerance_limit = "{{.ToleranceLimit}}"
# The MER buffer is margin times this percentile of so many days' peak rises,
# capped at a percentage of margin, and at least the floor in USD.
buffer_percentile = "{{.BufferPercentile}}"
buffer_days = {{.BufferDays}}
buffer_cap = "{{.BufferCap}}"
buffer_floor = "{{.BufferFloor}}"
# How long a bank has to confirm a call.
time_to_pay = "{{.TimeToPay}}"

# Haircuts for single currencies.
[collateral.haircuts]
# JPY = "8"
`
}

func (c *collateralSection) adopt(a *adoption) error {
	live := collateral.SettingsOf(a.State)
	now := collateral.Settings{
		Haircut: c.Haircut.Decimal, Haircuts: map[spec.Currency]decimal.Decimal{}, ToleranceLimit: c.ToleranceLimit.Decimal, TimeToPay: c.TimeToPay.Duration,
		BufferPercentile: c.BufferPercentile.Decimal, BufferDays: c.BufferDays, BufferCap: c.BufferCap.Decimal, BufferFloor: c.BufferFloor.Decimal,
	}
	for _, name := range slices.Sorted(maps.Keys(c.Haircuts)) {
		currency := spec.Currency(strings.ToUpper(name))
		_, repeated := now.Haircuts[currency]
		_, inForce := live.Haircuts[currency]
		if _, accepted := a.catalogue.Centres[currency]; repeated || !accepted && !inForce {
			return fmt.Errorf("haircuts.%s must name a deliverable currency that no other key names", name)
		}
		now.Haircuts[currency] = c.Haircuts[name].Decimal
	}
	return adoptChanges(a, filedCollateral, live, now, collateral.SetSettings)
}
