package treasury

import (
	"context"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/shopspring/decimal"

	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/registrar/store"
	"github.com/novate-fx/novate/spec"
)

// Statement is a member's ledger over a period. Amounts are positive where the
// house owes the member more. It never shows the other side of an entry.
type Statement struct {
	Balances []Summary `json:"balances"`
	Entries  []Line    `json:"entries"`
	// Next is the offset at which to read on. It is absent on the last page.
	Next int `json:"next,omitempty"`
}

// Summary is one purse in one currency, at the start and the end of the period.
type Summary struct {
	Purse    book.Purse      `json:"purse"`
	Currency spec.Currency   `json:"currency"`
	Opening  decimal.Decimal `json:"opening"`
	Closing  decimal.Decimal `json:"closing"`
}

// Line is an entry as one purse sees it.
type Line struct {
	Number uint64     `json:"number"`
	Date   spec.Date  `json:"date"`
	At     time.Time  `json:"at"`
	Purse  book.Purse `json:"purse"`
	Kind   string     `json:"kind"`
	spec.Money
	Reference string `json:"reference,omitempty"`
}

// Selection says what a statement covers.
type Selection struct {
	Member spec.PartyCode
	// Account and Purpose, such as H and cash, narrow the purses if they are set.
	Account, Purpose string
	spec.Period
	Offset, Limit int
}

func (s Selection) has(purse book.Purse) bool {
	account, purpose, _ := strings.Cut(strings.TrimPrefix(string(purse), string(s.Member)+"/"), ":")
	return purse.Member() == s.Member && (s.Account == "" || s.Account == account) && (s.Purpose == "" || s.Purpose == purpose)
}

// ReadStatement works back from the view's balances, so its cost follows how
// long ago the period starts and not the age of the house.
func ReadStatement(ctx context.Context, view *book.State, archives store.Reader, selected Selection) (Statement, error) {
	prefix := string(selected.Member) + "/"
	draft := statementDraft{Selection: selected, Statement: Statement{Entries: []Line{}}, sums: map[string]*Summary{}}
	for _, balance := range book.Balances.Under(view, prefix) {
		if selected.has(balance.Purse) {
			sum := draft.sum(balance.Purse, balance.Currency)
			sum.Opening, sum.Closing = balance.Amount, balance.Amount
		}
	}
	span := book.Prefix(prefix)
	span.From += selected.First.String()
	for entry, err := range book.MemberEntries.Scan(ctx, archives, span) {
		if err != nil {
			return Statement{}, err
		}
		if entry.Number <= view.LastEntry() {
			draft.add(entry, entry.From, entry.Neg())
			draft.add(entry, entry.To, entry.Money)
		}
	}
	draft.Balances = []Summary{}
	for _, key := range slices.Sorted(maps.Keys(draft.sums)) {
		draft.Balances = append(draft.Balances, *draft.sums[key])
	}
	return draft.Statement, nil
}

type statementDraft struct {
	Selection
	Statement
	sums  map[string]*Summary
	lines int
}

func (d *statementDraft) sum(purse book.Purse, currency spec.Currency) *Summary {
	key := string(purse) + " " + string(currency)
	if d.sums[key] == nil {
		d.sums[key] = &Summary{Purse: purse, Currency: currency}
	}
	return d.sums[key]
}

func (d *statementDraft) add(entry book.Entry, purse book.Purse, money spec.Money) {
	if !d.has(purse) {
		return
	}
	sum := d.sum(purse, money.Currency)
	sum.Opening = sum.Opening.Sub(money.Amount)
	if !d.Has(entry.Date) {
		sum.Closing = sum.Closing.Sub(money.Amount)
		return
	}
	switch d.lines++; {
	case d.lines > d.Offset+d.Limit:
		d.Next = d.Offset + d.Limit
	case d.lines > d.Offset:
		d.Entries = append(d.Entries, Line{entry.Number, entry.Date, entry.At, purse, entry.Kind, money, entry.Reference})
	}
}
