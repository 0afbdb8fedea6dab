package fix

import (
	"errors"
	"fmt"

	"github.com/novate-fx/novate/fix/internal/frame"
	"github.com/novate-fx/novate/fix/internal/session"
	"github.com/novate-fx/novate/spec"
)

// errCredentials is the one answer to an unknown party and to a wrong
// password, so that a stranger cannot learn who is a member.
var errCredentials = errors.New("SenderCompID (49) or Password (554) is wrong")

// admit says nothing that depends on the party until the password is right.
func (a *Acceptor) admit(peer session.Peer) (spec.Party, error) {
	logon := peer.Logon
	version, target := spec.Protocol(logon.Get(frame.BeginString)), logon.Get(frame.TargetCompID)
	switch {
	case logon.Type() != frame.Logon:
		return spec.Party{}, fmt.Errorf("MsgType (35) is %q; the first message must be a Logon (A)", clip(logon.Type()))
	case !version.IsFIX():
		return spec.Party{}, fmt.Errorf("BeginString (8) is %q; it must be %s or %s", version, spec.FIX44, spec.FIX50)
	case target != string(a.options.Identity.Code):
		return spec.Party{}, fmt.Errorf("TargetCompID (56) is %q; it must be %s", clip(target), a.options.Identity.Code)
	}
	sender := spec.PartyCode(logon.Get(frame.SenderCompID))
	party, ok := a.house.Admit(sender, logon.Get(frame.Password))
	if !ok || party.Code != sender {
		return spec.Party{}, errCredentials
	}
	return party, session.CheckLogon(logon, party)
}
