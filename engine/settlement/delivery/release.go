package delivery

import (
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/spec"
)

// release makes every pay-out that can be made: in this command or, if the open
// days have too many accounts for one, as the scheduler's next piece of work.
func release(tx *book.Tx) {
	if isLarge(tx.State) {
		tx.SetTimer(book.Timer{At: tx.Now, Kind: paymentTimer})
	} else {
		payAll(tx)
	}
}

// isLarge reports whether paying the open days could take more than a quarter of a command's budget.
func isLarge(s *book.State) bool {
	shares, rowsEach := 0, 16
	withDefaulter := rowsEach + book.Accounts.Len(s) // Each pay-out then looks at all the gains that are held back.
	for _, day := range openDays.All(s) {
		for _, f := range day.Funding {
			if shares += len(f.Accounts); s.Party(f.Member).Defaulter {
				rowsEach = withDefaulter
			}
		}
	}
	return shares*rowsEach > book.Budget/4 || pages.Len(s) > 0 || confirmed.Len(s)+reversedPayIns.Len(s) > 0
}

// payInID names a member's pay-in of one currency on one day.
type payInID struct {
	Date     spec.Date      `json:"date"`
	Member   spec.PartyCode `json:"member"`
	Currency spec.Currency  `json:"currency"`
}

// confirmed holds the pay-ins that have come, and have yet to be posted to their accounts.
var confirmed = book.NewTable[payInID]("confirmed_pay_in")

func (d *Day) keyOf(f *Funding) string {
	return d.Date.String() + "/" + holding{f.Member, f.Currency}.key()
}

func (d *Day) isConfirmed(s *book.State, f *Funding) bool {
	_, is := confirmed.Get(s, d.keyOf(f))
	return is
}

// takeConfirmed comes before anything else that pays a day, so that none of them counts as missed or is paid twice.
func takeConfirmed(tx *book.Tx) {
	takeReversed(tx)
	days := map[spec.Date]*Day{}
	for key, id := range confirmed.All(tx.Freeze()) {
		confirmed.Delete(tx, key)
		if days[id.Date] == nil {
			stored, _ := openDays.Get(tx.State, id.Date.String())
			days[id.Date] = stored.whole(tx.State)
		}
		at, _ := days[id.Date].find(id.Member, id.Currency)
		days[id.Date].payIn(tx, &days[id.Date].Funding[at])
	}
	for _, date := range OpenDates(tx.State) {
		if day, paid := days[date]; paid {
			day.store(tx)
		}
	}
}
