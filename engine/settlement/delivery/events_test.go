package delivery_test

import (
	"testing"

	"github.com/novate-fx/novate/engine/internal/enginetest"
	"github.com/novate-fx/novate/engine/market"
	"github.com/novate-fx/novate/engine/pricing"
	"github.com/novate-fx/novate/engine/settlement/delivery"
	"github.com/novate-fx/novate/engine/variation"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/spec"
)

func (h house) limit(member spec.PartyCode, currency spec.Currency, dollars string) {
	h.Change(func(tx *book.Tx) error { return delivery.SetLimits(tx, member, currency, new(number(dollars)), nil) })
}

func (h house) onlyEvent() (only delivery.Event) {
	h.TB.Helper()
	count := 0
	for event, err := range delivery.Events.Scan(h.TB.Context(), h.Archives(), book.Span{}) {
		h.Must(err)
		only, count = event, count+1
	}
	if count != 1 {
		h.TB.Fatalf("there have been %d settlement events", count)
	}
	return only
}

// In June 17:00 in New York is the end of day itself, whose run must mark the new swaps.
func TestSwapsAreAtMidAndInTheSameEndOfDay(t *testing.T) {
	h := newHouse(t)
	h.limit("AAA", spec.JPY, "0")
	h.trade("FUND", "BBB", outright(usdjpy, "1000000", "158000000", wednesday))
	h.until("15T20:59")
	prices, err := market.Build(market.Basis.Value(h.View()))
	h.Must(err)
	h.until("15T21:00")
	event := h.onlyEvent()
	if !event.Swapped.Equal(number("158000000")) || !event.Unplaced.IsZero() || len(event.Contracts) != 1 {
		t.Fatalf("the event is %+v", event)
	}
	swap, _ := book.Contracts.Get(h.View(), string(event.Contracts[0]))
	value, _ := pricing.Value(prices, swap)
	if swap.Account.String() != "AAA/H" || swap.Since != monday || variation.MarkedOn(h.View()) != monday || value.USD < -0.01 || value.USD > 0.01 {
		t.Errorf("%+v is worth %f", swap, value.USD)
	}
	if reasons := h.View().Eligibility().Check(swap.Terms, monday); len(reasons) > 0 {
		t.Errorf("the swap is not eligible: %v", reasons)
	}
}

func TestALendersFarLegStaysWithinItsPositionLimit(t *testing.T) {
	h := newHouse(t)
	h.limit("BBB", spec.EUR, "0")
	for _, currency := range []spec.Currency{spec.USD, spec.GBP, spec.JPY, spec.CHF} {
		h.limit("CCC", currency, "0")
	}
	h.Change(func(tx *book.Tx) error { return delivery.SetLimits(tx, "AAA", spec.EUR, nil, new(number("0"))) })
	h.limit("CCC", spec.USD, "500000")
	h.trade("AAA", "BBB", outright(eurusd, "1000000", "1140000", wednesday))
	h.until("15T21:00")
	for _, rung := range delivery.Ladder(h.View(), "CCC") {
		if rung.Date == thursday && rung.Currency == spec.USD && (rung.Payable.GreaterThan(number("500000")) || rung.Payable.LessThan(number("499999.98"))) {
			t.Errorf("CCC is to pay %s on the far leg", rung.Payable)
		}
	}
	if event := h.onlyEvent(); !event.Swapped.IsPositive() || !event.Unplaced.IsPositive() || !event.Swapped.Add(event.Unplaced).Equal(number("1000000")) {
		t.Errorf("the event is %+v", event)
	}
}

func TestAMemberThatTradesDownPaysNoFee(t *testing.T) {
	h := newHouse(t)
	h.limit("AAA", spec.USD, "1000000")
	terms := outright(eurusd, "1000000", "1140000", wednesday)
	h.trade("AAA", "BBB", terms)
	h.until("15T14:00")
	swap := terms
	swap.Product, swap.Far = spec.Swap, new(leg("1000000", "1140000", thursday))
	for _, deal := range []spec.Deal{enginetest.Between("FUND", "BBB", terms), enginetest.Between("AAA", "FUND", terms), enginetest.Between("AAA", "BBB", swap)} {
		if answer := h.Answer(h.Presentation(deal)); answer.Reason == nil || answer.Reason.Code != spec.SettlementLimit {
			t.Errorf("%v against %v: %s", deal.Buyer, deal.Seller, answer.Text())
		}
	}
	h.trade("BBB", "AAA", outright(eurusd, "122807.02", "140000", wednesday))
	h.until("15T21:00")
	if event := h.onlyEvent(); event.Open || !event.Excess.Equal(number("140000")) || !event.Fee.IsZero() {
		t.Errorf("the event is %+v", event)
	}
	h.wantSwaps()
}

// Friday is a New York holiday, so Wednesday's spot is Monday.
func TestTheComparisonLooksPastAHoliday(t *testing.T) {
	h := newHouse(t)
	h.limit("AAA", spec.USD, "0")
	h.trade("AAA", "BBB", outright(eurusd, "100", "114", monday.AddDays(7)))
	h.until("17T14:00")
	if event := h.onlyEvent(); event.Date != wednesday || event.SettlementDate != monday.AddDays(7) {
		t.Errorf("the event is %+v", event)
	}
}

func TestALowerLimitIsRefusedApprovedAndEnded(t *testing.T) {
	h := newHouse(t)
	h.limit("AAA", spec.EUR, "100")
	for _, step := range []struct {
		asked   string
		approve bool
		want    string
	}{{"40", false, "100"}, {"40", true, "40"}, {"100", true, "100"}} {
		h.Change(func(tx *book.Tx) error { return delivery.RequestLimit(tx, "AAA", spec.EUR, number(step.asked)) })
		h.Change(func(tx *book.Tx) error { return delivery.AnswerRequest(tx, "AAA", spec.EUR, step.approve) })
		if got := delivery.LimitsOf(h.View(), "AAA", spec.EUR).Position; got.String() != step.want {
			t.Errorf("after %+v the limit is %s", step, got)
		}
	}
	h.wantRefusal(h.try(func(tx *book.Tx) error { return delivery.AnswerRequest(tx, "AAA", spec.EUR, true) }), spec.Conflict)
}
