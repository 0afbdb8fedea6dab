package conformance_test

import (
	"fmt"
	"math/rand/v2"
	"testing"

	"github.com/shopspring/decimal"

	"github.com/novate-fx/novate/conformance/internal/rig"
	"github.com/novate-fx/novate/fix"
	"github.com/novate-fx/novate/fpml"
	"github.com/novate-fx/novate/spec"
	"github.com/novate-fx/novate/spec/spectest"
)

// agreed is a trade in which AAA buys base for quote, or buys the option to.
type agreed struct {
	product     spec.Product
	base, quote spec.Money
	// farQuote is what a swap's far leg returns.
	farQuote spec.Money
}

func drawAgreed(random *rand.Rand, product spec.Product) agreed {
	catalogue := spec.DefaultCatalogue()
	pair := catalogue.Pairs[random.IntN(len(catalogue.Pairs))]
	if !product.IsDeliverable() {
		pair = rig.Dollar(catalogue.Listings[random.IntN(len(catalogue.Listings))].Currency)
	}
	draw := func(c spec.Currency) spec.Money {
		return spec.Money{Currency: c, Amount: decimal.New(1e8+random.Int64N(1e10), -c.Decimals())}
	}
	return agreed{product, draw(pair.Base), draw(pair.Quote), draw(pair.Quote)}
}

func (a agreed) terms() spec.Terms {
	terms := spec.Terms{
		Product: a.product, TradeDate: spectest.Date("2026-06-15"), Pair: spec.Pair{Base: a.base.Currency, Quote: a.quote.Currency},
		Leg: spec.Leg{BaseAmount: a.base.Amount, QuoteAmount: a.quote.Amount, SettlementDate: spectest.Date("2026-07-17")},
	}
	if a.product == spec.Swap {
		terms.Far = &spec.Leg{BaseAmount: a.base.Amount, QuoteAmount: a.farQuote.Amount, SettlementDate: spectest.Date("2026-09-17")}
	}
	if !a.product.IsDeliverable() {
		terms.SettlementCurrency, terms.ValuationDate = spec.USD, spectest.Date("2026-07-15")
	}
	if a.product.IsOption() {
		terms.ValuationDate = spectest.Date("2026-07-15")
		terms.Option = &spec.OptionTerms{Right: spec.Call, Premium: spec.Money{Currency: a.base.Currency, Amount: decimal.NewFromInt(500)}}
	}
	if a.product == spec.Option {
		terms.Option.Cut = spec.NewYorkCut
	}
	return terms
}

func swappedIf[T any](swap bool, first, second T) (T, T) {
	if swap {
		return second, first
	}
	return first, second
}

// inFIX states the dealt amount and the rate, and leaves the reader to find the other amount.
func (a agreed) inFIX(version spec.Protocol, inverted, dealtInQuote bool) []byte {
	leg := func(quote spec.Money) (decimal.Decimal, decimal.Decimal) {
		first, second := swappedIf(inverted, a.base, quote)
		dealt, _ := swappedIf(dealtInQuote, a.base, quote)
		return dealt.Amount, second.Amount.DivRound(first.Amount, 18)
	}
	first, second := swappedIf(inverted, a.base.Currency, a.quote.Currency)
	dealt, _ := swappedIf(dealtInQuote, a.base.Currency, a.quote.Currency)
	ours, theirs := swappedIf(dealtInQuote && !a.product.IsOption(), 1, 2)
	right, _ := swappedIf(inverted, 1, 0)
	amount, rate := leg(a.quote)
	farAmount, farRate := leg(a.farQuote)
	outright := fmt.Sprintf("32=%s|31=%s|64=20260717|", amount, rate)
	option := fmt.Sprintf("167=OPT|201=%d|541=20260715|753=1|707=PREM|708=500|1055=%s|%s", right, a.base.Currency, outright)
	terms := map[spec.Product]string{
		spec.Spot: "167=FXSPOT|" + outright, spec.Forward: "167=FXFWD|" + outright, spec.NDF: "167=FXNDF|541=20260715|120=USD|" + outright,
		spec.Option: "1193=P|1079=10:00-04|" + option, spec.NDO: "1193=C|120=USD|" + option,
		spec.Swap: fmt.Sprintf("167=FXSWAP|555=2|624=%d|687=%s|588=20260717|637=%s|624=%d|687=%s|588=20260917|637=%s|",
			ours, amount, rate, theirs, farAmount, farRate),
	}[a.product]
	return fmt.Appendf(nil, "8=%s|9=0|35=AE|571=T|75=20260615|55=%s/%s|15=%s|%s552=2|54=%d|453=1|448=AAA|452=1|54=%d|453=1|448=BBB|452=1|10=000|",
		version, first, second, dealt, terms, ours, theirs)
}

func moneyXML(name string, m spec.Money) string {
	return fmt.Sprintf("<%s><currency>%s</currency><amount>%s</amount></%[1]s>", name, m.Currency, m.Amount)
}

func paymentXML(from, to string, m spec.Money) string {
	return fmt.Sprintf(`<payerPartyReference href=%q/><receiverPartyReference href=%q/>%s`, from, to, moneyXML("paymentAmount", m))
}

func (a agreed) inFpML(inverted, quoteFirst bool) []byte {
	rate := func(quote spec.Money) decimal.Decimal {
		first, second := swappedIf(inverted, a.base, quote)
		return second.Amount.DivRound(first.Amount, 18)
	}
	leg := func(buyer, seller, date string, quote spec.Money) string {
		one, two := swappedIf(quoteFirst, paymentXML(seller, buyer, a.base), paymentXML(buyer, seller, quote))
		basis, _ := swappedIf(inverted, "Currency2PerCurrency1", "Currency1PerCurrency2")
		return fmt.Sprintf(`<exchangedCurrency1>%s</exchangedCurrency1><exchangedCurrency2>%s</exchangedCurrency2><valueDate>%s</valueDate>
<exchangeRate><quotedCurrencyPair><currency1>%s</currency1><currency2>%s</currency2><quoteBasis>%s</quoteBasis></quotedCurrencyPair>
<rate>%s</rate></exchangeRate>`, one, two, date, a.base.Currency, quote.Currency, basis, rate(quote))
	}
	const cash = "<settlementCurrency>USD</settlementCurrency><fixing><fixingDate>2026-07-15</fixingDate></fixing>"
	option := func(cut, settlement string) string {
		basis, _ := swappedIf(inverted, "PutCurrencyPerCallCurrency", "CallCurrencyPerPutCurrency")
		return fmt.Sprintf(`<fxOption><buyerPartyReference href="a"/><sellerPartyReference href="b"/>
<europeanExercise><expiryDate>2026-07-15</expiryDate>%s<valueDate>2026-07-17</valueDate></europeanExercise>%s%s
<strike><rate>%s</rate><strikeQuoteBasis>%s</strikeQuoteBasis></strike><premium>%s</premium>%s</fxOption>`,
			cut, moneyXML("putCurrencyAmount", a.quote), moneyXML("callCurrencyAmount", a.base), rate(a.quote), basis,
			paymentXML("a", "b", spec.Money{Currency: a.base.Currency, Amount: decimal.NewFromInt(500)}), settlement)
	}
	near := leg("a", "b", "2026-07-17", a.quote)
	product := map[spec.Product]string{
		spec.Spot: "<fxSingleLeg>" + near + "</fxSingleLeg>", spec.Forward: "<fxSingleLeg>" + near + "</fxSingleLeg>",
		spec.NDF:    "<fxSingleLeg>" + near + "<nonDeliverableSettlement>" + cash + "</nonDeliverableSettlement></fxSingleLeg>",
		spec.Swap:   "<fxSwap><nearLeg>" + near + "</nearLeg><farLeg>" + leg("b", "a", "2026-09-17", a.farQuote) + "</farLeg></fxSwap>",
		spec.Option: option("<cutName>NewYork</cutName>", ""), spec.NDO: option("", "<cashSettlement>"+cash+"</cashSettlement>"),
	}[a.product]
	return fmt.Appendf(nil, `<dataDocument xmlns="http://www.fpml.org/FpML-5/confirmation">
<trade><tradeHeader><tradeDate>2026-06-15</tradeDate></tradeHeader>%s</trade>
<party id="a"><partyId>AAA</partyId></party><party id="b"><partyId>BBB</partyId></party></dataDocument>`, product)
}

func TestAnyTradeReadsTheSameInEveryProtocolAndQuotation(t *testing.T) {
	t.Parallel()
	random := rand.New(rand.NewPCG(1, 2))
	for i := range 300 {
		trade := drawAgreed(random, spec.Products()[i%len(spec.Products())])
		expect := func(message []byte, got spec.Part) {
			if got.Fault != nil || !got.Terms.Equal(trade.terms()) || got.Buyer.IDs[0] != "AAA" || got.Seller.IDs[0] != "BBB" {
				t.Fatalf("%s\nreads as %+v, want %+v", message, got, trade.terms())
			}
		}
		for _, way := range [][2]bool{{false, false}, {false, true}, {true, false}, {true, true}} {
			for _, version := range []spec.Protocol{spec.FIX44, spec.FIX50} {
				message := trade.inFIX(version, way[0], way[1])
				expect(message, must(fix.Read(message))(t)[0].Body.(spec.Presentation).Parts[0])
			}
			document := trade.inFpML(way[0], way[1])
			parts, reason := fpml.ReadTrades(document)
			same(t, "the refusal", reason, nil)
			expect(document, parts[0])
		}
	}
}
