package variation

import (
	"cmp"
	"fmt"
	"maps"
	"slices"

	"github.com/shopspring/decimal"

	"github.com/novate-fx/novate/engine/internal/markpage"
	"github.com/novate-fx/novate/engine/internal/minor"
	"github.com/novate-fx/novate/engine/market"
	"github.com/novate-fx/novate/engine/pricing"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/spec"
)

// Payment is one account's day in one currency. Amounts are positive if the member receives.
type Payment struct {
	Account  spec.AccountID `json:"account"`
	Currency spec.Currency  `json:"currency"`
	// Variation is variation margin if the account is CTM, and an NPV payment if it is STM.
	Variation      decimal.Decimal `json:"variation"`
	PriceAlignment decimal.Decimal `json:"price_alignment"`
}

type payee struct {
	account  spec.AccountID
	currency spec.Currency
}

// owed is a payee's Payment so far, and the marks that it held overnight.
type owed struct{ variation, alignment, held minor.Amount }

// Sheet is one end of day's marks and payments, worked out on a frozen view.
type Sheet struct {
	view *book.State
	date spec.Date
	// rateDays is, for each currency, the overnight rate times the calendar days since the last marks.
	rateDays map[spec.Currency]decimal.Decimal
	pages    []*markpage.Page
	payees   map[payee]*owed
	warnings map[string]bool

	closing *market.Snapshot
	days    decimal.Decimal
}

// Revalue marks every contract that was registered by the end of the date. One
// that cannot be valued keeps its mark, with a warning. It fails if the
// payments are further out of balance than rounding can explain.
func Revalue(view *book.State, snapshot *market.Snapshot, date spec.Date) (*Sheet, error) {
	prices, err := market.Build(snapshot)
	if err != nil {
		return nil, err
	}
	s := &Sheet{view: view, date: date, rateDays: map[spec.Currency]decimal.Decimal{}, payees: map[payee]*owed{}, warnings: map[string]bool{}}
	s.closing, s.days = snapshot, decimal.NewFromInt(int64(date-cmp.Or(MarkedOn(view), date)))
	for currency := range snapshot.Overnight {
		rate, _ := snapshot.OvernightRate(currency)
		s.rateDays[currency] = rate.Mul(s.days)
	}
	pricer, marks := pricing.NewPricer(prices), MarksOf(view)
	for _, contract := range book.Contracts.All(view) {
		if contract.Since > date {
			continue
		}
		was := marks.Of(contract)
		previous := minor.Of(was.Currency, was.Amount)
		mark := previous
		if value, reason := pricer.Value(contract); reason == nil {
			mark = minor.OfFloat(value.Currency, value.Amount)
		} else {
			s.warnings[fmt.Sprintf("contracts in %s keep their last value: %s", contract.Terms.Pair, reason.Text)] = true
		}
		s.note(contract.ID, mark.Decimal())
		s.count(payee{contract.Account, was.Currency}, previous, mark)
	}
	if err := s.checkRounding(); err != nil {
		return nil, err
	}
	return s, nil
}

const daysInYear = 360

// count takes in one contract. Price alignment is interest on what was held overnight, so whoever
// has received pays it. It is rounded for each contract, which keeps the two sides equal.
func (s *Sheet) count(to payee, held, mark minor.Amount) {
	sum := s.payees[to]
	if sum == nil {
		sum = new(owed)
		s.payees[to] = sum
	}
	if sum.variation = sum.variation.Add(mark).Add(held.Neg()); held.IsZero() {
		return
	}
	sum.held = sum.held.Add(held)
	if rateDays, known := s.rateDays[to.currency]; known {
		sum.alignment = sum.alignment.Add(held.Scale(rateDays, daysInYear).Neg())
	} else {
		s.warnings[fmt.Sprintf("there is no overnight rate for %s, so price alignment in it waits until there is one", to.currency)] = true
	}
}

func (s *Sheet) payments() map[payee]Payment {
	payments := make(map[payee]Payment, len(s.payees))
	for to, sum := range s.payees {
		payments[to] = Payment{to.account, to.currency, sum.variation.Decimal(), sum.alignment.Decimal()}
	}
	return payments
}

func (s *Sheet) note(id spec.ContractID, mark decimal.Decimal) {
	if len(s.pages) == 0 || len(s.pages[len(s.pages)-1].Marks) == markpage.Size {
		room := min(markpage.Size, book.Contracts.Len(s.view))
		s.pages = append(s.pages, &markpage.Page{Contracts: make([]spec.ContractID, 0, room), Marks: make(markpage.Amounts, 0, room), Date: s.date})
	}
	p := s.pages[len(s.pages)-1]
	p.Contracts, p.Marks = append(p.Contracts, id), append(p.Marks, mark)
}

// Forget takes out the payments of a contract that has ended since the view
// was frozen. Its end has already unwound its old mark.
func (s *Sheet) Forget(contract *spec.Contract) {
	at, _ := slices.BinarySearchFunc(s.pages, contract.ID, func(p *markpage.Page, id spec.ContractID) int {
		return cmp.Compare(p.Contracts[len(p.Contracts)-1], id)
	})
	if at == len(s.pages) {
		return
	}
	if i, marked := s.pages[at].Find(contract.ID); marked {
		previous := Mark(s.view, contract)
		currency := previous.Currency
		s.count(payee{contract.Account, currency}, minor.Of(currency, previous.Amount).Neg(), minor.Of(currency, s.pages[at].Marks[i]).Neg())
	}
}

// Warnings returns what the sheet could not do as it should, in order.
func (s *Sheet) Warnings() []string { return slices.Sorted(maps.Keys(s.warnings)) }

// Staging returns the steps that store the marks, each for a command of its
// own. The first clears away whatever a run that was cut short has left.
func (s *Sheet) Staging() []func(*book.Tx) {
	steps := []func(*book.Tx){func(tx *book.Tx) { markpage.Drop(tx, MarkedOn(tx.State)) }}
	for _, p := range s.pages {
		steps = append(steps, func(tx *book.Tx) { markpage.Pages.Put(tx, markpage.Key(s.date, p.Contracts[0]), p) })
	}
	return steps
}

// Post brings the staged marks into force and pays for them. It returns the
// payments in order of account.
func (s *Sheet) Post(tx *book.Tx, reference string) []Payment {
	s.countLateEnds(tx)
	markpage.InForce.Set(tx, s.date)
	markpage.Drop(tx, s.date)
	payments := slices.SortedFunc(maps.Values(s.withArrears(tx)), func(a, b Payment) int {
		return payee{a.Account, a.Currency}.compare(payee{b.Account, b.Currency})
	})
	imbalance := map[spec.Currency]decimal.Decimal{}
	for _, p := range payments {
		pay := func(kind string, from book.Purse, amount decimal.Decimal) {
			tx.Post(book.Entry{
				Kind: kind, Date: s.date, From: from, To: book.Cash(p.Account),
				Money: spec.Money{Currency: p.Currency, Amount: amount}, Reference: reference,
			})
		}
		pay(kindOf(tx.State, p.Account), book.Variation(p.Account), p.Variation)
		pay("price alignment", book.Clearing, p.PriceAlignment)
		imbalance[p.Currency] = imbalance[p.Currency].Add(p.Variation)
	}
	for _, currency := range slices.Sorted(maps.Keys(imbalance)) {
		bearResidue(tx, s.date, spec.Money{Currency: currency, Amount: imbalance[currency]}, reference)
	}
	tx.SweepClearing(s.date, reference)
	return payments
}

func kindOf(s *book.State, id spec.AccountID) string {
	if account, _ := s.Account(id); account.Treatment == spec.STM {
		return "NPV payment"
	}
	return "variation margin"
}

// Residue is the house's own variation purse. With the accounts' it sums to
// zero. It holds cents only when one contract faces several, as after a
// compression, so that they round differently.
const Residue book.Purse = "house:variation"

// bearResidue charges to rounding what the members have received beyond what they have paid.
func bearResidue(tx *book.Tx, date spec.Date, overpaid spec.Money, reference string) {
	tx.Post(book.Entry{Kind: "rounding", Date: date, From: book.Rounding, To: Residue, Money: overpaid, Reference: reference})
}
