package codec_test

import (
	"flag"
	"fmt"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/shopspring/decimal"
	"pgregory.net/rapid"

	"github.com/novate-fx/novate/spec"
)

func TestMain(m *testing.M) {
	// These are defaults: the command line is parsed later and overrides them.
	for name, value := range map[string]string{"rapid.seed": "1", "rapid.checks": "1000", "rapid.nofailfile": "true"} {
		if err := flag.Set(name, value); err != nil {
			panic(err)
		}
	}
	os.Exit(m.Run())
}

func drawTerms(t *rapid.T) spec.Terms {
	terms := sampleTerms()[rapid.SampledFrom(spec.Products()).Draw(t, "product")]
	catalogue := spec.DefaultCatalogue()
	terms.Pair = rapid.SampledFrom(catalogue.Pairs).Draw(t, "pair")
	if !terms.Product.IsDeliverable() {
		listing := rapid.SampledFrom(catalogue.Listings).Draw(t, "listing")
		terms.Pair, terms.RateOption = spec.MarketPair(spec.USD, listing.Currency), listing.RateOption
	}
	leg := func(settles spec.Date) spec.Leg {
		base := decimal.New(rapid.Int64Range(10_000, 1e11).Draw(t, "base"), -terms.Pair.Base.Decimals())
		rate := decimal.New(rapid.Int64Range(50_000, 2e9).Draw(t, "rate"), -5)
		return spec.Leg{BaseAmount: base, QuoteAmount: terms.Pair.Quote.Round(base.Mul(rate)), SettlementDate: settles}
	}
	later := 0
	if terms.Product != spec.Spot {
		later = rapid.IntRange(0, 700).Draw(t, "days")
	}
	terms.Leg = leg(terms.SettlementDate.AddDays(later))
	if terms.ValuationDate != 0 {
		terms.ValuationDate = terms.ValuationDate.AddDays(later)
	}
	if terms.Far != nil {
		terms.Far = new(leg(terms.Far.SettlementDate.AddDays(later)))
	}
	if terms.Option != nil {
		terms.Option.Right = rapid.SampledFrom([]spec.Right{spec.Call, spec.Put}).Draw(t, "right")
		if rapid.Bool().Draw(t, "premium on spot") {
			terms.Option.PremiumDate = 0
		}
	}
	if terms.Product == spec.Option {
		terms.Option.Cut = rapid.SampledFrom([]spec.Cut{spec.NewYorkCut, spec.TokyoCut}).Draw(t, "cut")
	}
	return terms
}

// sender writes a trade as some other system would. It shares no code with the encoder.
type sender struct {
	spec.Terms
	version spec.Protocol
	// inverted quotes the pair the other way round, and dealsQuote deals the market's quote currency.
	inverted, dealsQuote, bothAmounts, sellerFirst bool
}

func choose[T any](condition bool, yes, no T) T {
	if condition {
		return yes
	}
	return no
}

func day(d spec.Date) string { return strings.ReplaceAll(d.String(), "-", "") }

func (s sender) symbol() spec.Pair { return choose(s.inverted, s.Pair.Inverse(), s.Pair) }

func (s sender) rate(leg spec.Leg) decimal.Decimal {
	if s.inverted {
		return leg.BaseAmount.DivRound(leg.QuoteAmount, 18)
	}
	return leg.QuoteAmount.DivRound(leg.BaseAmount, 18)
}

func (s sender) amounts(leg spec.Leg, dealt, rate, other int) string {
	text := fmt.Sprintf("%d=%s|%d=%s|", dealt, choose(s.dealsQuote, leg.QuoteAmount, leg.BaseAmount), rate, s.rate(leg))
	return text + choose(s.bothAmounts, fmt.Sprintf("%d=%s|", other, choose(s.dealsQuote, leg.BaseAmount, leg.QuoteAmount)), "")
}

// pieces returns the message's fields and whole groups, which may go in any order.
func (s sender) pieces() []string {
	is44 := s.version == spec.FIX44
	kind := map[spec.Product]string{spec.NDF: "FXNDF", spec.Spot: "FXSPOT", spec.Forward: "FXFWD", spec.Swap: "FXSWAP"}[s.Product]
	currencies := "15=" + string(choose(s.dealsQuote, s.Pair.Quote, s.Pair.Base)) + "|" + choose(s.Product.IsDeliverable(), "", "120=USD|")
	// The house's buyer buys the base currency, and so sells the quote currency.
	buyerBuys := s.Product.IsOption() || !s.dealsQuote
	side := func(buys bool, bic string) string {
		return "54=" + choose(buys, "1", "2") + "|37=NONE|453=1|448=" + bic + "|447=B|452=1|" + choose(is44, currencies, "")
	}
	ours, theirs := side(buyerBuys, "AAAAGB2LXXX"), side(!buyerBuys, "BBBBUS33XXX")
	pieces := []string{
		"571=M1|", "487=0|856=0|", "55=" + s.symbol().String() + "|", "75=" + day(s.TradeDate) + "|", "64=" + day(s.SettlementDate) + "|",
		"167=" + choose(s.Product.IsOption(), "OPT", choose(is44, "FOR", kind)) + "|",
		s.amounts(s.Leg, 32, 31, 1056), choose(is44, "", currencies), "552=2|" + choose(s.sellerFirst, theirs+ours, ours+theirs),
		choose(s.ValuationDate != 0, "541="+day(s.ValuationDate)+"|", ""),
		choose(s.RateOption != "", "1445=1|1446=3|1448="+s.RateOption+"|", ""),
	}
	if s.Far != nil {
		leg := func(leg spec.Leg, buys bool) string {
			return "600=" + s.symbol().String() + "|624=" + choose(buys, "1", "2") + "|588=" + day(leg.SettlementDate) + "|" + s.amounts(leg, 687, 637, 1074)
		}
		firstBuys := buyerBuys != s.sellerFirst
		pieces = append(pieces, "555=2|"+leg(s.Leg, firstBuys)+leg(*s.Far, !firstBuys))
	}
	if o := s.Option; o != nil {
		pieces = append(pieces,
			"201="+choose((o.Right == spec.Call) != s.inverted, "1", "0")+"|", "202="+s.rate(s.Leg).String()+"|",
			"1194=0|1193="+choose(s.Product == spec.NDO, "C", "P")+"|",
			map[spec.Cut]string{spec.NewYorkCut: "1079=10:00-05|", spec.TokyoCut: "1079=15:00+09|"}[o.Cut],
			choose(o.PremiumDate == 0, "753=1|707=PREM|708=12000|1055=USD|", premium))
	}
	return pieces
}

func TestAnyTradeReadsBackHoweverItIsWritten(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		s := sender{
			Terms: drawTerms(t), version: rapid.SampledFrom(versions).Draw(t, "version"),
			inverted: rapid.Bool().Draw(t, "inverted"), dealsQuote: rapid.Bool().Draw(t, "deals quote"),
			bothAmounts: rapid.Bool().Draw(t, "both amounts"), sellerFirst: rapid.Bool().Draw(t, "seller first"),
		}
		// Eighteen decimals of an inverted rate cannot fix a huge quote amount.
		s.bothAmounts = s.bothAmounts || s.inverted && !s.dealsQuote && isHuge(s.Terms)
		body := strings.Join(rapid.Permutation(s.pieces()).Draw(t, "order"), "")
		got := decodeTrade(t, inbound(s.version, body))
		if !got.Terms.Equal(s.Terms) || s.version == spec.FIX50 && got.Terms.Product != s.Product ||
			!slices.Equal(got.Buyer.IDs, []string{"AAAAGB2LXXX"}) || !slices.Equal(got.Seller.IDs, []string{"BBBBUS33XXX"}) {
			t.Fatalf("%s\n got %+v\nwant %+v", body, got.Deal, s.Terms)
		}
	})
}

func isHuge(terms spec.Terms) bool {
	huge := number("1e11")
	return terms.QuoteAmount.GreaterThan(huge) || terms.Far != nil && terms.Far.QuoteAmount.GreaterThan(huge)
}
