package housedir

import (
	"fmt"
	"time"

	"github.com/novate-fx/novate/engine/settlement/compression"
	"github.com/novate-fx/novate/registrar/book"
)

type compressionSection struct {
	CutOff string `toml:"cut_off"`
}

func (c *compressionSection) reset() {
	c.CutOff = fmt.Sprintf("%02d:%02d", compression.DefaultCutOff/60, compression.DefaultCutOff%60)
}

func (*compressionSection) template() string {
	return `# The London time before which a member must ask for that day's compression.
# It is this house's own choice, not LCH's.
cut_off = "{{.CutOff}}"
`
}

// adopt need not remember the file, since nothing else changes this value.
func (c *compressionSection) adopt(tx *book.Tx) error {
	at, err := time.Parse("15:04", c.CutOff)
	if err != nil {
		return fmt.Errorf("cut_off is %.20q; it must be a time of day such as \"20:00\"", c.CutOff)
	}
	return compression.SetCutOff(tx, 60*at.Hour()+at.Minute())
}
