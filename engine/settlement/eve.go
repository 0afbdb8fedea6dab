package settlement

import (
	"github.com/novate-fx/novate/engine/settlement/delivery"
	"github.com/novate-fx/novate/engine/settlement/internal/amend"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/spec"
)

// deferralWork takes out of options what falls due once they have gone. The
// margin run that follows hands back the variation margin paid on it.
var deferralWork = amend.NewKind("deferral of premiums",
	func(_ struct{}, _ *book.State, option *spec.Contract) bool { return option.OwesPremium() },
	func(_ struct{}, tx *book.Tx, option spec.Contract) {
		delivery.DeferPremium(tx, option, option.Terms.ValuationDate.AddHouseDays(-1))
	})

// offsetting ends each bought and sold option that are otherwise the same, oldest first. It
// never crosses sub-accounts, which would give up one client's right for another's obligation.
func offsetting(s *book.State, options []*spec.Contract) (outcomes []outcome) {
	type likeness struct {
		spec.Booking
		class
		base, quote string
	}
	for _, alike := range groupBy(options, func(c *spec.Contract) likeness {
		return likeness{c.Booking, classOf(c), c.Terms.BaseAmount.String(), c.Terms.QuoteAmount.String()}
	}) {
		if !expiresOffsetting(s, alike[0].Account.Member) {
			continue
		}
		bought, sold := bySide(alike)
		for i := range min(len(bought), len(sold)) {
			outcomes = append(outcomes,
				outcome{Option: bought[i].ID, Why: togetherWith + string(sold[i].ID) + ", which offsets it", Early: true},
				outcome{Option: sold[i].ID, Why: togetherWith + string(bought[i].ID) + ", which offsets it", Last: true})
		}
	}
	return outcomes
}
