package demo

import (
	"context"

	"github.com/novate-fx/novate/conformance/internal/rig"
)

func (s *story) protocols(ctx context.Context) error {
	for _, scene := range []struct {
		narration string
		source    rig.Source
		ndf       rig.NDF
	}{
		{
			"A trading venue presents a non-deliverable forward over FIX 5.0 SP2. The house replaces it with two contracts, one with each member.",
			rig.Venue,
			rig.NDF{Buyer: rig.AAA, Seller: rig.BBB, Pair: rig.Dollar("INR"), Amount: 10_000_000, Rate: "96.00"},
		},
		{
			"An affirmation platform presents one over FIX 4.4.",
			rig.Affirm,
			rig.NDF{Buyer: rig.BBB, Seller: rig.AAA, Pair: rig.Dollar("BRL"), Amount: 5_000_000, Rate: "5.21"},
		},
		{
			"A matcher posts one as FpML over HTTP.",
			rig.Matcher,
			rig.NDF{Buyer: rig.BBB, Seller: rig.AAA, Pair: rig.Dollar("KRW"), Amount: 8_000_000, Rate: "1367"},
		},
	} {
		s.say("%s", scene.narration)
		if err := s.present(ctx, scene.source, scene.ndf, novated); err != nil {
			return err
		}
	}
	s.say("Each account is margined as one portfolio, on its worst scenarios.")
	return s.showAccounts(ctx, "AAA", "BBB")
}
