package audit

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"net/url"
	"slices"
	"strconv"
	"strings"

	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/registrar/journal"
	"github.com/novate-fx/novate/registrar/store"
	"github.com/novate-fx/novate/spec"
)

const indexTable = "audit_index"

// index has a row for each term of each entry, as in by=AAA/000000000007.
var index = book.NewLog[bool](indexTable)

// term is something by which an entry can be found.
type term string

// listed is a term of all but the trade traffic of a party's own secret.
const listed term = "listed"

func termOf[Value ~string](filter string, value Value) term {
	return term(filter + "=" + url.QueryEscape(string(value)))
}

func (t term) key(record uint64) string { return string(t) + "/" + book.Serial(record) }

func (n name) term() term { return termOf("user", cmp.Or(string(n.ID), string(n.Party))) }

func (e entry) terms(cause journal.Cause, about map[spec.PartyCode]bool) []term {
	terms := []term{termOf("action", strings.ToLower(cause.Action))}
	if e.User.ID != "" || e.Reason != "" || !isTraffic(cause) {
		terms = append(terms, listed)
	}
	if e.User.Party != "" {
		terms = append(terms, termOf("by", e.User.Party))
	}
	if e.User.Name != "" {
		terms = append(terms, e.User.term())
	}
	if e.Approver.Party != "" {
		terms, about[e.Approver.Party] = append(terms, e.Approver.term()), true
	}
	for _, party := range slices.Sorted(maps.Keys(about)) {
		if party != "" && party != e.User.Party {
			terms = append(terms, termOf("about", party))
		}
	}
	return terms
}

// posting reads the records of one term, newest first.
type posting struct {
	term term
	// page has the numbers that have been read and not passed. ended says that there are none below them.
	page  []uint64
	ended bool
}

// atOrBefore returns the newest record up to a number, or zero. The number must never rise.
func (p *posting) atOrBefore(ctx context.Context, from store.Reader, number uint64) (uint64, error) {
	const pageSize = 128
	for len(p.page) > 0 && p.page[0] > number {
		p.page = p.page[1:]
	}
	if len(p.page) == 0 && !p.ended {
		rows, err := from.Scan(ctx, store.Range{Table: indexTable, From: p.term.key(0), To: p.term.key(number + 1), Reverse: true, Limit: pageSize})
		if err != nil {
			return 0, err
		}
		for _, row := range rows {
			record, err := strconv.ParseUint(lastPart(row.ID), 10, 64)
			if err != nil {
				return 0, fmt.Errorf("the row %q of %s is damaged", row.ID, indexTable)
			}
			p.page = append(p.page, record)
		}
		p.ended = len(rows) < pageSize
	}
	if len(p.page) == 0 {
		return 0, nil
	}
	return p.page[0], nil
}

// condition holds of a record that has any of its terms.
type condition []*posting

func anyOf(terms ...term) (c condition) {
	for _, t := range terms {
		c = append(c, &posting{term: t})
	}
	return c
}

func (c condition) atOrBefore(ctx context.Context, from store.Reader, number uint64) (newest uint64, _ error) {
	for _, p := range c {
		found, err := p.atOrBefore(ctx, from, number)
		if err != nil {
			return 0, err
		}
		newest = max(newest, found)
	}
	return newest, nil
}

// leap tries the first condition's newest record up to a number. Next is the newest that may meet them
// all, so it is that record if it does. A rare condition thus skips what a common one has.
func leap(ctx context.Context, from store.Reader, conditions []condition, number uint64) (tried, next uint64, err error) {
	for i, c := range conditions {
		if number, err = c.atOrBefore(ctx, from, number); err != nil {
			return 0, 0, err
		}
		if i == 0 {
			tried = number
		}
	}
	return tried, number, nil
}
