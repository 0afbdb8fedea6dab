package codec

import (
	"slices"
	"strings"

	"github.com/novate-fx/novate/fix/internal/dictionary/tag"
	"github.com/novate-fx/novate/spec"
)

// mark is a field that can turn a vanilla trade into something else.
type mark struct {
	tag tag.Tag
	// vanilla lists the values that leave it vanilla.
	vanilla []string
	// otherwise is what any other value makes it.
	otherwise string
}

var marks = []mark{
	{tag.Product, []string{"4"}, "a product other than FX"},
	{tag.AssetClass, []string{"2"}, "a product other than FX"},
	{tag.AssetSubClass, []string{"1", "2", "38", "39", "40"}, "a basket or a product other than FX"},
	{tag.ExerciseStyle, []string{"0"}, "an option that is not European"},
	{tag.OptPayoutType, []string{"1"}, "a capped, digital, average, barrier or other exotic payout"},
	{tag.OptPayoutAmount, nil, "a digital option"},
	{tag.ComplexEventType, nil, "a barrier, a trigger or another complex event"},
	{tag.NoComplexEvents, []string{"0"}, "a barrier, a trigger or another complex event"},
	{tag.StrikePriceDeterminationMethod, []string{"1"}, "an average or floating strike"},
	{tag.UnderlyingPriceDeterminationMethod, []string{"1", "2"}, "an average or look-back rate"},
	{tag.CapPrice, nil, "a capped payout"},
	{tag.FloorPrice, nil, "a floored payout"},
	{tag.StrategyType, nil, "a strategy of several options"},
	{tag.NoStreams, []string{"0"}, "a swap of payment streams"},
	{tag.LegSecurityType, []string{"FXSPOT", "FXFWD", "FXSWAP", "FOR"}, "a leg that is not a deliverable exchange"},
	{tag.SettlDate2, nil, "a second leg outside NoLegs (555)"},
	{tag.OrderQty2, nil, "a second leg outside NoLegs (555)"},
	{tag.QtyType, []string{"0"}, "an amount in contracts"},
	{tag.ContractMultiplier, []string{"1"}, "an amount in contracts"},
}

// exoticWords are what SecuritySubType, which is free text, calls such products.
var exoticWords = []string{
	"AMERICAN", "BERMUDA", "BARRIER", "KNOCK", "TOUCH", "DIGITAL", "BINARY", "ASIAN", "AVERAGE", "LOOKBACK",
	"ACCRUAL", "ACCUMULATOR", "TARGET", "TARF", "WINDOW", "FLEXI", "VARIANCE", "VOLATILITY", "EXOTIC",
}

// checkVanilla refuses whatever would otherwise be read as its vanilla neighbour.
func (r *report) checkVanilla() {
	for _, f := range r.fields {
		// Only fields that may stand anywhere are marks, and they count as top-level.
		if f.in != top {
			continue
		}
		for i := range marks {
			if marks[i].tag == f.tag {
				r.checkMark(marks[i], f.value)
			}
		}
		switch {
		case f.tag == tag.SecuritySubType && isExotic(f.value):
			r.notCleared(f.tag, f.value, "an exotic product", "a vanilla product, or left out")
		case f.tag == tag.PriceType && f.value != "2" && f.value != "20":
			r.wrong(spec.Malformed, f.tag, f.value, "2 or 20, a rate as the pair is written, or left out")
		}
	}
}

func isExotic(subType string) bool {
	subType = strings.ToUpper(subType)
	return slices.ContainsFunc(exoticWords, func(word string) bool { return strings.Contains(subType, word) })
}

func (r *report) checkMark(m mark, value string) {
	whole, fraction, _ := strings.Cut(value, ".")
	if strings.Trim(fraction, "0") == "" && slices.Contains(m.vanilla, whole) {
		return
	}
	mustBe := "left out"
	if m.vanilla != nil {
		mustBe = strings.Join(m.vanilla, " or ") + ", or left out"
	}
	r.notCleared(m.tag, value, m.otherwise, mustBe)
}

func (r *report) notCleared(t tag.Tag, value, what, mustBe string) {
	r.because(spec.ProductNotCleared, "%s is %+.40q, which marks %s; to be cleared it must be %s", t, value, what, mustBe)
}

// classification is what an ISO 10962 code says of a trade. Stock FIX 4.4 has
// no other way to describe an option.
type classification struct {
	isOption bool
	// putOrCall and settlMethod are values of those fields, or empty if not said.
	putOrCall, settlMethod string
}

func (r *report) classification() classification {
	code := strings.ToUpper(r.get(top, tag.CFICode))
	if code == "" {
		return classification{}
	}
	if len(code) != 6 {
		r.wrong(spec.Malformed, tag.CFICode, code, "six letters, or left out")
		return classification{}
	}
	is := func(at int, letters string) bool { return strings.IndexByte(letters, code[at]) >= 0 }
	delivery := func(at int) string {
		return map[byte]string{'C': settleCash, 'N': settleCash, 'P': settleByDelivery}[code[at]]
	}
	switch {
	case code[0] == 'O' && is(1, "CPX") && is(2, "EX") && is(3, "CX"):
		return classification{true, map[byte]string{'C': "1", 'P': "0"}[code[1]], delivery(4)}
	case code[:2] == "HF" && is(3, "ABJX") && is(4, "VX"):
		// Its call or put may be on either currency, so only PutOrCall can say.
		return classification{isOption: true, settlMethod: delivery(5)}
	case code[:2] == "JF" && is(4, "FRX"), code[:2] == "SF", code[:2] == "IF":
		return classification{settlMethod: delivery(5)}
	case code[:3] == "FFC" && is(4, "NX"):
		// Before 2015 a forward was a future that is not standardised.
		return classification{settlMethod: delivery(3)}
	case code[:3] == "MRC", code[:2] == "TC", code == "XXXXXX":
		return classification{}
	}
	r.notCleared(tag.CFICode, code, "a product that is not vanilla European FX", "the code of an FX spot, forward, swap or European option, or left out")
	return classification{}
}

const securityTypes = "FXNDF, FXSPOT, FXFWD, FXSWAP, OPT or FOR"

// product reads which product the message names, and refuses any field that
// belongs to another.
func (r *report) product() (spec.Product, classification) {
	r.checkVanilla()
	class := r.classification()
	product := r.namedProduct(class)
	if first, end := r.entries(top, tag.NoLegs); end > first && product != spec.Swap {
		r.notCleared(tag.NoLegs, r.get(top, tag.NoLegs), "a non-deliverable swap or another product of several legs",
			"left out, unless the trade is a deliverable FXSWAP")
	}
	if !product.IsOption() {
		r.checkNotAnOption(product, class)
	}
	return product, class
}

func (r *report) namedProduct(class classification) spec.Product {
	switch securityType := r.get(top, tag.SecurityType); strings.ToUpper(securityType) {
	case "FXNDF":
		return spec.NDF
	case "FXSPOT":
		return spec.Spot
	case "FXFWD":
		return spec.Forward
	case "FXSWAP":
		return spec.Swap
	case "FOR":
		return r.foreignExchange()
	case "OPT":
		return r.optionProduct(class)
	default:
		r.wrong(spec.ProductNotCleared, tag.SecurityType, securityType, securityTypes)
		return ""
	}
}

// foreignExchange tells apart the products that FIX 4.4 calls FOR.
func (r *report) foreignExchange() spec.Product {
	const spotDays = 2
	switch first, end := r.entries(top, tag.NoLegs); {
	case r.has(top, tag.MaturityDate):
		return spec.NDF
	case end > first:
		return spec.Swap
	case r.date(top, tag.SettlDate) <= r.date(top, tag.TradeDate).AddHouseDays(spotDays):
		return spec.Spot
	default:
		return spec.Forward
	}
}

// stated returns a field's value, or else what the CFI code says in its place.
func (r *report) stated(t tag.Tag, byCFI string) string {
	value := r.get(top, t)
	if value == "" {
		return byCFI
	}
	if byCFI != "" && value != byCFI {
		r.because(spec.InconsistentTerms, "%s is %+.40q, but %s is %+.40q; they must agree", t, value, tag.CFICode, r.get(top, tag.CFICode))
	}
	return value
}

func (r *report) optionProduct(class classification) spec.Product {
	switch method := r.stated(tag.SettlMethod, class.settlMethod); {
	case method == settleCash:
		return spec.NDO
	case method == settleByDelivery, method == "" && !r.has(top, tag.SettlCurrency) && !r.has(top, tag.NoRateSources):
	default:
		r.wrong(spec.ProductNotCleared, tag.SettlMethod, method, "C (cash) for an NDO or P (physical) for a deliverable option")
	}
	return spec.Option
}

func (r *report) checkNotAnOption(product spec.Product, class classification) {
	t := r.firstOf(top, tag.PutOrCall, tag.StrikePrice)
	if class.isOption {
		t = tag.CFICode
	}
	if r.has(top, t) {
		r.contradicts(t, r.get(top, t), "an option", "OPT")
	}
	switch method := r.stated(tag.SettlMethod, class.settlMethod); {
	case method == "", method == settleCash && product == spec.NDF, method == settleByDelivery && product != spec.NDF:
	case method == settleCash:
		t = r.firstOf(top, tag.SettlMethod, tag.CFICode)
		r.nonDeliverable(product, t, r.get(top, t))
	default:
		t = r.firstOf(top, tag.SettlMethod, tag.CFICode)
		r.contradicts(t, r.get(top, t), "a trade that is not settled in cash", "FXSPOT, FXFWD or FXSWAP")
	}
}

// nonDeliverable refuses a deliverable that has a non-deliverable's term.
func (r *report) nonDeliverable(product spec.Product, t tag.Tag, value string) {
	switch product {
	case spec.Swap:
		r.notCleared(t, value, "a non-deliverable swap", "left out; or present each leg as an FXNDF, in a package")
	case spec.Option:
		r.because(spec.InconsistentTerms, "%s is %+.40q, which marks an NDO; leave it out, or set %s to C", t, value, tag.SettlMethod)
	default:
		r.contradicts(t, value, "a non-deliverable", "FXNDF")
	}
}

func (r *report) contradicts(t tag.Tag, value, what, securityType string) {
	r.because(spec.InconsistentTerms, "%s is %+.40q, which marks %s, but %s is %+.40q; leave it out, or use %s",
		t, value, what, tag.SecurityType, r.get(top, tag.SecurityType), securityType)
}
