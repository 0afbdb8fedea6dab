package delivery_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/shopspring/decimal"

	"github.com/novate-fx/novate/engine/collateral"
	"github.com/novate-fx/novate/engine/internal/enginetest"
	"github.com/novate-fx/novate/engine/settlement/delivery"
	"github.com/novate-fx/novate/registrar"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/spec"
	"github.com/novate-fx/novate/spec/spectest"
)

// The house opens on Monday 15 June 2026, when CET is UTC+2 and New York UTC-4. Friday is a New York holiday.
var (
	monday    = spec.NewDate(2026, time.June, 15)
	wednesday = monday.AddDays(2)
	thursday  = monday.AddDays(3)
	eurusd    = spec.Pair{Base: spec.EUR, Quote: spec.USD}
	usdjpy    = spec.Pair{Base: spec.USD, Quote: spec.JPY}
	number    = decimal.RequireFromString
)

type house struct{ *enginetest.House }

func newHouse(t *testing.T) house { return house{enginetest.New(t)} }

// until moves the clock to a day of June and a time in UTC, as in "17T06:00".
func (h house) until(when string) {
	h.TB.Helper()
	h.AdvanceTo(spectest.Time("2026-06-" + when + ":00Z"))
	h.checkBooks()
}

func leg(base, quote string, date spec.Date) spec.Leg {
	return spec.Leg{BaseAmount: number(base), QuoteAmount: number(quote), SettlementDate: date}
}

func outright(pair spec.Pair, base, quote string, date spec.Date) spec.Terms {
	return spec.Terms{Product: spec.Forward, TradeDate: monday, Pair: pair, Leg: leg(base, quote, date)}
}

func (h house) trade(buyer, seller string, terms spec.Terms) *spec.Trade {
	h.TB.Helper()
	return h.Register(enginetest.Between(buyer, seller, terms))
}

func (h house) try(decide func(*book.Tx) error) error {
	return h.Do(h.TB.Context(), registrar.Command{Decide: decide})
}

func (h house) switchOffBankOfBBB() {
	h.Change(func(tx *book.Tx) error {
		return collateral.Choose(tx, collateral.Choices{Member: "BBB", BankOff: true})
	})
}

func payment(member spec.PartyCode, currency spec.Currency, amount, reference string) delivery.Payment {
	return delivery.Payment{Member: member, Money: spec.Money{Currency: currency, Amount: number(amount)}, Reference: reference}
}

func (h house) confirm(date spec.Date, p delivery.Payment) error {
	return h.try(func(tx *book.Tx) error { return delivery.Confirm(tx, date, p, "OPS") })
}

func (h house) day(date spec.Date) delivery.Day {
	h.TB.Helper()
	day, err := delivery.ReadDay(h.TB.Context(), h.View(), h.Archives(), date, "")
	h.Must(err)
	return day
}

// wantFunding compares a day's net amounts in a currency, each as "MEMBER AMOUNT STATUS OUTSTANDING".
func (h house) wantFunding(date spec.Date, currency spec.Currency, want ...string) {
	h.TB.Helper()
	var got []string
	for _, f := range h.day(date).Funding {
		if f.Currency == currency {
			got = append(got, fmt.Sprintf("%s %s %s %s", f.Member, f.Amount, f.Status, f.Outstanding))
		}
	}
	if !slices.Equal(got, want) {
		h.TB.Errorf("funding in %s on %s is %q, want %q", currency, date, got, want)
	}
}

// heard returns the texts of a party's events of one name.
func (h house) heard(party spec.PartyCode, name string) (texts []string) {
	h.TB.Helper()
	notices, err := book.ReadNotices(h.TB.Context(), h.Archives(), party, 1, h.View().LastNotice(party))
	h.Must(err)
	for _, notice := range notices {
		if notice.Event != nil && notice.Event.Name == name {
			texts = append(texts, notice.Event.Text)
		}
	}
	return texts
}

func (h house) wantHeard(party spec.PartyCode, name, text string) {
	h.TB.Helper()
	if texts := h.heard(party, name); !strings.Contains(strings.Join(texts, "\n"), text) {
		h.TB.Errorf("%s heard %q as %q, want %q", party, texts, name, text)
	}
}

func (h house) wantRefusal(err error, code spec.Code) {
	h.TB.Helper()
	if err == nil || !strings.HasPrefix(err.Error(), string(code)) {
		h.TB.Errorf("the answer is %v, want %s", err, code)
	}
}

// checkBooks holds at every step: no account at a bank is overdrawn, each
// delivery purse is what the open days say, and the house is flat.
func (h house) checkBooks() {
	h.TB.Helper()
	view, gaps := h.View(), map[string]decimal.Decimal{}
	add := func(what string, amount decimal.Decimal) { gaps[what] = gaps[what].Add(amount) }
	for _, b := range book.Balances.All(view) {
		switch {
		case (b.Purse == delivery.SettlementBank || b.Purse == delivery.FundBank) && b.Amount.IsPositive():
			h.TB.Errorf("%s is overdrawn by %s", b.Purse, b.Money)
		case b.Purse == delivery.SettlementBank, b.Purse == book.Clearing, strings.HasSuffix(string(b.Purse), ":delivery"):
			add(fmt.Sprint(b.Purse, " ", b.Currency), b.Amount)
		case strings.HasSuffix(string(b.Purse), ":variation"):
			add("variation "+string(b.Currency), b.Amount)
		}
	}
	for _, date := range delivery.OpenDates(view) {
		day := h.day(date)
		for currency, held := range day.Held {
			add(fmt.Sprint(delivery.SettlementBank, " ", currency), held)
		}
		for _, f := range day.Funding {
			for _, share := range f.Accounts {
				add(fmt.Sprint(delivery.Purse(share.Account), " ", f.Currency), share.Outstanding.Neg())
			}
		}
	}
	for _, rung := range delivery.Ladder(view, "") {
		add(fmt.Sprint("the house's position in ", rung.Currency, " on ", rung.Date), rung.Amount)
	}
	for what, gap := range gaps {
		if !gap.IsZero() {
			h.TB.Errorf("at %s, %s is out by %s", h.Now(), what, gap)
		}
	}
}

func (h house) mandatorySwaps() (swaps []string) {
	for _, c := range book.Contracts.All(h.View()) {
		if c.Origin == spec.FromMandatorySwap {
			swaps = append(swaps, fmt.Sprint(c.Account, " ", c.Side, " ", c.Terms.Pair, " ", c.Terms.BaseAmount, " ", c.Terms.SettlementDate, " ", c.Terms.FinalDate()))
		}
	}
	return swaps
}

func (h house) wantSwaps(want ...string) {
	h.TB.Helper()
	if got := h.mandatorySwaps(); !slices.Equal(got, want) {
		h.TB.Errorf("the mandatory swaps are %q, want %q", got, want)
	}
}

// jumpTo moves the clock as downtime does, firing no timer.
func (h house) jumpTo(when string) {
	h.Must(h.Do(h.TB.Context(), registrar.Command{At: spectest.Time(when), Decide: func(*book.Tx) error { return nil }}))
}
