package fix_test

import (
	"sync/atomic"
	"testing"

	"github.com/novate-fx/novate/fix"
	"github.com/novate-fx/novate/spec"
)

// rotatingHouse withdraws a secret in the instant after it has first admitted it.
type rotatingHouse struct {
	*fakeHouse
	acceptor atomic.Pointer[fix.Acceptor]
	rotated  atomic.Bool
}

func (h *rotatingHouse) Admit(code spec.PartyCode, given string) (spec.Party, bool) {
	if h.rotated.Swap(true) {
		return spec.Party{}, false
	}
	defer h.acceptor.Load().Disconnect(code)
	return h.fakeHouse.Admit(code, given)
}

func TestLogonDoesNotOutliveASecretRotatedAsItIsAdmitted(t *testing.T) {
	t.Parallel()
	house := &rotatingHouse{fakeHouse: newHouse(t)}
	acceptor, err := fix.Listen("127.0.0.1:0", house, fix.Options{Identity: spec.House{Code: "NOVATE"}})
	noError(t, err)
	t.Cleanup(func() { noError(t, acceptor.Close()) })
	house.acceptor.Store(acceptor)
	p := dial(t, acceptor, "VENUE")
	p.send("A", logonBody(""))
	p.expectLogout("Password (554) is wrong")
}
