package fpml

import (
	"cmp"
	"regexp"
	"strings"

	"github.com/novate-fx/novate/spec"
)

// readCashSettlement reads what makes a trade non-deliverable. The leg is read already.
func (t *ticket) readCashSettlement(cash node) {
	pair := spec.Pair{Base: t.Leg.Receives.Currency, Quote: t.Leg.Pays.Currency}
	t.SettlementCurrency = cash.child("settlementCurrency").currency()
	if reference := cash.child("referenceCurrency"); !pair.Has(reference.currency()) {
		reference.fail(spec.InconsistentTerms, "is %s; it must be a currency of %s", reference.currency(), pair)
	}
	if notional := cash.child("notionalAmount"); notional.exists() {
		t.readNotional(notional)
	}
	checkSameDay(cash.child("settlementDate"), t.Leg.Date)

	for i, element := range append(cash.all("fixing"), cash.all("rateSourceFixing")...) {
		date, option := readFixing(element)
		if i > 0 && (date != t.ValuationDate || option != t.RateOption) {
			element.fail(spec.ProductNotCleared, "is a second fixing (%s); a cleared trade fixes once, on one rate", strings.TrimSpace(date.String()+" "+option))
		}
		t.ValuationDate, t.RateOption = date, option
		// A trade that settles in a third currency rightly fixes on other pairs.
		quoted := element.child("quotedCurrencyPair")
		if fixed := readPair(quoted); fixed != pair && fixed != pair.Inverse() && pair.Has(cmp.Or(t.SettlementCurrency, spec.USD)) {
			quoted.fail(spec.InconsistentTerms, "is %s; it must be the trade's pair, %s", fixed, pair)
		}
	}
}

// readNotional takes the amount from which settlement is worked out, which must be one of the two exchanged.
func (t *ticket) readNotional(notional node) {
	money := notional.money()
	for _, side := range [...]*spec.StatedAmount{&t.Leg.Receives, &t.Leg.Pays} {
		if side.Currency == money.Currency && (!side.Amount.Valid || side.Amount.Decimal.Equal(money.Amount)) {
			side.Amount.Decimal, side.Amount.Valid = money.Amount, true
			return
		}
	}
	notional.fail(spec.InconsistentTerms, "is %s; it must be one of the two amounts exchanged", money)
}

// rateOptionCode matches INR01 and INR.FBIL/INR01.
var rateOptionCode = regexp.MustCompile(`(?i)(^|/)[A-Z]{3}\d\d$`)

// readFixing reads either form. A vendor's page is no rate option, and leaves
// the choice to the house's table, unless it is written as a rate option's
// code. A source that calls itself non-standard is kept for eligibility to judge.
func readFixing(fixing node) (date spec.Date, rateOption string) {
	if fixing.name() == "rateSourceFixing" {
		source := fixing.child("settlementRateSource")
		if other := source.child("nonstandardSettlementRate"); other.exists() {
			rateOption = strings.TrimSpace(other.need("rateSource").token() + " " + other.child("rateSourcePage").token())
		}
		return fixing.need("fixingDate").adjustableDate(), cmp.Or(rateOption, source.child("settlementRateOption").token())
	}
	source := fixing // FpML 4 has no element in between.
	if inner := fixing.child("fxSpotRateSource"); inner.exists() {
		source = inner
	}
	if page := source.child("primaryRateSource").child("rateSourcePage").token(); rateOptionCode.MatchString(page) {
		rateOption = page
	}
	return fixing.child("fixingDate").date(), rateOption
}
