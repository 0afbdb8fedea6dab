package bulk

import (
	"cmp"
	"maps"
	"slices"
	"strconv"

	"github.com/shopspring/decimal"

	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/spec"
)

// Line is one thing that work does, as the audit trail lists a change.
type Line struct {
	Subject string `json:"subject"`
	Field   string `json:"field"`
	From    string `json:"from"`
	To      string `json:"to"`
}

// outline says what the batches of a party's work will do. An approver and the audit trail see the switch alone, and read it there.
type outline struct {
	Lines []Line `json:"lines,omitempty"`
	// More counts the lines that are left out.
	More int `json:"more,omitempty"`
}

type holding struct {
	purse    book.Purse
	currency spec.Currency
}

// tally adds up a rehearsal. It keeps no balance and no new ID, since business that goes on meanwhile can change those.
type tally struct {
	opened, amended, ended int
	cash                   map[holding]decimal.Decimal
}

func (t *tally) add(tx *book.Tx) {
	if t == nil {
		return
	}
	for before, after := range book.Contracts.Changed(tx.Changes()) {
		switch {
		case before == nil:
			t.opened++
		case after == nil:
			t.ended++
		default:
			t.amended++
		}
	}
	for before, after := range book.Balances.Changed(tx.Changes()) {
		h := holding{cmp.Or(before.Purse, after.Purse), cmp.Or(before.Currency, after.Currency)}
		t.cash[h] = t.cash[h].Add(after.Amount).Sub(before.Amount)
	}
}

// outline has the counts, the largest movements of cash, and the first of the plan's own lines.
func (t *tally) outline(planned []Line) (o outline) {
	const mostOfEach = 90 // The audit trail lists 200 changes.
	count := func(what string, number int) {
		if number > 0 {
			o.Lines = append(o.Lines, Line{Subject: "bulk work", Field: "contracts_" + what, To: strconv.Itoa(number)})
		}
	}
	count("opened", t.opened)
	count("amended", t.amended)
	count("ended", t.ended)

	maps.DeleteFunc(t.cash, func(_ holding, amount decimal.Decimal) bool { return amount.IsZero() })
	largest := slices.SortedFunc(maps.Keys(t.cash), func(a, b holding) int {
		return cmp.Or(t.cash[b].Abs().Cmp(t.cash[a].Abs()), cmp.Compare(a.purse, b.purse), cmp.Compare(a.currency, b.currency))
	})
	for _, h := range largest[:min(len(largest), mostOfEach)] {
		o.Lines = append(o.Lines, Line{Subject: string(h.purse), Field: "net_payment." + string(h.currency), To: t.cash[h].String()})
	}
	o.Lines = append(o.Lines, planned[:min(len(planned), mostOfEach)]...)
	o.More = max(0, len(largest)-mostOfEach) + max(0, len(planned)-mostOfEach)
	return o
}
