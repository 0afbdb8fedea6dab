package house

import (
	"context"
	"fmt"
	"os"
	"slices"
	"time"

	"github.com/novate-fx/novate/gateway/internal/approval"
	"github.com/novate-fx/novate/gateway/internal/archive"
	"github.com/novate-fx/novate/gateway/internal/housedir"
	"github.com/novate-fx/novate/gateway/internal/people"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/registrar/roster"
	"github.com/novate-fx/novate/registrar/store"
	"github.com/novate-fx/novate/spec"
)

// StaffFindings says so if operators' requests need a second person, and there is none.
func StaffFindings(s *book.State, settings *housedir.Settings) []housedir.Finding {
	lacking := approval.Operators.Unstaffed(s, people.Trade, people.Treasury, people.Risk, people.Admin)
	if !settings.Safeguards.SecondOperator || len(lacking) == 0 {
		return nil
	}
	return []housedir.Finding{{
		Setting: "operators", IsCommand: true, Line: "novate serve DIR --restore-operator CODE",
		Risk: fmt.Sprintf("fewer than two people can approve, so a request that needs one of the rights %v can never take effect", lacking),
	}}
}

// StaffFindings goes by the store or, for a house that has never been served, by its files.
func (s Stored) StaffFindings(ctx context.Context) ([]housedir.Finding, error) {
	const patience = 10 * time.Second
	options, err := s.options()
	settings := options.Standing.Settings
	if err != nil || !settings.Safeguards.SecondOperator {
		return nil, err
	}
	state := book.NewState()
	if _, missing := os.Stat(s.Dir.Store()); missing == nil || settings.Redis.URL != "" {
		ctx, cancel := context.WithTimeout(ctx, patience)
		defer cancel()
		err = s.read(ctx, func(atHand store.Reader, _ *archive.Archive) (err error) {
			state, _, err = book.Load(ctx, staffRows{atHand})
			return err
		})
	}
	if err == nil && state.Record == 0 {
		err = addOpeningOperators(state, s.Dir)
	}
	if err != nil {
		return nil, err
	}
	return StaffFindings(state, &settings), nil
}

// staffRows leaves out the tables that do not say who can act, so that a large book is not loaded.
type staffRows struct{ store.Reader }

func (r staffRows) Scan(ctx context.Context, wanted store.Range) ([]store.Row, error) {
	if !slices.Contains([]string{book.Parties.Name(), people.Users.Name()}, wanted.Table) && !roster.KeysAreSecret(wanted.Table) {
		return nil, nil
	}
	return r.Reader.Scan(ctx, wanted)
}

func addOpeningOperators(s *book.State, dir housedir.Dir) error {
	opening, err := dir.Opening()
	tx := book.Begin(s, time.Time{}, nil)
	for _, row := range opening.Parties {
		if edit := row.Edit; edit.Role != nil && *edit.Role == spec.RoleOperator {
			book.Parties.Put(tx, string(edit.Code), &spec.Party{Code: edit.Code, Role: spec.RoleOperator, Suspended: edit.Suspended != nil && *edit.Suspended})
		}
	}
	for _, row := range opening.Secrets {
		if err == nil && tx.Party(row.Edit.Party) != nil {
			err = roster.SetSecret(tx, row.Edit.Party, row.Edit.Hash)
		}
	}
	return err
}
