package collateral_test

import (
	"cmp"
	"fmt"
	"math/rand/v2"
	"testing"

	"github.com/shopspring/decimal"

	"github.com/novate-fx/novate/engine/collateral"
	"github.com/novate-fx/novate/engine/margin"
	"github.com/novate-fx/novate/engine/market"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/registrar/novation"
	"github.com/novate-fx/novate/spec"
	"github.com/novate-fx/novate/spec/spectest"
)

// tradingDay draws forwards in 15 pairs and 30 dates between 6 funded accounts.
type tradingDay struct {
	*rand.Rand
	tx       *book.Tx
	risk     collateral.Risk
	accounts []spec.AccountID
}

func newTradingDay(b *testing.B) *tradingDay {
	today := spectest.Date("2026-06-15")
	d := &tradingDay{Rand: rand.New(rand.NewPCG(1, 1)), tx: book.Begin(book.NewState(), today.At(10, 0, spec.London), nil)}
	d.tx.SetRules(book.DefaultRules(spec.House{Code: "NOVATE"}))
	for _, member := range []spec.PartyCode{"AAA", "BBB", "CCC", "DDD", "EEE", "FFF"} {
		id := spec.AccountID{Member: member, Name: spec.HouseAccount}
		book.Accounts.Put(d.tx, id.String(), spec.Account{ID: id, Kind: spec.Proprietary})
		d.tx.Post(book.Entry{Kind: "deposit", From: book.Bank, To: book.Cash(id), Money: spec.MoneyOf(spec.USD, 1e12)})
		d.accounts = append(d.accounts, id)
	}
	if err := market.Install(d.tx, market.Sandbox(1, today)); err != nil {
		b.Fatal(err)
	}
	d.risk = collateral.Risk{Book: margin.Empty(d.tx.State)}
	return d
}

// booking is a trade as the check sees it, and the changes that book it.
type booking struct {
	trial   novation.Trial
	changes []book.Change
}

func (d *tradingDay) book() (b booking) {
	currencies := []spec.Currency{"EUR", "GBP", "JPY", "CHF", "AUD", "INR", "BRL", "KRW", "CNY", "TWD", "IDR", "MYR", "PHP", "CLP", "COP"}
	pair := spec.MarketPair(spec.USD, currencies[d.IntN(len(currencies))])
	base, _ := d.risk.Spot(pair.Base)
	quote, _ := d.risk.Spot(pair.Quote)
	size, today := 1_000_000+d.Int64N(20_000_000), spec.DateOf(d.tx.Now)
	terms := spec.Terms{Product: spec.NDF, TradeDate: today, Pair: pair, Leg: spec.Leg{
		BaseAmount: decimal.NewFromInt(size), QuoteAmount: spec.MoneyOf(pair.Quote, float64(size)*base/quote).Amount, SettlementDate: today.AddDays(7 + 7*d.IntN(30)),
	}}
	if pair.Base != spec.USD {
		terms.Product = spec.Forward
	}
	tx, parties := book.Begin(d.tx.State, d.tx.Now, nil), d.Perm(len(d.accounts))
	for i, side := range spec.Sides() {
		b.trial.Open = append(b.trial.Open, tx.OpenContract(spec.Contract{Booking: spec.Booking{Account: d.accounts[parties[i]]}, Side: side, Terms: terms}))
	}
	b.changes = tx.Changes()
	return b
}

// BenchmarkRegistration times all that one registration asks of risk: the check and then the booking.
func BenchmarkRegistration(b *testing.B) {
	for _, contracts := range []int{1000, 1_000_000} {
		b.Run(fmt.Sprintf("open=%d", contracts), func(b *testing.B) {
			d, bookings := newTradingDay(b), make([]booking, 4096)
			s, now := d.tx.State, d.tx.Now
			for range contracts / 2 {
				d.risk.Follow(s, d.book().changes)
			}
			for i := range bookings {
				bookings[i] = d.book()
			}
			b.ReportAllocs()
			for i := 0; b.Loop(); i++ {
				next := bookings[i%len(bookings)]
				_, unsized := d.risk.Size(s, now, &next.trial.Open[0].Terms)
				_, unmargined := d.risk.Standings(s, now, next.trial)
				_, unpaid := d.risk.Payments(s, now, next.trial)
				if reason := cmp.Or(unsized, unmargined, unpaid); reason != nil {
					b.Fatal(reason)
				}
				d.risk.Follow(s, next.changes)
			}
		})
	}
}
