package audit

import (
	"context"
	"iter"
	"slices"
	"strings"
	"time"

	"github.com/novate-fx/novate/gateway/internal/people"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/registrar/journal"
	"github.com/novate-fx/novate/registrar/store"
	"github.com/novate-fx/novate/spec"
)

// Search selects records. A filter that is empty selects all.
type Search struct {
	Store store.Reader
	View  *book.State
	// Viewer is empty for an operator. Any other party finds only its own acts, as it may see them.
	Viewer spec.PartyCode
	// Reader is the person who searches.
	Reader people.Person

	// Before is the number below which to start.
	Before uint64
	From   spec.Date
	// By acted. Party acted, approved or was concerned.
	By, Party spec.PartyCode
	// People are those of whom one acted or approved.
	People []people.Person
	Action string
	// All adds the house's timers, trade traffic and the batches of bulk work.
	All bool
}

// Step is one move of a search, which can go on from before its Number. Found is nil if that record is not wanted.
type Step struct {
	Number uint64
	Found  *Record
	// at is zero if the record has not been read.
	at time.Time
}

// Steps searches, newest first, and ends at the first error. Each step costs a few reads at most.
func (s Search) Steps(ctx context.Context) iter.Seq2[Step, error] {
	return func(yield func(Step, error) bool) {
		for step, err := range s.candidates(ctx) {
			if !step.at.IsZero() && spec.BusinessDate(step.at) < s.From || !yield(step, err) || err != nil {
				return
			}
		}
	}
}

// candidates takes from the index all that it can, and reads the journal itself for the rest.
func (s Search) candidates(ctx context.Context) iter.Seq2[Step, error] {
	return func(yield func(Step, error) bool) {
		unindexed, named := s.Before, len(s.People) > 0
		if first := since.Value(s.View); first > 0 && (!s.All || named || s.Viewer != "") {
			if unindexed = min(unindexed, first); !s.fromIndex(ctx, yield) {
				return
			}
		}
		// Only an operator may have the whole journal read, and what is not indexed was no named user's.
		if s.Viewer == "" && (!named || slices.ContainsFunc(s.People, func(p people.Person) bool { return p.User == nil })) {
			s.fromJournal(ctx, unindexed, yield)
		}
	}
}

// conditions start with the viewer's, so that no step has the number of another party's act.
func (s Search) conditions() (all []condition) {
	for _, party := range []spec.PartyCode{s.Viewer, s.By} {
		if party != "" {
			all = append(all, anyOf(termOf("by", party)))
		}
	}
	if s.Party != "" {
		all = append(all, anyOf(termOf("by", s.Party), termOf("about", s.Party)))
	}
	var persons []term
	for _, person := range s.People {
		persons = append(persons, nameOf(person).term())
	}
	if persons != nil {
		all = append(all, anyOf(persons...))
	}
	if s.Action != "" {
		all = append(all, anyOf(termOf("action", strings.ToLower(s.Action))))
	}
	if !s.All {
		all = append(all, anyOf(listed))
	}
	return all
}

func (s Search) fromIndex(ctx context.Context, yield func(Step, error) bool) (more bool) {
	conditions := s.conditions()
	for number := s.Before - 1; number > 0; {
		tried, next, err := leap(ctx, s.Store, conditions, number)
		if err == nil && next == 0 {
			break
		}
		step := Step{Number: tried}
		if number = next; err == nil && next == tried {
			var record journal.Record
			if record, err = book.ReadRecord(ctx, s.Store, tried); err == nil {
				step.at = record.At()
				step.Found, err = s.show(record)
			}
			number--
		}
		if !yield(step, err) {
			return false
		}
	}
	return true
}

func (s Search) fromJournal(ctx context.Context, before uint64, yield func(Step, error) bool) {
	const firstChunk, largestChunk = 16, 200
	for left, chunk := before-1, uint64(firstChunk); left > 0; chunk = min(2*chunk, largestChunk) {
		count := min(chunk, left)
		left -= count
		stored, err := s.Store.Records(ctx, left, int(count))
		if err != nil {
			yield(Step{}, err)
			return
		}
		for _, sealed := range slices.Backward(stored) {
			if !yield(s.judge(sealed)) {
				return
			}
		}
	}
}

func (s Search) judge(sealed store.Record) (step Step, _ error) {
	record, _, err := journal.Open(sealed)
	if err != nil {
		return step, err
	}
	if step.Number, step.at = record.Number, record.At(); s.wants(record) {
		step.Found, err = s.show(record)
	}
	return step, err
}

// wants judges a record without the index.
func (s Search) wants(record journal.Record) bool {
	cause := record.Cause
	isBy := func(party spec.PartyCode) bool {
		return party == cause.By || hasKey(record, termOf("by", party).key(record.Number))
	}
	return (s.All || isAct(record)) && (s.By == "" || isBy(s.By)) && (s.Action == "" || strings.EqualFold(s.Action, cause.Action)) &&
		(s.Party == "" || isBy(s.Party) || concerns(record, s.Party)) &&
		(len(s.People) == 0 || slices.ContainsFunc(s.People, func(p people.Person) bool { return p.User == nil && p.Party == cause.By }))
}

func hasKey(record journal.Record, key string) bool {
	return slices.ContainsFunc(record.Changes, func(c journal.Change) bool { return c.Table == indexTable && c.Key == key })
}

// concerns goes by the keys, most of which start with the code of the party whose business they are.
func concerns(record journal.Record, party spec.PartyCode) bool {
	return hasKey(record, termOf("about", party).key(record.Number)) ||
		slices.ContainsFunc(record.Changes, func(c journal.Change) bool { return partyIn(c.Key) == party })
}

var (
	// traffic is the everyday business that would bury the rest.
	traffic = []string{"session", "present", "cancel", "consent"}
	// housesActs are all that the house did, other than by a timer, before it wrote entries.
	housesActs = []string{"found the house", "change settings", "restore operator", "restore", "accept loss", "skip IDs", "give up email"}
)

func isTraffic(cause journal.Cause) bool { return slices.Contains(traffic, cause.Action) }

// isAct reports whether a record from before the first entry would be listed, had it one.
func isAct(record journal.Record) bool {
	cause := record.Cause
	if cause.By == "" {
		return slices.Contains(housesActs, cause.Action)
	}
	// A batch is told by its rows, because a note can be anyone's words. The record that commits the house to the work is none.
	isBatch := slices.ContainsFunc(record.Changes, func(c journal.Change) bool { return c.Table == "bulk_batch" && c.Key != "order" })
	return !isTraffic(cause) && cause.Action != "keep answer" && !isBatch
}
