package housedir

import (
	"fmt"
	"maps"
	"slices"

	"github.com/shopspring/decimal"

	"github.com/novate-fx/novate/engine/settlement"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/spec"
)

// exerciseSection reads its basis points as dollars are read: plain decimals, zero or more.
type exerciseSection struct {
	Threshold  dollars            `toml:"threshold"`
	Thresholds map[string]dollars `toml:"thresholds"`
	PriceWait  period             `toml:"price_wait"`
}

var filedExercise = book.NewCell[*settlement.Settings]("filed_exercise")

func (e *exerciseSection) load(from *book.State) {
	d := settlement.SettingsOf(from)
	*e = exerciseSection{Threshold: dollars{d.Threshold}, Thresholds: byName(d.Thresholds), PriceWait: period{d.PriceWait}}
}

func (*exerciseSection) template() string {
	return `# These numbers are this house's own choices, not LCH's.
# Basis points of its amount by which a deliverable option must be in the money to exercise by itself.
# A pair may have its own, as in: thresholds = { "USD/JPY" = "2" }
threshold = "{{.Threshold}}"
# How long expiry waits for a reference price before the house's spot stands in. A sandbox does not wait.
price_wait = "{{.PriceWait}}"
`
}

func (e *exerciseSection) adopt(a *adoption) error {
	live := settlement.SettingsOf(a.State)
	now := settlement.Settings{Threshold: e.Threshold.Decimal, Thresholds: map[spec.Pair]decimal.Decimal{}, PriceWait: e.PriceWait.Duration}
	for _, name := range slices.Sorted(maps.Keys(e.Thresholds)) {
		pair, _ := spec.ParsePair(name)
		_, inForce := live.Thresholds[pair]
		if pairs := a.catalogue.Pairs; !slices.Contains(pairs, pair) && !inForce {
			return fmt.Errorf("thresholds has the pair %.40q; it must be one of %v", name, pairs)
		}
		now.Thresholds[pair] = e.Thresholds[name].Decimal
	}
	return adoptChanges(a, filedExercise, live, now, settlement.SetSettings)
}
