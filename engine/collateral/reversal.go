package collateral

import (
	"time"

	"github.com/shopspring/decimal"

	"github.com/novate-fx/novate/engine/internal/correction"
	"github.com/novate-fx/novate/engine/internal/unfunded"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/spec"
)

// Reopen takes back the payment of a call. It is owed again by the time at which it was due, unless its member is in default.
func Reopen(tx *book.Tx, c correction.Correction, call Call) Call {
	entry := book.Entry{Kind: "call payment" + unfunded.Reversed, From: book.Cash(call.Account), To: book.Bank, Money: call.Money}
	if levy := call.Levy; levy != nil {
		if entry.Kind, entry.From = levy.Kind+unfunded.Reversed, levy.To; levy.To != FundPurse(call.Account.Member) {
			entry.Money = spec.Dollars(levy.USD)
		}
	}
	c.Post(tx, entry)
	call.receipt().Forget(tx)
	call.Status, call.ClosedAt, call.ClosedBy, call.Warning, call.Correction = Called, time.Time{}, "", "", c.ID
	if isDefaulter(tx.State, call.Account.Member) {
		return call.cancel(tx, c.By, "it was never paid, and is now part of the default")
	}
	if !tx.Now.Before(call.Due) {
		return call.fallOverdue(tx)
	}
	call.keepOutstanding(tx)
	tx.SetTimer(call.dueTimer())
	if bank := call.bankTimer(); tx.Rules().Sandbox && bank.At.After(tx.Now) {
		tx.SetTimer(bank)
	}
	return call
}

// TakeBack undoes a lodgement. The account owes the listed price of what it no longer holds.
// It returns that, and the price of the whole.
func TakeBack(tx *book.Tx, c correction.Correction, m Movement) (owed, whole spec.Money) {
	taken := decimal.Min(m.Amount, nominalOf(tx.State, m.Account, m.Asset))
	if taken.IsPositive() {
		hold(tx, m.Account, m.Asset, taken.Neg())
		c.NoteSecurities(tx, m.Account, m.Asset, taken.Neg())
	}
	owed = holding{ISIN: m.Asset, Nominal: m.Amount.Sub(taken)}.proceeds(tx.State)
	c.Post(tx, book.Entry{Kind: "securities not received", From: book.Cash(m.Account), To: book.Bank, Money: owed})
	forgetCredit(tx, m.Account, m.lodgementName())
	m.Status, m.Reason = Reversed, c.ID+": "+c.Reason
	Movements.Put(tx, m.key(), m)
	return owed, holding{ISIN: m.Asset, Nominal: m.Amount}.proceeds(tx.State)
}

// AwaitsWithdrawal reports whether an account has asked for collateral that has yet to be paid.
func AwaitsWithdrawal(s *book.State, account spec.AccountID) bool {
	for range requested.Under(s, under(account)) {
		return true
	}
	return false
}

// CallAfter calls what a correction has left an account short: each debit balance in its own currency, and the
// rest in USD. At night the time to pay runs from when the banks open. A defaulter is not called.
func (r Risk) CallAfter(tx *book.Tx, c correction.Correction, account spec.AccountID) (calls []Call) {
	if isDefaulter(tx.State, account.Member) {
		return nil
	}
	blank := Call{Account: account, Run: Run{Occasion: Day, Date: tx.Today()}, Correction: c.ID}
	if opens := nextCallHours(tx.Today().At(0, 0, spec.London)); tx.Now.Before(opens) {
		blank.Bank, blank.Due = "UK", opens.Add(SettingsOf(tx.State).TimeToPay).UTC()
	}
	call := func(currency spec.Currency, parts Parts) {
		if blank.Currency, blank.Parts = currency, parts; parts.total().IsPositive() {
			made, _ := outstanding.Get(tx.State, under(account)+blank.send(tx))
			calls = append(calls, made)
		}
	}
	standing := r.StandingOnWriter(tx.State, account)
	cash, debit := r.callDebits(tx.State, account, call)
	standing.Cash = cash
	parts := lacking(standing)
	if parts.Debit = debit; parts.InitialMargin.IsPositive() {
		parts.Buffer = half(bufferOf(tx.State, account).Amount)
	}
	call(spec.USD, parts)
	return calls
}

// CheckPayer judges an account from which an adjustment is about to take cash. Tolerance does not count.
func (r Risk) CheckPayer(s *book.State, account spec.AccountID, money spec.Money) error {
	funded := spec.Money{Currency: money.Currency, Amount: excess(s.Balance(book.Cash(account), money.Currency), unfunded.HeldFrom(s, account).In(money.Currency))}
	after := r.secured(s, account)
	after.Cash = after.Cash.Sub(r.cashValue(s, money))
	switch short, unvalued := lacking(after).total(), r.Unvalued(s, account); {
	case isDefaulter(s, account.Member):
		return spec.MemberInDefault.Because("%s is in default, and only the waterfall moves its collateral", account.Member)
	case funded.Amount.LessThan(money.Amount):
		return spec.InsufficientCollateral.Because("the amount is %s, and %s has only %s of funded cash; it must pay in first", money, account, funded)
	case unvalued != nil:
		return unvalued
	case short.IsPositive():
		return spec.InsufficientCollateral.Because("%s would be %s short of its liabilities; it must pay in first", account, spec.Dollars(short))
	}
	if reason := r.CheckFunded(s, account, after); reason != nil {
		return reason
	}
	return nil
}
