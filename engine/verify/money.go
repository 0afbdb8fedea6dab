package verify

import (
	"bytes"
	"encoding/json"
	"slices"

	"github.com/shopspring/decimal"

	"github.com/novate-fx/novate/engine/internal/correction"
	"github.com/novate-fx/novate/engine/internal/repricing"
	"github.com/novate-fx/novate/engine/internal/rounding"
	"github.com/novate-fx/novate/engine/internal/unfunded"
	"github.com/novate-fx/novate/engine/variation"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/registrar/journal"
	"github.com/novate-fx/novate/spec"
)

// moneyWatch makes the checks that must hold all through the journal, and not only at its end.
type moneyWatch struct {
	rounding, payouts Check
	// amounts counts those that may have been rounded since the house was last at rest.
	amounts  int
	markedOn spec.Date
}

func newMoneyWatch() moneyWatch {
	return moneyWatch{
		rounding: Check{Name: "rounding", Claim: "no step has left more than a minor unit for each amount that it rounded"},
		payouts:  Check{Name: "payouts", Claim: "no cash has been repaid that the house had not received"},
	}
}

// follow takes in a record, which the state has just applied.
func (w *moneyWatch) follow(s *book.State, record journal.Record) {
	const perContract = 2 // Its mark, and its price alignment or settlement amount.
	if date := variation.MarkedOn(s); date != w.markedOn {
		w.markedOn, w.amounts = date, w.amounts+perContract*book.Contracts.Len(s)
	}
	for _, change := range record.Changes {
		var entry book.Entry
		switch {
		case change.Table == book.EndedContracts.Key("").Table, change.Table == repricing.Amended.Key("").Table:
			w.amounts += perContract
		case change.Table == book.Entries.Key("").Table && bytes.Contains(change.Value, []byte(book.Bank)) && json.Unmarshal(change.Value, &entry) == nil:
			w.checkPayout(s, entry)
		}
	}
}

// checkRounding compares two states in which no scheduled work was due. In
// between, one step may leave in the rounding purse what the next takes out.
func (w *moneyWatch) checkRounding(before, after *book.State) {
	amounts := w.amounts
	w.amounts, w.rounding.Examined = 0, w.rounding.Examined+amounts
	var currencies []spec.Currency
	for _, money := range slices.AppendSeq(slices.Collect(before.Holdings(book.Rounding)), after.Holdings(book.Rounding)) {
		currencies = append(currencies, money.Currency)
	}
	slices.Sort(currencies)
	for _, currency := range slices.Compact(currencies) {
		taken, bound := after.Balance(book.Rounding, currency).Sub(before.Balance(book.Rounding, currency)), rounding.Bound(currency, amounts)
		if taken.Abs().GreaterThan(bound) && taken.Abs().GreaterThan(bound.Add(acceptedBetween(before, after, currency))) {
			w.rounding.fail("%s took %s between records %d and %d, and rounding explains at most %s",
				book.Rounding, spec.Money{Currency: currency, Amount: taken}, before.Record, after.Record, spec.Money{Currency: currency, Amount: bound})
		}
	}
}

func acceptedBetween(before, after *book.State, currency spec.Currency) (sum decimal.Decimal) {
	for key, excess := range rounding.Excesses.All(after) {
		if _, old := rounding.Excesses.Get(before, key); !old && excess.AcceptedBy != "" && excess.Currency == currency {
			sum = sum.Add(excess.Amount.Abs())
		}
	}
	return sum
}

// checkPayout judges an entry that repays an account's cash, by the state that its record leaves.
func (w *moneyWatch) checkPayout(s *book.State, entry book.Entry) {
	account, fromCash := entry.From.CashAccount()
	if !fromCash || entry.Kind != "repayment" && entry.Kind != "returned after default" {
		return
	}
	w.payouts.Examined++
	money := func(amount decimal.Decimal) spec.Money { return spec.Money{Currency: entry.Currency, Amount: amount} }
	if over := unfunded.Held(s)[account].In(entry.Currency).Sub(s.Balance(entry.From, entry.Currency)); over.IsPositive() {
		w.payouts.fail("entry %d pays %s to %s, of which %s was not funded", entry.Number, entry.Money, account, money(over))
	} else if over := s.Balance(book.Bank, entry.Currency).Sub(advanced(s, entry.Currency)); over.IsPositive() {
		w.payouts.fail("entry %d pays %s to %s, which is %s more than the house held", entry.Number, entry.Money, account, money(over))
	}
}

// advanced returns what the house has put in from its own means, to settle in a defaulter's place, or for a reversed credit that had gone.
func advanced(s *book.State, currency spec.Currency) (sum decimal.Decimal) {
	own := []book.Purse{"house:capital", "house:interest", book.Rounding, correction.Adjustments}
	sum = correction.Advanced(s, currency)
	for _, balance := range book.Balances.All(s) {
		if balance.Currency != currency || !balance.Amount.IsNegative() {
			continue
		}
		account, isCash := balance.Purse.CashAccount()
		if slices.Contains(own, balance.Purse) || isCash && s.Party(account.Member).Defaulter {
			sum = sum.Sub(balance.Amount)
		}
	}
	return sum
}
