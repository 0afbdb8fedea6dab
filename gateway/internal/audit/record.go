package audit

import (
	"cmp"
	"slices"
	"strings"
	"time"

	"github.com/novate-fx/novate/gateway/internal/people"
	"github.com/novate-fx/novate/registrar/journal"
	"github.com/novate-fx/novate/spec"
)

// Record is a journal record as people read it.
type Record struct {
	Record uint64    `json:"record"`
	At     time.Time `json:"at"`
	journal.Cause
	// Summary is the action, in words that tell one change of a party from another.
	Summary string `json:"summary"`
	// User and Approver are names as they were then, or a party's code for its own secret. Each is empty if there was none.
	User           string         `json:"user"`
	UserID         people.UserID  `json:"user_id,omitempty"`
	Approver       string         `json:"approver"`
	ApproverID     people.UserID  `json:"approver_id,omitempty"`
	ApproverParty  spec.PartyCode `json:"approver_party,omitempty"`
	Reason         string         `json:"reason"`
	ApproverReason string         `json:"approver_reason,omitempty"`
	Diff
	// Changed is for operators only.
	Changed []ChangedTable `json:"changed"`
}

// ChangedTable counts the rows that changed in one table, and lists the first keys unless they may be secret.
type ChangedTable struct {
	Table string   `json:"table"`
	Rows  int      `json:"rows"`
	Keys  []string `json:"keys,omitempty"`
}

func (s Search) show(record journal.Record) (*Record, error) {
	written, err := entries.WrittenIn(record)
	if err != nil {
		return nil, err
	}
	var e entry
	if len(written) > 0 {
		e = written[0]
	} else if s.isBySecret(record) {
		e.User.Name = string(record.Cause.By)
	}
	r := &Record{
		Record: record.Number, At: record.At(), Cause: record.Cause, User: e.User.Name, UserID: e.User.ID, Reason: e.Reason,
		Approver: e.Approver.Name, ApproverID: e.Approver.ID, ApproverParty: e.Approver.Party, ApproverReason: e.ApproverReason,
		Diff: e.Own, Changed: []ChangedTable{},
	}
	if s.Viewer == "" {
		r.Diff, r.Changed = e.All, changedTables(record.Changes)
	}
	if r.Changes == nil {
		r.Changes = []Change{}
	}
	if r.Summary = summary(r.Action, r.Changes); len(r.Changes) > 0 && s.withholds(record, e) {
		r.Summary, r.Diff = r.Action, Diff{Changes: []Change{{Subject: "users", Field: "changes", To: "(for administrators)"}}}
	}
	r.By, r.Message = cmp.Or(r.By, e.User.Party), nil
	return r, nil
}

// withholds reports whether a record is another person's change to users, and the reader may not list users.
func (s Search) withholds(record journal.Record, e entry) bool {
	return !s.Reader.Rights().Has(people.Admin) && e.User.ID != s.Reader.User.ID &&
		slices.ContainsFunc(record.Changes, func(c journal.Change) bool { return ofUsers[c.Table] })
}

// isBySecret reports whether a record with no entry is known to be the work of its party's secret. A batch may be any user's.
func (s Search) isBySecret(record journal.Record) bool {
	first := since.Value(s.View)
	return first == 0 || record.Number < first || isTraffic(record.Cause) || record.Cause.Action == "quote"
}

func changedTables(changes []journal.Change) []ChangedTable {
	const mostKeys = 100
	tables, seen := []ChangedTable{}, map[[2]string]bool{}
	for _, change := range changes {
		row := [2]string{change.Table, change.Key}
		if seen[row] || change.Table == entryTable || change.Table == indexTable || change.Table == sinceTable {
			continue
		}
		seen[row] = true
		at := slices.IndexFunc(tables, func(t ChangedTable) bool { return t.Table == change.Table })
		if at < 0 {
			at, tables = len(tables), append(tables, ChangedTable{Table: change.Table})
		}
		table := &tables[at]
		if table.Rows++; table.Rows <= mostKeys && showsKeys(change.Table) {
			table.Keys = append(table.Keys, change.Key)
		}
	}
	return tables
}

// summary says what an edit of a party or a user amounts to. Any other action says enough by itself.
func summary(action string, changes []Change) string {
	if action != "change party" && action != "change user" || len(changes) == 0 {
		return action
	}
	var phrases, others []string
	subject := changes[0].Subject
	for _, c := range changes {
		field, _, _ := strings.Cut(c.Field, ".")
		switch {
		case c.Subject != subject:
		case field == "suspended" && c.To == "true":
			phrases = slices.Insert(phrases, 0, "suspend "+subject)
		case field == "suspended":
			phrases = slices.Insert(phrases, 0, "lift the suspension of "+subject)
		case field == "name":
			phrases = append(phrases, "rename "+subject)
		default:
			others = append(others, strings.ReplaceAll(field, "_", " "))
		}
	}
	if others != nil {
		phrases = append(phrases, "change the "+strings.Join(slices.Compact(others), ", ")+" of "+subject)
	}
	return strings.Join(phrases, "; ")
}
