package housedir

import (
	"github.com/novate-fx/novate/engine/fund"
	"github.com/novate-fx/novate/registrar/book"
)

// fundSection reads its percentage and basis points as dollars are read.
type fundSection struct {
	Floor          dollars `toml:"floor"`
	Minimum        dollars `toml:"minimum"`
	EURBuffer      dollars `toml:"eur_buffer"`
	InterestSpread dollars `toml:"interest_spread"`
}

var filedFund = book.NewCell[*fund.Settings]("filed_fund")

func (f *fundSection) load(from *book.State) {
	d := fund.SettingsOf(from)
	*f = fundSection{dollars{d.Floor}, dollars{d.Minimum}, dollars{d.EURBuffer}, dollars{d.InterestSpread}}
}

func (*fundSection) template() string {
	return `# The least that the sub-fund may be, and that a member pays, in USD. Both are LCH's.
floor = "{{.Floor}}"
minimum = "{{.Minimum}}"
# The rest are this house's own choices. The percentage called on top of a contribution in EUR.
eur_buffer = "{{.EURBuffer}}"
# Basis points a year below the overnight rate that a contribution earns.
interest_spread = "{{.InterestSpread}}"
`
}

func (f *fundSection) adopt(a *adoption) error {
	now := fund.Settings{Floor: f.Floor.Decimal, Minimum: f.Minimum.Decimal, EURBuffer: f.EURBuffer.Decimal, InterestSpread: f.InterestSpread.Decimal}
	return adoptChanges(a, filedFund, fund.SettingsOf(a.State), now, fund.SetSettings)
}
