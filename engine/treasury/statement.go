package treasury

import (
	"cmp"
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
	return purse.Member() == s.Member && (s.Account == "" || s.Account == account) && (s.Purpose == "" || strings.EqualFold(s.Purpose, purpose))
}

// ReadStatement works back from the first checkpoint after the period, or else from
// the view's balances. So it reads at most two months beyond the period, however old that is.
func ReadStatement(ctx context.Context, view *book.State, archives store.Reader, selected Selection) (Statement, error) {
	draft := statementDraft{Selection: selected, Statement: Statement{Balances: []Summary{}, Entries: []Line{}}, sums: map[string]*Summary{}}
	span, included, err := draft.start(ctx, view, archives)
	if err != nil {
		return Statement{}, err
	}
	for entry, err := range book.MemberEntries.Scan(ctx, archives, span) {
		if err != nil {
			return Statement{}, err
		}
		if entry.Number > view.LastEntry() {
			continue
		}
		if entry.Number > included {
			draft.credit(entry.From, entry.Neg())
			draft.credit(entry.To, entry.Money)
		}
		if entry.Date >= selected.First {
			draft.add(entry, entry.From, entry.Neg())
			draft.add(entry, entry.To, entry.Money)
		}
	}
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

// start takes the balances to work back from. It returns the entries to read, and the number of the last that those balances include.
func (d *statementDraft) start(ctx context.Context, view *book.State, archives store.Reader) (span book.Span, included uint64, _ error) {
	prefix := string(d.Member) + "/"
	c, isOld := checkpointAfter(view, d.Last)
	for _, balance := range book.Balances.Under(view, prefix) {
		if isOld {
			balance.Amount = decimal.Zero // Every statement has a line for each purse that holds something today.
		}
		d.credit(balance.Purse, balance.Money)
	}
	if !isOld {
		return book.Span{From: prefix + d.First.String(), To: book.Prefix(prefix).To}, view.LastEntry(), nil
	}
	for balances, err := range pastBalances.Scan(ctx, archives, book.Prefix(balancesPrefix(c.Entry, d.Member))) {
		if err != nil {
			return span, 0, err
		}
		for _, balance := range balances {
			d.credit(balance.Purse, balance.Money)
		}
	}
	unsurveyed, err := earliestUnsurveyed(ctx, view, archives)
	first := min(d.First, c.Earliest, cmp.Or(unsurveyed, c.Earliest))
	return book.Span{From: prefix + first.String(), To: prefix + c.Latest.AddDays(1).String()}, c.Entry, err
}

// credit adds to the balance from which the draft works back.
func (d *statementDraft) credit(purse book.Purse, money spec.Money) {
	if d.has(purse) {
		sum := d.sum(purse, money.Currency)
		sum.Opening, sum.Closing = sum.Opening.Add(money.Amount), sum.Closing.Add(money.Amount)
	}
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
