package api

import (
	"time"

	"github.com/shopspring/decimal"

	"github.com/novate-fx/novate/engine/collateral"
	"github.com/novate-fx/novate/engine/run"
	"github.com/novate-fx/novate/engine/treasury"
	"github.com/novate-fx/novate/engine/variation"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/spec"
)

// Call asks a member for cash.
type Call struct {
	ID      string         `json:"id"`
	Account spec.AccountID `json:"account"`
	// Money is what the member must pay: the sum of Parts.
	spec.Money
	Parts  collateral.Parts      `json:"parts"`
	Status collateral.CallStatus `json:"status"`
	// Bank is UK or US.
	Bank string    `json:"bank"`
	At   time.Time `json:"at"`
	Due  time.Time `json:"due"`
	// Run made the call. Its warnings say what was doubtful in the figures. It
	// has no number if the call was made between runs.
	Run collateral.Run `json:"run"`
	// Levy is set on a call for the default fund, which no run made and which is never cover.
	Levy *collateral.Levy `json:"levy,omitempty"`
	// ClosedBy is the operator who confirmed or cancelled it; a sandbox's bank has no code.
	ClosedAt time.Time      `json:"closed_at,omitzero"`
	ClosedBy spec.PartyCode `json:"closed_by,omitempty"`
	Reason   string         `json:"reason,omitempty"`
	// Warning says that its payment may have been credited as a deposit too.
	Warning string `json:"warning,omitempty"`
	// Correction is the ID of the one that made the call, or last reversed its payment.
	Correction string `json:"correction,omitempty"`
}

// Choices are a member's choices of cover.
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

// Invoice is a member's fees for a month.
type Invoice struct {
	// Number and Date are set when it is issued.
	Number string                 `json:"number,omitempty"`
	Date   spec.Date              `json:"date,omitzero"`
	Month  treasury.Month         `json:"month"`
	Member spec.PartyCode         `json:"member"`
	Tariff treasury.Tariff        `json:"tariff"`
	Lines  []treasury.InvoiceLine `json:"lines"`
	// Total is what the member pays: the flat fee, or the lines' fees rounded once.
	Total decimal.Decimal `json:"total"`
}

// Conversion is an account's coming change to STM.
type Conversion struct {
	Account   spec.AccountID `json:"account"`
	Requested spec.Date      `json:"requested"`
	// Date is zero until the house has set it.
	Date spec.Date `json:"date,omitzero"`
}

// Balance is what one purse holds of one currency.
type Balance struct {
	Purse book.Purse `json:"purse"`
	spec.Money
}

// Run is the record of one margin run.
type Run struct {
	Number   uint64              `json:"number"`
	Occasion collateral.Occasion `json:"occasion"`
	Date     spec.Date           `json:"date"`
	Warnings []string            `json:"warnings,omitempty"`
	// At is when the run was due, and By is who asked for one out of schedule.
	At        time.Time             `json:"at"`
	By        spec.PartyCode        `json:"by,omitempty"`
	Contracts int                   `json:"contracts,omitempty"`
	Synthetic bool                  `json:"synthetic,omitempty"`
	Positions []collateral.Position `json:"positions"`
	// Shared counts the shares of the revaluation that workers did.
	Shared int `json:"shared,omitempty"`
	// Margins has, by part, each account that was charged any. It is absent for a run of a release that kept only the totals.
	Margins []run.Margin `json:"margins,omitzero"`
	// Payments are made at end of day only.
	Payments []variation.Payment `json:"payments,omitempty"`
}
