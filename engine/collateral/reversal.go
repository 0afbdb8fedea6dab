package collateral

import (
	"time"

	"github.com/shopspring/decimal"

	"github.com/novate-fx/novate/engine/internal/correction"
	"github.com/novate-fx/novate/engine/internal/unfunded"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/spec"
)

// Reopen takes back the payment of a call from the account that now holds it.
// It is owed again by the time at which it was due, unless its member is in default.
func Reopen(tx *book.Tx, c correction.Correction, call Call, holder spec.AccountID) Call {
	entry := book.Entry{Kind: "call payment" + unfunded.Reversed, From: book.Cash(holder), To: book.Bank, Money: call.Money}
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

// Loss is what a reversed lodgement takes from an account.
type Loss struct {
	Account spec.AccountID
	Nominal decimal.Decimal
	// Cash is the listed price of what could not be found, and Worth is that of the nominal and the cash together.
	Cash, Worth spec.Money
}

// TakeBack undoes a lodgement in the account that now stands for it, whose loss comes first. That account pays the listed
// price of what it no longer holds. If it lacks the cash, what it has passed on is first taken from those who have it.
func TakeBack(tx *book.Tx, c correction.Correction, m Movement, holder spec.AccountID) []Loss {
	priceOf := func(nominal decimal.Decimal) spec.Money {
		return holding{ISIN: m.Asset, Nominal: nominal}.proceeds(tx.State)
	}
	s := search{tx: tx, isin: m.Asset, tried: map[string]bool{}}
	own := s.take(holder, m.Amount)
	missing := m.Amount.Sub(own)
	if price := priceOf(missing); tx.Balance(book.Cash(holder), price.Currency).LessThan(price.Amount) {
		missing = missing.Sub(s.follow(holder, missing, spec.BusinessDate(m.At)))
	}
	losses := []Loss{{holder, own, priceOf(missing), priceOf(own.Add(missing))}}
	for _, found := range s.found {
		c.NoteSecurities(tx, found.account, m.Asset, found.Nominal.Neg())
		if found.account != holder {
			losses = append(losses, Loss{Account: found.account, Nominal: found.Nominal, Worth: priceOf(found.Nominal)})
		}
	}
	c.Post(tx, book.Entry{Kind: "securities not received", From: book.Cash(holder), To: book.Bank, Money: losses[0].Cash})
	forgetCredit(tx, m.Account, m.lodgementName())
	m.Status, m.Reason = Reversed, c.ID+": "+c.Reason
	Movements.Put(tx, m.key(), m)
	return losses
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
func (r Risk) CheckPayer(tx *book.Tx, account spec.AccountID, money spec.Money) error {
	s := tx.State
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
	paid := book.Begin(tx.Freeze().Fork(), tx.Now, nil)
	paid.Post(book.Entry{Kind: "repayment", From: book.Cash(account), To: book.Bank, Money: money})
	if reason := r.CheckFunded(paid.State, account, after); reason != nil {
		return reason
	}
	return nil
}
