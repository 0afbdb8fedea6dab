package collateral

import (
	"github.com/novate-fx/novate/engine/internal/coming"
	"github.com/novate-fx/novate/registrar/book"
)

// Coming returns, for the cash forecast, the cash that the accounts with a prefix have asked to have back.
// None is final, since each is checked again when it is paid.
func Coming(s *book.State, prefix string) (payments []coming.Payment) {
	for _, m := range requested.Under(s, prefix) {
		if m.isCash() {
			payments = append(payments, coming.Payment{Kind: "withdrawal", Account: m.Account, Money: m.money(), Due: m.At, Reference: m.Reference, ByBank: true})
		}
	}
	return payments
}
