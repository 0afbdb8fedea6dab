package house

import (
	"context"
	"crypto/tls"
	"crypto/x509"

	"github.com/novate-fx/novate/fix"
	"github.com/novate-fx/novate/gateway/internal/audit"
	"github.com/novate-fx/novate/gateway/internal/people"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/registrar/roster"
	"github.com/novate-fx/novate/spec"
)

// ListenFIX starts the house's FIX acceptor, with TLS unless secure is nil. Close it before the house.
func (h *House) ListenFIX(address string, secure *tls.Config) (*fix.Acceptor, error) {
	options := fix.Options{Identity: h.Identity(), Live: !h.View().Rules().Sandbox, Log: h.Log}
	options.TLS, options.LoginFailed, options.MaxPendingLogons = secure, h.LoginFailed, h.Settings().Limits.PendingConnections.Most
	options.Certifies = func(party spec.PartyCode, shown *x509.Certificate) bool { return certifies(h.View(), party, shown) }
	for _, party := range book.Parties.All(h.View()) {
		options.Expected = append(options.Expected, *party)
	}
	acceptor, err := fix.Listen(address, fixHouse{h, h.NewPace()}, options)
	h.acceptor.Store(acceptor)
	return acceptor, err
}

// fixHouse is the house as the FIX acceptor needs it.
type fixHouse struct {
	*House
	pace *Pace
}

func (h fixHouse) Admit(code spec.PartyCode, password string) (spec.Party, bool) {
	party := people.LogsOn(h.View(), roster.HashSecret(password))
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

// Submit holds up a session that is too quick, which then reads less from its peer.
func (h fixHouse) Submit(ctx context.Context, request spec.Request, done func(error)) error {
	if request.Body != nil {
		if err := h.pace.Of(request.Party).Wait(ctx); err != nil {
			return err
		}
	}
	return h.Take(audit.OverFIX(ctx, &request), request, done)
}

// FIXAddress returns where the acceptor listens, or nothing on a standby.
func (h *House) FIXAddress() string {
	if acceptor := h.acceptor.Load(); acceptor != nil {
		return acceptor.Addr().String()
	}
	return ""
}
