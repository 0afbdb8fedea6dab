package forecast_test

import (
	"encoding/json"
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/shopspring/decimal"

	"github.com/novate-fx/novate/engine/collateral"
	"github.com/novate-fx/novate/engine/forecast"
	"github.com/novate-fx/novate/engine/internal/enginetest"
	"github.com/novate-fx/novate/engine/margin"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/spec"
)

func read(h *enginetest.House, member spec.PartyCode, now time.Time, days int) []forecast.Line {
	h.TB.Helper()
	lines, err := forecast.Read(h.TB.Context(), h.View(), h.Archives(), forecast.Request{Member: member, Now: now, Last: spec.BusinessDate(now).AddHouseDays(days)})
	h.Must(err)
	return lines
}

// sums are amounts by account, currency and kind.
type sums map[string]decimal.Decimal

func (s sums) add(account string, money spec.Money, kind forecast.Kind) {
	key := fmt.Sprint(account, " ", money.Currency, " ", kind)
	if s[key] = s[key].Add(money.Amount); s[key].IsZero() {
		delete(s, key)
	}
}

// paidOn reads from the ledger what the members got on a date.
func paidOn(h *enginetest.House, date spec.Date, seen map[forecast.Kind]bool) sums {
	paid := sums{}
	for e, err := range book.Entries.Scan(h.TB.Context(), h.Archives(), book.Prefix(date.String())) {
		h.Must(err)
		kind, crossesBank := forecast.Kind(e.Kind), true
		switch e.Kind {
		case "pay-in", "pay-out":
			kind = forecast.Funding
		case "fund contribution", "fund repayment":
		case "fees", "interest", "fund interest":
			crossesBank = false
		default:
			continue
		}
		purse, money := e.To, e.Money
		if e.From.Member() != "" {
			purse, money = e.From, e.Neg()
		}
		if crossesBank {
			money = money.Neg() // What leaves the member's purse reaches its bank.
		}
		account, _, _ := strings.Cut(string(purse), ":")
		seen[kind] = true
		paid.add(account, money, kind)
	}
	return paid
}

// On a moving market, each evening's forecast of the next business day must be that day's ledger, to the cent and with nothing left out.
func TestTheEveningsForecastIsTheNextDaysLedger(t *testing.T) {
	h := enginetest.New(t)
	h.Lighten()
	random, seen := rand.New(rand.NewPCG(3, 4)), map[forecast.Kind]bool{}
	for today := spec.BusinessDate(enginetest.Opening); today < spec.NewDate(2026, time.July, 8); today = today.AddHouseDays(1) {
		for registered := 0; registered < 8; {
			deal := enginetest.RandomDeal(random, h.View(), today, 2, 9)
			if deal.Terms.Product.IsDeliverable() {
				h.Register(deal)
				registered++
			}
		}
		tomorrow, evening := today.AddHouseDays(1), today.At(22, 30, spec.London)
		h.AdvanceTo(evening)
		want, all := sums{}, read(h, "", evening, 10)
		for _, l := range all {
			if l.Date == tomorrow && l.Kind != forecast.Call {
				want.add(l.Account.String(), l.Money, l.Kind)
			}
		}
		var own []forecast.Line
		for _, l := range all {
			if l.Member == "AAA" && l.Date <= tomorrow.AddHouseDays(2) {
				own = append(own, l)
			}
		}
		if got := read(h, "AAA", evening, 2); asJSON(t, got) != asJSON(t, own) {
			t.Fatalf("on %s AAA's own two days are not its part of the house's ten:\n%s\n%s", today, asJSON(t, got), asJSON(t, own))
		}
		h.AdvanceTo(tomorrow.At(10, 0, spec.London))
		if got := paidOn(h, tomorrow, seen); !maps.EqualFunc(got, want, decimal.Decimal.Equal) {
			t.Fatalf("on %s the ledger has\n%v\nand the forecast had\n%v", tomorrow, got, want)
		}
	}
	if len(seen) != 6 {
		t.Errorf("only these were paid: %v", seen)
	}
}

// The account has margin and no contract, and it is past 22:00 with the end of day still to run.
func TestALateEndOfDaysCallIsForecastForThatNight(t *testing.T) {
	h, today, account := enginetest.New(t), spec.BusinessDate(enginetest.Opening), enginetest.Account("CCC/H")
	h.Lighten()
	h.AdvanceTo(today.At(21, 30, spec.London))
	h.Change(func(tx *book.Tx) error {
		return margin.SetAdditional(tx, account, decimal.New(5, 10), "an election", "OPS")
	})
	lines := slices.DeleteFunc(read(h, "CCC", today.EndOfDay(), 1), func(l forecast.Line) bool { return l.Kind != forecast.Call })
	h.AdvanceTo(today.At(22, 1, spec.London))
	made := collateral.Outstanding(h.View(), "CCC/")
	if len(made) != 1 || len(lines) != 1 || !lines[0].Amount.Equal(made[0].Amount.Neg()) || !lines[0].Due.Equal(today.At(23, 0, spec.London)) {
		t.Errorf("the forecast had %s, and the calls are %+v", asJSON(t, lines), made)
	}
}

func asJSON(t *testing.T, lines []forecast.Line) string {
	t.Helper()
	text, err := json.Marshal(lines)
	if err != nil {
		t.Fatal(err)
	}
	return string(text)
}

func euros(settles spec.Date) spec.Terms {
	return spec.Terms{
		Product: spec.Forward, TradeDate: spec.BusinessDate(enginetest.Opening), Pair: spec.Pair{Base: spec.EUR, Quote: spec.USD},
		Leg: spec.Leg{BaseAmount: decimal.NewFromInt(100), QuoteAmount: decimal.NewFromInt(115), SettlementDate: settles},
	}
}

func TestAForecastReadsOnlyTheContractsThatItShows(t *testing.T) {
	h, today := enginetest.New(t), spec.BusinessDate(enginetest.Opening)
	h.Lighten()
	h.Pile(2000, "AAA/H", "BBB/H", euros(today.AddDays(30)))
	h.Pile(2000, "CCC/H", "BBB/H", euros(today.AddDays(2)))
	h.Pile(3, "AAA/H", "BBB/H", euros(today.AddDays(2)))
	h.Must(book.Begin(h.View().Fork(), enginetest.Opening, nil).TryWithin(1000, func(tx *book.Tx) error {
		lines, err := forecast.Read(t.Context(), tx.Freeze(), h.Archives(), forecast.Request{Member: "AAA", Now: enginetest.Opening, Last: today.AddHouseDays(10)})
		if len(lines) != 2 || lines[0].String() != "EUR 300.00" {
			t.Errorf("the forecast is %v", lines)
		}
		return err
	}))
}

// The forecast takes in the month's fees and interest, so it has most to do.
func BenchmarkForecast(b *testing.B) {
	h, today := enginetest.New(b), spec.BusinessDate(enginetest.Opening)
	h.Lighten()
	h.Crowd(5000, 1, func(int) int64 { return 1_000_000 })
	for day := range 10 {
		h.Pile(10_000, "AAA/H", "BBB/H", euros(today.AddHouseDays(1+day)))
	}
	for name, member := range map[string]spec.PartyCode{"house": "", "large member": "AAA", "small member": "CCC"} {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				read(h, member, enginetest.Opening, 20)
			}
		})
	}
}
