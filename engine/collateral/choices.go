package collateral

import (
	"github.com/shopspring/decimal"

	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/spec"
)

// Choices are what a member has elected, and what the house has set for it.
// A member that has made none has the zero value.
type Choices struct {
	Member spec.PartyCode `json:"member"`
	// SecuritiesFirst covers margin with securities before cash.
	SecuritiesFirst bool `json:"securities_first"`
	Tolerance       bool `json:"tolerance"`
	// NoBuffer opts out of the MER buffer. It holds only while the member has some tolerance.
	NoBuffer bool `json:"no_buffer"`
	// LoweredLimit is the house's ceiling on this member's tolerance, in USD.
	LoweredLimit *decimal.Decimal `json:"lowered_limit,omitempty"`
	// BankOff stops a sandbox's bank from confirming the member's calls.
	BankOff bool `json:"bank_off,omitempty"`
}

var choices = book.NewTable[Choices]("collateral_choices")

// ChoicesOf returns a member's choices.
func ChoicesOf(s *book.State, member spec.PartyCode) Choices {
	chosen, _ := choices.Get(s, string(member))
	chosen.Member = member
	return chosen
}

// Choose replaces a member's choices. A sandbox's bank that is switched back on confirms what it has missed.
func Choose(tx *book.Tx, next Choices) error {
	if err := next.check(tx.State); err != nil {
		return err
	}
	wasOff := ChoicesOf(tx.State, next.Member).BankOff
	if err := changeTolerance(tx, func() { choices.Put(tx, string(next.Member), next) }); err != nil {
		return err
	}
	if wasOff && !next.BankOff {
		confirmMissed(tx, string(next.Member)+"/")
	}
	return nil
}

func (c Choices) check(s *book.State) error {
	switch party := s.Party(c.Member); {
	case party == nil || party.Role != spec.RoleMember:
		return spec.NotFound.Because("there is no member %.40q", c.Member)
	case c.NoBuffer && !c.Tolerance:
		return spec.Invalid.Because("%s would have neither tolerance nor the MER buffer; only a member that uses tolerance may opt out of the buffer", c.Member)
	case !c.Tolerance && contributesEUR(s, c.Member):
		return spec.Conflict.Because("%s contributes to the default fund in EUR, and so must go on using tolerance; switch the contribution to USD first", c.Member)
	case c.BankOff && !s.Rules().Sandbox:
		return spec.Conflict.Because("this house is not a sandbox, so no bank confirms by itself and none can be switched off")
	case c.LoweredLimit != nil:
		return checkDollars("the limit", *c.LoweredLimit)
	default:
		return nil
	}
}
