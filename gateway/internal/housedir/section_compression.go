package housedir

import (
	"fmt"
	"time"

	"github.com/novate-fx/novate/engine/settlement/compression"
	"github.com/novate-fx/novate/engine/settlement/transfer"
	"github.com/novate-fx/novate/registrar/book"
)

// compressionSection has the times of both services that replace contracts.
type compressionSection struct {
	CutOff          string `toml:"cut_off"`
	TimeLimit       period `toml:"transfer_time_limit"`
	ObjectionPeriod period `toml:"transfer_objection_period"`
}

func (c *compressionSection) reset() {
	d := transfer.DefaultSettings()
	*c = compressionSection{fmt.Sprintf("%02d:%02d", compression.DefaultCutOff/60, compression.DefaultCutOff%60), period{d.TimeLimit}, period{d.ObjectionPeriod}}
}

func (*compressionSection) template() string {
	return `# These times are this house's own choices, not LCH's.
# The London time before which a member must ask for that day's compression.
cut_off = "{{.CutOff}}"
# How long a transfer waits for its answers, and how long the carrier has to
# object to one that it did not ask for.
transfer_time_limit = "{{.TimeLimit}}"
transfer_objection_period = "{{.ObjectionPeriod}}"
`
}

// adopt need not remember the file, since nothing else changes these values.
func (c *compressionSection) adopt(tx *book.Tx) error {
	at, err := time.Parse("15:04", c.CutOff)
	if err != nil {
		return fmt.Errorf("cut_off is %.20q; it must be a time of day such as \"20:00\"", c.CutOff)
	}
	if err := compression.SetCutOff(tx, 60*at.Hour()+at.Minute()); err != nil {
		return err
	}
	return transfer.SetSettings(tx, transfer.Settings{TimeLimit: c.TimeLimit.Duration, ObjectionPeriod: c.ObjectionPeriod.Duration})
}
