package house

import (
	"context"

	"github.com/novate-fx/novate/gateway/internal/people"
	"github.com/novate-fx/novate/registrar"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/registrar/journal"
	"github.com/novate-fx/novate/registrar/roster"
	"github.com/novate-fx/novate/spec"
)

// ChangeFIXPassword runs a command that does so, and then ends the session that logged on with the old one.
func (h *House) ChangeFIXPassword(ctx context.Context, cause journal.Cause, party spec.PartyCode, change func(*book.Tx) error) error {
	// A caller that hangs up must not leave a session running under an old secret.
	err := h.Do(context.WithoutCancel(ctx), registrar.Command{Cause: cause, Alongside: true, Decide: change})
	if acceptor := h.acceptor.Load(); err == nil && acceptor != nil {
		acceptor.Disconnect(party)
	}
	return err
}

// endsSession spares a session with a secret of its own when the party's is replaced.
func (h *House) endsSession(d roster.Difference) bool {
	return d.EndsSession() && (d.Field != "secret" || !people.HasFIXSecret(h.View(), spec.PartyCode(d.Subject)))
}
