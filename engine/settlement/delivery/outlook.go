package delivery

import (
	"time"

	"github.com/shopspring/decimal"

	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/spec"
)

// Outlook is what an open settlement event will come to if its member does nothing more.
type Outlook struct {
	// Remaining is the excess as the book stands, in the event's currency, and FeeIfLeft the fee on it, in USD.
	Remaining decimal.Decimal `json:"remaining"`
	FeeIfLeft decimal.Decimal `json:"fee_if_left"`
	// ReducedAt is when the reduction service makes its swaps, which cost no fee. It is absent unless the member is in it.
	ReducedAt time.Time `json:"reduced_at,omitzero"`
}

// Outlooks returns a function that gives each open event's outlook, and sums each settlement date once.
func Outlooks(s *book.State) func(Event) Outlook {
	summed := map[spec.Date]positions{}
	return func(e Event) Outlook {
		if _, known := summed[e.SettlementDate]; !known {
			summed[e.SettlementDate] = positionsDated(s, e.SettlementDate, e.SettlementDate)
		}
		o := Outlook{Remaining: e.remaining(summed[e.SettlementDate])}
		if o.FeeIfLeft = feeOn(s, e.money(o.Remaining)).Amount; InReductionService(s, e.Member) {
			o.ReducedAt = e.Date.At(comparisonHour, 0, spec.NewYork).Add(SettingsOf(s).ReduceAfter).UTC()
		}
		return o
	}
}
