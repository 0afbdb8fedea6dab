package audit

import (
	"context"
	"slices"

	"github.com/novate-fx/novate/gateway/internal/people"
	"github.com/novate-fx/novate/registrar"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/registrar/journal"
	"github.com/novate-fx/novate/spec"
)

// Act is what the journal's cause does not say of a command. The zero Act is the house's own.
type Act struct {
	Person   people.Person
	Approver *people.Person
	// Nameless says that only the person's party is known.
	Nameless       bool
	Reason         string
	ApproverReason string
	// About is a party that the request named, whether or not any row of its own changes.
	About spec.PartyCode
}

// entry is an Act as its journal record holds it.
type entry struct {
	User           name   `json:"user"`
	Approver       name   `json:"approver,omitzero"`
	Reason         string `json:"reason,omitempty"`
	ApproverReason string `json:"approver_reason,omitempty"`
	// All is what operators see, and Own what the party that acted does, unless it is one.
	All Diff `json:"all"`
	Own Diff `json:"own,omitzero"`
}

// name is a person as they were called at the time. For a party's secret, it is the party's code and has no ID.
type name struct {
	Party spec.PartyCode `json:"party,omitempty"`
	ID    people.UserID  `json:"id,omitempty"`
	Name  string         `json:"name,omitempty"`
}

func nameOf(person people.Person) name {
	if person.User == nil {
		return name{Party: person.Party, Name: string(person.Party)}
	}
	return name{person.Party, person.User.ID, person.User.Name}
}

const entryTable, sinceTable = "audit_entry", "audit_since"

var (
	// entries are read from the journal, so each replaces the last in the store.
	entries = book.NewLog[entry](entryTable)
	// since is the first record that has an entry. The index knows nothing of those before.
	since = book.NewCell[uint64](sinceTable)
)

// With has an entry written in each command under the context that changes anything, and that actOf takes for an act.
// If contexts are nested, the innermost speaks for a command.
func With(ctx context.Context, actOf func(journal.Cause) (Act, bool)) context.Context {
	return registrar.WithRider(ctx, func(command registrar.Command) registrar.Command {
		act, isOne := actOf(command.Cause)
		if !isOne {
			return command
		}
		rule := command.Decide
		command.Decide = func(tx *book.Tx) error {
			err := rule(tx)
			if err == nil && len(tx.Changes()) > 0 && len(tx.Missing()) == 0 && !hasEntry(tx) {
				act.write(tx, command.Cause)
			}
			return err
		}
		return command
	})
}

// OfTheHouse is With for what the house does that is no timer's, such as adopting its files.
func OfTheHouse(ctx context.Context, except ...string) context.Context {
	return With(ctx, func(cause journal.Cause) (Act, bool) { return Act{}, !slices.Contains(except, cause.Action) })
}

// OverFIX is With for the one request of a FIX session that is not traffic: an instruction on an option.
func OverFIX(ctx context.Context, request *spec.Request) context.Context {
	if _, instructs := request.Body.(spec.Instruction); !instructs {
		return ctx
	}
	act := Act{Person: people.Person{Party: request.Party}}
	return With(ctx, func(cause journal.Cause) (Act, bool) { return act, cause.By == act.Person.Party })
}

func hasEntry(tx *book.Tx) bool {
	return slices.ContainsFunc(tx.Changes(), func(change book.Change) bool {
		row, _, _ := tx.Row(change)
		return row.Table == entryTable
	})
}

func (a Act) write(tx *book.Tx, cause journal.Cause) {
	edits := editsOf(tx)
	describe := func(viewer spec.PartyCode) *comparison { return compare(tx.State, edits, viewer) }
	if cause.Action == "present" {
		describe = func(spec.PartyCode) *comparison { return presented(tx, edits, cause.By) }
	}
	all := describe("")
	e := entry{User: nameOf(a.Person), Reason: clipped(a.Reason, spec.LongestReason), All: all.Diff}
	if a.Nameless {
		e.User.Name = ""
	}
	if a.Approver != nil {
		e.Approver, e.ApproverReason = nameOf(*a.Approver), a.ApproverReason
	}
	if party := tx.Party(a.Person.Party); party != nil && party.Role != spec.RoleOperator {
		e.Own = describe(party.Code).Diff
	}
	all.parties[a.About] = true
	for _, notice := range tx.Notices() {
		if party := tx.Party(notice.Party); party != nil && party.Role != spec.RoleOperator {
			all.parties[party.Code] = true
		}
	}
	terms := e.terms(cause, all.parties)
	tx.Allow(len(terms) + 2) // The act must not fail for being recorded.
	if since.Value(tx.State) == 0 {
		since.Set(tx, tx.Number())
	}
	entries.Put(tx, "last", e)
	for _, t := range terms {
		index.Put(tx, t.key(tx.Number()), true)
	}
}
