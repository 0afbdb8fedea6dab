package engine_test

import (
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/shopspring/decimal"

	"github.com/novate-fx/novate/engine/internal/enginetest"
	"github.com/novate-fx/novate/engine/market"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/spec"
)

func TestScreenedQuotesGetTheSameAnswerAndFewReachTheWriter(t *testing.T) {
	h := enginetest.New(t)
	spot := decimal.NewFromFloat(market.Basis.Value(h.View()).Currencies[spec.EUR].Spot)
	pair := spec.MarketPair(spec.EUR, spec.USD)
	quotes := slices.Repeat([]spec.Quote{
		{Pair: pair, Kind: spec.PointsQuote, Tenor: "7Y"}, {Pair: pair, Kind: spec.SpotQuote, Value: spot}, {Pair: pair, Kind: spec.PointsQuote, Tenor: "1M"},
	}, 500)
	begin := func() *book.Tx { return book.Begin(h.View().Fork(), h.Now(), nil) }
	want, _ := market.Contribute(begin(), "AAA", quotes)
	screened := market.Screen(h.View(), h.Now(), "AAA", spec.Contribution{Quotes: quotes})
	var got market.Receipt
	allocations := testing.AllocsPerRun(1, func() { got, _ = screened.Contribute(begin()) })
	if !reflect.DeepEqual(got, want) || got.Accepted != 2 || int(allocations) > len(quotes) {
		t.Errorf("%d quotes are taken and %d refused, in %v allocations; want %d and %d", got.Accepted, len(got.Refused), allocations, want.Accepted, len(want.Refused))
	}
	tx := begin()
	first, _ := screened.Contribute(tx)
	if again, _ := screened.Contribute(tx); first.Accepted != 2 || again.Accepted != 0 || len(again.Refused) != len(quotes) {
		t.Errorf("of quotes that were taken after the screening, %d are taken again", again.Accepted)
	}
}

func TestAContributionOfAnyLengthStaysWithinTheBudget(t *testing.T) {
	const sent = 18_000
	h := lightHouse(t)
	restartWithBudget(h, 100)
	spot := decimal.NewFromFloat(market.Basis.Value(h.View()).Currencies[spec.EUR].Spot)
	quotes := slices.Repeat([]spec.Quote{{Pair: spec.MarketPair(spec.EUR, spec.USD), Kind: spec.SpotQuote, Value: spot}}, sent)
	h.Must(h.Do(t.Context(), h.Command(spec.Request{Origin: spec.Origin{Party: "AAA"}, Body: spec.Contribution{Quotes: quotes}})))
	last := h.View().LastNotice("AAA")
	notices, err := book.ReadNotices(t.Context(), h.Archives(), "AAA", last, last)
	h.Must(err)
	if answer := notices[0]; answer.Event == nil || !strings.HasPrefix(answer.Event.Text, "17999 of 18000 quotes were refused") {
		t.Errorf("the answer is %.200s", answer.Text())
	}
}
