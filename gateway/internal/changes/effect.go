package changes

import (
	"reflect"
	"slices"
	"time"

	"github.com/shopspring/decimal"

	"github.com/novate-fx/novate/engine/collateral"
	"github.com/novate-fx/novate/engine/margin"
	"github.com/novate-fx/novate/engine/market"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/spec"
)

// Effect is what a change would do to an account, in USD, on today's contracts, collateral and market.
type Effect struct {
	Account spec.AccountID
	// Now is the initial margin as it stands. Before counts the changes that come earlier.
	Now           decimal.Decimal
	Before, After Figures
	// Unvalued says what After leaves out for want of market data.
	Unvalued *spec.Reason
}

// Figures are an account's initial margin, its cover, and the MER buffer that an end of day would set.
type Figures struct {
	Margin        margin.Breakdown
	Cover, Buffer decimal.Decimal
}

func notPending(id string) error {
	return spec.Conflict.Because("change %s is no longer pending, so it has no effect to come", id)
}

func effectsOf(view *book.State, now time.Time, q Question) (effects []Effect, _ error) {
	all := inOrder(view)
	at := slices.IndexFunc(all, func(c Change) bool { return c.ID == q.Change })
	if at < 0 {
		return nil, notPending(q.Change)
	}
	earlier := project(view, now, all[:at])
	changed, _, err := amended(earlier, now, all[at].values())
	if err != nil {
		return nil, spec.Conflict.Because("as things stand, change %s would fail, because %s", q.Change, causeOf(err))
	}
	members := []spec.PartyCode{q.Member}
	if q.Member == "" {
		members = nil
		for member := range view.PartiesIn(spec.RoleMember) {
			members = append(members, member.Code)
		}
	}
	present := outlook{view, collateral.RiskIn(view, q.Member)}
	before := present.on(earlier, now, members)
	after := before.on(changed, now, members)
	for _, member := range members {
		was, will := before.risk.Positions(before.state, member), after.risk.Positions(after.state, member)
		for i, position := range will {
			id := position.Account
			effects = append(effects, Effect{
				Account: id, Now: present.risk.Breakdown(view, id).Total,
				Before: before.figures(was[i]), After: after.figures(position), Unvalued: after.risk.Unvalued(after.state, id),
			})
		}
	}
	return effects, nil
}

// outlook is the house under some settings, with the risk of the members in question.
type outlook struct {
	state *book.State
	risk  collateral.Risk
}

// on returns the outlook under other settings. It revalues only if it must.
func (o outlook) on(s *book.State, now time.Time, members []spec.PartyCode) outlook {
	s = withConventionsInForce(s, now)
	if reflect.DeepEqual(margin.SettingsOf(s), margin.SettingsOf(o.state)) && reflect.DeepEqual(market.Basis.Value(s), market.Basis.Value(o.state)) {
		return outlook{s, o.risk}
	}
	return outlook{s, collateral.Risk{Book: margin.ForMembers(s, members)}}
}

func (o outlook) figures(p collateral.Position) Figures {
	return Figures{o.risk.Breakdown(o.state, p.Account), p.Cover(), p.NextBuffer(o.state)}
}

// withConventionsInForce dates the last run's quotes by a state's own currencies and pairs, as its next run will.
func withConventionsInForce(s *book.State, now time.Time) *book.State {
	basis := market.Basis.Value(s)
	if basis == nil || basis.Conventions == nil {
		return s
	}
	dated := *basis
	dated.Conventions = &market.Conventions{Catalogue: s.Rules().Catalogue, Holidays: basis.Conventions.Holidays}
	trial := book.Begin(s.Fork(), now, nil)
	market.Basis.Set(trial, &dated)
	return trial.Freeze()
}
