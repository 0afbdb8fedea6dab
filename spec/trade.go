package spec

import (
	"time"

	"github.com/shopspring/decimal"
)

// ClearingID is the house's name for a trade. IDs sort in order of arrival.
type ClearingID string

// ContractID names one contract. IDs sort in order of birth.
type ContractID string

// Status is where a trade or a contract stands, in the words that parties hear.
type Status string

// The statuses.
const (
	// PendingPackage waits for the other parts of its package.
	PendingPackage Status = "PENDING PACKAGE"
	PendingConsent Status = "PENDING CONSENT"
	Novated        Status = "NOVATED"
	Rejected       Status = "REJECTED"
	Cancelled      Status = "CANCELLED"
	// CancelRejected answers a cancellation. No trade ever has this status.
	CancelRejected Status = "CANCEL REJECTED"
	SetAside       Status = "SET ASIDE"
)

// IsPending reports whether the trade still waits for a decision.
func (s Status) IsPending() bool { return s == PendingPackage || s == PendingConsent }

// Package says that a trade registers with others or not at all.
type Package struct {
	// ID is the source's name for the package.
	ID   string `json:"id"`
	Size int    `json:"size"`
}

// Submission is one trade as its source presents it.
type Submission struct {
	// TradeID is the source's own name for the trade.
	TradeID string `json:"trade_id"`
	Deal
	// Venue identifies the trading venue, if the message names one.
	Venue []string `json:"venue,omitempty"`
	// PriorUTI is the UTI or USI of the trade before clearing, in one piece,
	// and Repository is where that trade was reported.
	PriorUTI   string   `json:"prior_uti,omitempty"`
	Repository string   `json:"repository,omitempty"`
	Package    *Package `json:"package,omitempty"`
}

// Consent is where a member's consent to one side of a trade stands.
type Consent string

// The states of consent.
const (
	ConsentAutomatic Consent = "automatic"
	ConsentAwaited   Consent = "awaited"
	ConsentGranted   Consent = "granted"
	ConsentWithheld  Consent = "refused"
	// ConsentWaived marks a side that an operator registered by hand.
	ConsentWaived Consent = "waived"
)

// Clearing is the house's record of one side of a trade. It is empty if the
// side's party is unknown.
type Clearing struct {
	// Party executed the trade.
	Party PartyCode `json:"party,omitempty"`
	Booking
	Consent Consent `json:"consent,omitempty"`
	// Contract and UTI are set at novation.
	Contract ContractID `json:"contract,omitempty"`
	UTI      string     `json:"uti,omitempty"`
	// Status is the contract's, once it has moved on from NOVATED.
	Status Status `json:"status,omitempty"`
	// Private explains a rejection with figures that only this side's member
	// and the house may see.
	Private string `json:"private,omitempty"`
}

// Step is one entry in a trade's timeline.
type Step struct {
	At     time.Time `json:"at"`
	Status Status    `json:"status"`
	// Record is the number of the journal record that holds the step's cause.
	Record uint64 `json:"record"`
	Note   string `json:"note,omitempty"`
}

// Trade is everything that the house knows of a presented trade.
type Trade struct {
	ID     ClearingID `json:"clearing_id"`
	Source PartyCode  `json:"source"`
	// Correlation names the conversation in which the source presented the trade.
	Correlation string `json:"correlation,omitempty"`
	// Submission has the house's defaults filled in.
	Submission
	// ExecutedOn is the venue, or empty for a trade made off venue.
	ExecutedOn     PartyCode `json:"executed_on,omitempty"`
	SubmissionDate Date      `json:"submission_date"`
	Status         Status    `json:"status"`
	// Reason says why the trade was rejected. Any party to it may see this.
	Reason       *Reason   `json:"reason,omitempty"`
	RegisteredAt time.Time `json:"registered_at,omitzero"`
	// CutOff is when a pending trade is rejected if it still waits.
	CutOff   time.Time `json:"cut_off,omitzero"`
	Buying   Clearing  `json:"buying,omitzero"`
	Selling  Clearing  `json:"selling,omitzero"`
	Checks   Checks    `json:"checks,omitzero"`
	Timeline []Step    `json:"timeline"`
}

// Clearing returns the record of one side.
func (t *Trade) Clearing(side Side) *Clearing {
	if side == Buy {
		return &t.Buying
	}
	return &t.Selling
}

// Involves reports whether the party is the trade's source, its venue or one
// of its members.
func (t *Trade) Involves(party PartyCode) bool {
	return party != "" &&
		(party == t.Source || party == t.ExecutedOn || party == t.Buying.Account.Member || party == t.Selling.Account.Member)
}

// SeenBy returns a copy without what the party may not know. A member sees
// only the sides that it clears. The source and the venue see both members and
// both UTIs, but no account and no private figure. A side's reference is for
// its member, and for the source that sent it.
func (t *Trade) SeenBy(party PartyCode) *Trade {
	seen := *t
	if party != t.Source {
		seen.Correlation = ""
		if party != t.Buying.Account.Member {
			seen.Buyer.Reference = ""
		}
		if party != t.Selling.Account.Member {
			seen.Seller.Reference = ""
		}
	}
	for _, side := range Sides() {
		switch clearing := seen.Clearing(side); party {
		case clearing.Account.Member:
		case t.Source, t.ExecutedOn:
			clearing.Account.Name, clearing.SubAccount, clearing.Private = "", "", ""
		default:
			*clearing = Clearing{}
		}
	}
	return &seen
}

// ContractOrigin says how a contract came to be. Only registration is new business.
type ContractOrigin string

// The ways in which a contract is born.
const (
	FromRegistration ContractOrigin = ""
	FromCompression  ContractOrigin = "compression"
	FromTransfer     ContractOrigin = "transfer"
	FromExercise     ContractOrigin = "exercise"
	// FromMandatorySwap is a swap to which the house has bound a member.
	FromMandatorySwap ContractOrigin = "mandatory swap"
)

// Provenance says how a contract's trade is known outside the house. It is empty
// for a contract that came of compression, or of a transfer from another member.
type Provenance struct {
	// Source presented the trade, and TradeID is its name for it.
	Source  PartyCode `json:"source,omitempty"`
	TradeID string    `json:"trade_id,omitempty"`
	// Reference is the member's own, if its side of the trade gave one.
	Reference string `json:"reference,omitempty"`
}

// Provenance returns that of one side's contract.
func (t *Trade) Provenance(side Side) Provenance {
	return Provenance{t.Source, t.TradeID, t.Party(side).Reference}
}

// Contract is one member's side of a trade, against the house.
type Contract struct {
	ID    ContractID `json:"id"`
	Trade ClearingID `json:"clearing_id"`
	UTI   string     `json:"uti"`
	// Provenance is missing from a row of the first release, whose trade has it.
	Provenance
	Booking
	// Side is the member's.
	Side         Side      `json:"side"`
	Terms        Terms     `json:"terms"`
	Status       Status    `json:"status"`
	RegisteredAt time.Time `json:"registered_at"`
	EndedAt      time.Time `json:"ended_at,omitzero"`
	// Origin is empty for a contract born of a registered trade.
	Origin ContractOrigin `json:"origin,omitempty"`
	// Since is the first business date whose end of day margins the contract.
	// One that replaces others keeps theirs.
	Since Date `json:"since"`
	// Carried is the variation margin that the member had received, in the
	// pair's margin currency, on the contracts that this one replaced.
	Carried decimal.Decimal `json:"carried,omitzero"`
	// Replaces are the contracts from which the house made this one.
	Replaces []ContractID `json:"replaces,omitempty"`
	// PremiumPaid and NearLegSettled mark the parts that are no longer in its value.
	PremiumPaid    bool    `json:"premium_paid,omitempty"`
	NearLegSettled bool    `json:"near_leg_settled,omitempty"`
	Fixing         *Fixing `json:"fixing,omitempty"`
	// SettlementAmount is what the member receives in USD once a
	// non-deliverable is fixed; it is negative if the member pays.
	SettlementAmount *decimal.Decimal `json:"settlement_amount,omitempty"`
}
