package demo

import (
	"context"

	"github.com/novate-fx/novate/conformance/internal/rig"
	"github.com/novate-fx/novate/spec"
)

// reais is a trade in which the buyer buys dollars against the Brazilian real.
func reais(buyer, seller string, amount int64) rig.NDF {
	return rig.NDF{Buyer: buyer, Seller: seller, Pair: rig.Dollar("BRL"), Amount: amount, Rate: "5.21"}
}

func (s *story) collateral(ctx context.Context) error {
	s.say("CCC has little collateral. The house works out both accounts' margin with the trade before it accepts it. Only CCC is told CCC's figures.")
	return s.present(ctx, rig.Affirm, reais(rig.CCC, rig.AAA, 45_000_000), rejected(spec.InsufficientCollateral))
}
