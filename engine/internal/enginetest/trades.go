package enginetest

import (
	"math/rand/v2"
	"strconv"

	"github.com/novate-fx/novate/engine/market"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/spec"
)

var venue = spec.Origin{Party: "VENUE", Protocol: spec.API}

// Presentation returns VENUE's request to clear a deal, under a new trade ID.
func (h *House) Presentation(deal spec.Deal) spec.Request {
	submission := spec.Submission{TradeID: strconv.FormatInt(h.trades.Add(1), 10), Deal: deal}
	return spec.Request{Origin: venue, Body: spec.Presentation{Parts: []spec.Part{{Submission: submission}}}}
}

// Cancellation returns VENUE's request to cancel a trade.
func Cancellation(id spec.ClearingID) spec.Request {
	return spec.Request{Origin: venue, Body: spec.Cancellation{ClearingID: id}}
}

// Answer returns the one answer to a request.
func (h *House) Answer(request spec.Request) spec.Notice {
	h.TB.Helper()
	answers, err := h.Ask(h.TB.Context(), request)
	if err != nil || len(answers) != 1 {
		h.TB.Fatalf("answers %+v, error %v", answers, err)
	}
	return answers[0]
}

// Register clears a deal that must novate.
func (h *House) Register(deal spec.Deal) *spec.Trade {
	h.TB.Helper()
	answer := h.Answer(h.Presentation(deal))
	if answer.Status != spec.Novated {
		h.TB.Fatalf("%+v: %s", deal.Terms, answer.Text())
	}
	return answer.Trade
}

// Between returns a deal between two parties, named by their codes.
func Between(buyer, seller string, terms spec.Terms) spec.Deal {
	return spec.Deal{Terms: terms, Buyer: spec.Named{IDs: []string{buyer}}, Seller: spec.Named{IDs: []string{seller}}}
}

// RandomDeal returns an eligible deal near the market, in any product, that
// settles from shortest to longest calendar days after today.
func RandomDeal(random *rand.Rand, s *book.State, today spec.Date, shortest, longest int) spec.Deal {
	prices, err := market.Build(market.Basis.Value(s))
	if err != nil {
		panic(err)
	}
	parties := []string{"AAA", "BBB", "CCC", "FUND", "ONE", "TWO"}
	random.Shuffle(len(parties), func(i, j int) { parties[i], parties[j] = parties[j], parties[i] })
	for {
		terms := randomTerms(random, s.Rules().Catalogue, prices, today, today.AddDays(shortest+random.IntN(longest-shortest+1)))
		if terms = s.Eligibility().WithDefaults(terms); len(s.Eligibility().Check(terms, today)) == 0 {
			return Between(parties[0], parties[1], terms)
		}
	}
}

func randomTerms(random *rand.Rand, catalogue spec.Catalogue, prices *market.Market, today, settles spec.Date) spec.Terms {
	terms := spec.Terms{Product: pick(random, spec.Products()), TradeDate: today, Pair: pick(random, catalogue.Pairs)}
	if !terms.Product.IsDeliverable() {
		terms.Pair = spec.MarketPair(spec.USD, pick(random, catalogue.Listings).Currency)
	}
	amount := 1e5 + 2e7*random.Float64()
	leg := func(date spec.Date) spec.Leg {
		forward, _ := prices.Forward(terms.Pair, date)
		return spec.Leg{
			BaseAmount:     spec.MoneyOf(terms.Pair.Base, amount).Amount,
			QuoteAmount:    spec.MoneyOf(terms.Pair.Quote, amount*forward*(0.99+0.02*random.Float64())).Amount,
			SettlementDate: date,
		}
	}
	terms.Leg = leg(settles)
	if terms.Product == spec.Swap {
		far := leg(settles.AddDays(1 + random.IntN(14)))
		terms.Far = &far
	}
	if terms.Product.IsOption() || terms.Product == spec.NDF {
		terms.ValuationDate = settles.AddHouseDays(-2)
	}
	if terms.Product.IsOption() {
		terms.Option = &spec.OptionTerms{Right: pick(random, []spec.Right{spec.Call, spec.Put}), Premium: spec.MoneyOf(spec.USD, amount/100)}
	}
	return terms
}

func pick[T any](random *rand.Rand, from []T) T { return from[random.IntN(len(from))] }
