package cash

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/shopspring/decimal"

	"github.com/novate-fx/novate/engine/defaults"
	"github.com/novate-fx/novate/engine/internal/correction"
	"github.com/novate-fx/novate/engine/market"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/spec"
)

// Adjustment moves cash that the payer has. The zero account stands for the house.
type Adjustment struct {
	From, To spec.AccountID
	spec.Money
	// Reference names it once for the whole house; letter case does not count.
	Reference string
	// Confirmed vouches for taking a client's money.
	Confirmed bool
}

var house spec.AccountID

func purseOf(account spec.AccountID) book.Purse {
	if account == house {
		return correction.Adjustments
	}
	return book.Cash(account)
}

func nameOf(account spec.AccountID) string {
	if account == house {
		return "the house"
	}
	return account.String()
}

// Adjust posts an adjustment, unless its reference has done so before.
func (a Act) Adjust(j Adjustment) (Outcome, error) {
	j.Reference = strings.TrimSpace(j.Reference)
	if err := j.check(a.Tx.State); err != nil {
		return Outcome{}, err
	}
	subject, terms := strings.ToUpper(j.Reference), fmt.Sprintf("%s from %s to %s", j.Money, nameOf(j.From), nameOf(j.To))
	switch earlier, used := correction.Earlier(a.Tx, adjustment, subject); {
	case used && earlier.Terms == terms:
		return repeatOf(earlier), nil
	case used:
		return Outcome{}, spec.Conflict.Because("the reference %q has already moved %s, as %s; give this adjustment one of its own", j.Reference, earlier.Terms, earlier.ID)
	}
	if err := a.checkPayer(j); err != nil {
		return Outcome{}, err
	}
	o, err := a.open(correction.Correction{Kind: adjustment, Cites: j.Reference, Subject: subject, Terms: terms, Summary: j.summary(a.Tx.State, terms)})
	if err != nil {
		return Outcome{}, err
	}
	o.Post(a.Tx, book.Entry{Kind: string(adjustment), From: purseOf(j.From), To: purseOf(j.To), Money: j.Money})
	if j.From != house {
		o.Tell(a.Tx, j.From, j.Neg(), fmt.Sprintf("%s pays it.", j.From))
	}
	if j.To != house {
		o.Tell(a.Tx, j.To, j.Money, fmt.Sprintf("%s receives it.", j.To))
	}
	return *o, nil
}

func (j Adjustment) check(s *book.State) error {
	_, accepted := s.Rules().Catalogue.Centres[j.Currency]
	switch err := cmp.Or(checkAccount(s, "from", j.From), checkAccount(s, "to", j.To)); {
	case err != nil:
		return err
	case j.From == j.To:
		return spec.Invalid.Because("from and to are both %s; they must differ", nameOf(j.From))
	case !accepted:
		return spec.Invalid.Because("the currency is %.40q; it must be a deliverable currency", j.Currency)
	case !j.Amount.IsPositive() || !j.Currency.Round(j.Amount).Equal(j.Amount):
		return spec.Invalid.Because("the amount is %s; it must be above zero, in steps of %s", j.Amount, decimal.New(1, -j.Currency.Decimals()))
	}
	return spec.CheckLine("reference", j.Reference, spec.LongestReference)
}

func checkAccount(s *book.State, field string, id spec.AccountID) error {
	switch _, exists := s.Account(id); {
	case exists || id == house:
		return nil
	case id.Name == "F" || id.Name == "Q":
		return spec.Invalid.Because("%s is %.80q, and no adjustment moves a contribution to a fund; reverse its confirmation instead", field, id)
	default:
		return spec.NotFound.Because("%s is %.80q, and there is no such account", field, id)
	}
}

func isClients(s *book.State, id spec.AccountID) bool {
	account, exists := s.Account(id)
	return exists && account.Kind.IsClient()
}

func (a Act) checkPayer(j Adjustment) error {
	s := a.Tx.State
	switch {
	case j.From == house:
		return checkMeans(s, j.Money)
	case !isClients(s, j.From):
	case j.To != house && s.Party(j.To.Member).Defaulter:
		return spec.Conflict.Because("%s holds a client's money, which may not go to a member in default", j.From)
	case !j.Confirmed:
		return spec.Invalid.Because("from is %s, which holds a client's money; correct it or, if the client owes this, "+
			"confirm it (set confirm in the request, or add --confirm to the command)", j.From)
	}
	return a.Risk.CheckPayer(a.Tx, j.From, j.Money)
}

// checkMeans keeps all that the house has paid by adjustment within its capital and what it has earned.
func checkMeans(s *book.State, money spec.Money) error {
	basis, means := market.Basis.Value(s), defaults.SettingsOf(s).Capital
	for _, purse := range []book.Purse{correction.Adjustments, "house:income", "house:capital"} {
		for held := range s.Holdings(purse) {
			worth, _ := basis.InDollars(held)
			means = means.Add(worth)
		}
	}
	switch worth, quoted := basis.InDollars(money); {
	case !quoted:
		return spec.Conflict.Because("there is no spot rate for %s, by which to count this against the house's means", money.Currency)
	case worth.GreaterThan(means):
		return spec.Conflict.Because("the amount is %s, and the house has only %s of its own: its capital and income, less what defaults and adjustments have cost it",
			money, spec.Dollars(decimal.Max(means, decimal.Zero)))
	}
	return nil
}

// summary is seen by both members, so it names no account if there are two.
func (j Adjustment) summary(s *book.State, terms string) string {
	if j.From != house && j.To != house && j.From.Member != j.To.Member {
		terms = j.String() + " between two members"
	}
	if isClients(s, j.From) {
		terms += ", out of a client's money"
	}
	return fmt.Sprintf("The adjustment %q moves %s.", j.Reference, terms)
}
