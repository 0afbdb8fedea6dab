package api

import (
	"cmp"
	"fmt"
	"net/http"
	"strings"

	"github.com/shopspring/decimal"

	"github.com/novate-fx/novate/engine"
	"github.com/novate-fx/novate/gateway/internal/approval"
	"github.com/novate-fx/novate/gateway/internal/people"
	"github.com/novate-fx/novate/spec"
)

// The routes that correct cash.
var (
	ReverseDeposit = declare(http.MethodPost, "/v1/collateral/deposits/{reference}/reverse", operators.with(people.Treasury),
		"Take back a deposit that was credited by mistake", reverseDeposit, needsApproval)
	ReverseLodgement = declare(http.MethodPost, "/v1/collateral/lodgements/{reference}/reverse", operators.on(memberInBody).with(people.Treasury),
		"Take back securities that were lodged by mistake", reverseLodgement, needsApproval)
	ReverseCall = declare(http.MethodPost, "/v1/calls/{id}/reverse", operators.with(people.Treasury),
		"Take back the payment of a call, which is then owed again", reverseCall, needsApproval)
	ReversePayIn = declare(http.MethodPost, "/v1/funding/{date}/pay-ins/{reference}/reverse", operators.on(memberInBody).with(people.Treasury),
		"Take back a pay-in that was confirmed by mistake", reversePayIn, needsApproval)
	ReverseContribution = declare(http.MethodPost, "/v1/liquidity-fund/contributions/{reference}/reverse", operators.on(memberInBody).with(people.Treasury),
		"Take back a contribution to the liquidity fund", reverseContribution, needsApproval)
	PostAdjustment = declare(http.MethodPost, "/v1/adjustments", operators.with(people.Treasury),
		"Move cash between two accounts, or one and the house, with a reason", postAdjustment, needsApproval)
)

// DepositReversal names a deposit, whose reference is the whole house's.
type DepositReversal struct {
	Reference string `path:"reference"`
	Body      ManualAction
}

// MembersReason says whose reference is meant, since members may use the same one.
type MembersReason struct {
	Member spec.PartyCode `json:"member" required:"true"`
	Reason string         `json:"reason" required:"true"`
}

// MembersReversal names a lodgement or a contribution.
type MembersReversal struct {
	Reference string `path:"reference"`
	Body      MembersReason
}

// PayInReversal names a pay-in.
type PayInReversal struct {
	Date      spec.Date `path:"date"`
	Reference string    `path:"reference"`
	Body      MembersReason
}

// Adjustment moves cash that the payer has. A reference moves it once.
type Adjustment struct {
	// From and To are each an account, as AAA/H, or the word house.
	From      string          `json:"from" required:"true"`
	To        string          `json:"to" required:"true"`
	Currency  spec.Currency   `json:"currency" required:"true"`
	Amount    decimal.Decimal `json:"amount" required:"true"`
	Reference string          `json:"reference" required:"true"`
	Reason    string          `json:"reason" required:"true"`
	// Confirm takes the money from a client's account.
	Confirm bool `json:"confirm,omitempty"`
}

func (c *call) corrector(action, what, reason string) engine.Corrector {
	return c.house.Corrector(c.cause(action, fmt.Sprintf("%.200s: %.500s", what, reason)), reason)
}

func (c *call) showCorrected(made engine.Corrected, err error) (Correction, error) {
	if err != nil {
		return Correction{}, err
	}
	shown, err := c.showCorrection(made.Correction)
	shown.Warnings = made.Warnings
	return shown, err
}

func reverseDeposit(c *call, in DepositReversal) (Correction, error) {
	return c.showCorrected(c.corrector("reverse deposit", in.Reference, in.Body.Reason).ReverseDeposit(c.ctx, in.Reference))
}

func reverseCall(c *call, in ByIDWith[string, ManualAction]) (Correction, error) {
	return c.showCorrected(c.corrector("reverse call payment", in.ID, in.Body.Reason).ReverseCall(c.ctx, capitals(in.ID)))
}

func reverseLodgement(c *call, in MembersReversal) (Correction, error) {
	member := c.named.party.Code
	return c.showCorrected(c.corrector("reverse lodgement", string(member)+" "+in.Reference, in.Body.Reason).ReverseLodgement(c.ctx, member, in.Reference))
}

func reversePayIn(c *call, in PayInReversal) (Correction, error) {
	member := c.named.party.Code
	return c.showCorrected(c.corrector("reverse pay-in", string(member)+" "+in.Reference, in.Body.Reason).ReversePayIn(c.ctx, member, in.Date, in.Reference))
}

func reverseContribution(c *call, in MembersReversal) (Correction, error) {
	member := c.named.party.Code
	return c.showCorrected(c.corrector("reverse liquidity contribution", string(member)+" "+in.Reference, in.Body.Reason).ReverseContribution(c.ctx, member, in.Reference))
}

func postAdjustment(c *call, in With[Adjustment]) (Correction, error) {
	j := in.Body
	from, badFrom := accountOrHouse("from", j.From)
	to, badTo := accountOrHouse("to", j.To)
	if err := cmp.Or(badFrom, badTo); err != nil {
		return Correction{}, err
	}
	money := spec.Money{Currency: capitals(j.Currency), Amount: j.Amount}
	corrector := c.corrector("adjust", fmt.Sprintf("%s from %s to %s", money, j.From, j.To), j.Reason)
	return c.showCorrected(corrector.Adjust(c.ctx, engine.Adjustment{From: from, To: to, Money: money, Reference: j.Reference, Confirmed: j.Confirm}))
}

// termsOfTaking gives a reversal's approver the amounts, which its request does not name.
func termsOfTaking(proposal engine.Proposal) (terms []approval.Term) {
	for _, t := range proposal {
		terms = append(terms, approval.Term{Name: "takes", Value: fmt.Sprintf("%s %s from %s", t.Asset, inFull(t.Amount), t.Account)})
	}
	return terms
}

// accountOrHouse returns the zero account for the house.
func accountOrHouse(field, text string) (spec.AccountID, error) {
	member, name, _ := strings.Cut(capitals(strings.TrimSpace(text)), "/")
	switch {
	case member == "HOUSE" && name == "":
		return spec.AccountID{}, nil
	case member == "" || name == "":
		return spec.AccountID{}, spec.Invalid.Because("%s is %.40q; it must be an account, as AAA/H, or the word house", field, text)
	default:
		return spec.AccountID{Member: spec.PartyCode(member), Name: name}, nil
	}
}
