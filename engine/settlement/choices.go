package settlement

import (
	"fmt"

	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/spec"
)

// Choices are what a member has arranged for the expiry of its options.
type Choices struct {
	Member spec.PartyCode `json:"member"`
	// Agents may instruct on any option that the member has bought.
	Agents []spec.PartyCode `json:"agents"`
	// ExpireOffsetting is false if the member has opted out.
	ExpireOffsetting bool `json:"expire_offsetting"`
}

var (
	agents   = book.NewTable[spec.PartyCode]("exercise_agent")
	optedOut = book.NewTable[bool]("offsetting_opt_out")
)

func agentKey(member, agent spec.PartyCode) string { return string(member) + "/" + string(agent) }

// ChoicesOf returns a member's choices.
func ChoicesOf(s *book.State, member spec.PartyCode) Choices {
	choices := Choices{Member: member, Agents: []spec.PartyCode{}, ExpireOffsetting: expiresOffsetting(s, member)}
	for _, agent := range agents.Under(s, agentKey(member, "")) {
		choices.Agents = append(choices.Agents, agent)
	}
	return choices
}

// ActsFor reports whether a party is the member or one of its agents.
func ActsFor(s *book.State, party, member spec.PartyCode) bool {
	_, named := agents.Get(s, agentKey(member, party))
	return named || party == member
}

// NameAgent lets a party instruct for a member. A repeat changes nothing.
func NameAgent(tx *book.Tx, member, agent spec.PartyCode) error {
	switch party := tx.Party(agent); {
	case party == nil:
		return spec.NotFound.Because("there is no party %.40q; name the agent by its code at the house", agent)
	case agent == member || party.Role == spec.RoleOperator:
		return spec.Invalid.Because("the agent is %s; it must be neither the member itself nor an operator", agent)
	case !ActsFor(tx.State, agent, member):
		agents.Put(tx, agentKey(member, agent), agent)
		tx.Tell(agent, spec.Event{Name: "agent named", Reference: string(member), Text: fmt.Sprintf("You may now instruct on the options that %s has bought.", member)})
	}
	return nil
}

// WithdrawAgent ends a party's right to instruct. What it has instructed stands.
func WithdrawAgent(tx *book.Tx, member, agent spec.PartyCode) error {
	if _, named := agents.Get(tx.State, agentKey(member, agent)); !named {
		return spec.NotFound.Because("%.40q is not an agent of %s", agent, member)
	}
	agents.Delete(tx, agentKey(member, agent))
	tx.Tell(agent, spec.Event{Name: "agent withdrawn", Reference: string(member), Text: fmt.Sprintf("You may no longer instruct for %s.", member)})
	return nil
}

// ExpireOffsetting opts a member in to, or out of, the expiry of its offsetting options.
func ExpireOffsetting(tx *book.Tx, member spec.PartyCode, expire bool) {
	if expire {
		optedOut.Delete(tx, string(member))
	} else {
		optedOut.Put(tx, string(member), true)
	}
}

func expiresOffsetting(s *book.State, member spec.PartyCode) bool {
	out, _ := optedOut.Get(s, string(member))
	return !out
}
