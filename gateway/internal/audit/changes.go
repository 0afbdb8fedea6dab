// Package audit says who did what: the person, the approver, the reason, and each field before and after.
package audit

import (
	"cmp"
	"encoding/json"
	"maps"
	"slices"

	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/spec"
)

const (
	mostChanges = 200
	// Rows are compared on the writer. These bound the bytes of JSON that are, in all and once the list is full.
	mostCompared, mostCounted = 1 << 20, 128 << 10
)

// Change is one field before and after. A value that is not there is empty.
type Change struct {
	// Subject is a party, an account, a purse, or a thing with its name, such as "trade T000000000007".
	Subject string `json:"subject"`
	// Field is a path, such as settlement_limits.EUR.
	Field string `json:"field"`
	From  string `json:"from"`
	To    string `json:"to"`
}

// Diff is what a command changed, as far as it fits.
type Diff struct {
	Changes []Change `json:"changes"`
	// More is how many changes the list leaves out, at least: in a very large command, each of the last rows counts as one.
	More int `json:"more_changes,omitempty"`
}

// Changes returns what a command has changed so far, as a party may see it. An operator, or nil, sees every party's
// business, and any other only its own. Nobody sees a secret, a sealed bid or the house's bookkeeping.
func Changes(tx *book.Tx, viewer *spec.Party) Diff {
	var narrowed spec.PartyCode
	if viewer != nil && viewer.Role != spec.RoleOperator {
		narrowed = viewer.Code
	}
	return compare(tx.State, editsOf(tx), narrowed).Diff
}

// edit is one thing's first and last value in a command.
type edit struct {
	*kind
	key           string
	before, after any
}

// editsOf takes together the changes to one thing, which may move between tables of one kind.
func editsOf(tx *book.Tx) (edits []*edit) {
	type place struct{ table, key string }
	things, written := map[place]*edit{}, map[place]any{}
	for _, change := range tx.Changes() {
		row, before, after := tx.Row(change)
		k := kindOf(row.Table, before, after)
		if k == nil || k.secretKey && after == nil && !k.ends {
			continue
		}
		key := k.keyOf(tx.State, row.ID)
		e := things[place{k.label, key}]
		if e == nil {
			e = &edit{kind: k, key: key}
			things[place{k.label, key}], edits = e, append(edits, e)
		}
		if _, again := written[place{row.Table, row.ID}]; !again && e.before == nil {
			e.before = before
		}
		// To leave the table of open things is not to cease to be, if another has the thing now.
		if written[place{row.Table, row.ID}] = after; after != nil || !k.moves {
			e.after = after
		}
	}
	slices.SortStableFunc(edits, func(a, b *edit) int { return cmp.Compare(a.place(), b.place()) })
	return edits
}

// place puts operators and then parties' secrets first, so that a long load cannot push them off the list.
func (e *edit) place() int {
	if party, is := e.after.(*spec.Party); is && party.Role == spec.RoleOperator {
		return -2
	}
	if e.kind == kinds["credential"] {
		return -1
	}
	return e.rank
}

// comparison is a Diff on its way. Its viewer is empty for the house's operators.
type comparison struct {
	Diff
	state  *book.State
	viewer spec.PartyCode
	bytes  int
	// parties are those that the rows name.
	parties map[spec.PartyCode]bool
}

func compare(s *book.State, edits []*edit, viewer spec.PartyCode) *comparison {
	c := &comparison{Diff: Diff{Changes: []Change{}}, state: s, viewer: viewer, parties: map[spec.PartyCode]bool{}}
	for _, e := range edits {
		switch {
		case viewer != "" && !e.mayBeOf(viewer):
		case c.bytes < mostCounted || c.bytes < mostCompared && c.More == 0:
			c.add(e)
		case viewer == "" || e.keyed:
			c.More++
		}
	}
	return c
}

// presented is compare for a presentation, which is too frequent to be compared field by field.
// It names each trade that has changed, with the status that its presenter is told.
func presented(tx *book.Tx, edits []*edit, by spec.PartyCode) *comparison {
	c, told := compare(tx.State, nil, by), map[string]spec.Notice{}
	for _, notice := range tx.Notices() {
		if notice.Party == by {
			told[string(notice.ClearingID)] = notice
		}
	}
	for _, e := range edits {
		if notice, isTold := told[e.key]; isTold && e.kind == tradeKind {
			c.list(Change{Subject: "trade " + e.key, Field: "trade_id", To: notice.TradeID})
			c.list(Change{Subject: "trade " + e.key, Field: "status", To: string(notice.Status)})
		}
	}
	return c
}

func (c *comparison) list(change Change) {
	if len(c.Changes) == mostChanges {
		c.More++
	} else {
		c.Changes = append(c.Changes, hidden(change))
	}
}

func (e *edit) mayBeOf(party spec.PartyCode) bool {
	return e.keyed && partyIn(e.key) == party || len(e.owners) > 0 || e.shared
}

func (c *comparison) add(e *edit) {
	before, after := c.fieldsOf(e, e.before), c.fieldsOf(e, e.after)
	both := fields{}
	maps.Copy(both, before)
	maps.Copy(both, after)
	subject, listed := e.subjectOf(c.state, e.key, both), len(c.Changes)+c.More
	for _, path := range slices.Sorted(maps.Keys(both)) {
		if from, to := difference(before[path], after[path]); from != to && !e.omits(path) {
			c.list(Change{subject, e.fieldOf(path), cmp.Or(from, e.absent), cmp.Or(to, e.absent)})
		}
	}
	if len(c.Changes)+c.More > listed {
		c.noteParties(e, both)
	}
	if e.kind == bulkKind {
		c.addOutline(e.after)
	}
}

// fieldsOf returns what the viewer may see of one value of a row.
func (c *comparison) fieldsOf(e *edit, row any) fields {
	if row == nil {
		return nil
	}
	data, err := json.Marshal(row)
	if err != nil {
		return nil // The command is about to fail for it.
	}
	c.bytes += len(data)
	seen := flatten(data)
	if c.viewer != "" && len(e.owners) > 0 && !slices.ContainsFunc(e.owners, func(path string) bool { return partyIn(seen.text(path)) == c.viewer }) {
		return nil
	}
	if e.narrow != nil {
		return e.narrow(data, seen, c.viewer)
	}
	return seen
}

func (c *comparison) noteParties(e *edit, row fields) {
	names := []string{e.key}
	for _, path := range slices.Concat(e.owners, []string{"party", "member", "members", "account", "defaulter"}) {
		names = append(names, row[path]...)
	}
	for _, name := range names {
		if code := partyIn(name); c.state.Party(code) != nil {
			c.parties[code] = true
		}
	}
}
