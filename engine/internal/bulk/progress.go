package bulk

import (
	"context"
	"encoding/json"
	"slices"
	"time"

	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/spec"
)

// progress is the one piece of work that has rows staged.
type progress struct {
	Kind string `json:"kind"`
	// By, Action and Note are the journal's cause.
	By      spec.PartyCode   `json:"by,omitempty"`
	Action  string           `json:"action"`
	Note    string           `json:"note,omitempty"`
	Members []spec.PartyCode `json:"members,omitempty"`
	// The batches from Next up to Staged are in the store.
	Next   int `json:"next"`
	Staged int `json:"staged"`
	// Switched commits the house to the rest. Until then the batches mean nothing.
	Switched bool `json:"switched,omitempty"`
	// Outline is in the row from the switch until the first batch.
	Outline outline `json:"outline,omitzero"`
	// Fault says why the rest could not be applied.
	Fault string `json:"fault,omitempty"`
}

const current = "current"

var (
	underWay = book.NewTable[progress]("bulk_work")
	// staged holds each batch's items under its number, and the order under orderKey.
	staged = book.NewLog[json.RawMessage]("bulk_batch")
)

const orderKey = "order"

func batchKey(number int) string { return book.Serial(uint64(number)) }

// HalfApplied returns the kind of work that a state holds only part of, or nothing.
func HalfApplied(s *book.State) string {
	if p, _ := underWay.Get(s, current); p.Switched {
		return p.Kind
	}
	return ""
}

// WholeView returns the latest view once it holds no half of any work that
// concerns a party, or anybody if that is nil. Work that a fault has stopped is not waited for.
func (r *Runner) WholeView(ctx context.Context, party *spec.Party) (*book.State, error) {
	const pause = 2 * time.Millisecond
	for {
		view := r.House.View()
		if p, _ := underWay.Get(view, current); !p.Switched || p.Fault != "" || !p.concerns(party) {
			return view, nil
		}
		select {
		case <-time.After(pause):
		case <-ctx.Done():
			return nil, ctx.Err()
		case <-r.House.Halted():
			return nil, r.House.Err()
		}
	}
}

func (p progress) concerns(party *spec.Party) bool {
	if party == nil || len(p.Members) == 0 || party.Role == spec.RoleOperator || slices.Contains(p.Members, party.Code) {
		return true
	}
	return slices.ContainsFunc(party.Clearers, func(b spec.Booking) bool { return slices.Contains(p.Members, b.Account.Member) })
}
