package housedir

import (
	"github.com/novate-fx/novate/engine/settlement/transfer"
	"github.com/novate-fx/novate/registrar/book"
)

type transferSection struct {
	TimeLimit       period `toml:"time_limit"`
	ObjectionPeriod period `toml:"objection_period"`
}

var filedTransfer = book.NewCell[*transfer.Settings]("filed_transfer")

func (t *transferSection) load(from *book.State) {
	d := transfer.SettingsOf(from)
	*t = transferSection{period{d.TimeLimit}, period{d.ObjectionPeriod}}
}

func (*transferSection) template() string {
	return `# How long a transfer waits for its answers, and how long the carrier has to object
# to one that it did not ask for. These times are this house's own choices, not LCH's.
time_limit = "{{.TimeLimit}}"
objection_period = "{{.ObjectionPeriod}}"
`
}

func (t *transferSection) adopt(a *adoption) error {
	now := transfer.Settings{TimeLimit: t.TimeLimit.Duration, ObjectionPeriod: t.ObjectionPeriod.Duration}
	return adoptChanges(a, filedTransfer, transfer.SettingsOf(a.State), now, transfer.SetSettings)
}
