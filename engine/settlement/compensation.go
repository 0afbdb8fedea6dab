package settlement

import (
	"context"
	"fmt"
	"strings"
	"time"

	"github.com/shopspring/decimal"

	"github.com/novate-fx/novate/engine/internal/correction"
	"github.com/novate-fx/novate/engine/internal/prorata"
	"github.com/novate-fx/novate/engine/internal/repricing"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/registrar/store"
	"github.com/novate-fx/novate/spec"
)

// An option's last notice is the only record of why it ended as it did. Every release has used these words, so they must not change.
const (
	automaticallyAt = "automatically at "
	togetherWith    = "together with "
)

// RightPrice is the price on which an expiry's options were last compensated.
type RightPrice struct {
	Price      decimal.Decimal `json:"price"`
	Correction string          `json:"correction"`
}

// rightPrices has the keys of ReferencePrices, whose rows stay as the options expired on them.
var rightPrices = book.NewLog[RightPrice]("right_expiry_price")

// ReadRightPrice returns the price that has replaced an expiry's, or nil.
func (e Expiry) ReadRightPrice(ctx context.Context, archives store.Reader) (*RightPrice, error) {
	right, found, err := rightPrices.Read(ctx, archives, e.key())
	if !found {
		return nil, err
	}
	return &right, nil
}

// Repricing returns the request, for the engine's Reprice, to compensate for options that expired on another price than this.
func (p ReferencePrice) Repricing() repricing.Request {
	return func(ctx context.Context, trial *book.Tx, archives store.Reader) (*repricing.Case, error) {
		if refused := p.check(trial); refused != nil {
			return nil, refused
		}
		used, found, err := ReferencePrices.Read(ctx, archives, p.key())
		if err != nil {
			return nil, err
		}
		if !found || !used.Used {
			return nil, spec.Conflict.Because("no option in %s has expired on a reference price; check the date and the cut, or load the price if they have yet to", p.words())
		}
		was := used.Price
		if right, err := p.ReadRightPrice(ctx, archives); err != nil {
			return nil, err
		} else if right != nil {
			was = right.Price
		}
		if !was.Equal(p.Price) {
			if refused := p.judge(trial); refused != nil {
				return nil, refused
			}
		}
		return p.caseOf(compensation{formerSettings.At(trial.State, p.At(), SettingsOf(trial.State)), used.Price, p.Price}, was), nil
	}
}

func (p ReferencePrice) caseOf(c compensation, was decimal.Decimal) *repricing.Case {
	return &repricing.Case{
		Name: "reference price for " + p.words(), Cites: fmt.Sprint(p.Pair, " ", p.Date, " ", p.Cut),
		Kind: "expiry price", Entry: "expiry compensation", Event: repricing.ExpiryCompensated, Was: was, Now: p.Price, Currency: paidIn(p.Pair),
		Pair: p.Pair, Date: p.Date, Since: p.At(),
		EndedOn: func(e repricing.Ending) bool {
			return e.Contract.Terms.Product == spec.Option && ExpiryOf(e.Contract) == p.Expiry &&
				(e.Event.Name == expiredEvent || e.Event.Name == exercisedEvent) && !strings.Contains(e.Event.Text, togetherWith)
		},
		Assess: c.assess,
		Record: func(tx *book.Tx, made correction.Correction, _ time.Time) {
			rightPrices.Put(tx, p.key(), RightPrice{p.Price, made.ID})
		},
	}
}

// paidIn returns the pair's margin currency, unless that is neither of its own.
func paidIn(pair spec.Pair) spec.Currency {
	if pair.MarginCurrency() == pair.Base {
		return pair.Base
	}
	return pair.Quote
}

// compensation compares the price on which options expired with the right one, under the thresholds of their day.
type compensation struct {
	Settings
	used, right decimal.Decimal
}

// assess has the sellers that an exercise would have been assigned to pay their buyers, so the two sides are equal.
func (c compensation) assess(ended []repricing.Ending) (dues []repricing.Due) {
	options, automatic := make([]*spec.Contract, len(ended)), map[spec.ContractID]bool{}
	for i, e := range ended {
		options[i], automatic[e.Contract.ID] = e.Contract, strings.Contains(e.Event.Text, automaticallyAt)
	}
	for _, a := range assignments(options) {
		bought, sold := bySide(a)
		var total decimal.Decimal
		for _, option := range bought {
			if automatic[option.ID] {
				lost := c.lostOn(option)
				dues, total = append(dues, repricing.Due{Contract: option, Amount: lost}), total.Add(lost)
			}
		}
		weights := make([]decimal.Decimal, len(sold))
		for i, option := range sold {
			weights[i] = option.Terms.BaseAmount
		}
		for i, part := range prorata.Share(total, paidIn(a[0].Terms.Pair), weights) {
			dues = append(dues, repricing.Due{Contract: sold[i], Amount: part.Neg()})
		}
	}
	return dues
}

// lostOn returns what a buyer should have had less what it has, both valued at the right price.
func (c compensation) lostOn(option *spec.Contract) decimal.Decimal {
	terms := option.Terms
	if c.right.Equal(c.used) || c.exercises(terms, c.right) == (option.Status == spec.Exercised) {
		return decimal.Zero
	}
	lost := terms.BaseAmount.Mul(c.right).Sub(terms.QuoteAmount)
	if terms.Option.Right == spec.Put {
		lost = lost.Neg()
	}
	if option.Status == spec.Exercised {
		lost = lost.Neg()
	}
	if currency := paidIn(terms.Pair); currency == terms.Pair.Base {
		return lost.DivRound(c.right, currency.Decimals())
	}
	return terms.Pair.Quote.Round(lost)
}
