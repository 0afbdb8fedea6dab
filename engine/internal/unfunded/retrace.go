package unfunded

import (
	"context"
	"errors"
	"strings"

	"github.com/shopspring/decimal"

	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/registrar/store"
	"github.com/novate-fx/novate/spec"
)

// Reversed ends the kind of an entry that takes back a credit from the bank.
const Reversed = " reversed"

// Retrace is Update for when a credit has been reversed. The debts that it seemed to have paid
// are back, so the gains that it released, or never held, are found in the ledger and held.
// It reports whether there was any such debt. Call it off the writer.
func Retrace(ctx context.Context, tx *book.Tx, archives store.Reader) (bool, error) {
	view := tx.Freeze()
	tranches, fresh := tranchesOf(view), debtsOf(view)
	for _, t := range tranches {
		for _, debt := range t.Debts {
			fresh.take(nameOf(debt), debt.Amount)
		}
	}
	if len(fresh.list()) == 0 {
		return false, nil
	}
	s := spending{debts: amountsOf(fresh.list()), gains: amounts{}, since: tx.Today()}
	for _, debt := range fresh.list() {
		if _, isCash := debt.Purse.CashAccount(); !isCash {
			s.contributed = s.contributed.Add(inDollars(view, debt.Money))
		}
	}
	if err := s.read(ctx, view, archives); err != nil {
		return false, err
	}
	// Update counts these itself.
	for _, gain := range gainsOf(view) {
		s.gains.add(nameOf(gain), gain.Amount.Neg())
	}
	for _, t := range tranches {
		for _, hold := range t.Holds {
			if t.Date >= s.since {
				s.gains.take(nameOf(hold), hold.Amount)
			}
		}
	}
	Update(tx, s.since, s.gains.list()...)
	return true, nil
}

// spending finds the days on which some debts were run up. Payments go to the oldest debt, so those are the latest.
type spending struct {
	// debts are what is still to be found, and gains each account's over the days that have been read.
	debts, gains amounts
	since        spec.Date
	// contributed is, in USD, the debts of contributions. Those have paid for a defaulter's losses, of earlier days.
	contributed decimal.Decimal
}

func (s *spending) isFound(view *book.State) bool {
	var kept decimal.Decimal
	for _, gain := range s.gains.list() {
		gain.Amount = decimal.Min(gain.Amount, decimal.Max(decimal.Zero, view.Balance(gain.Purse, gain.Currency)))
		kept = kept.Add(inDollars(view, gain.Money))
	}
	return len(s.debts.list()) == 0 && kept.GreaterThanOrEqual(s.contributed)
}

// read takes whole days, since only then do gains and losses match. What it does not reach falls on later gains.
func (s *spending) read(ctx context.Context, view *book.State, archives store.Reader) error {
	const furthestDays = 30
	reached := s.since
	for entry, err := range book.Entries.Scan(ctx, archives, book.Span{From: reached.AddHouseDays(-furthestDays).String(), Reverse: true}) {
		switch {
		case errors.Is(err, store.ErrArchiveAway), err == nil && entry.Date != reached && s.isFound(view):
			return nil
		case err != nil:
			return err
		case entry.Number <= view.LastEntry():
			reached = entry.Date
			s.count(entry, entry.From, entry.To, entry.Neg())
			s.count(entry, entry.To, entry.From, entry.Money)
		}
	}
	return nil
}

func (s *spending) count(entry book.Entry, purse, other book.Purse, credit spec.Money) {
	if other == book.Bank && (credit.Amount.IsPositive() || strings.HasSuffix(entry.Kind, Reversed)) {
		return
	}
	b := balance{purse, credit.Currency}
	if _, owes := s.debts[b]; owes {
		s.debts.add(b, credit.Amount)
	}
	if _, isCash := purse.CashAccount(); isCash && other != book.Bank {
		s.gains.add(b, credit.Amount)
		s.since = entry.Date
	}
}
