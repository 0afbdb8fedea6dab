package api

import (
	"time"

	"github.com/novate-fx/novate/engine/margin"
	"github.com/novate-fx/novate/spec"
)

// oneMemberFilter is for what is worked out for one member at a time.
var oneMemberFilter = Owner{"The caller's, or for an operator that of `member`", "member", func(c *call, member string) error {
	switch party := c.view.Party(capitals(spec.PartyCode(member))); {
	case c.scope.all && member == "":
		return spec.Invalid.Because("the parameter member is missing; an operator must name one, such as AAA")
	case c.scope.all && (party == nil || party.Role != spec.RoleMember):
		return spec.NotFound.Because("there is no member %.40q; name one by its code, such as AAA", member)
	}
	return c.narrowToMember(member)
}}

// OfMember is the request of a route whose owner is oneMemberFilter.
type OfMember struct {
	Member spec.PartyCode `query:"member" help:"for an operator, the MEMBER to look at"`
}

// inquire revalues the contracts of the call's member in its turn, and gives way to others as it goes.
func (c *call) inquire(work func(margin.Inquiry) *spec.Reason) error {
	reason, err := inMarginTurn(c, func() *spec.Reason {
		return work(margin.Inquiry{View: c.view, Member: c.scope.party, Pause: givingWay(marginQuestions.turn)})
	})
	if reason != nil {
		return reason
	}
	return err
}

// leastSpell is about how long others wait for a question that gives way.
const leastSpell = 50 * time.Millisecond

// givingWay returns a pause for the holder of a turn, which now and then goes to the back of the queue.
// It then keeps the turn for as long as it has waited, so that questions that never give way cannot starve it.
func givingWay(turn chan struct{}) func() {
	until := time.Now().Add(leastSpell)
	return func() {
		if time.Now().Before(until) {
			return
		}
		left := time.Now()
		<-turn
		turn <- struct{}{}
		until = time.Now().Add(max(leastSpell, time.Since(left)))
	}
}
