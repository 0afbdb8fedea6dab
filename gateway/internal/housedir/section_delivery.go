package housedir

import (
	"github.com/novate-fx/novate/engine/settlement/delivery"
	"github.com/novate-fx/novate/registrar/book"
)

// deliverySection reads its percentages and basis points as dollars are read: plain decimals, zero or more.
type deliverySection struct {
	PositionLimit dollars `toml:"position_limit"`
	SwapLimit     dollars `toml:"swap_limit"`
	EventFee      dollars `toml:"event_fee"`
	ReduceAfter   period  `toml:"reduce_after"`
	LeastNotice   period  `toml:"least_notice"`
}

var filedDelivery = book.NewCell[*delivery.Settings]("filed_delivery")

func (d *deliverySection) load(from *book.State) {
	s := delivery.SettingsOf(from)
	*d = deliverySection{dollars{s.PositionLimit}, dollars{s.SwapLimit}, dollars{s.EventFee}, period{s.ReduceAfter}, period{s.LeastNotice}}
}

func (*deliverySection) template() string {
	return `# These numbers are this house's own choices, not LCH's.
# A member's position limit and mandatory swap limit, as percentages of its
# exposure limit, wherever an operator has set no amount.
position_limit = "{{.PositionLimit}}"
swap_limit = "{{.SwapLimit}}"
# Basis points of the excess that is left when a settlement event closes.
event_fee = "{{.EventFee}}"
# How long after a settlement event starts the reduction service binds its swaps.
reduce_after = "{{.ReduceAfter}}"
# The least time from final funding to the pay-in cut-off, which matters after downtime.
least_notice = "{{.LeastNotice}}"
`
}

func (d *deliverySection) adopt(a *adoption) error {
	now := delivery.Settings{
		PositionLimit: d.PositionLimit.Decimal, SwapLimit: d.SwapLimit.Decimal, EventFee: d.EventFee.Decimal,
		ReduceAfter: d.ReduceAfter.Duration, LeastNotice: d.LeastNotice.Duration,
	}
	return adoptChanges(a, filedDelivery, delivery.SettingsOf(a.State), now, delivery.SetSettings)
}
