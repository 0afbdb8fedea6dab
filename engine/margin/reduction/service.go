// Package reduction is the margin reduction service. Among the members that opt
// in, it finds trades between house accounts that lower both members' margin.
// It books nothing: members submit the trades as they would any other.
package reduction

import (
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/shopspring/decimal"

	"github.com/novate-fx/novate/registrar"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/registrar/journal"
	"github.com/novate-fx/novate/spec"
)

// Proposal is one member's side of a trade. Its changes are in USD, and hold if
// the member's earlier proposals of the cycle have been registered.
type Proposal struct {
	// TradeID is the same for both members, so that their source can match them.
	TradeID      string          `json:"trade_id"`
	Counterparty spec.PartyCode  `json:"counterparty"`
	Tenor        string          `json:"tenor"`
	Side         spec.Side       `json:"side"`
	Rate         decimal.Decimal `json:"rate"`
	Terms        spec.Terms      `json:"terms"`
	// Value is positive if the member gains. Margin is negative, since it falls.
	Value  decimal.Decimal `json:"value_change"`
	Margin decimal.Decimal `json:"margin_change"`
	// Delta is the holding gained of each currency but USD, and RateSensitivity
	// the gain from one more basis point on each currency's zero rates.
	Delta           map[spec.Currency]decimal.Decimal `json:"delta_change"`
	RateSensitivity map[spec.Currency]decimal.Decimal `json:"rate_sensitivity_change"`
}

// Participant is a member that has opted in, with what the last cycle found for it.
type Participant struct {
	Member spec.PartyCode `json:"member"`
	// Cycle is zero until one has run.
	Cycle     uint64     `json:"cycle,omitempty"`
	At        time.Time  `json:"at,omitzero"`
	Proposals []Proposal `json:"proposals"`
}

// Participants holds them by member.
var Participants = book.NewTable[Participant]("reduction_participant")

// Choose opts a member in or out. A repeat changes nothing.
func Choose(tx *book.Tx, member spec.PartyCode, in bool) {
	if _, was := Participants.Get(tx.State, string(member)); !in {
		Participants.Delete(tx, string(member))
	} else if !was {
		Participants.Put(tx, string(member), Participant{Member: member, Proposals: []Proposal{}})
	}
}

// takingPart returns the members that have opted in and can trade, in order.
func takingPart(s *book.State) (members []spec.PartyCode) {
	for _, p := range Participants.All(s) {
		account, _ := s.Account(spec.HouseAccountOf(p.Member))
		if party := s.Party(p.Member); !party.Defaulter && !party.Suspended && !account.Moving {
			members = append(members, p.Member)
		}
	}
	return members
}

// Cycle sums up one search.
type Cycle struct {
	Number  uint64 `json:"cycle"`
	Members int    `json:"members"`
	Trades  int    `json:"trades"`
	// Margin is the change, in USD, over all members if every trade is registered.
	Margin decimal.Decimal `json:"margin_change"`
}

// Run searches a frozen view off the writer, and then replaces every participant's proposals.
func Run(ctx context.Context, house *registrar.Registrar, by spec.PartyCode) (Cycle, error) {
	view, now := house.View(), house.Now()
	members := takingPart(view)
	trades, err := search(view, now, members)
	if err != nil {
		return Cycle{}, err
	}
	return registrar.Decide(ctx, house, journal.Cause{By: by, Action: "margin reduction cycle"}, func(tx *book.Tx) (Cycle, error) {
		if !slices.Equal(takingPart(tx.State), members) {
			return Cycle{}, spec.Conflict.Because("a member joined or left during the cycle, so nothing is proposed; run another")
		}
		return publish(tx, len(members), trades), nil
	})
}

func publish(tx *book.Tx, members int, trades []match) Cycle {
	cycle := Cycle{Number: tx.Next("reduction cycle"), Members: members, Trades: len(trades)}
	own := map[spec.PartyCode][]Proposal{}
	for i, trade := range trades {
		for side, proposal := range trade {
			member := trade[1-side].Counterparty
			proposal.TradeID = fmt.Sprintf("REDUCE-%d-%d", cycle.Number, i+1)
			own[member], cycle.Margin = append(own[member], proposal), cycle.Margin.Add(proposal.Margin)
		}
	}
	for key, p := range Participants.All(tx.Freeze()) {
		Participants.Put(tx, key, Participant{p.Member, cycle.Number, tx.Now, append([]Proposal{}, own[p.Member]...)})
		tx.Tell(p.Member, spec.Event{
			Name: "margin reduction cycle", Account: spec.HouseAccountOf(p.Member), Date: tx.Today(), Reference: fmt.Sprint(cycle.Number),
			Text: fmt.Sprintf("Margin reduction cycle %d has run. Trades proposed to %s: %d.", cycle.Number, p.Member, len(own[p.Member])),
		})
	}
	return cycle
}
