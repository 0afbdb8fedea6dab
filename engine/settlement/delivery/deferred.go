package delivery

import (
	"fmt"

	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/spec"
)

// deferred is a premium that falls due after its option has gone.
type deferred struct {
	Contract spec.ContractID `json:"contract"`
	Account  spec.AccountID  `json:"account"`
	Date     spec.Date       `json:"date"`
	spec.Money
}

// deferrals is keyed by date and contract.
var deferrals = book.NewTable[deferred]("deferred_premium")

// heldPurse is to a deferred premium what book.Variation is to a contract.
func heldPurse(account spec.AccountID) book.Purse { return book.Purse(account.String() + ":premium") }

// DeferPremium takes the premium out of an option that is about to expire, and
// keeps it for the funding of its own date. Until then its whole amount stands
// as variation margin, in place of what the option's mark held for it.
func DeferPremium(tx *book.Tx, option spec.Contract, today spec.Date) {
	owed := deferred{option.ID, option.Account, option.Terms.Option.PremiumDate, option.Premium()}
	deferrals.Put(tx, owed.key(), owed)
	tx.Post(book.Entry{
		Kind: "margin on premium", Date: today, From: heldPurse(owed.Account), To: book.Cash(owed.Account), Money: owed.Money, Reference: string(option.ID),
	})
	option.PremiumPaid = true
	tx.AmendContract(option, spec.Event{Name: "premium margined", Money: &owed.Money, Date: owed.Date, Text: fmt.Sprintf(
		"The option expires on %s, so its premium is margined in full until it is paid on %s.", option.Terms.ValuationDate, owed.Date)})
}

func (d deferred) key() string { return d.Date.String() + "/" + string(d.Contract) }

func deferredTo(s *book.State, date spec.Date) (owed []deferred) {
	for _, d := range deferrals.All(s) {
		if d.Date > date {
			break
		}
		owed = append(owed, d)
	}
	return owed
}

// net pays the premium and returns the margin on it, as with any other contract.
func (d deferred) net(tx *book.Tx, date spec.Date) {
	deferrals.Delete(tx, d.key())
	contract := &spec.Contract{ID: d.Contract, Booking: spec.Booking{Account: d.Account}}
	post(tx, contract, due{d.Money, date, premium}, date)
	tx.Post(book.Entry{Kind: "margin on premium", Date: date, From: Purse(d.Account), To: heldPurse(d.Account), Money: d.Money, Reference: string(d.Contract)})
	count(tx, d.Account, due{d.Money, date, premium})
	count(tx, d.Account, due{d.Neg(), date, returned})
	tx.Tell(d.Account.Member, spec.Event{
		Name: "premium", Account: d.Account, Money: &d.Money, Date: date, Reference: string(d.Contract),
		Text: fmt.Sprintf("The premium of %s, and the margin returned on it, are netted into the funding of %s.", d.Money, date),
	})
}
