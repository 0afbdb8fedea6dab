package treasury_test

import (
	"fmt"
	"testing"

	"github.com/shopspring/decimal"

	"github.com/novate-fx/novate/engine/internal/enginetest"
	"github.com/novate-fx/novate/engine/market"
	"github.com/novate-fx/novate/engine/treasury"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/registrar/store"
	"github.com/novate-fx/novate/spec"
	"github.com/novate-fx/novate/spec/spectest"
)

var (
	house, client = enginetest.Account("AAA/H"), enginetest.Account("AAA/FUND")
	date, amount  = spectest.Date, spectest.Decimal
)

// 31 December 2027 is a Friday and 1 January a Saturday; in 2026 the holiday is the Friday.
func TestAMonthIsPaidOnTheSecondBusinessDayOfTheNext(t *testing.T) {
	tx := book.Begin(book.NewState(), enginetest.Opening, map[store.Key]book.Recalled{})
	book.Accounts.Put(tx, house.String(), spec.Account{ID: house, Kind: spec.Proprietary})
	book.Accounts.Put(tx, client.String(), spec.Account{ID: client, Kind: spec.Segregated})
	for _, deposit := range []struct {
		account  spec.AccountID
		currency spec.Currency
		amount   string
	}{{house, spec.USD, "1000000"}, {house, spec.EUR, "-720000"}, {house, spec.CHF, "500000"}, {client, spec.USD, "360000"}} {
		tx.Post(book.Entry{From: book.Bank, To: book.Cash(deposit.account), Money: spec.Money{Currency: deposit.currency, Amount: amount(deposit.amount)}})
	}
	securities := func(_ *book.State, account spec.AccountID) decimal.Decimal {
		if account == client {
			return amount("7200000")
		}
		return decimal.Zero
	}
	for day, usd := range []struct {
		date string
		rate float64
	}{{"2026-12-24", 0.036}, {"2026-12-28", 0.036}, {"2026-12-29", -0.005}, {"2026-12-30", -0.005}, {"2026-12-31", 0.01}} {
		market.Basis.Set(tx, &market.Snapshot{Overnight: map[spec.Currency]float64{spec.USD: usd.rate, spec.EUR: 0.019}})
		treasury.Accrue(tx, date(usd.date), securities)
		if treasury.PostAccruals(tx, date(usd.date)); tx.LastEntry() != 4 {
			t.Fatalf("day %d posted early", day)
		}
	}
	if treasury.PostAccruals(tx, date("2027-01-04")); tx.LastEntry() != 4 {
		t.Fatal("the first business day posted")
	}
	for range 2 {
		treasury.PostAccruals(tx, date("2027-01-05"))
	}
	// December has eight nights here: five at 3.6%, two at -0.5% and one at 1%.
	for _, want := range []struct {
		account  spec.AccountID
		currency spec.Currency
		balance  string
	}{
		{house, spec.USD, "1000477.78"}, // 1,000,000 × (5 × 3.5% − 2 × 0.6% + 0.9%) / 360
		{house, spec.EUR, "-720320"},    // 720,000 × 8 × 2% / 360
		{house, spec.CHF, "500000"},     // No rate is loaded.
		{client, spec.USD, "360008"},    // 1,000 × (5 × 3.45% − 2 × 0.65% + 0.85%) = 168, less 20,000 × 8 × 0.1% = 160
	} {
		if got := tx.Balance(book.Cash(want.account), want.currency); !got.Equal(amount(want.balance)) {
			t.Errorf("%s holds %s %s, want %s", want.account, want.currency, got, want.balance)
		}
	}
	// The three nights from 1 January wait for February: 1,000,000 × 3 × 0.9% / 360.
	if january, _ := treasury.Accruals.Get(tx.State, "2027-01/AAA/H/USD"); !january.Interest().Amount.Equal(amount("75")) {
		t.Errorf("January has accrued %s", january.Interest())
	}
}

func TestAStatementsPagesAddUpToItsBalances(t *testing.T) {
	h := enginetest.New(t)
	h.Change(func(tx *book.Tx) error {
		// The last is posted late, for an earlier date, as after downtime.
		for i, day := range []string{"2026-06-16", "2026-06-17", "2026-06-18", "2026-06-19", "2026-06-17"} {
			tx.Post(book.Entry{Date: date(day), From: book.Cash(house), To: book.Cash(enginetest.Account("BBB/H")), Money: spec.Money{Currency: spec.USD, Amount: decimal.New(1, int32(i))}})
		}
		return nil
	})
	selected := treasury.Selection{Member: "AAA", Account: "H", Period: spec.Period{First: date("2026-06-17"), Last: date("2026-06-18")}, Limit: 2}
	var got string
	for more := true; more; {
		page, err := treasury.ReadStatement(t.Context(), h.View(), h.Archives(), selected)
		h.Must(err)
		for _, line := range page.Entries {
			got += line.Amount.String() + " "
		}
		got += fmt.Sprint(page.Balances)
		selected.Offset, more = page.Next, page.Next != 0
	}
	const balances = "[{AAA/H:cash USD 1999999999 1999989889}]"
	if want := "-10 -10000 " + balances + "-100 " + balances; got != want {
		t.Errorf("got  %s\nwant %s", got, want)
	}
}

func TestADefaultersConversionLapses(t *testing.T) {
	h := enginetest.New(t)
	h.Change(func(tx *book.Tx) error {
		if _, err := treasury.RequestConversion(tx, house); err != nil {
			return err
		}
		_, err := treasury.ScheduleConversion(tx, house, date("2026-06-16"))
		defaulter := *tx.Party("AAA")
		defaulter.Defaulter = true
		book.Parties.Put(tx, "AAA", &defaulter)
		treasury.Convert(tx, date("2026-06-16"))
		return err
	})
	if account, _ := h.View().Account(house); account.Treatment != spec.CTM || treasury.Conversions.Len(h.View()) != 0 {
		t.Errorf("the account is %s, and %d conversions wait", account.Treatment, treasury.Conversions.Len(h.View()))
	}
}
