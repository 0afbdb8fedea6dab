package forecast

import (
	"github.com/novate-fx/novate/engine/collateral"
	"github.com/novate-fx/novate/engine/run"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/spec"
)

// calls adds those that are unpaid, and those that today's runs would make.
func (f *forecast) calls(risk collateral.Risk) {
	made := map[string]bool{}
	for _, c := range collateral.Outstanding(f.view, f.prefix) {
		l := lineOf(c, Due)
		if l.Reference, made[c.ID] = c.ID, true; c.Status == collateral.Overdue {
			l.Status = Status(c.Status)
		}
		f.add(l)
	}
	for _, c := range collateral.Outstanding(f.afterRuns(risk), f.prefix) {
		if !made[c.ID] {
			f.add(lineOf(c, Estimated))
		}
	}
}

func lineOf(c collateral.Call, status Status) Line {
	l := Line{Account: c.Account, Money: c.Neg(), Kind: Call, Via: Bank, Status: status, Due: c.Due, Purpose: c.Purpose()}
	if c.Levy != nil && c.Levy.To == collateral.FundPurse(c.Account.Member) {
		l.Kind = "fund contribution"
	}
	return l
}

// afterRuns reviews the accounts on a copy, as each run will. A review counts earlier calls as paid, so nothing is called twice.
func (f *forecast) afterRuns(risk collateral.Risk) *book.State {
	tx, runs := book.Begin(f.view.Fork(), f.Now, nil), run.CallingToday(f.view, f.Now)
	for member := range f.members() {
		accounts := f.callable(risk, member.Code)
		var needed collateral.ToleranceShares
		for _, account := range accounts {
			risk.CountTolerance(f.view, account, &needed)
		}
		for _, due := range runs {
			tx.Again(due.At)
			shares := needed
			for _, account := range accounts {
				risk.ReviewAccount(tx, due.Run, account, &shares)
			}
		}
	}
	return tx.State
}

// callable returns a member's accounts that have contracts or margin, or are overdrawn.
func (f *forecast) callable(risk collateral.Risk, member spec.PartyCode) (accounts []spec.AccountID) {
	for _, account := range book.Accounts.Under(f.view, string(member)+"/") {
		owes := risk.OpenContracts(account.ID) > 0 || risk.Breakdown(f.view, account.ID).Total.IsPositive()
		for cash := range f.view.Holdings(book.Cash(account.ID)) {
			owes = owes || cash.Amount.IsNegative()
		}
		if owes {
			accounts = append(accounts, account.ID)
		}
	}
	return accounts
}
