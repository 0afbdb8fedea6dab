// Package receipts warns when one wire may have been credited twice: once as a
// deposit, and once as the payment of a call or a pay-in. With no link to the
// bank, the house can tell only by the amount.
package receipts

import (
	"fmt"
	"strings"

	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/spec"
)

// Route is how cash came to be credited.
type Route string

// The routes.
const (
	Deposit      Route = "deposit"
	Confirmation Route = "confirmation"
)

// Receipt is cash that has been credited to one of a member's accounts.
type Receipt struct {
	Account spec.AccountID `json:"account"`
	spec.Money
	Route Route `json:"route"`
	// Name is for people, as in "call CALL000000000001".
	Name string    `json:"name"`
	Date spec.Date `json:"date"`
}

// latest holds a member's last receipt of each amount by each route.
var latest = book.NewArchive[Receipt]("latest_receipt")

func (r Receipt) key(route Route) string {
	return fmt.Sprint(r.Account.Member, "/", route, "/", r.Currency, "/", r.Amount)
}

// Record notes a receipt. It reads no archive.
func (r Receipt) Record(tx *book.Tx) {
	r.Date = tx.Today()
	latest.Put(tx, r.key(r.Route), r)
}

// Forget is for a receipt that has been reversed, and so cannot be a wire's first credit.
func (r Receipt) Forget(tx *book.Tx) {
	if last, found := latest.Get(tx, r.key(r.Route)); found && strings.EqualFold(last.Name, r.Name) {
		latest.Delete(tx, r.key(r.Route))
	}
}

// Check warns if the same amount has lately been credited by the other route, and returns the warning.
func (r Receipt) Check(tx *book.Tx) string {
	const businessDays = 5
	other := Deposit
	if r.Route == Deposit {
		other = Confirmation
	}
	earlier, found := latest.Get(tx, r.key(other))
	if !found || earlier.Date.AddHouseDays(businessDays) < tx.Today() {
		return ""
	}
	return r.Warn(tx, fmt.Sprintf("%s, which was credited on %s. If they are one wire, it has been credited twice", earlier.Name, earlier.Date))
}

// Warn tells the operators what the receipt is equal to, and returns the warning.
func (r Receipt) Warn(tx *book.Tx, equal string) string {
	text := fmt.Sprintf("The %s of %s for %s equals %s.", r.Money, r.Name, r.Account, equal)
	tx.Alert(spec.Event{Name: "possible double credit", Account: r.Account, Money: &r.Money, Date: tx.Today(), Text: text})
	return text
}
