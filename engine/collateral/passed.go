package collateral

import (
	"slices"

	"github.com/shopspring/decimal"

	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/spec"
)

// passing is the nominal of a security that one account has moved to another on a date.
type passing struct {
	To      spec.AccountID  `json:"to"`
	Date    spec.Date       `json:"date"`
	Nominal decimal.Decimal `json:"nominal"`
}

// passed lets securities that never came be followed, as the ledger does for cash. It is keyed by account, ISIN, date and receiver.
var passed = book.NewTable[passing]("security_passed")

// followedDays is as far back as gains are traced.
const followedDays = 30

func passedPrefix(from spec.AccountID, isin string) string { return under(from) + isin + " " }

func (p passing) key(from spec.AccountID, isin string) string {
	return passedPrefix(from, isin) + p.Date.String() + " " + p.To.String()
}

func passingsOf(s *book.State, from spec.AccountID, isin string) (oldestFirst []passing) {
	for _, p := range passed.Under(s, passedPrefix(from, isin)) {
		oldestFirst = append(oldestFirst, p)
	}
	return oldestFirst
}

// pass moves securities between two accounts.
func pass(tx *book.Tx, from, to spec.AccountID, isin string, nominal decimal.Decimal) {
	hold(tx, from, isin, nominal.Neg())
	hold(tx, to, isin, nominal)
	for _, old := range passingsOf(tx.State, from, isin) {
		if old.Date < tx.Today().AddHouseDays(-followedDays) {
			passed.Delete(tx, old.key(from, isin))
		}
	}
	p := passing{To: to, Date: tx.Today()}
	earlier, _ := passed.Get(tx.State, p.key(from, isin))
	p.Nominal = earlier.Nominal.Add(nominal)
	passed.Put(tx, p.key(from, isin), p)
}

// search takes a security back out of accounts.
type search struct {
	tx    *book.Tx
	isin  string
	found []holding
	// tried has each passing that has been followed, since they may go round in a ring.
	tried map[string]bool
}

// take returns how much of a nominal amount the account had.
func (s *search) take(account spec.AccountID, most decimal.Decimal) decimal.Decimal {
	taken := decimal.Min(most, nominalOf(s.tx.State, account, s.isin))
	if !taken.IsPositive() {
		return decimal.Zero
	}
	hold(s.tx, account, s.isin, taken.Neg())
	if at := slices.IndexFunc(s.found, func(h holding) bool { return h.account == account }); at >= 0 {
		s.found[at].Nominal = s.found[at].Nominal.Add(taken)
	} else {
		s.found = append(s.found, holding{s.isin, taken, account})
	}
	return taken
}

// follow takes from those to whom an account has passed the security since a date, the latest first, and from those after them.
func (s *search) follow(from spec.AccountID, most decimal.Decimal, since spec.Date) (taken decimal.Decimal) {
	for _, p := range slices.Backward(passingsOf(s.tx.State, from, s.isin)) {
		key, wanted := p.key(from, s.isin), decimal.Min(most.Sub(taken), p.Nominal)
		if p.Date < since || !wanted.IsPositive() || s.tried[key] {
			continue
		}
		s.tried[key] = true
		got := s.take(p.To, wanted)
		got = got.Add(s.follow(p.To, wanted.Sub(got), p.Date))
		p.Nominal, taken = p.Nominal.Sub(got), taken.Add(got)
		passed.Put(s.tx, key, p)
	}
	return taken
}
