package margin

import (
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/shopspring/decimal"

	"github.com/novate-fx/novate/engine/pricing"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/registrar/novation"
	"github.com/novate-fx/novate/spec"
)

// Breakdown is initial margin by add-on, in USD. Total is the sum of the rest.
type Breakdown struct {
	Core        decimal.Decimal `json:"core"`
	Credit      decimal.Decimal `json:"credit"`
	Liquidity   decimal.Decimal `json:"liquidity"`
	Sovereign   decimal.Decimal `json:"sovereign"`
	Settlement  decimal.Decimal `json:"settlement"`
	Completion  decimal.Decimal `json:"completion"`
	DefaultFund decimal.Decimal `json:"default_fund"`
	Additional  decimal.Decimal `json:"additional"`
	Total       decimal.Decimal `json:"total"`
}

// Additional is margin that an operator has asked of an account, in USD.
type Additional struct {
	Amount decimal.Decimal `json:"amount"`
	Reason string          `json:"reason"`
	By     spec.PartyCode  `json:"by"`
	At     time.Time       `json:"at"`
}

// stress is a member's uncovered stress loss and the size of the default fund, in USD.
type stress struct {
	Loss decimal.Decimal `json:"loss"`
	Fund decimal.Decimal `json:"fund"`
}

// Grades and stresses are by member, and additionals by account.
var (
	grades      = book.NewTable[string]("credit_grade")
	stresses    = book.NewTable[stress]("uncovered_stress")
	additionals = book.NewTable[Additional]("additional_margin")
)

// SetGrade gives a member a credit grade, which sets the multiplier on its accounts' core margin.
func SetGrade(tx *book.Tx, member spec.PartyCode, grade string) error {
	if party := tx.Party(member); party == nil || party.Role != spec.RoleMember {
		return spec.NotFound.Because("there is no member %.40q; only a member has a credit grade", member)
	}
	multipliers := SettingsOf(tx.State).CreditMultipliers
	multiplier, known := multipliers[grade]
	if !known {
		return spec.Invalid.Because("the grade is %.20q; it must be one of %s", grade, strings.Join(slices.Sorted(maps.Keys(multipliers)), ", "))
	}
	if was, _ := grades.Get(tx.State, string(member)); was != grade {
		grades.Put(tx, string(member), grade)
		tx.Tell(member, spec.Event{Name: "credit grade", Text: fmt.Sprintf("Your credit grade is now %s, which multiplies core margin by %g.", grade, multiplier)})
	}
	return nil
}

// SetAdditional replaces an account's additional margin. Zero removes it.
func SetAdditional(tx *book.Tx, id spec.AccountID, amount decimal.Decimal, reason string, by spec.PartyCode) error {
	const longestReason, most = 500, 1e12
	_, exists := tx.Account(id)
	switch reason = strings.TrimSpace(reason); {
	case !exists:
		return spec.NotFound.Because("there is no account %.80q", id.String())
	case amount.IsNegative() || amount.GreaterThan(decimal.NewFromInt(most)) || !amount.Equal(amount.Round(2)):
		return spec.Invalid.Because("the amount is %s; it must be USD in whole cents, from 0 to a million million", amount)
	case reason == "" || len(reason) > longestReason:
		return spec.Invalid.Because("the reason has %d characters; give one of up to %d, which the member will read", len(reason), longestReason)
	}
	was, _ := additionals.Get(tx.State, id.String())
	if was.Amount.Equal(amount) && (amount.IsZero() || was.Reason == reason) {
		return nil
	}
	if amount.IsZero() {
		additionals.Delete(tx, id.String())
	} else {
		additionals.Put(tx, id.String(), Additional{amount, reason, by, tx.Now})
	}
	tx.Tell(id.Member, spec.Event{
		Name: "additional margin", Account: id,
		Text: fmt.Sprintf("The additional margin of %s is now %s: %s", id, spec.Money{Currency: spec.USD, Amount: amount}, reason),
	})
	return nil
}

// SetUncoveredStress records a member's worst stress loss beyond its margin,
// and the size of the default fund, both in USD. Its house account is charged
// what the loss exceeds the fund's set share by, until the next call. The loss
// must be measured without that charge, or it would cancel itself.
func SetUncoveredStress(tx *book.Tx, member spec.PartyCode, loss, fund decimal.Decimal) {
	if loss.IsPositive() {
		stresses.Put(tx, string(member), stress{loss, fund})
	} else {
		stresses.Delete(tx, string(member))
	}
}

// accountTerms are the parts of an account's margin that the house sets, and
// no contract. They are read afresh each time, so a change revalues nothing.
type accountTerms struct {
	grade      string
	multiplier float64
	// These are in whole cents.
	defaultFund, additional float64
}

func (m *model) termsOf(s *book.State, id spec.AccountID) accountTerms {
	terms := accountTerms{multiplier: 1}
	if grade, graded := grades.Get(s, string(id.Member)); graded {
		terms.grade, terms.multiplier = grade, m.settings.creditMultiplier(grade)
	}
	if stress, set := stresses.Get(s, string(id.Member)); set && id.Name == spec.HouseAccount {
		terms.defaultFund = m.settings.defaultFund(stress)
	}
	if additional, set := additionals.Get(s, id.String()); set {
		terms.additional = cents(pricing.Float(additional.Amount))
	}
	return terms
}

// defaultFund returns the add-on in cents.
func (s *Settings) defaultFund(of stress) float64 {
	return cents(max(0, pricing.Float(of.Loss)-s.FundShare*pricing.Float(of.Fund)))
}

func changesTerms(made []book.Change) bool {
	for range grades.Changed(made) {
		return true
	}
	for range stresses.Changed(made) {
		return true
	}
	for range additionals.Changed(made) {
		return true
	}
	return false
}

// creditMultiplier treats a grade that the settings no longer list as the worst that they do.
func (s *Settings) creditMultiplier(grade string) float64 {
	if multiplier, listed := s.CreditMultipliers[grade]; listed {
		return multiplier
	}
	return slices.Max(slices.AppendSeq([]float64{1}, maps.Values(s.CreditMultipliers)))
}

func (a accountTerms) credit(t totals) float64 { return cents(t.core / 100 * (a.multiplier - 1)) }

// total returns initial margin in cents.
func (a accountTerms) total(t totals) float64 {
	return t.core + a.credit(t) + t.liquidity + t.sovereign + t.settlement + t.completion + a.defaultFund + a.additional
}

func (a accountTerms) breakdown(t totals) Breakdown {
	return Breakdown{
		Core: fromCents(t.core), Credit: fromCents(a.credit(t)),
		Liquidity: fromCents(t.liquidity), Sovereign: fromCents(t.sovereign), Settlement: fromCents(t.settlement),
		Completion: fromCents(t.completion), DefaultFund: fromCents(a.defaultFund), Additional: fromCents(a.additional),
		Total: fromCents(a.total(t)),
	}
}

// Breakdown returns an account's initial margin by add-on.
func (b *Book) Breakdown(s *book.State, id spec.AccountID) Breakdown {
	return b.model.termsOf(s, id).breakdown(b.find(s, id).totals)
}

// BreakdownWith returns what Breakdown would if the contracts, which must be the account's, were opened.
func (b *Book) BreakdownWith(s *book.State, id spec.AccountID, contracts []*spec.Contract) (Breakdown, *spec.Reason) {
	after, reason := b.model.trial.try(b.model, b.find(s, id), b.begin(s, novation.Trial{Open: contracts}))
	return b.model.termsOf(s, id).breakdown(after), reason
}
