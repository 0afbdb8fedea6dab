package simulation_test

import (
	"github.com/novate-fx/novate/engine/internal/simulation/model"
	"github.com/novate-fx/novate/spec"
)

func pairOf(c *model.Contract) spec.Pair {
	return spec.Pair{Base: spec.Currency(c.Base), Quote: spec.Currency(c.Quote)}
}

func legOf(leg spec.Leg) model.Leg {
	return model.Leg{Base: leg.BaseAmount, Quote: leg.QuoteAmount, Day: model.Day(leg.SettlementDate)}
}

func termsOf(t spec.Terms) model.Terms {
	terms := model.Terms{
		Product: model.Product(t.Product), Base: string(t.Pair.Base), Quote: string(t.Pair.Quote),
		Near: legOf(t.Leg), Valuation: model.Day(t.ValuationDate),
	}
	if t.Product == spec.Spot || t.Product == spec.Forward {
		terms.Product = model.Outright
	}
	if t.Far != nil {
		terms.Far = legOf(*t.Far)
	}
	if option := t.Option; option != nil {
		terms.Put, terms.Tokyo = option.Right == spec.Put, option.Cut == spec.TokyoCut
		if !option.Premium.Amount.IsZero() {
			terms.Premium = model.Premium{Currency: string(option.Premium.Currency), Amount: option.Premium.Amount, Day: model.Day(option.PremiumDate)}
		}
	}
	return terms
}

// contractOf puts one of the house's contracts in the model's words.
func contractOf(c *spec.Contract) *model.Contract {
	contract := &model.Contract{
		ID: string(c.ID), Holder: model.Holder{Account: c.Account.String(), Sub: c.SubAccount},
		Sold: c.Side == spec.Sell, Terms: termsOf(c.Terms), NearPaid: c.NearLegSettled,
	}
	if c.Origin == spec.FromRegistration {
		contract.Trade = string(c.Trade)
	}
	if c.PremiumPaid {
		contract.Premium = model.Premium{}
	}
	if c.Fixing != nil {
		contract.Rate, contract.Amount = c.Fixing.Rate, *c.SettlementAmount
	}
	return contract
}
