package collateral

import (
	"fmt"
	"slices"

	"github.com/novate-fx/novate/engine/internal/receipts"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/registrar/roster"
	"github.com/novate-fx/novate/spec"
)

// MatchDeposits looks at the deposits that a command has made after an entry. It warns of
// each that equals a call or a pay-in of the same member, outstanding or lately confirmed.
func MatchDeposits(tx *book.Tx, after uint64) (warnings []roster.Difference) {
	for _, receipt := range depositsAfter(tx, after) {
		receipt.Record(tx)
		if warning := matchDeposit(tx, receipt); warning != "" {
			warnings = append(warnings, roster.Difference{Subject: receipt.Account.String(), Field: "warning", To: warning})
		}
	}
	return warnings
}

func depositsAfter(tx *book.Tx, after uint64) (deposits []receipts.Receipt) {
	for _, number := range slices.Collect(tx.EntriesAfter(after)) {
		entry, _ := book.Entries.Get(tx, tx.Today().String()+"/"+book.Serial(number))
		if account, toCash := entry.To.CashAccount(); toCash {
			deposits = append(deposits, receiptOfDeposit(account, entry.Money, entry.Reference))
		}
	}
	return deposits
}

var callsByAmount = book.NewIndex(outstanding, func(terms []string, c Call) []string {
	return append(terms, amountTerm(c.Account.Member, c.Money))
})

func amountTerm(member spec.PartyCode, money spec.Money) string {
	return string(member) + " " + string(money.Currency) + " " + money.Amount.String()
}

func matchDeposit(tx *book.Tx, deposit receipts.Receipt) string {
	member := deposit.Account.Member
	for call := range callsByAmount.Under(tx.State, amountTerm(member, deposit.Money), "") {
		advice := "cancel the call, since confirming it would credit the cash again"
		if call.Account != deposit.Account {
			advice = "it has gone to the wrong account, and confirming the call would credit it again"
		}
		return deposit.Warn(tx, fmt.Sprintf("the outstanding call %s on %s. If they are one wire, %s", call.ID, call.Account, advice))
	}
	if deliveriesOf(tx.State, member)[deposit.Currency].Neg().Equal(deposit.Amount) {
		return deposit.Warn(tx, "the member's outstanding pay-in. If they are one wire, confirming the pay-in would credit it again")
	}
	return deposit.Check(tx)
}

func (c Call) receipt() receipts.Receipt {
	return receipts.Receipt{Account: c.Account, Money: c.Money, Route: receipts.Confirmation, Name: "call " + c.ID}
}
