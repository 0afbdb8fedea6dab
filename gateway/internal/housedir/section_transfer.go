package housedir

import (
	"github.com/novate-fx/novate/engine/settlement/transfer"
	"github.com/novate-fx/novate/registrar/book"
)

type transferSection struct {
	TimeLimit       period `toml:"time_limit"`
	ObjectionPeriod period `toml:"objection_period"`
}

func (t *transferSection) reset() {
	d := transfer.DefaultSettings()
	*t = transferSection{period{d.TimeLimit}, period{d.ObjectionPeriod}}
}

func (*transferSection) template() string {
	return `# How long a transfer waits for its answers, and how long the carrier has to object
# to one that it did not ask for. These times are this house's own choices, not LCH's.
time_limit = "{{.TimeLimit}}"
objection_period = "{{.ObjectionPeriod}}"
`
}

// adopt need not remember the file, since nothing else changes these values.
func (t *transferSection) adopt(tx *book.Tx) error {
	return transfer.SetSettings(tx, transfer.Settings{TimeLimit: t.TimeLimit.Duration, ObjectionPeriod: t.ObjectionPeriod.Duration})
}
