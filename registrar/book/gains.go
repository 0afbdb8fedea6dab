package book

import (
	"strings"

	"github.com/novate-fx/novate/spec"
)

// openings holds what a cash purse would have but for its gains and losses since
// they were last cleared. It has a row only for a purse that has had some, and
// so costs one write for any number of entries.
var openings = NewTable[Balance]("opening_balance")

// CashAccount returns the account whose cash the purse is, if it is any's.
func (p Purse) CashAccount() (spec.AccountID, bool) {
	account, isCash := strings.CutSuffix(string(p), ":cash")
	member, name, _ := strings.Cut(account, "/")
	return spec.AccountID{Member: spec.PartyCode(member), Name: name}, isCash
}

// noteOpening comes before a purse is credited. Money that comes from the bank,
// or goes to it, is no gain or loss.
func (tx *Tx) noteOpening(purse, other Purse, credit spec.Money) {
	if _, isCash := purse.CashAccount(); !isCash {
		return
	}
	key := balanceKey(purse, credit.Currency)
	switch opening, noted := openings.Get(tx.State, key); {
	case other == Bank && noted:
		opening.Amount = opening.Amount.Add(credit.Amount)
		openings.Put(tx, key, opening)
	case other != Bank && !noted:
		openings.Put(tx, key, Balance{purse, spec.Money{Currency: credit.Currency, Amount: tx.Balance(purse, credit.Currency)}})
	}
}

// Gains returns what each cash purse has had, net, from the house's other
// purses since ClearGains. A loss is negative.
func (s *State) Gains() (gains []Balance) {
	for _, gain := range openings.All(s) {
		gain.Amount = s.Balance(gain.Purse, gain.Currency).Sub(gain.Amount)
		gains = append(gains, gain)
	}
	return gains
}

// Gain is Gains for one balance.
func (s *State) Gain(purse Purse, currency spec.Currency) spec.Money {
	gain := spec.Money{Currency: currency}
	if opening, noted := openings.Get(s, balanceKey(purse, currency)); noted {
		gain.Amount = s.Balance(purse, currency).Sub(opening.Amount)
	}
	return gain
}

// GainCount returns how many balances Gains would.
func (s *State) GainCount() int { return openings.Len(s) }

// ClearGains starts the count of gains afresh.
func (tx *Tx) ClearGains() {
	for _, gain := range tx.Gains() {
		openings.Delete(tx, balanceKey(gain.Purse, gain.Currency))
	}
}
