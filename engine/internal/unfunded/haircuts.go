package unfunded

import (
	"maps"
	"slices"

	"github.com/shopspring/decimal"

	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/spec"
)

// haircuts holds, by defaulter and account, the gains in USD that a waterfall has taken
// back. They are no longer in anyone's cash, but were never funded either.
var haircuts = book.NewTable[decimal.Decimal]("account_haircut")

func haircutKey(defaulter spec.PartyCode, account spec.AccountID) string {
	return string(defaulter) + " " + account.String()
}

// SetHaircuts replaces what a default has cut from each account's gains. Call it off the writer.
func SetHaircuts(tx *book.Tx, defaulter spec.PartyCode, cuts map[spec.AccountID]decimal.Decimal) {
	rows := map[string]decimal.Decimal{}
	for account, cut := range cuts {
		rows[haircutKey(defaulter, account)] = cut
	}
	for key, was := range haircuts.Under(tx.Freeze(), string(defaulter)+" ") {
		if cut, stands := rows[key]; !stands {
			haircuts.Delete(tx, key)
		} else if cut.Equal(was) {
			delete(rows, key)
		}
	}
	for _, key := range slices.Sorted(maps.Keys(rows)) {
		haircuts.Put(tx, key, rows[key])
	}
}

// Unpaid returns the value in USD of an account's gains that are held back, or that these defaults have cut.
func Unpaid(s *book.State, account spec.AccountID, defaulters []spec.PartyCode) (sum decimal.Decimal) {
	for _, hold := range HeldFrom(s, account) {
		sum = sum.Add(inDollars(s, hold.Money))
	}
	for _, defaulter := range defaulters {
		cut, _ := haircuts.Get(s, haircutKey(defaulter, account))
		sum = sum.Add(cut)
	}
	return sum
}
