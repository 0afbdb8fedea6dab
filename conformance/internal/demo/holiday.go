package demo

import (
	"context"
	"time"

	"github.com/novate-fx/novate/conformance/internal/rig"
	"github.com/novate-fx/novate/spec"
)

func (s *story) holiday(ctx context.Context) error {
	s.say("No rupee rate is published on a day when Mumbai is closed.")
	return s.present(ctx, rig.Venue, rig.NDF{
		Buyer: rig.AAA, Seller: rig.BBB, Pair: rig.Dollar("INR"), Amount: 2_000_000, Rate: "96.70",
		Valuation: spec.NewDate(2026, time.October, 2),
	}, rejected(spec.NotABusinessDay))
}
