// Package forecast gathers all the cash that members have yet to pay or receive.
//
// It decides nothing itself. Each amount comes from the code that will pay it, run on a view as if prices
// stood still and no more business were done. An amount is positive if the member receives it.
package forecast

import (
	"context"
	"maps"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/shopspring/decimal"

	"github.com/novate-fx/novate/engine/collateral"
	"github.com/novate-fx/novate/engine/fund"
	"github.com/novate-fx/novate/engine/internal/coming"
	"github.com/novate-fx/novate/engine/settlement/delivery"
	"github.com/novate-fx/novate/engine/treasury"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/registrar/store"
	"github.com/novate-fx/novate/spec"
)

// Request says whose cash to forecast, and how far.
type Request struct {
	// Member is empty for all.
	Member spec.PartyCode
	Now    time.Time
	Last   spec.Date
}

// Read returns every amount that is due by the request's last date, in order of Key.
func Read(ctx context.Context, view *book.State, archives store.Reader, asked Request) ([]Line, error) {
	f := begin(view, asked)
	risk := collateral.RiskIn(view, asked.Member)
	monthly, err := treasury.Coming(ctx, view, archives, f.prefix, f.Last, risk.SecuritiesUsed)
	if err != nil {
		return nil, err
	}
	funds, err := fund.Coming(view, f.Now, f.Member, f.Last)
	if err != nil {
		return nil, err
	}
	f.payments(slices.Concat(monthly, funds), Estimated)
	f.payments(collateral.Coming(view, f.prefix), Expected)
	f.calls(risk)
	f.contracts()
	f.eventFees()
	return f.inOrder(), nil
}

// FundingOf returns the totals of the funding of the request's last date, if that is not final yet.
func FundingOf(view *book.State, asked Request) []Total {
	f := begin(view, asked)
	f.contracts()
	return Totals(slices.DeleteFunc(f.inOrder(), func(l Line) bool { return l.Kind != Funding || l.Final || l.Reference != asked.Last.String() }))
}

// Settling returns a function that gives a fixed contract's part in the line of its settlement, in USD.
func Settling(view *book.State, now time.Time) func(spec.ContractID) decimal.Decimal {
	f := begin(view, Request{Now: now, Last: math.MaxInt32})
	v := f.valuer()
	return func(id spec.ContractID) decimal.Decimal {
		c, _ := book.Contracts.Get(view, string(id))
		l, _ := f.settlement(v, c)
		return l.Amount
	}
}

func begin(view *book.State, asked Request) *forecast {
	f := &forecast{Request: asked, view: view, today: spec.BusinessDate(asked.Now), lines: map[subject]*Line{}}
	if asked.Member != "" {
		f.prefix = string(asked.Member) + "/"
	}
	return f
}

type forecast struct {
	Request
	view   *book.State
	today  spec.Date
	prefix string
	lines  map[subject]*Line
}

// subject is what tells one line from another.
type subject struct {
	kind      Kind
	account   spec.AccountID
	currency  spec.Currency
	via       Via
	due       int64
	reference string
}

// add puts an amount on its line. What is overdue can be paid today at the soonest.
func (f *forecast) add(l Line) {
	if l.Date == 0 {
		l.Date = spec.BusinessDate(l.Due.Add(-time.Nanosecond)) // What is due at 22:00 is paid before it.
	}
	if l.Date = max(l.Date, f.today); l.Date > f.Last {
		return
	}
	key := subject{l.Kind, l.Account, l.Currency, l.Via, l.Due.Unix(), l.Reference}
	if sum := f.lines[key]; sum != nil {
		sum.Amount = plus(sum.Amount, l.Amount)
		sum.Parts.add(l.Parts)
		return
	}
	l.Member, l.Due, l.Final = l.Account.Member, l.Due.UTC(), l.Status != Estimated && l.Status != Expected
	f.lines[key] = new(l)
}

// payments gives those that are not final a status.
func (f *forecast) payments(all []coming.Payment, unlessFinal Status) {
	for _, p := range all {
		l := Line{Account: p.Account, Money: p.Money, Kind: Kind(p.Kind), Via: Account, Status: unlessFinal, Due: p.Due, Reference: p.Reference}
		if p.ByBank {
			l.Via = Bank
		}
		if p.Final {
			l.Status = Due
		}
		f.add(l)
	}
}

func (f *forecast) eventFees() {
	outlookOf := delivery.Outlooks(f.view)
	for _, e := range delivery.OpenEvents(f.view) {
		if f.Member == "" || e.Member == f.Member {
			f.add(Line{
				Date: e.Date, Account: spec.HouseAccountOf(e.Member), Money: spec.Dollars(outlookOf(e).FeeIfLeft.Neg()), Kind: "settlement event fee",
				Via: Account, Status: Estimated, Due: e.Until, Reference: string(e.Currency) + " " + e.SettlementDate.String(),
			})
		}
	}
}

// inOrder also gives each share of a day's funding the one payment that it is part of.
func (f *forecast) inOrder() []Line {
	byKey, payments := make(map[string]*Line, len(f.lines)), map[subject]decimal.Decimal{}
	paymentOf := func(l *Line) subject {
		return subject{account: spec.AccountID{Member: l.Member}, currency: l.Currency, reference: l.Reference}
	}
	for _, l := range f.lines {
		if l.Amount.IsZero() && l.Parts.IsZero() {
			continue
		}
		if byKey[l.Key()] = l; l.Kind == Funding && l.Via == Bank {
			payments[paymentOf(l)] = payments[paymentOf(l)].Add(l.Amount)
		}
	}
	lines := make([]Line, 0, len(byKey))
	for _, key := range slices.Sorted(maps.Keys(byKey)) {
		l := byKey[key]
		if l.Kind == Funding && l.Via == Bank {
			l.Payment = new(payments[paymentOf(l)])
		}
		lines = append(lines, *l)
	}
	return lines
}

// Key names a line, and sorts by date, member, currency, account and time.
func (l Line) Key() string {
	return strings.Join([]string{
		l.Date.String(), string(l.Member), string(l.Currency), l.Account.Name, l.Due.Format("20060102T150405"),
		strings.ReplaceAll(string(l.Kind), " ", "-"), string(l.Via), l.Reference,
	}, ",")
}
