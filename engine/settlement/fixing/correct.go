package fixing

import (
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/shopspring/decimal"

	"github.com/novate-fx/novate/engine/internal/correction"
	"github.com/novate-fx/novate/engine/internal/repricing"
	"github.com/novate-fx/novate/engine/market"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/registrar/store"
	"github.com/novate-fx/novate/spec"
)

// Repricing returns the request, for the engine's Reprice, to put the posting's rate in the place of the one
// that the house holds. Unlike Post, that reaches the contracts which have settled.
func (p Posting) Repricing() repricing.Request {
	p = p.tidy()
	return func(ctx context.Context, trial *book.Tx, archives store.Reader) (*repricing.Case, error) {
		if refused := p.check(trial.State, momentAt(trial.Now)); refused != nil {
			return nil, refused
		}
		held, err := p.readCorrected(ctx, archives)
		if err != nil {
			return nil, err
		}
		if !held.Rate.Equal(p.Rate) {
			if refused := p.judge(market.Judge(trial, false), p.Date); refused != nil {
				return nil, refused
			}
		}
		return p.caseOf(trial.State, held), nil
	}
}

// readCorrected returns the rate that the posting is to replace.
func (p Posting) readCorrected(ctx context.Context, archives store.Reader) (Rate, error) {
	both, err := rates.ReadAll(ctx, archives, []string{p.key(), rateKey(p.Currency, p.Date, HouseRate)})
	switch {
	case err != nil:
		return Rate{}, err
	case both[0].Date != 0:
		return both[0], nil
	case both[1].Date != 0:
		return Rate{}, spec.NotFound.Because("the house has no published %s rate for %s; to correct the fallback of %s, give the source %s",
			p.Currency, p.Date, both[1].Rate, HouseRate)
	default:
		return Rate{}, spec.NotFound.Because("the house has no %s %s rate for %s to correct; check the date, or post the rate", p.Source, p.Currency, p.Date)
	}
}

func (p Posting) caseOf(s *book.State, held Rate) *repricing.Case {
	name := "rate"
	if p.Source.isFallback() {
		name = "fallback rate"
	}
	key, threshold := p.key(), formerSettings.At(s, p.Date.EndOfDay(), SettingsOf(s)).NDOThreshold
	c := &repricing.Case{
		Name: fmt.Sprintf("%s %s for %s", p.Currency, name, p.Date), Cites: fmt.Sprintf("%s %s %s", p.Currency, name, p.Date),
		Kind: "fixing", Entry: "fixing correction", Event: repricing.SettlementCorrected, Was: held.Rate, Now: p.Rate, Currency: spec.USD,
		Pair: spec.MarketPair(spec.USD, p.Currency), Date: p.Date, Since: p.Date.At(0, 0, spec.London),
		// A contract that was replaced after its fixing has passed that on, and only its successor has settled.
		EndedOn: func(e repricing.Ending) bool {
			return (e.Event.Name == settledEvent || e.Event.Name == expiredEvent) && e.Contract.Fixing != nil && keyOfFixing(e.Contract) == key
		},
		Assess: func(ended []repricing.Ending) (dues []repricing.Due) {
			for _, e := range ended {
				dues = append(dues, dueAt(e.Contract, p.Rate, threshold))
			}
			return dues
		},
		Record: func(tx *book.Tx, made correction.Correction, now time.Time) {
			if held.Rate.Equal(p.Rate) {
				return
			}
			earlier := append(slices.Clip(held.Corrections), Correction{held.Rate, tx.Now, made.By, fmt.Sprintf("%s (%s)", made.Reason, made.ID)})
			Rate{p.Currency, p.Date, p.Rate, p.Source, tx.Now, made.By, earlier}.bringIntoUse(tx, now)
			tx.SetTimer(book.Timer{At: now, Kind: fixTimer, Subject: string(p.Currency)})
		},
	}
	for _, open := range fixedContracts(s) {
		if keyOfFixing(open) == key && !open.Fixing.Rate.Equal(p.Rate) {
			c.Open = append(c.Open, dueAt(open, p.Rate, SettingsOf(s).NDOThreshold))
		}
	}
	return c
}

func dueAt(c *spec.Contract, rate, threshold decimal.Decimal) repricing.Due {
	if rate.Equal(c.Fixing.Rate) {
		return repricing.Due{Contract: c} // Whatever threshold it was fixed under.
	}
	amount, _ := settlementAmount(c.Terms, rate, threshold)
	return repricing.Due{Contract: c, Amount: c.Side.Signed(amount).Sub(*c.SettlementAmount)}
}
