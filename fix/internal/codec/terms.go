package codec

import (
	"github.com/shopspring/decimal"

	"github.com/novate-fx/novate/fix/internal/dictionary/tag"
	"github.com/novate-fx/novate/spec"
)

// terms writes a trade in the market's quotation, dealt in the base currency.
// Plain fields come before groups, and the caller writes the sides last, because
// some engines lose a top-level field that follows a nested group.
func (w *writer) terms(t spec.Terms) {
	rate := w.rate(t.Leg, t.Pair)
	w.pair(tag.Symbol, t.Pair)
	w.text(tag.SecurityType, w.securityType(t.Product))
	w.date(tag.MaturityDate, t.ValuationDate)
	if t.Option != nil {
		w.option(t, rate)
	}
	w.decimal(tag.LastQty, t.BaseAmount)
	w.decimal(tag.LastPx, rate)
	if w.laterTags() {
		w.decimal(tag.CalculatedCcyLastQty, t.QuoteAmount)
	}
	if w.Version == spec.FIX50 {
		w.currencies(t)
	}
	w.date(tag.TradeDate, t.TradeDate)
	w.date(tag.SettlDate, t.SettlementDate)
	if w.laterTags() && t.RateOption != "" {
		w.count(tag.NoRateSources, 1)
		w.text(tag.RateSource, rateSourceISDA)
		w.text(tag.RateSourceType, "0")
		w.text(tag.ReferencePage, t.RateOption)
	}
	if w.laterTags() && t.Option != nil {
		w.premium(t.Option)
	}
}

func (w *writer) currencies(t spec.Terms) {
	w.text(tag.Currency, string(t.Pair.Base))
	w.text(tag.SettlCurrency, string(t.SettlementCurrency))
}

// rate returns the leg's rate. Stock FIX 4.4 has no field for the other
// amount, so there it has as many decimals as give that amount back exactly.
func (w *writer) rate(leg spec.Leg, pair spec.Pair) decimal.Decimal {
	rate := leg.Rate(pair)
	gives := func(rate decimal.Decimal) bool {
		return pair.Quote.Round(leg.BaseAmount.Mul(rate)).Equal(leg.QuoteAmount)
	}
	for decimals := int32(1); !w.laterTags() && decimals <= spec.MaxFractionDigits && !gives(rate); decimals++ {
		rate = leg.QuoteAmount.DivRound(leg.BaseAmount, decimals)
	}
	return rate
}

func (w *writer) securityType(product spec.Product) string {
	switch {
	case product.IsOption():
		return "OPT"
	case !w.laterTags():
		return "FOR"
	case product == spec.NDF:
		return "FXNDF"
	case product == spec.Spot:
		return "FXSPOT"
	case product == spec.Swap:
		return "FXSWAP"
	default:
		return "FXFWD"
	}
}

func (w *writer) option(t spec.Terms, strike decimal.Decimal) {
	right, letter, method := "0", "P", settleByDelivery
	if t.Option.Right == spec.Call {
		right, letter = "1", "C"
	}
	if t.Product == spec.NDO {
		method = settleCash
	}
	w.decimal(tag.StrikePrice, strike)
	if w.Version == spec.FIX44 {
		// An option, its right, European, on a currency, its delivery, not standardised.
		w.text(tag.CFICode, "O"+letter+"EC"+method+"N")
	}
	if !w.laterTags() {
		return
	}
	w.text(tag.PutOrCall, right)
	w.text(tag.SettlMethod, method)
	w.text(tag.ExerciseStyle, "0")
	if hasClearedCut(t) {
		w.time(tag.MaturityTime, t.Option.Cut.On(t.ValuationDate), "15:04:05Z07:00")
	}
}

func hasClearedCut(t spec.Terms) bool {
	return t.Option.Cut == spec.NewYorkCut || t.Option.Cut == spec.TokyoCut
}

func (w *writer) premium(option *spec.OptionTerms) {
	if option.Premium.Currency == "" {
		return
	}
	w.count(tag.NoPayments, 1)
	w.text(tag.PaymentType, paymentPremium)
	w.text(tag.PaymentCurrency, string(option.Premium.Currency))
	w.decimal(tag.PaymentAmount, option.Premium.Amount)
	w.date(tag.PaymentDateAdjusted, option.PremiumDate)
}

// legs writes a swap as the report's first side sees it.
func (w *writer) legs(t spec.Terms, first spec.Side) {
	if t.Far != nil {
		w.count(tag.NoLegs, 2)
		w.leg(t.Leg, t.Pair, first)
		w.leg(*t.Far, t.Pair, first.Opposite())
	}
}

func (w *writer) leg(leg spec.Leg, pair spec.Pair, side spec.Side) {
	w.pair(tag.LegSymbol, pair)
	w.text(tag.LegSide, sideCode(side))
	w.decimal(tag.LegQty, leg.BaseAmount)
	w.date(tag.LegSettlDate, leg.SettlementDate)
	w.decimal(tag.LegLastPx, w.rate(leg, pair))
	if w.laterTags() {
		w.decimal(tag.LegCalculatedCcyLastQty, leg.QuoteAmount)
	}
}

func sideCode(side spec.Side) string {
	if side == spec.Buy {
		return sideBuy
	}
	return sideSell
}

// side writes one entry of NoSides, up to its Text.
func (w *writer) side(t spec.Terms, side spec.Side, reference, account string, roles ...role) {
	w.text(tag.Side, sideCode(side))
	if w.Version == spec.FIX44 {
		w.text(tag.OrderID, none)
	}
	if isReference(reference) {
		w.text(tag.ClOrdID, reference)
	}
	w.parties(sideParties, roles...)
	w.text(tag.Account, account)
	if w.Version == spec.FIX44 {
		w.currencies(t)
	}
}

func (w *writer) packageOf(p *spec.Package) {
	if p != nil && w.laterTags() {
		w.text(tag.PackageID, p.ID)
		w.count(tag.TotNumTradeReports, p.Size)
	}
}
