package fund

import (
	"cmp"

	"github.com/shopspring/decimal"

	"github.com/novate-fx/novate/engine/collateral"
	"github.com/novate-fx/novate/engine/market"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/spec"
)

func survivor(s *book.State, member spec.PartyCode) (contributor, error) {
	switch party := s.Party(member); {
	case party == nil || party.Role != spec.RoleMember:
		return contributor{}, spec.NotFound.Because("there is no member %.40q", member)
	case party.Defaulter:
		return contributor{}, spec.MemberInDefault.Because("%s is in default, and its contribution stays as it is", member)
	default:
		return contributorOf(s, member), nil
	}
}

// SetSupplement replaces the sum that a new member pays on top of the minimum, and calls any shortfall.
func SetSupplement(tx *book.Tx, member spec.PartyCode, usd decimal.Decimal) error {
	c, err := survivor(tx.State, member)
	if err = cmp.Or(err, checkDollars("the amount", usd)); err != nil {
		return err
	}
	if c.Established {
		return spec.Conflict.Because("%s already pays by its stress loss, and only a new member has a supplement; ask for additional margin instead", member)
	}
	c.Supplement = usd
	c.keep(tx)
	c.admit(tx).callShortfall(tx, false)
	return nil
}

// SwitchCurrency calls a member's whole contribution in another currency. It
// gets the old one back when it has paid. A repeat changes nothing.
func SwitchCurrency(tx *book.Tx, member spec.PartyCode, to spec.Currency) error {
	const lockMonths = 6
	c, err := survivor(tx.State, member)
	if err != nil || c.Currency == to {
		return err
	}
	if err := c.checkSwitch(tx, to); err != nil {
		return err
	}
	c.Currency, c.LockedUntil = to, tx.Today().AddMonths(lockMonths)
	c.keep(tx)
	c.admit(tx).callShortfall(tx, true)
	return nil
}

func (c contributor) checkSwitch(tx *book.Tx, to spec.Currency) error {
	switch basis := market.Basis.Value(tx.State); {
	case to != spec.USD && to != spec.EUR:
		return spec.Invalid.Because("the currency is %.10q; it must be USD or EUR", to)
	case tx.Today() < c.LockedUntil:
		return spec.Conflict.Because("%s switched to %s less than six months ago; it may switch again from %s", c.Member, c.Currency, c.LockedUntil)
	case to == spec.EUR && !collateral.ChoicesOf(tx.State, c.Member).Tolerance:
		return spec.Conflict.Because("%s does not use tolerance; opt in to it before contributing in EUR", c.Member)
	case to == spec.EUR && (basis == nil || basis.Currencies[to].Spot == 0):
		return spec.NoMarketData.Because("the house has no EUR/USD rate; it must load one first")
	case Paused(tx.State, tx.Today()):
		return spec.Conflict.Because("the fund is frozen by a default; switch once resizing has resumed")
	case collateral.Owes(tx.State, collateral.FundAccount(c.Member)):
		return spec.Conflict.Because("%s has a default fund call outstanding, which must be paid first", c.Member)
	default:
		return nil
	}
}
