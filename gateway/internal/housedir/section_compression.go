package housedir

import (
	"fmt"
	"time"

	"github.com/novate-fx/novate/engine/settlement/compression"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/spec"
)

type compressionSection struct {
	CutOff string `toml:"cut_off"`
}

var filedCutOff = book.NewCell[*int]("filed_compression")

func (c *compressionSection) load(from *book.State) {
	anyDay := spec.NewDate(2026, time.January, 5)
	c.CutOff = compression.CutOff(from, anyDay).In(spec.London).Format("15:04")
}

func (*compressionSection) template() string {
	return `# The London time before which a member must ask for that day's compression.
# It is this house's own choice, not LCH's.
cut_off = "{{.CutOff}}"
`
}

func (c *compressionSection) adopt(a *adoption) error {
	at, err := time.Parse("15:04", c.CutOff)
	if err != nil {
		return fmt.Errorf("cut_off is %.20q; it must be a time of day such as \"20:00\"", c.CutOff)
	}
	return adoptValue(a, filedCutOff, 60*at.Hour()+at.Minute(), compression.SetCutOff)
}
