package api

import (
	"fmt"
	"net/http"

	"github.com/shopspring/decimal"

	"github.com/novate-fx/novate/engine"
	"github.com/novate-fx/novate/engine/settlement/fixing"
	"github.com/novate-fx/novate/gateway/internal/people"
	"github.com/novate-fx/novate/spec"
)

// The routes that correct a price after contracts have ended on it.
var (
	PostFixingCorrection = declare(http.MethodPost, "/v1/fixings/corrections", operators.with(people.Risk),
		"Correct a settlement rate, and pay the difference on contracts that have settled", postFixingCorrection, needsApproval, versioned(fixingsRecord))
	PostFixingCorrectionPreview = declare(http.MethodPost, "/v1/fixings/corrections/preview", operators.with(people.Risk),
		"Show what correcting a settlement rate would pay each account", previewFixingCorrection, onlyReads)
	PostExpiryCorrection = declare(http.MethodPost, "/v1/expiry-prices/corrections", operators.with(people.Risk),
		"Compensate for options that were exercised or expired on a wrong price", postExpiryCorrection, needsApproval, versioned(expiryPricesRecord))
	PostExpiryCorrectionPreview = declare(http.MethodPost, "/v1/expiry-prices/corrections/preview", operators.with(people.Risk),
		"Show what compensating for a wrong expiry price would pay each account", previewExpiryCorrection, onlyReads)
)

// FixingCorrection is the rate that a currency and date should have had.
type FixingCorrection struct {
	Currency spec.Currency   `json:"currency" required:"true"`
	Date     spec.Date       `json:"date" required:"true"`
	Rate     decimal.Decimal `json:"rate" required:"true"`
	// Source is survey or house to correct a fallback, and otherwise may be left out.
	Source fixing.Source `json:"source,omitempty"`
	// Confirm takes a rate that looks like a slip, or is unusual.
	Confirm bool `json:"confirm,omitempty"`
	// Reason may be left out of a preview.
	Reason string `json:"reason,omitempty"`
}

// ExpiryCorrection is the price that an expiry should have had.
type ExpiryCorrection struct {
	ExpiryPrice
	// Reason may be left out of a preview.
	Reason string `json:"reason,omitempty"`
}

// Repricing is what the correction of a price has paid, or would pay.
type Repricing struct {
	// Outcome is corrected, previewed, or unchanged if all is already as it would be left.
	Outcome string `json:"outcome"`
	// Correction is the ID in the register of one that has been made.
	Correction string          `json:"correction,omitempty"`
	Summary    string          `json:"summary"`
	Was        decimal.Decimal `json:"was"`
	Now        decimal.Decimal `json:"now"`
	// Currency is that of every amount.
	Currency    spec.Currency `json:"currency"`
	Differences []Difference  `json:"differences"`
	// Rounding is what the house takes. With the differences' amounts it sums to zero.
	Rounding decimal.Decimal `json:"rounding"`
	Warnings []string        `json:"warnings,omitempty"`
}

// Difference is one account's part in a Repricing. Its amounts are positive if the account receives.
type Difference struct {
	Member  spec.PartyCode `json:"member"`
	Account string         `json:"account"`
	// Amount is paid at once, on Contracts that have ended.
	Contracts int             `json:"contracts"`
	Amount    decimal.Decimal `json:"amount"`
	// AtSettlement is the change in the settlement amounts of OpenContracts, which are fixed again.
	OpenContracts int             `json:"open_contracts"`
	AtSettlement  decimal.Decimal `json:"at_settlement"`
}

func repricingOf(r engine.Repricing, err error) (Repricing, error) {
	shown := Repricing{"previewed", r.Correction, r.Summary, r.Was, r.Now, r.Currency, []Difference{}, r.Rounding, r.Warnings}
	switch {
	case r.Unchanged:
		shown.Outcome = "unchanged"
	case r.Correction != "":
		shown.Outcome = "corrected"
	}
	for _, d := range r.Differences {
		shown.Differences = append(shown.Differences, Difference{d.Account.Member, d.Account.Name, d.Contracts, d.Amount, d.OpenContracts, d.AtSettlement})
	}
	return shown, err
}

func (f FixingCorrection) posting() fixing.Posting {
	return fixing.Posting{Currency: f.Currency, Date: f.Date, Rate: f.Rate, Source: f.Source, Confirm: f.Confirm}
}

func postFixingCorrection(c *call, in With[FixingCorrection]) (Repricing, error) {
	cause := c.cause("correct settled fixing", fmt.Sprint(capitals(in.Body.Currency), " ", in.Body.Date, ": ", in.Body.Reason))
	return repricingOf(c.house.Reprice(c.ctx, cause, in.Body.posting().Repricing(), in.Body.Reason))
}

func previewFixingCorrection(c *call, in With[FixingCorrection]) (Repricing, error) {
	return repricingOf(c.house.PreviewRepricing(c.ctx, c.view, in.Body.posting().Repricing()))
}

func postExpiryCorrection(c *call, in With[ExpiryCorrection]) (Repricing, error) {
	price := in.Body.reference(c.party.Code)
	cause := c.cause("compensate for expiry price", fmt.Sprint(price.Pair, " ", price.Date, ": ", in.Body.Reason))
	return repricingOf(c.house.Reprice(c.ctx, cause, price.Repricing(), in.Body.Reason))
}

func previewExpiryCorrection(c *call, in With[ExpiryCorrection]) (Repricing, error) {
	return repricingOf(c.house.PreviewRepricing(c.ctx, c.view, in.Body.reference(c.party.Code).Repricing()))
}

// Amendment is what one correction of a price has paid on a contract that had ended.
type Amendment struct {
	Correction string `json:"correction"`
	// Price is the rate or the reference price that it gave.
	Price decimal.Decimal `json:"price"`
	// Difference is positive if the member received it.
	Difference spec.Money `json:"difference"`
}

// amend gives contracts what corrections have paid on them.
func (c *call) amend(contracts ...*Contract) error {
	var ended []*Contract
	var ids []string
	for _, contract := range contracts {
		if status := contract.Status; status == spec.Settled || status == spec.Expired || status == spec.Exercised {
			ended, ids = append(ended, contract), append(ids, string(contract.ID))
		}
	}
	all, err := c.house.Amendments(c.ctx, ids...)
	for i, amendments := range all {
		contract := ended[i]
		for _, a := range amendments {
			contract.Corrections = append(contract.Corrections, Amendment(a))
		}
		if len(amendments) > 0 && contract.SettlementAmount != nil {
			contract.OriginalSettlementAmount, contract.SettlementAmount = contract.SettlementAmount, new(contract.SettlementAmount.Add(amendments.Paid()))
		}
	}
	return err
}
