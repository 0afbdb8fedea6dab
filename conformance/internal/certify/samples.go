package certify

import (
	"fmt"
	"time"

	"github.com/shopspring/decimal"

	"github.com/novate-fx/novate/conformance/internal/rig"
	"github.com/novate-fx/novate/spec"
)

// fund is a client of AAA.
const fund = "FUNDKYKYXXX"

// A trade for one of these amounts cues a fault. Any system can choose an amount, and not all a trade ID.
const (
	resendCue   = 777_000
	recoveryCue = 999_000
	usualAmount = 1_000_000
)

var (
	businessDate = spec.DateOf(rig.Morning)
	spotDate     = spec.NewDate(2026, time.June, 17)
	// holiday is a day on which Mumbai is closed.
	holiday = spec.NewDate(2026, time.October, 2)
)

// sample returns the trade that the firm is shown for a step, and that the reference client sends.
func sample(name stepName) spec.Deal {
	ndf := rig.NDF{Buyer: rig.AAA, Seller: rig.BBB, Pair: rig.Dollar("INR"), Amount: usualAmount, Rate: "96"}
	switch name {
	case rejection:
		ndf.Valuation = holiday
	case consent:
		ndf.Buyer = fund
	case resend:
		ndf.Amount = resendCue
	case recovery:
		ndf.Amount = recoveryCue
	}
	deal := ndf.Presentation().Parts[0].Deal
	expiry := spec.NewDate(2026, time.September, 15)
	later := expiry.AddHouseDays(2)
	call := &spec.OptionTerms{Right: spec.Call, Premium: spec.Money{Currency: spec.USD, Amount: decimal.NewFromInt(12_000)}}
	switch name {
	case stepOf(spec.NDO):
		deal.Terms.Product, deal.Terms.Option = spec.NDO, call
	case stepOf(spec.Spot):
		deal.Terms = euros(spec.Spot, "1.139", spotDate)
	case stepOf(spec.Forward):
		deal.Terms = euros(spec.Forward, "1.144", later)
	case stepOf(spec.Swap):
		deal.Terms = euros(spec.Swap, "1.139", spotDate)
		deal.Terms.Far = new(euros(spec.Forward, "1.144", later).Leg)
	case stepOf(spec.Option):
		deal.Terms, call.Cut = euros(spec.Option, "1.15", later), spec.NewYorkCut
		deal.Terms.ValuationDate, deal.Terms.Option = expiry, call
	}
	return deal
}

func euros(product spec.Product, rate string, settlement spec.Date) spec.Terms {
	amount := decimal.NewFromInt(usualAmount)
	leg := spec.Leg{BaseAmount: amount, QuoteAmount: amount.Mul(decimal.RequireFromString(rate)), SettlementDate: settlement}
	return spec.Terms{Product: product, TradeDate: businessDate, Pair: rig.Dollar(spec.EUR), Leg: leg}
}

// describe puts a step's sample into words.
func describe(name stepName) string {
	t := sample(name).Terms
	text := fmt.Sprintf("%s, %s at %s", t.Pair, spec.Money{Currency: t.Pair.Base, Amount: t.BaseAmount}, t.Rate(t.Pair))
	if t.Option != nil {
		text = fmt.Sprintf("a call on %s, premium %s, expiry %s", text, t.Option.Premium, t.ValuationDate)
	} else if t.ValuationDate != 0 {
		text += fmt.Sprintf(", fixing %s", t.ValuationDate)
	}
	text += fmt.Sprintf(", settling %s", t.SettlementDate)
	switch {
	case t.Far != nil:
		text += fmt.Sprintf("; far leg at %s, settling %s", t.Far.Rate(t.Pair), t.Far.SettlementDate)
	case t.Product == spec.Option:
		text += ", New York cut"
	case !t.Product.IsDeliverable():
		text += " in " + string(t.SettlementCurrency)
	}
	return text
}

// productStep tells spot from forward by the date, since FpML has one form for both.
// It is empty if the product could not be read.
func productStep(t spec.Terms) stepName {
	switch {
	case t.Product != spec.Spot && t.Product != spec.Forward:
		return stepOf(t.Product)
	case t.SettlementDate <= spotDate:
		return stepOf(spec.Spot)
	}
	return stepOf(spec.Forward)
}

// aimOf returns the step that a trade seems meant for.
func aimOf(deal spec.Deal) stepName {
	switch t := deal.Terms; {
	case t.BaseAmount.Equal(decimal.NewFromInt(resendCue)):
		return resend
	case t.BaseAmount.Equal(decimal.NewFromInt(recoveryCue)):
		return recovery
	case t.ValuationDate == holiday:
		return rejection
	case isFund(deal.Buyer) || isFund(deal.Seller):
		return consent
	}
	return productStep(deal.Terms)
}

func isFund(party spec.Named) bool { return len(party.IDs) > 0 && spec.NormalID(party.IDs[0]) == fund }
