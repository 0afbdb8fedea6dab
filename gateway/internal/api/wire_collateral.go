package api

import (
	"time"

	"github.com/shopspring/decimal"

	"github.com/novate-fx/novate/engine/collateral"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/spec"
)

// Movement is a lodgement or a withdrawal.
type Movement struct {
	collateral.Instruction
	// Kind is LODGEMENT or WITHDRAWAL.
	Kind   string                    `json:"kind"`
	Status collateral.MovementStatus `json:"status"`
	// At is when the collateral moves, or was to. Until an announced lodgement is confirmed, it is AnnouncedAt.
	At          time.Time `json:"at"`
	AnnouncedAt time.Time `json:"announced_at,omitzero"`
	// Reason says why it was refused, reversed or cancelled.
	Reason string `json:"reason,omitempty"`
	// Warning, in the answer to a lodgement, says that the same securities may be credited twice.
	Warning string `json:"warning,omitempty"`
}

func movementOf(m collateral.Movement) Movement {
	shown := Movement{Instruction: m.Instruction, Kind: "WITHDRAWAL", Status: m.Status, At: m.At, AnnouncedAt: m.AnnouncedAt, Reason: m.Reason}
	if m.IsLodgement() {
		shown.Kind = "LODGEMENT"
	}
	return shown
}

// Security is one that the house accepts.
type Security struct {
	ISIN     string        `json:"isin"`
	Name     string        `json:"name,omitempty"`
	Currency spec.Currency `json:"currency"`
	// Price is for 100 of nominal, with accrued interest. Haircut is a
	// percentage; at 100 the security covers nothing and no more can be lodged.
	Price   decimal.Decimal `json:"price"`
	Haircut decimal.Decimal `json:"haircut"`
	// CurrencyHaircut is the further percentage that is taken off anything in its currency.
	CurrencyHaircut decimal.Decimal `json:"currency_haircut"`
	PricedOn        spec.Date       `json:"priced_on"`
	// Confirmed is set if the operator vouched for the price, which lets through one that looks like a slip or is unusual.
	Confirmed bool `json:"confirmed,omitempty"`
}

func securityOf(s *book.State, row collateral.Security) Security {
	return Security{
		ISIN: row.ISIN, Name: row.Name, Currency: row.Currency, Price: row.Price, Haircut: row.Haircut,
		CurrencyHaircut: row.CurrencyHaircut(s), PricedOn: row.PricedOn, Confirmed: row.Confirmed,
	}
}
