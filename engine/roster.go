package engine

import (
	"cmp"
	"context"
	"errors"
	"maps"
	"reflect"
	"slices"

	"github.com/novate-fx/novate/engine/collateral"
	"github.com/novate-fx/novate/engine/internal/bulk"
	"github.com/novate-fx/novate/engine/internal/correction/cash"
	"github.com/novate-fx/novate/registrar"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/registrar/journal"
	"github.com/novate-fx/novate/registrar/roster"
	"github.com/novate-fx/novate/registrar/store"
	"github.com/novate-fx/novate/spec"
)

// RosterChange is one all-or-nothing change to who the house deals with.
type RosterChange struct {
	journal.Cause
	roster.Load
	// Check, if set, may refuse the change on the state just before it.
	Check func(*book.State) *spec.Reason
	// DryRun finds the differences and keeps none.
	DryRun bool
	// Confirmed takes deposits that are far above their accounts' usual sizes.
	Confirmed bool
}

// mostEditsAtOnce is how many edits one command makes. A longer load is bulk work.
const mostEditsAtOnce = 256

var errDryRun = errors.New("a dry run is undone")

// LoadRoster returns what a change of any length has changed, once that is durable.
func (e *Engine) LoadRoster(ctx context.Context, change RosterChange) (differences []roster.Difference, err error) {
	edits := len(change.Parties) + len(change.Accounts) + len(change.Clearers) + len(change.Limits) + len(change.Receipts) + len(change.Secrets)
	if edits > mostEditsAtOnce {
		return e.loadInBulk(ctx, change)
	}
	command := registrar.Command{Cause: change.Cause, Decide: func(tx *book.Tx) (err error) {
		if differences, err = change.enact(tx); err == nil && change.DryRun {
			return errDryRun
		}
		return err
	}}
	if edits > 0 && edits == len(change.Receipts) && change.Check == nil {
		err = e.DoOn(ctx, change.credited, command)
	} else {
		err = e.Do(ctx, command)
	}
	if err != nil && !errors.Is(err, errDryRun) {
		return nil, err
	}
	return differences, nil
}

func (c RosterChange) credited(*book.Tx) (accounts []spec.AccountID) {
	for _, receipt := range c.Receipts {
		accounts = append(accounts, receipt.Edit.Account)
	}
	return accounts
}

func (c RosterChange) enact(tx *book.Tx) ([]roster.Difference, error) {
	if c.Check != nil {
		if reason := c.Check(tx.State); reason != nil {
			return nil, reason
		}
	}
	warnings, err := cash.CheckSentAgain(tx, c.Receipts)
	if err != nil {
		return nil, err
	}
	before := tx.LastEntry()
	differences, err := c.Apply(tx)
	if err == nil {
		err = collateral.WeighDeposits(tx, before, c.Confirmed)
	}
	if err != nil {
		return nil, err
	}
	return slices.Concat(differences, collateral.MatchDeposits(tx, before), warnings), nil
}

// loadInBulk judges the whole load on a copy, since its edits may refer to each other in any order.
func (e *Engine) loadInBulk(ctx context.Context, change RosterChange) (differences []roster.Difference, _ error) {
	_, err := rosterLoad.Do(ctx, e.Bulk, change.Cause, func(ctx context.Context, view *book.State) (plan bulk.Plan[struct{}, rosterStep], _ error) {
		tried, err := e.tryOn(ctx, view, func(tx *book.Tx) (err error) {
			differences, err = change.enact(tx)
			return err
		})
		if err == nil && !change.DryRun && len(differences) > 0 {
			plan.Items, plan.Lines = rosterSteps(view, tried, change.Load), linesOf(tried.State, differences)
		}
		return plan, err
	})
	if err != nil {
		return nil, err
	}
	return differences, nil
}

// linesOf puts operators and then secrets first, so that a long load cannot bury them.
func linesOf(after *book.State, differences []roster.Difference) []bulk.Line {
	var operators, secrets, others []bulk.Line
	for _, d := range differences {
		switch party := after.Party(spec.PartyCode(d.Subject)); {
		case party != nil && party.Role == spec.RoleOperator:
			operators = append(operators, bulk.Line(d))
		case d.Field == "secret":
			secrets = append(secrets, bulk.Line(d))
		default:
			others = append(others, bulk.Line(d))
		}
	}
	return slices.Concat(operators, secrets, others)
}

// tryOn runs a step on a copy of a view, with the archived rows that it asks for.
func (e *Engine) tryOn(ctx context.Context, view *book.State, step func(*book.Tx) error) (*book.Tx, error) {
	const rowsAtOnce = 256
	for recalled := map[store.Key]book.Recalled{}; ; {
		tx := book.Begin(view.Fork(), e.Now(), recalled)
		err := tx.Try(step)
		if len(tx.Missing()) == 0 {
			return tx, err
		}
		for keys := range slices.Chunk(tx.Missing(), rowsAtOnce) {
			values, err := e.Archives().Get(ctx, keys...)
			if err != nil {
				return nil, err
			}
			for i, key := range keys {
				recalled[key] = book.Recalled{Stored: values[i]}
			}
		}
	}
}

// rosterStep is one part of a load that has been judged.
type rosterStep struct {
	Party *spec.Party `json:"party,omitempty"`
	// Freed are the party's old identifiers that nobody takes. One that passes to another party stays until it does.
	Freed   []string        `json:"freed,omitempty"`
	Account *spec.Account   `json:"account,omitempty"`
	Secret  *roster.Secret  `json:"secret,omitempty"`
	Receipt *roster.Receipt `json:"receipt,omitempty"`
}

var rosterLoad = bulk.NewKind("roster load", bulk.Each(func(tx *book.Tx, _ *struct{}, step rosterStep) error { return step.apply(tx) }), nil)

func (s rosterStep) apply(tx *book.Tx) error {
	if s.Party != nil {
		for _, id := range s.Freed {
			book.Identifiers.Delete(tx, id)
		}
		for _, id := range s.Party.Identifiers() {
			book.Identifiers.Put(tx, id, s.Party.Code)
		}
		book.Parties.Put(tx, string(s.Party.Code), s.Party)
	}
	if s.Account != nil {
		book.Accounts.Put(tx, s.Account.ID.String(), *s.Account)
	}
	switch {
	case s.Secret != nil:
		return roster.SetSecret(tx, s.Secret.Party, s.Secret.Hash)
	case s.Receipt != nil:
		_, err := RosterChange{Load: roster.Load{Receipts: []roster.Row[roster.Receipt]{{Edit: *s.Receipt}}}, Confirmed: true}.enact(tx)
		return err
	default:
		return nil
	}
}

// rosterSteps puts whatever is referred to before what refers to it. So a trade that
// is registered meanwhile finds each of its parties whole, as it was or as it will be.
func rosterSteps(before *book.State, tried *book.Tx, load roster.Load) (steps []rosterStep) {
	changed := map[spec.PartyCode]*spec.Party{}
	for _, party := range book.Parties.Changed(tried.Changes()) {
		changed[party.Code] = party
	}
	for _, code := range slices.Sorted(maps.Keys(changed)) {
		if old := before.Party(code); !reflect.DeepEqual(old, changed[code]) {
			steps = append(steps, partyStep(old, changed[code], tried.State))
		}
	}
	for _, account := range book.Accounts.Changed(tried.Changes()) {
		if account.ID.Name != spec.HouseAccount {
			steps = append(steps, rosterStep{Account: &account})
		}
	}
	slices.SortStableFunc(steps, func(a, b rosterStep) int { return cmp.Compare(a.depth(), b.depth()) })
	for _, row := range load.Secrets {
		steps = append(steps, rosterStep{Secret: &row.Edit})
	}
	for _, row := range load.Receipts {
		steps = append(steps, rosterStep{Receipt: &row.Edit})
	}
	return steps
}

// partyStep opens a new member's house account with it.
func partyStep(old, party *spec.Party, after *book.State) rosterStep {
	step := rosterStep{Party: party}
	if old != nil {
		step.Freed = slices.DeleteFunc(old.Identifiers(), func(id string) bool {
			_, kept := book.Identifiers.Get(after, id)
			return kept
		})
	} else if account, isMember := after.Account(spec.HouseAccountOf(party.Code)); isMember {
		step.Account = &account
	}
	return step
}

// depth orders venues, members and sources, accounts, and those who clear through them.
func (s rosterStep) depth() int {
	switch {
	case s.Party == nil:
		return 2
	case s.Party.Role == spec.RoleVenue:
		return 0
	case len(s.Party.Clearers) == 0:
		return 1
	default:
		return 3
	}
}
