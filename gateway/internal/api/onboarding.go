package api

import (
	"fmt"
	"net/http"
	"slices"
	"strings"

	"github.com/shopspring/decimal"

	"github.com/novate-fx/novate/engine/collateral"
	"github.com/novate-fx/novate/engine/fund"
	"github.com/novate-fx/novate/gateway/internal/people"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/registrar/roster"
	"github.com/novate-fx/novate/spec"
)

// GetOnboarding is the route of what a party still lacks.
var GetOnboarding = declare(http.MethodGet, "/v1/parties/{code}/onboarding", anyParty.on(namedParty).with(people.View),
	"Say what a party has and still lacks to do its business", getOnboarding)

// Onboarding is what a party of some role needs, as things stand.
type Onboarding struct {
	Party spec.PartyCode `json:"party"`
	// Ready says that no step which is required is lacking.
	Ready bool             `json:"ready"`
	Steps []OnboardingStep `json:"steps"`
}

// OnboardingStep is one such thing. One that is not Required holds up only some of the party's business, or none.
type OnboardingStep struct {
	Step     string `json:"step"`
	Required bool   `json:"required"`
	Done     bool   `json:"done"`
	// Detail says what the party has or, if the step is not done, what follows from that.
	Detail string `json:"detail"`
}

func (o *Onboarding) require(name string, done bool, has, lacks string) {
	o.advise(name, done, has, lacks)
	o.Steps[len(o.Steps)-1].Required, o.Ready = true, o.Ready && done
}

func (o *Onboarding) advise(name string, done bool, has, lacks string) {
	if !done {
		has = lacks
	}
	o.Steps = append(o.Steps, OnboardingStep{Step: name, Done: done, Detail: has})
}

func getOnboarding(c *call, _ ByCode) (Onboarding, error) {
	party := c.named.party
	o := Onboarding{Party: party.Code, Ready: true}
	o.require("approval", !party.Suspended && !party.Defaulter, "It is approved.", "It is suspended or in default.")
	switch party.Role {
	case spec.RoleMember:
		o.addAccess(c.view, party)
		o.addIdentifiers(party)
		o.addClearing(party)
		o.addMoney(c.view, party)
	case spec.RoleBranch, spec.RoleDealer, spec.RoleClient:
		o.addIdentifiers(party)
		var accounts []string
		for _, booking := range party.Clearers {
			accounts = append(accounts, strings.TrimSpace(booking.Account.String()+" "+booking.SubAccount))
		}
		o.require("clearing account", len(accounts) > 0, strings.Join(accounts, ", "), "No member clears for it, so its trades are rejected.")
	default:
		o.addAccess(c.view, party)
	}
	return o, nil
}

func (o *Onboarding) addAccess(view *book.State, party *spec.Party) {
	hasSecret := roster.HasSecret(view, party.Code)
	o.require("sign-in", hasSecret || people.HasAdministrator(view, party.Code), "It has a secret or an administrator.",
		"It has no secret and no administrator, so nobody can sign in for it. Make a secret, or add a user who is an administrator.")
	if party.FIX != "" {
		o.advise("FIX password", hasSecret || people.HasFIXSecret(view, party.Code), "Its "+string(party.FIX)+" session can log on.",
			"Its FIX session cannot log on until it has a secret.")
	}
}

func (o *Onboarding) addIdentifiers(party *spec.Party) {
	o.advise("BIC", party.BIC != "", party.BIC, "A trade that names it only by a BIC is rejected.")
	o.advise("LEI", party.LEI != "", party.LEI, "A trade that names it only by an LEI is rejected.")
}

func spaced[Word ~string](words []Word) string { return strings.Trim(fmt.Sprint(words), "[]") }

func (o *Onboarding) addClearing(member *spec.Party) {
	o.require("products", len(member.Products) > 0, spaced(member.Products), "It is approved for no product, so all its trades are rejected.")
	if slices.ContainsFunc(member.Products, spec.Product.IsDeliverable) {
		var limited []spec.Currency
		for currency, limit := range member.SettlementLimits {
			if limit.IsPositive() {
				limited = append(limited, currency)
			}
		}
		slices.Sort(limited)
		o.require("exposure limits", len(limited) > 0, spaced(limited), "It may pay out no currency, so its deliverable trades are rejected. Set a limit in each currency that it will sell.")
	}
	o.advise("venues", len(member.Venues) > 0, spaced(member.Venues), "It accepts no venue, so its clients' trades on one are rejected.")
}

func (o *Onboarding) addMoney(view *book.State, member *spec.Party) {
	risk, held := collateral.RiskIn(view, member.Code), decimal.Zero
	for _, position := range risk.Positions(view, member.Code) {
		held = held.Add(position.Cash).Add(position.Securities)
	}
	o.require("collateral", held.IsPositive(), spec.Dollars(held).String()+" after haircuts", "It has lodged nothing to cover its margin. Credit a deposit.")
	for _, part := range fund.Contributions(view) {
		if part.Member == member.Code {
			o.advise("default fund", part.Held.IsPositive() && part.Held.GreaterThanOrEqual(part.Required), spec.Dollars(part.Held).String()+" is paid in.",
				fmt.Sprintf("It has paid %s of %s. A new member is called at 08:00 after it joins.", spec.Dollars(part.Held), spec.Dollars(part.Amount)))
		}
	}
	grade := risk.Charge(view, spec.HouseAccountOf(member.Code)).Grade
	o.advise("credit grade", grade != "", grade, "It has none, so its margin has no credit add-on.")
}
