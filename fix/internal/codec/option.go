package codec

import (
	"time"

	"github.com/novate-fx/novate/fix/internal/dictionary/tag"
	"github.com/novate-fx/novate/spec"
)

// option completes a ticket whose leg is seen by the buyer of the dealt currency.
func (r *report) option(ticket *spec.Ticket, q quotation, class classification, from origin) {
	r.repeats(tag.LastPx, top, tag.StrikePrice)
	if value := r.get(top, tag.StrikeCurrency); value != "" && r.currency(tag.StrikeCurrency, value) != q.pair.Quote {
		r.wrong(spec.InconsistentTerms, tag.StrikeCurrency, value, "the pair's second currency, "+string(q.pair.Quote))
	}
	right := r.stated(tag.PutOrCall, class.putOrCall)
	if right != "0" && right != "1" {
		r.wrong(spec.Malformed, tag.PutOrCall, right, "0 (put) or 1 (call), on "+string(q.pair.Base))
	}
	if isCall := right == "1"; isCall != (q.dealt == q.pair.Base) {
		ticket.Leg = reversed(ticket.Leg)
	}
	ticket.ValuationDate = r.date(top, tag.MaturityDate)
	if ticket.Product == spec.Option {
		ticket.Cut = r.cut(ticket.ValuationDate)
	}
	ticket.Premium, ticket.PremiumDate = r.premium()
	if ticket.Premium.Currency == "" && from == presented {
		r.malformed("the premium is missing; it must be in %s with %s 10, or in %s with %s PREM",
			tag.NoPayments, tag.PaymentType, tag.NoPosAmt, tag.PosAmtType)
	}
}

// premium reads either form. The date is zero where it is left at spot.
func (r *report) premium() (premium spec.Money, due spec.Date) {
	if e, found := r.premiumEntry(tag.NoPayments, tag.PaymentType, paymentPremium); found {
		premium = r.premiumAmount(e, tag.PaymentAmount, r.currency(tag.PaymentCurrency, r.get(e, tag.PaymentCurrency)))
		if t := r.firstOf(e, tag.PaymentDateAdjusted, tag.PaymentDateUnadjusted); r.has(e, t) {
			due = r.date(e, t)
		}
		r.checkBuyerPays(e)
	}
	if e, found := r.premiumEntry(tag.NoPosAmt, tag.PosAmtType, "PREM"); found {
		code := r.get(e, tag.PositionCurrency)
		if code == "" {
			code = r.get(top, tag.PositionCurrency)
		}
		again := r.premiumAmount(e, tag.PosAmt, r.currency(tag.PositionCurrency, code))
		if premium.Currency != "" && (again.Currency != premium.Currency || !again.Amount.Equal(premium.Amount)) {
			r.because(spec.InconsistentTerms, "the premium is %s in %s but %s in %s; they must agree", premium, tag.PaymentAmount, again, tag.PosAmt)
		}
		premium = again
	}
	return premium, due
}

func (r *report) premiumEntry(count, kind tag.Tag, premium string) (at entry, found bool) {
	for e, end := r.entries(top, count); e < end; e++ {
		if r.get(e, kind) != premium {
			continue
		}
		if found {
			r.because(spec.ProductNotCleared, "%s is %s more than once; the premium must be one payment", kind, premium)
		}
		at, found = e, true
	}
	return at, found
}

func (r *report) premiumAmount(in entry, t tag.Tag, currency spec.Currency) spec.Money {
	amount := r.decimal(in, t)
	if amount.IsNegative() {
		r.wrong(spec.InconsistentTerms, t, r.get(in, t), "what the buyer pays, zero or more")
	}
	return spec.Money{Currency: currency, Amount: amount}
}

func (r *report) checkBuyerPays(payment entry) {
	if side := r.get(payment, tag.PaymentPaySide); side != "" && side != sideBuy {
		r.wrong(spec.InconsistentTerms, tag.PaymentPaySide, side, "1, because the buyer pays the premium")
	}
	if side := r.get(payment, tag.PaymentReceiveSide); side != "" && side != sideSell {
		r.wrong(spec.InconsistentTerms, tag.PaymentReceiveSide, side, "2, because the seller receives the premium")
	}
}

const clearedCuts = "10:00 New York or 15:00 Tokyo with its offset, as in 10:00-05 or 15:00+09"

// cut reads the expiry time, or returns nothing to leave it to the house.
func (r *report) cut(expiry spec.Date) spec.Cut {
	value := r.get(top, tag.MaturityTime)
	if value == "" {
		return ""
	}
	clock, hasZone, ok := parseTime(value)
	if !ok {
		r.wrong(spec.Malformed, tag.MaturityTime, value, clearedCuts)
		return ""
	}
	hour, minute, second := clock.Clock()
	_, offset := clock.Zone()
	at := expiry.At(hour, minute, clock.Location()).Add(time.Duration(second) * time.Second)
	wall, offsetHours := clock.Format(time.TimeOnly), float64(offset)/time.Hour.Seconds()
	isNewYork := at.Equal(spec.NewYorkCut.On(expiry))
	switch {
	// Senders often keep one of New York's offsets all year.
	case wall == "10:00:00" && (!hasZone || offsetHours == -4 || offsetHours == -5), hasZone && isNewYork:
		return spec.NewYorkCut
	case !hasZone && isNewYork:
		// In winter 15:00 is Tokyo's cut by the local clock and New York's in UTC.
		r.wrong(spec.Malformed, tag.MaturityTime, value, clearedCuts)
	case wall == "15:00:00" && !hasZone, hasZone && at.Equal(spec.TokyoCut.On(expiry)):
		return spec.TokyoCut
	default:
		r.wrong(spec.ProductNotCleared, tag.MaturityTime, value, clearedCuts)
	}
	return ""
}

// parseTime reads FIX's TZTimeOnly. A time with no zone comes back in UTC.
func parseTime(text string) (clock time.Time, hasZone, ok bool) {
	for _, layout := range [...]string{"15:04:05", "15:04"} {
		for _, zone := range [...]string{"Z07:00", "Z07", "Z0700", ""} {
			if clock, err := time.ParseInLocation(layout+zone, text, time.UTC); err == nil {
				return clock, zone != "", true
			}
		}
	}
	return time.Time{}, false, false
}
