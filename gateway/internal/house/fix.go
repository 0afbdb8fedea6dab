package house

import (
	"context"

	"github.com/novate-fx/novate/fix"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/registrar/roster"
	"github.com/novate-fx/novate/spec"
)

// ListenFIX starts the house's FIX acceptor. Close it before the house.
func (h *House) ListenFIX(address string) (*fix.Acceptor, error) {
	options := fix.Options{Identity: h.Identity(), Log: h.Log}
	for _, party := range book.Parties.All(h.View()) {
		options.Expected = append(options.Expected, *party)
	}
	acceptor, err := fix.Listen(address, fixHouse{h}, options)
	h.acceptor.Store(acceptor)
	return acceptor, err
}

// fixHouse is the house as the FIX acceptor needs it.
type fixHouse struct{ *House }

func (h fixHouse) Admit(code spec.PartyCode, password string) (spec.Party, bool) {
	party := roster.Authenticate(h.View(), password)
	if party == nil || party.Code != code {
		return spec.Party{}, false
	}
	return *party, true
}

func (h fixHouse) Session(party spec.PartyCode) spec.Session {
	view := h.View()
	session, _ := book.Sessions.Get(view, string(party))
	// The bound was reserved ahead, but a notice that did not exist cannot have been sent.
	session.Offered = min(session.Offered, view.LastNotice(party))
	return session
}

func (h fixHouse) Submit(ctx context.Context, request spec.Request, done func(error)) error {
	return h.Take(ctx, request, done)
}

// FIXAddress returns where the acceptor listens, or nothing on a standby.
func (h *House) FIXAddress() string {
	if acceptor := h.acceptor.Load(); acceptor != nil {
		return acceptor.Addr().String()
	}
	return ""
}
