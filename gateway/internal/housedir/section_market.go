package housedir

import (
	"github.com/novate-fx/novate/engine/margin"
	"github.com/novate-fx/novate/engine/market"
	"github.com/novate-fx/novate/registrar/book"
)

// marketSection has the fields of market.Settings, so that a new one cannot be forgotten here.
type marketSection struct {
	FreshMinutes   int     `toml:"fresh_minutes"`
	HoldMinutes    int     `toml:"hold_minutes"`
	Outlier        float64 `toml:"outlier"`
	Jump           float64 `toml:"jump"`
	Quorum         int     `toml:"quorum"`
	RatesFreshDays int     `toml:"rates_fresh_days"`
	UsableDays     int     `toml:"usable_days"`
	HistoryDays    int     `toml:"history_days"`
	SandboxMoves   bool    `toml:"sandbox_moves"`
	WidestFactor   float64 `toml:"widest_factor"`
}

var filedMarket = book.NewCell[*market.Settings]("filed_market")

func (m *marketSection) load(from *book.State) { *m = marketSection(market.SettingsOf(from)) }

func (*marketSection) template() string {
	return `# How long a member's quote counts, and how long an operator's price outranks quotes.
fresh_minutes = {{.FreshMinutes}}
hold_minutes = {{.HoldMinutes}}
# A quote this far from the composite is flagged.
outlier = {{.Outlier}}
# A move larger than the jump needs a quorum of members, or an operator.
jump = {{.Jump}}
quorum = {{.Quorum}}
# Business days after which a loaded rate is flagged, and a spot rate admits no trade.
rates_fresh_days = {{.RatesFreshDays}}
usable_days = {{.UsableDays}}
# Days of history to keep. The house keeps more if margin needs them.
history_days = {{.HistoryDays}}
# Whether a sandbox's market moves at each end of day.
sandbox_moves = {{.SandboxMoves}}
# A price beyond this factor from the last close is refused even if it is confirmed.
widest_factor = {{.WidestFactor}}
`
}

func (m *marketSection) adopt(a *adoption) error {
	set := func(tx *book.Tx, settings market.Settings) error {
		if settings.HistoryDays > 0 {
			settings.HistoryDays = max(settings.HistoryDays, historyNeeded(tx.State))
		}
		return market.SetSettings(tx, settings)
	}
	if err := adoptChanges(a, filedMarket, market.SettingsOf(a.State), market.Settings(*m), set); err != nil {
		return err
	}
	if live := market.SettingsOf(a.State); live.HistoryDays < historyNeeded(a.State) {
		return set(a.Tx, live)
	}
	return nil
}

func historyNeeded(s *book.State) int {
	// Spare rows let a gap at the start of margin's window be filled forward.
	const spare = 30
	model := margin.SettingsOf(s)
	return model.Scenarios + model.HoldingDays + spare
}
