package margin

import (
	"iter"
	"reflect"
	"strings"

	"github.com/shopspring/decimal"

	"github.com/novate-fx/novate/engine/market"
	"github.com/novate-fx/novate/engine/pricing"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/spec"
)

// Charge is an account's initial margin at one moment, with what the house had set for that account.
type Charge struct {
	Margin    Breakdown        `json:"margin"`
	Kind      spec.AccountKind `json:"kind"`
	Contracts int              `json:"contracts"`
	Grade     string           `json:"grade,omitempty"`
	// StressLoss and Fund are what the default fund add-on was worked out from, in USD.
	StressLoss decimal.Decimal `json:"stress_loss,omitzero"`
	Fund       decimal.Decimal `json:"fund,omitzero"`
}

// Charge returns an account's margin now. It reads no contract.
func (b *Book) Charge(s *book.State, id spec.AccountID) Charge {
	a, terms := b.find(s, id), b.model.termsOf(s, id)
	charge := Charge{Margin: terms.breakdown(a.totals), Kind: a.kind, Contracts: a.contracts, Grade: terms.grade}
	if stress, set := stresses.Get(s, string(id.Member)); set && id.Name == spec.HouseAccount {
		charge.StressLoss, charge.Fund = stress.Loss, stress.Fund
	}
	return charge
}

// termsUnder returns the account's terms as some settings would have made them.
func (c Charge) termsUnder(settings *Settings) accountTerms {
	terms := accountTerms{
		grade: c.Grade, multiplier: 1,
		defaultFund: settings.defaultFund(stress{c.StressLoss, c.Fund}), additional: inCents(c.Margin.Additional),
	}
	if c.Grade != "" {
		terms.multiplier = settings.creditMultiplier(c.Grade)
	}
	return terms
}

func inCents(amount decimal.Decimal) float64 { return cents(pricing.Float(amount)) }

// Inputs are a Charge and all else that it was worked out from.
type Inputs struct {
	Charge
	// Basis is nil if the house had no market.
	Basis    *market.Snapshot
	History  []*market.Day
	Settings Settings
	// Held yields the account's contracts in order of ID, as often as it is asked.
	Held iter.Seq2[*spec.Contract, error]
}

type addOn struct {
	name   string
	amount decimal.Decimal
}

// addOns goes by the fields, so that a new add-on is a cause of change too.
func (b Breakdown) addOns() (all []addOn) {
	for field, value := range reflect.ValueOf(b).Fields() {
		if name, _, _ := strings.Cut(field.Tag.Get("json"), ","); name != "core" && name != "total" {
			all = append(all, addOn{strings.ReplaceAll(name, "_", " "), value.Interface().(decimal.Decimal)})
		}
	}
	return all
}
