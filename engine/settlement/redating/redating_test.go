package redating_test

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"
	"time"

	"github.com/shopspring/decimal"

	"github.com/novate-fx/novate/engine/internal/enginetest"
	"github.com/novate-fx/novate/engine/settlement/fixing"
	"github.com/novate-fx/novate/engine/settlement/redating"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/registrar/journal"
	"github.com/novate-fx/novate/spec"
	"github.com/novate-fx/novate/spec/spectest"
)

var operator = journal.Cause{By: "OPS"}

func june(day int) spec.Date { return spec.NewDate(2026, time.June, day) }

func holidays(rows ...string) redating.Request {
	return redating.Request{Name: "holidays", CSV: []byte("centre,date\n" + strings.Join(rows, "\n"))}
}

func apply(h *enginetest.House, request redating.Request) redating.Outcome {
	h.TB.Helper()
	outcome, err := h.Calendars().Apply(h.TB.Context(), operator, request)
	h.Must(err)
	return outcome
}

func registerNDF(h *enginetest.House, currency spec.Currency, rate float64, valuation, settlement spec.Date) string {
	pair := spec.MarketPair(spec.USD, currency)
	return string(h.Register(enginetest.Between("AAA", "BBB", spec.Terms{
		Product: spec.NDF, TradeDate: june(15), Pair: pair, ValuationDate: valuation,
		Leg: spec.Leg{BaseAmount: decimal.New(1, 6), QuoteAmount: spec.MoneyOf(pair.Quote, 1e6*rate).Amount, SettlementDate: settlement},
	})).Buying.Contract)
}

func TestTheLimitsOfNotice(t *testing.T) {
	h := enginetest.New(t)
	registerNDF(h, "BRL", 5.17, june(22), june(23))
	registerNDF(h, "KRW", 1368, june(22), june(23))
	registerNDF(h, "GBP", 1.32, june(22), june(23))
	h.AdvanceTo(june(22).At(1, 0, spec.London))
	// Friday the 19th is a New York holiday, which counts for Brazil but not for Korea.
	for _, c := range []struct {
		centre, lastInTime string
		back               spec.Date
	}{
		{"BRBD", "2026-06-17T09:00:00-03:00", june(18)},
		{"KRSE", "2026-06-18T09:00:00+09:00", june(19)},
		{"WMR", "2026-06-20T08:59:59+01:00", june(19)},
	} {
		for late, want := range map[time.Duration]redating.Dates{0: {Valuation: c.back, Settlement: june(23)}, time.Second: {Valuation: june(23), Settlement: june(24)}} {
			request := holidays(c.centre + ",2026-06-22")
			request.DryRun, request.Announced = true, spectest.Time(c.lastInTime).Add(late)
			if got := apply(h, request).Adjustments; len(got) != 2 || got[0].New != want || got[1].New != want {
				t.Errorf("%s, %s late: %+v, want %+v", c.centre, late, got, want)
			}
		}
	}
}

func TestAValuationThatMovesBackOntoARateIsFixedAndThenStays(t *testing.T) {
	h := enginetest.New(t)
	id := registerNDF(h, "GBP", 1.32, june(22), june(24))
	h.AdvanceTo(june(20).At(8, 0, spec.London))
	_, err := h.Fixings().Post(t.Context(), operator, fixing.Posting{Currency: "GBP", Date: june(19), Rate: spectest.Decimal("1.33")})
	h.Must(err)
	apply(h, holidays("WMR,2026-06-22"))
	apply(h, holidays("WMR,2026-06-19", "USNY,2026-06-24"))
	c, _ := book.Contracts.Get(h.View(), id)
	if c.Status != spec.Fixed || c.SettlementAmount.String() != "10000" || c.Terms.ValuationDate != june(19) || c.Terms.SettlementDate != june(25) {
		t.Errorf("the contract is %+v", c)
	}
}

func TestAnExemptContractKeepsItsDateButIsPaidWhenNewYorkOpens(t *testing.T) {
	h := enginetest.New(t)
	id := registerNDF(h, "INR", 96, june(16), june(17))
	request := holidays("INMU,2026-06-16", "USNY,2026-06-17")
	request.Exempt, request.Reason = true, "the rate is still published"
	apply(h, request)
	_, err := h.Fixings().Post(t.Context(), operator, fixing.Posting{Currency: "INR", Date: june(16), Rate: spectest.Decimal("97")})
	h.Must(err)
	h.AdvanceTo(june(18).At(6, 59, spec.London))
	if c, open := book.Contracts.Get(h.View(), id); !open || c.Status != spec.Fixed || c.Terms.SettlementDate != june(17) {
		t.Errorf("the contract is %+v", c)
	}
	if h.AdvanceTo(june(18).At(7, 0, spec.London)); book.Contracts.Len(h.View()) != 0 {
		t.Error("it did not settle")
	}
}

func TestAMoveBeyondACalendarIsRefused(t *testing.T) {
	h := enginetest.New(t)
	registerNDF(h, "INR", 96, spectest.Date("2026-12-29"), spectest.Date("2026-12-31"))
	h.Change(func(tx *book.Tx) error {
		calendar := tx.Calendar(spec.CentreNewYork)
		calendar.LastYear, calendar.Holidays = 2026, nil
		book.Calendars.Put(tx, string(calendar.Centre), calendar)
		return nil
	})
	before := h.View().Record
	_, err := h.Calendars().Apply(t.Context(), operator, holidays("USNY,2026-12-31"))
	if err == nil || !strings.Contains(err.Error(), "CALENDAR_NOT_COVERED") || h.View().Record != before {
		t.Errorf("the error is %v", err)
	}
}

func TestEveryProductEndsOnGoodDaysAsPreviewedDespiteACrash(t *testing.T) {
	const seed = 3
	h, random := enginetest.NewFragile(t), rand.New(rand.NewPCG(seed, 0))
	for range 150 {
		h.Register(enginetest.RandomDeal(random, h.View(), june(15), 7, 14))
	}
	var rows []string
	for centre := range book.Calendars.All(h.View()) {
		for _, day := range []int{17, 23, 24, 26} {
			rows = append(rows, fmt.Sprint(centre, ",", june(day)))
		}
	}
	request := holidays(rows...)
	request.DryRun = true
	previewed := map[spec.ContractID]redating.Dates{}
	for _, a := range apply(h.House, request).Adjustments {
		previewed[a.Contract] = a.New
	}
	before := h.View()
	h.CrashHalfway(func(c *spec.Contract) bool {
		was, _ := book.Contracts.Get(before, string(c.ID))
		return !was.Terms.Equal(c.Terms)
	}, func() error {
		_, err := h.Calendars().Apply(t.Context(), operator, holidays(rows...))
		return err
	})
	h.AdvanceTo(h.Now())

	made, err := redating.ReadAdjustments(t.Context(), h.Archives(), spec.Period{First: june(15)}, "")
	if h.Must(err); len(made) != len(previewed) || len(made) <= 128 {
		t.Fatalf("%d adjustments were made, and %d previewed", len(made), len(previewed))
	}
	for _, a := range made {
		if a.New != previewed[a.Contract] {
			t.Errorf("%+v was previewed as %+v", a, previewed[a.Contract])
		}
	}
	terms := map[spec.ClearingID]spec.Terms{}
	for _, c := range book.Contracts.All(h.View()) {
		if other, seen := terms[c.Trade]; seen && !other.Equal(c.Terms) {
			t.Errorf("the sides differ: %+v and %+v", other, c.Terms)
		}
		terms[c.Trade] = c.Terms
		for _, reason := range h.View().Eligibility().Check(c.Terms, june(15)) {
			if reason.Code != spec.InvalidPremiumDate && reason.Code != spec.TenorTooShort {
				t.Errorf("%+v: %s", c.Terms, reason)
			}
		}
		if option := c.Terms.Option; option != nil && option.PremiumDate == june(17) || c.Terms.Far != nil && c.Terms.Far.SettlementDate <= c.Terms.SettlementDate {
			t.Errorf("the premium or the far leg is wrong: %+v", c.Terms)
		}
	}
}
