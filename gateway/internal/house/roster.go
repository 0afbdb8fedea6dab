package house

import (
	"context"
	"fmt"
	"sync"

	"github.com/novate-fx/novate/engine"
	"github.com/novate-fx/novate/gateway/internal/housedir"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/registrar/journal"
	"github.com/novate-fx/novate/registrar/roster"
	"github.com/novate-fx/novate/spec"
)

// RosterChange is one all-or-nothing change to who the house deals with.
type RosterChange = engine.RosterChange

// ChangeRoster returns what changed, once it is durable and the FIX sessions that it outdates have ended.
func (h *House) ChangeRoster(ctx context.Context, change RosterChange) ([]roster.Difference, error) {
	// A caller that hangs up must not leave a session running under an old secret.
	differences, err := h.LoadRoster(context.WithoutCancel(ctx), change)
	if err != nil || change.DryRun {
		return differences, err
	}
	var logouts sync.WaitGroup
	for _, difference := range differences {
		if acceptor := h.acceptor.Load(); acceptor != nil && h.endsSession(difference) {
			logouts.Go(func() { acceptor.Disconnect(spec.PartyCode(difference.Subject)) })
		}
	}
	logouts.Wait()
	return differences, nil
}

// restoreOperator is the way back in after an operator's secret or certificate is lost. It is
// open only to whoever can start the house, and so holds its files and its store.
func (h *House) restoreOperator(ctx context.Context, dir housedir.Dir, code spec.PartyCode) error {
	edit := roster.PartyEdit{Code: code, Suspended: new(false)}
	switch party := h.View().Party(code); {
	case party == nil && h.View().Safeguards().SecondOperator:
		edit.Role = new(spec.RoleOperator) // A lone operator could have no second approved.
	case party == nil || party.Role != spec.RoleOperator:
		return fmt.Errorf("%.40q is not an operator; give --restore-operator the code of one", code)
	}
	secret, err := dir.HashOf(code)
	if err != nil {
		return err
	}
	cause := journal.Cause{Action: "restore operator", Note: string(code)}
	_, err = h.ChangeRoster(ctx, RosterChange{
		Cause: cause,
		Load: roster.Load{
			Parties: []roster.Row[roster.PartyEdit]{{Edit: edit}},
			Secrets: []roster.Row[roster.Secret]{secret},
		},
	})
	if err != nil {
		return err
	}
	return h.changeCertificates(ctx, cause, code, func(*book.State, []Certificate) ([]Certificate, error) { return nil, nil })
}
