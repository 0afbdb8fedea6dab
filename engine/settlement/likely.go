package settlement

import (
	"github.com/shopspring/decimal"

	"github.com/novate-fx/novate/engine/variation"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/spec"
)

// IfExpiredAt returns the contract, with no ID, that an option would become at a reference price, or nil.
// A sold option goes by the price alone, since its buyer's instruction is not its seller's to know.
func IfExpiredAt(s *book.State, option *spec.Contract, price decimal.Decimal) *spec.Contract {
	o := decide(s, option, &ReferencePrice{Price: price})
	if o.Part.BaseAmount.IsZero() {
		return nil
	}
	return new(o.exchange(s, option, variation.Mark(s, option).Amount))
}
