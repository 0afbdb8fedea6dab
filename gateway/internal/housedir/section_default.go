package housedir

import (
	"github.com/novate-fx/novate/engine/defaults"
	"github.com/novate-fx/novate/registrar/book"
)

type defaultSection struct {
	Capital dollars `toml:"capital"`
}

var filedDefault = book.NewCell[*defaults.Settings]("filed_default")

func (d *defaultSection) load(from *book.State) {
	d.Capital = dollars{defaults.SettingsOf(from).Capital}
}

func (*defaultSection) template() string {
	return `# The most of its own money, in USD, that the house puts towards one member's default
# before the survivors bear any. The number is this house's own choice, not LCH's.
capital = "{{.Capital}}"
`
}

func (d *defaultSection) adopt(a *adoption) error {
	return adoptChanges(a, filedDefault, defaults.SettingsOf(a.State), defaults.Settings{Capital: d.Capital.Decimal}, defaults.SetSettings)
}
