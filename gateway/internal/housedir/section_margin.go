package housedir

import (
	"github.com/novate-fx/novate/engine/margin"
	"github.com/novate-fx/novate/registrar/book"
)

// marginSection has the fields of margin.Settings, so that a new one cannot be forgotten here.
type marginSection struct {
	Scenarios         int     `toml:"scenarios"`
	Tail              int     `toml:"tail"`
	HoldingDays       int     `toml:"holding_days"`
	ClientHoldingDays int     `toml:"client_holding_days"`
	Decay             float64 `toml:"decay"`
}

var filedMargin = book.NewCell[*margin.Settings]("filed_margin")

func (m *marginSection) reset() { *m = marginSection(margin.DefaultSettings()) }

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
`
}

func (m *marginSection) adopt(tx *book.Tx) error {
	return adoptChanges(tx, filedMargin, margin.SettingsOf(tx.State), margin.Settings(*m), margin.SetSettings)
}
