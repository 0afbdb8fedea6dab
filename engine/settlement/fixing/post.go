package fixing

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/shopspring/decimal"

	"github.com/novate-fx/novate/engine/internal/slip"
	"github.com/novate-fx/novate/engine/market"
	"github.com/novate-fx/novate/engine/settlement/internal/amend"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/registrar/journal"
	"github.com/novate-fx/novate/spec"
)

// Posting is a rate as an operator gives it.
type Posting struct {
	Currency spec.Currency   `json:"currency" required:"true"`
	Date     spec.Date       `json:"date" required:"true"`
	Rate     decimal.Decimal `json:"rate" required:"true"`
	// Source is survey or house for a fallback, and otherwise may be left out.
	Source Source `json:"source,omitempty"`
	// Confirm takes a rate that looks like a slip, or is unusual.
	Confirm bool `json:"confirm,omitempty"`
	// Reason makes the posting a correction of the rate that the house holds.
	Reason string `json:"reason,omitempty"`

	// place is its file and line, for errors.
	place string
}

// Outcome says what became of a posting.
type Outcome string

// The outcomes.
const (
	Recorded  Outcome = "recorded"
	Corrected Outcome = "corrected"
	Unchanged Outcome = "unchanged"
)

// Receipt answers a posting.
type Receipt struct {
	Rate
	Outcome Outcome `json:"outcome"`
	// Contracts counts the open contracts that are now fixed at the rate.
	Contracts int    `json:"contracts"`
	Note      string `json:"note,omitempty"`
}

// Post records rates, all or none, and returns when the contracts that wait for them are fixed.
func (a Agent) Post(ctx context.Context, cause journal.Cause, postings ...Posting) ([]Receipt, error) {
	receipts := make([]Receipt, len(postings))
	err := a.request(ctx, func(now time.Time) error {
		return amend.Runner(a.House).OffWriter(ctx, cause, func(*book.Tx) {}, func(ctx context.Context, tx *book.Tx) error {
			held, err := a.readHeld(ctx, postings)
			if err != nil {
				return err
			}
			judge := market.Judge(tx, false)
			for i, p := range postings {
				var refused *spec.Reason
				if receipts[i], refused = p.tidy().record(tx, judge, held, now, cause.By); refused != nil {
					return refused.Code.Because("%s%s", p.place, refused.Text)
				}
				held[receipts[i].key()] = receipts[i].Rate
			}
			return nil
		})
	})
	if err != nil {
		return nil, err
	}
	fixed := map[string]int{}
	for _, c := range fixedContracts(a.House.View()) {
		fixed[keyOfFixing(c)]++
	}
	answered := map[string]bool{}
	for i := range receipts {
		key := receipts[i].key()
		if answered[key] {
			receipts[i].Corrections = nil // A file may repeat a row thousands of times.
		}
		receipts[i].Contracts, answered[key] = fixed[key], true
	}
	return receipts, nil
}

// readHeld returns, by key, the rates that the house holds already in the postings' places.
func (a Agent) readHeld(ctx context.Context, postings []Posting) (map[string]Rate, error) {
	const atOnce = 256
	held := map[string]Rate{}
	for some := range slices.Chunk(postings, atOnce) {
		keys := make([]string, len(some))
		for i, p := range some {
			keys[i] = p.tidy().key()
		}
		found, err := rates.ReadAll(ctx, a.House.Archives(), keys)
		if err != nil {
			return nil, err
		}
		for _, rate := range found {
			if rate.Date != 0 {
				held[rate.key()] = rate
			}
		}
	}
	return held, nil
}

func (p Posting) tidy() Posting {
	p.Currency = spec.Currency(strings.ToUpper(string(p.Currency)))
	p.Source = cmp.Or(Source(strings.ToLower(string(p.Source))), Published)
	p.Reason = strings.TrimSpace(p.Reason)
	return p
}

func (p Posting) key() string { return rateKey(p.Currency, p.Date, p.Source) }

func (p Posting) record(tx *book.Tx, judge *slip.Judge, all map[string]Rate, now time.Time, by spec.PartyCode) (Receipt, *spec.Reason) {
	if refused := p.check(tx.State, momentAt(now)); refused != nil {
		return Receipt{}, refused
	}
	held, known := all[p.key()]
	if known && held.Rate.Equal(p.Rate) {
		if _, inUse := ratesInUse.Get(tx.State, p.key()); !inUse {
			held.bringIntoUse(tx, now)
		}
		return Receipt{Rate: held, Outcome: Unchanged}, nil
	}
	of := p.Date
	if p.Source != Published {
		of = 0 // A fallback is a rate of the day on which it is entered.
	}
	if refused := p.judge(judge, of); refused != nil {
		return Receipt{}, refused
	}
	receipt := Receipt{Rate: Rate{p.Currency, p.Date, p.Rate, p.Source, tx.Now, by, nil}, Outcome: Recorded, Note: p.note(tx.State, now, known)}
	if known {
		if p.Reason == "" {
			return Receipt{}, spec.Conflict.Because("the %s rate for %s is already %s; to correct it to %s, give a reason", p.Currency, p.Date, held.Rate, p.Rate)
		}
		receipt.Outcome, receipt.Corrections = Corrected, append(slices.Clip(held.Corrections), Correction{held.Rate, tx.Now, by, p.Reason})
		tx.SetTimer(book.Timer{At: now, Kind: fixTimer, Subject: string(p.Currency)})
	}
	receipt.bringIntoUse(tx, now)
	return receipt, nil
}

func (r Rate) bringIntoUse(tx *book.Tx, now time.Time) {
	r.keep(tx)
	Prompt(tx, onceCome(r.Date, now))
}

// note warns of the contracts that a posting does not reach.
func (p Posting) note(s *book.State, now time.Time, corrects bool) string {
	fallback, fellBack := ratesInUse.Get(s, rateKey(p.Currency, p.Date, HouseRate))
	switch {
	case !momentAt(now).hasCome(p.Date):
		return fmt.Sprintf("The sandbox keeps the rate until %s comes.", p.Date)
	case fellBack && p.Source == Published:
		return fmt.Sprintf("Contracts that took the fallback of %s keep it. To correct that, post a rate with the source %s and a reason.", fallback.Rate, HouseRate)
	case corrects:
		return "Open contracts are fixed again. Any that have settled are final: they keep the old rate, and no cash moves for them, unless you correct the settled fixing too."
	}
	return ""
}

const longestReason = 500

func (p Posting) check(s *book.State, now moment) *spec.Reason {
	listing, refused := findListing(s, p.Currency)
	switch {
	case refused != nil:
		return refused
	case p.Date == 0 || p.Date.IsWeekend():
		return spec.Invalid.Because("date is %q; it must be a weekday, such as 2026-07-15", p.Date)
	case !now.hasCome(p.Date) && !s.Rules().Sandbox:
		return spec.Invalid.Because("date is %s, which has not come; only a sandbox takes a rate ahead of its date", p.Date)
	case !p.Rate.IsPositive():
		return spec.Invalid.Because("rate is %s; it must be above zero", p.Rate)
	case len(p.Reason) > longestReason:
		return spec.Invalid.Because("reason has %d characters; it may have %d", len(p.Reason), longestReason)
	case p.Source == Published:
		return nil
	case p.Source != Survey && p.Source != HouseRate:
		return spec.Invalid.Because("source is %.40q; it must be %s, %s or %s", p.Source, Published, Survey, HouseRate)
	}
	if series := (series{s, listing}); !now.hasMissed(series, series.lastDay(p.Date)) {
		return spec.Conflict.Because("valuation of %s for %s can be postponed until the end of day on %s; a %s rate is taken only after that",
			p.Currency, p.Date, series.publishedOn(series.lastDay(p.Date)), p.Source)
	}
	return nil
}

func findListing(s *book.State, currency spec.Currency) (spec.Listing, *spec.Reason) {
	var listed []string
	for _, listing := range s.Rules().Catalogue.Listings {
		if listing.Currency == currency {
			return listing, nil
		}
		listed = append(listed, string(listing.Currency))
	}
	return spec.Listing{}, spec.Invalid.Because("currency is %.20q; it must be one of %s", currency, strings.Join(listed, ", "))
}

// judge catches a slipped decimal point, a rate quoted the other way round, and one that is unusual. It may be the rate of a past day.
func (p Posting) judge(j *slip.Judge, of spec.Date) *spec.Reason {
	j.Confirmed = p.Confirm
	pair, tolerance := spec.MarketPair(spec.USD, p.Currency), SettingsOf(j.State).RateTolerance
	spot := j.Spot(pair)
	rate := slip.Rate{Pair: pair, Value: p.Rate.InexactFloat64(), Date: of, Tolerance: slip.Within(spot.Value*tolerance.InexactFloat64()/100, spot, tolerance.String()+"%")}
	if p.Source == Published {
		rate.Unpublished = seriesOf(j.State, p.Currency).holidayOn(p.Date)
	}
	if err := j.CheckRate(rate); err != nil {
		return spec.Invalid.Because("rate %v", err)
	}
	return nil
}
